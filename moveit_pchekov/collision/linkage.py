"""A robot as one group sees it: the joints that move, and the geometry on and around them."""

from __future__ import annotations

from dataclasses import dataclass
from weakref import WeakKeyDictionary

import numpy as np

from .. import _kernel
from ..errors import InputError
from ..model.arrays import Array, Mask, Pose
from ..model.problem import Problem
from ..model.robot import Joint, Robot
from .padding import padded
from .solids import frame_along, moving_solid

_REMEMBERED = 16


@dataclass(frozen=True, eq=False)
class Member:
    """One shape of a link or an attached object, posed in a frame of the kernel (0: the world).

    As in MoveIt, a padded shape meets the world, and the bare one meets the robot itself.
    """

    name: str
    solid: _kernel.Solid
    frame: int
    pose: Pose
    meets_world: bool
    meets_robot: bool


class Linkage:
    """Joints outside the group are frozen where the start state has them.

    Attributes:
        anchors: For each link, the frame that carries it and its pose there.
        moving, fixed: The members that the group moves, and the others.
    """

    def __init__(self, problem: Problem) -> None:
        self._variables = len(problem.group.joints)
        self._joints: list[tuple[Array, int, int, bool, float, float, float]] = []
        self.anchors = {problem.robot.root: (0, problem.transform_root_to_world)}
        for joint in problem.robot.joints.values():
            self.anchors[joint.child] = self._anchor(problem, joint)
        if not 0 < len(self._joints) <= _kernel.MAX_JOINTS:
            raise InputError(
                f"the group {problem.group.name!r} moves {len(self._joints)} joints, mimics"
                f" included; from 1 to {_kernel.MAX_JOINTS} can be planned"
            )
        members = self._members(problem)
        self.moving = [member for member in members if member.frame]
        self.fixed = [member for member in members if not member.frame and member.meets_robot]
        own = self.moving + self.fixed
        self.names = [member.name for member in own]
        self.meets_world = np.array([m.meets_world for m in self.moving], bool)[:, None]
        bare, names = np.array([m.meets_robot for m in own], bool), np.array(self.names, str)
        self.meets_robot = (np.outer(bare, bare) & (names[:, None] != names))[: len(self.moving)]
        self._arms: dict[bytes, _kernel.Arm] = {}

    def arm(self, checked: Mask) -> _kernel.Arm:
        """The kernel's arm, given which moving members (m, m) must not touch each other."""
        key = checked.tobytes()
        if (arm := self._arms.get(key)) is None:
            links = [(member.solid, member.frame, member.pose) for member in self.moving]
            pairs = np.argwhere(np.triu(checked)).tolist()
            arm = _kernel.Arm(self._variables, self._joints, links, pairs)
            self._arms = {key: arm}
        return arm

    def _anchor(self, problem: Problem, joint: Joint) -> tuple[int, Pose]:
        frame, pose = self.anchors[joint.parent]
        pose = pose @ joint.transform_joint_to_parent
        if joint.kind == "fixed":
            return frame, pose
        if joint.kind in ("planar", "floating"):
            return frame, pose @ problem.placements.get(joint.name, np.eye(4))
        leader, gain, offset = joint.name, 1.0, 0.0
        if joint.mimic:
            leader, gain, offset = joint.mimic.joint, joint.mimic.multiplier, joint.mimic.offset
        turn, slides = frame_along(joint.axis), joint.kind == "prismatic"
        if leader not in problem.group.joints:
            motion = _along_z(gain * problem.positions[leader] + offset, slides)
            return frame, pose @ turn @ motion @ turn.T
        variable = problem.group.joints.index(leader)
        farthest = min(max(abs(problem.lower[variable]), abs(problem.upper[variable])), 1e3)
        travel = 1.1 * (abs(gain) * farthest + abs(offset))
        self._joints.append((pose @ turn, frame, variable, slides, gain, offset, travel))
        return len(self._joints), turn.T

    def _members(self, problem: Problem) -> list[Member]:
        owners = [(link, link, geometry) for link, geometry in problem.robot.links.items()]
        owners += [(body.name, str(body.link), body.geometry) for body in problem.attached]
        members = []
        for name, link, geometries in owners:
            frame, anchor = self.anchors[link]
            growth = problem.scale.get(link, 1.0), problem.padding.get(link, 0.0)
            for geometry in geometries:
                bare, pose = geometry.shape, anchor @ geometry.pose
                grown = padded(bare, *growth) if frame else bare
                members.append(
                    Member(name, moving_solid(bare, name), frame, pose, grown is bare, True)
                )
                if grown is not bare:
                    members.append(
                        Member(name, moving_solid(grown, name), frame, pose, True, False)
                    )
        return members


_linkages: WeakKeyDictionary[Robot, dict[object, Linkage]] = WeakKeyDictionary()


def linkage_of(problem: Problem) -> Linkage:
    """The linkage of a problem, shared with the recent problems that have the same one."""
    key = (
        problem.group.joints,
        tuple(
            value for name, value in problem.positions.items() if name not in problem.group.joints
        ),
        tuple((name, pose.tobytes()) for name, pose in problem.placements.items()),
        (
            problem.transform_root_to_world.tobytes(),
            problem.lower.tobytes(),
            problem.upper.tobytes(),
        ),
        tuple(
            (body.name, body.link, geometry.shape, geometry.pose.tobytes())
            for body in problem.attached
            for geometry in body.geometry
        ),
        (tuple(problem.padding.items()), tuple(problem.scale.items())),
    )
    known = _linkages.get(problem.robot, {})
    if (linkage := known.get(key)) is None:
        linkage = Linkage(problem)
        _linkages[problem.robot] = dict([*known.items(), (key, linkage)][-_REMEMBERED:])
    return linkage


def prepare_links(robot: Robot) -> None:
    """Make the pieces and spheres of every link now, so that no request waits for them."""
    for name, geometries in robot.links.items():
        for geometry in geometries:
            moving_solid(geometry.shape, name)


def _along_z(value: float, slides: bool) -> Pose:
    motion = np.eye(4)
    if slides:
        motion[2, 3] = value
    else:
        motion[:2, :2] = [[np.cos(value), -np.sin(value)], [np.sin(value), np.cos(value)]]
    return motion
