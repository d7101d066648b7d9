"""RViz markers that show where along a plan its risk lies."""

from __future__ import annotations

import numpy as np
from geometry_msgs.msg import Point, Vector3
from std_msgs.msg import ColorRGBA, Header
from visualization_msgs.msg import Marker, MarkerArray

from ..model.arrays import Array
from ..model.frames import link_poses
from ..model.plan import Plan, Risk
from ..model.problem import Problem

_POINTS = 60
_GREY = ColorRGBA(r=0.6, g=0.6, b=0.6, a=1.0)
_WHITE = ColorRGBA(r=1.0, g=1.0, b=1.0, a=1.0)
# A step that takes this share of the limit is red, and one that takes 1/100 of that is green.
_RED_SHARE = 0.1
_LIMIT_FOR_COLOURS = 0.05


def risk_markers(problem: Problem, plan: Plan, frame: str) -> MarkerArray:
    """The path of the group's tip, coloured by the risk of each step, and a label with the bound.

    They replace the markers of the plan before.
    """
    header = Header(frame_id=frame)
    markers = [Marker(header=header, action=Marker.DELETEALL)]
    if plan.trajectory is None:
        return MarkerArray(markers=markers)

    times = np.linspace(0.0, plan.trajectory.duration, _POINTS)
    names = plan.trajectory.joint_names
    points = [
        _tip(problem, dict(zip(names, q, strict=True))) for q in plan.trajectory.sample(times)
    ]
    path = Marker(header=header, ns="path", type=Marker.LINE_STRIP, points=points, color=_GREY)
    path.scale.x = 0.012
    markers.append(path)
    if plan.risk and plan.risk.per_step:
        path.colors = _colours(plan.risk, times)
        label = Marker(header=header, ns="label", type=Marker.TEXT_VIEW_FACING, color=_WHITE)
        label.text, label.scale = _label(plan.risk), Vector3(x=0.02, z=0.05)
        top = max(points, key=lambda point: point.z)
        label.pose.position = Point(x=top.x, y=top.y, z=top.z + 0.25)
        markers.append(label)
    return MarkerArray(markers=markers)


def _tip(problem: Problem, moved: dict[str, float]) -> Point:
    positions = {**problem.positions, **moved}
    poses = link_poses(
        problem.robot, positions, problem.transform_root_to_world, problem.placements
    )
    x, y, z = poses[problem.group.tip][:3, 3].tolist()
    return Point(x=x, y=y, z=z)


def _colours(risk: Risk, times: Array) -> list[ColorRGBA]:
    per_step = np.interp(times, risk.step * np.arange(len(risk.per_step)), risk.per_step)
    red = _RED_SHARE * (risk.limit or _LIMIT_FOR_COLOURS)
    heats = 1 + np.log10(np.clip(per_step / red, 0.01, 1.0)) / 2
    return [
        ColorRGBA(r=min(1.0, 2 * heat), g=0.8 * min(1.0, 2 - 2 * heat), b=0.1, a=1.0)
        for heat in heats.tolist()
    ]


def _label(risk: Risk) -> str:
    if risk.limit is None:
        return f"risk about {risk.estimate:.1%}, no limit"
    if risk.certified:
        return f"risk at most {risk.upper_bound:.2%}, limit {100 * risk.limit:g}%"
    return f"limit {100 * risk.limit:g}% NOT met: about {risk.estimate:.1%}"
