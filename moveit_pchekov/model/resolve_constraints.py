"""Constraints as a request states them, turned into ones on the group's joints and on links."""

from __future__ import annotations

import math
from dataclasses import replace

from ..errors import InputError
from .arrays import Pose
from .constraints import Constraints, JointConstraint, OrientationConstraint, PositionConstraint
from .layout import Layout
from .robot import MULTI_AXIS, Group
from .validation import located

# How far a joint that the plan cannot move may be from a constraint that it counts as meeting.
_SLACK = 1e-3


def resolve_constraints(constraints: Constraints, group: Group, layout: Layout) -> Constraints:
    """The constraints with every frame resolved, and one constraint for each joint."""
    if not constraints:
        return constraints
    positions, orientations = [], []
    for i, position in enumerate(constraints.positions):
        with located("", f"position_constraints[{i}]"):
            link, offset, frame, base = _frames(position, group, layout)
        point = offset[:3, :3] @ position.offset + offset[:3, 3]
        regions = tuple(region.moved(base) for region in position.regions)
        positions.append(PositionConstraint(link, point, regions, frame))
    for i, orientation in enumerate(constraints.orientations):
        with located("", f"orientation_constraints[{i}]"):
            link, offset, frame, base = _frames(orientation, group, layout)
        turned, target = offset[:3, :3] @ orientation.offset, base[:3, :3] @ orientation.target
        orientations.append(
            replace(orientation, link=link, offset=turned, target=target, frame=frame)
        )
    joints = _joints(constraints.joints, group, layout)
    return Constraints(joints, tuple(positions), tuple(orientations))


def _frames(
    constraint: PositionConstraint | OrientationConstraint, group: Group, layout: Layout
) -> tuple[str, Pose, str | None, Pose]:
    """The link and the constrained frame's pose in it; the same for the frame of reference."""
    robot = layout.robot
    with located("", "link_name"):
        link, offset = layout.locate(constraint.link or group.tip)
        if link is None:
            reason = f"'{constraint.link}' is not on the robot"
            raise InputError(reason, choices=(*robot.links, *layout.attached))
    with located("", "header.frame_id"):
        frame, base = layout.locate(constraint.frame or "")
    if frame is None:
        return link, offset, None, base
    # A frame that stands still is as good as the world. One that moves rigidly with the link
    # can only mean where it is at the start: "10 cm along the tool's axis".
    if _moves(frame, robot.root, group, layout) and _moves(frame, link, group, layout):
        return link, offset, frame, base
    return link, offset, None, layout.frames.pose(frame) @ base


def _moves(link: str, against: str, group: Group, layout: Layout) -> bool:
    between = (layout.robot.joints[name] for name in layout.robot.joints_between(link, against))
    return any(joint.driver in group.joints for joint in between)


def _joints(
    constraints: tuple[JointConstraint, ...], group: Group, layout: Layout
) -> tuple[JointConstraint, ...]:
    robot, start = layout.robot, layout.frames.positions
    merged: dict[str, JointConstraint] = {}
    direct = [constraint for constraint in constraints if constraint.joint in start]
    if len(direct) < len(constraints):
        others = (_on_leader(c, group, layout) for c in constraints if c.joint not in start)
        direct += [constraint for constraint in others if constraint]
    for constraint in direct:
        name = constraint.joint
        if robot.joints[name].kind == "continuous":
            near = merged[name].position if name in merged else start[name]
            turns = round((near - constraint.position) / math.tau)
            constraint = replace(constraint, position=constraint.position + turns * math.tau)
        if name in group.joints:
            merged[name] = _both(merged[name], constraint) if name in merged else constraint
            continue
        miss = start[name] - constraint.position
        if not -constraint.below - _SLACK <= miss <= constraint.above + _SLACK:
            raise InputError(
                f"'{name}' is not in the group '{group.name}', so it stays at {start[name]:g} "
                f"and cannot reach {constraint.position:g}",
                field="joint_constraints",
                choices=group.joints,
            )
    return tuple([merged[name] for name in group.joints if name in merged])


def _on_leader(constraint: JointConstraint, group: Group, layout: Layout) -> JointConstraint | None:
    """A constraint on a mimic as one on its leader; None for a joint that nothing can move."""
    robot, name = layout.robot, constraint.joint
    if name not in robot.joints or robot.joints[name].kind in MULTI_AXIS:
        owner = name.rpartition("/")[0] or name
        virtual = robot.virtual_joint
        joint = virtual if virtual and virtual.name == owner else robot.joints.get(owner)
        reason = f"unknown joint '{name}'"
        if joint and joint.kind in MULTI_AXIS:
            reason = f"the {joint.kind} joint '{owner}' cannot be planned"
        raise InputError(reason, field="joint_constraints", choices=group.joints)
    mimic = robot.joints[name].mimic
    if mimic is None or not mimic.multiplier:
        return None
    position = (constraint.position - mimic.offset) / mimic.multiplier
    below, above = (end / abs(mimic.multiplier) for end in (constraint.below, constraint.above))
    if mimic.multiplier < 0:
        below, above = above, below
    return JointConstraint(mimic.joint, position, below, above)


def _both(first: JointConstraint, second: JointConstraint) -> JointConstraint:
    low = max(first.position - first.below, second.position - second.below)
    high = min(first.position + first.above, second.position + second.above)
    if low > high + _SLACK:
        raise InputError(
            f"the constraints on '{first.joint}' and its mimics contradict each other: "
            f"{first.position:g} and {second.position:g}",
            field="joint_constraints",
        )
    if low > high:
        return first
    position = min(max(first.position, low), high)
    return JointConstraint(first.joint, position, position - low, high - position)
