"""The 3D view: the scene, the moving robot and the paths of its tool."""

from __future__ import annotations

from collections.abc import Collection, Mapping, Sequence

import numpy as np

from ..model.arrays import Array, Pose
from ..model.plan import Plan
from ..model.problem import Body, Problem
from ..model.shapes import Mesh
from ..model.trajectory import Trajectory
from . import style, traces
from .meshes import merge, moved, triangulate
from .motion import Executions, frame_times, poses_at, tool_path
from .style import Figure

MAX_NAMED_OBJECTS = 60
"""Further objects share one trace, since the view slows down with the number of traces."""
MOVING_DETAIL, FIXED_DETAIL = 2000, 50_000
"""The most triangles drawn for one mesh."""
EYE_DISTANCE, EYE_HEIGHT, EYE_ANGLE = 1.15, 0.5, -0.45
"""The camera, in sizes of the robot's motion, and in radians from the way that it reaches."""


def view(
    problem: Problem, plan: Plan, baseline: Plan | None, times: Array, noisy: Executions | None
) -> Figure:
    """The figure, with the `bodies` that the page moves and highlights.

    Each body is the trace of the same index. One that moves has its `vertices` in its link's
    frame and the top three rows of that link's pose at each of the times.
    """
    configurations = plan.trajectory.sample(times) if plan.trajectory else problem.start[None]
    frames = [poses_at(problem, configuration) for configuration in configurations]
    links = [Body(name, name, geometry) for name, geometry in problem.robot.links.items()]
    carried = [body for body in (*links, *problem.attached) if body.geometry]
    meshes = {body: triangulate(body.geometry, np.zeros(3), MOVING_DETAIL) for body in carried}
    swept = np.concatenate([_posed(meshes, poses).vertices for poses in frames[::5]])
    tool = np.array([poses[problem.group.tip][:3, 3] for poses in frames])
    swept = np.concatenate([swept, tool])

    data, bodies = [], []
    for body, mesh in meshes.items():
        colour = style.ATTACHED if body in problem.attached else style.ROBOT
        data.append(traces.surface(body.name, _posed({body: mesh}, frames[0]), colour))
        poses = np.array([poses[str(body.link)][:3].ravel() for poses in frames])
        bodies.append({"name": body.name, "vertices": mesh.vertices, "poses": poses})
    hazards = plan.risk.hazards if plan.risk else []
    named = {name for hazard in hazards for name in (hazard.link, hazard.object)}
    for name, mesh in _scenery(problem.objects, named, swept.mean(axis=0)):
        data.append(traces.surface(name, mesh, style.OBJECT))
        bodies.append({"name": name})

    if ends := _ends(problem, plan.trajectory):
        ghost = merge(_posed(meshes, poses_at(problem, end)) for end in ends)
        swept = np.concatenate([swept, ghost.vertices])
        data.append(traces.ghost(ghost))
    if targets := _targets(problem):
        swept = np.concatenate([swept, targets])
        data.append(traces.targets(np.array(targets)))
    if noisy:
        data.append(traces.executions(noisy.paths))
    if plan.trajectory:
        data.append(traces.path(tool, times, plan.risk))
    if baseline and baseline.trajectory:
        configurations = baseline.trajectory.sample(frame_times(baseline.trajectory))
        data.append(traces.baseline(tool_path(problem, configurations)))
    reach = tool.mean(axis=0) - problem.transform_root_to_world[:3, 3]
    return {"data": data, "layout": _layout(data, swept, reach), "bodies": bodies}


def _posed(meshes: Mapping[Body, Mesh], poses: Mapping[str, Pose]) -> Mesh:
    return merge(
        Mesh(moved(mesh.vertices, poses[str(body.link)]), mesh.triangles)
        for body, mesh in meshes.items()
    )


def _scenery(
    objects: Sequence[Body], named: Collection[str], focus: Array
) -> list[tuple[str, Mesh]]:
    """Every object's mesh. Those that a hazard names always stand by themselves."""
    ordered = sorted(objects, key=lambda body: body.name not in named)
    meshes = [(body.name, triangulate(body.geometry, focus, FIXED_DETAIL)) for body in ordered]
    if len(meshes) > MAX_NAMED_OBJECTS + 1:
        rest = [mesh for _, mesh in meshes[MAX_NAMED_OBJECTS:]]
        meshes[MAX_NAMED_OBJECTS:] = [(f"one of {len(rest)} further objects", merge(rest))]
    return [(name, mesh) for name, mesh in meshes if len(mesh.triangles)]


def _ends(problem: Problem, trajectory: Trajectory | None) -> list[Array]:
    """The start and the end of a motion; without one, the start and the first joint goal."""
    if trajectory and trajectory.duration > 0:
        return [trajectory.positions[0], trajectory.positions[-1]]
    ends = [problem.start]
    for goal in [goal for goal in problem.goals if goal.joints and not goal.positions][:1]:
        positions = {**problem.positions, **{each.joint: each.position for each in goal.joints}}
        ends.append(np.array([positions[joint] for joint in problem.group.joints]))
    shown = trajectory.positions[0] if trajectory else problem.start
    return [end for end in ends if not np.allclose(end, shown, atol=1e-3)]


def _targets(problem: Problem) -> list[Array]:
    """The centre of each region that a goal asks a link to reach."""
    poses = poses_at(problem, problem.start)
    return [
        moved(region.pose[:3, 3], poses[position.frame] if position.frame else np.eye(4))
        for goal in problem.goals
        for position in goal.positions
        for region in position.regions
    ]


def _layout(data: Sequence[Figure], swept: Array, reach: Array) -> Figure:
    """Axes of equal scale that hold everything, and a camera that frames the robot's motion."""
    points = np.concatenate([swept, *(np.column_stack([t["x"], t["y"], t["z"]]) for t in data)])
    unit = max(float(np.linalg.norm(np.ptp(swept, axis=0))), 0.1)
    low, high = np.nanmin(points, axis=0) - unit / 50, np.nanmax(points, axis=0) + unit / 50
    # Plotly's camera is placed from the middle of the axes, in units of the aspect ratio.
    centre = (swept.min(axis=0) + swept.max(axis=0) - low - high) / 2 / unit
    angle = np.arctan2(reach[1], reach[0]) + EYE_ANGLE
    eye = centre + np.array(
        [EYE_DISTANCE * np.cos(angle), EYE_DISTANCE * np.sin(angle), EYE_HEIGHT]
    )
    scene = {
        "aspectmode": "manual",
        "aspectratio": traces.xyz((high - low) / unit),
        "camera": {"center": traces.xyz(centre), "eye": traces.xyz(eye)},
    }
    axes = {
        f"{name}axis": {"visible": False, "showspikes": False, "range": ends}
        for name, ends in zip("xyz", np.column_stack([low, high]), strict=True)
    }
    return {
        "scene": scene | axes,
        "font": style.FONT,
        "margin": dict.fromkeys("lrtb", 0),
        "showlegend": True,
        "legend": {"x": 0.01, "y": 0.99, "bgcolor": "rgba(255,255,255,0.7)"},
        "uirevision": "keep the reader's camera",
    }
