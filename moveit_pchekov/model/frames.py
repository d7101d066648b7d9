"""Forward kinematics for single configurations, and the poses of named frames."""

from __future__ import annotations

from collections.abc import Iterable, Mapping

from ..errors import InputError
from .arrays import Pose
from .poses import IDENTITY, inverse, is_identity, shift, turn
from .robot import MOVABLE, MULTI_AXIS, Joint, Robot
from .state import FixedFrames, State


def link_poses(
    robot: Robot,
    positions: Mapping[str, float],
    transform_root_to_world: Pose | None = None,
    placements: Mapping[str, Pose] | None = None,
) -> dict[str, Pose]:
    """The pose of every link in the world. Joints that are left out take their defaults."""
    poses = {robot.root: IDENTITY if transform_root_to_world is None else transform_root_to_world}
    _extend(poses, robot.joints.values(), {**robot.default_positions, **positions}, placements)
    return poses


def _extend(
    poses: dict[str, Pose],
    joints: Iterable[Joint],
    positions: Mapping[str, float],
    placements: Mapping[str, Pose] | None,
) -> None:
    for joint in joints:
        if joint.child in poses:
            continue
        pose = poses[joint.parent] @ joint.transform_joint_to_parent
        if joint.kind in MOVABLE:
            if mimic := joint.mimic:
                value = positions[mimic.joint] * mimic.multiplier + mimic.offset
            else:
                value = positions[joint.name]
            sliding = joint.kind == "prismatic"
            pose = pose @ (shift(joint.axis * value) if sliding else turn(joint.axis, value))
        elif placements and joint.name in placements:
            pose = pose @ placements[joint.name]
        poses[joint.child] = pose


class Frames:
    """A robot in one state. Its links, the world and the fixed frames are posed on demand."""

    def __init__(self, robot: Robot, state: State, fixed: FixedFrames) -> None:
        self.robot, self._fixed = robot, fixed
        self.positions = {
            name: state.positions.get(name, default)
            for name, default in robot.default_positions.items()
        }
        self.placements: dict[str, Pose] = {}
        self.transform_root_to_world = IDENTITY
        virtual = robot.virtual_joint
        self._world_names = {"", robot.world_frame}
        if virtual is None or virtual.kind == "fixed":
            self._world_names.add(robot.root)
        if "world" not in robot.links:
            self._world_names.add("world")
        for name, (frame, pose) in state.placements.items():
            if virtual is None or name != virtual.name:
                self.placements[name] = pose
            elif virtual.kind in MULTI_AXIS:
                parent = self._fixed_pose(frame)
                if parent is None:
                    raise self._unknown(frame, links=())
                self.transform_root_to_world = pose if parent is IDENTITY else parent @ pose
        self._links = {robot.root: self.transform_root_to_world}

    def pose(self, frame: str, other_choices: Iterable[str] = ()) -> Pose:
        """The pose of a link or a fixed frame in the world."""
        if frame in self.robot.links:
            _extend(self._links, self.robot.chains[frame], self.positions, self.placements)
            return self._links[frame]
        if (pose := self._fixed_pose(frame)) is None:
            raise self._unknown(frame, (*self.robot.links, *other_choices))
        return pose

    def transform(self, source: str, target: str) -> Pose:
        """The transform from one frame to another; IDENTITY itself where they coincide."""
        pose = self.pose(source)
        if target:
            pose = inverse(self.pose(target)) @ pose
        return IDENTITY if is_identity(pose) else pose

    def _fixed_pose(self, frame: str) -> Pose | None:
        """MoveIt names the frame in the header and the world as the child; tf does the reverse."""
        robot = self.robot
        if not frame or (frame == robot.world_frame and robot.root not in self._world_names):
            return IDENTITY
        for world in (robot.world_frame, robot.root, "world"):
            if world in self._world_names and (frame, world) in self._fixed:
                return self._fixed[frame, world]
        if frame in self._world_names:
            return IDENTITY
        for world in sorted(self._world_names):
            if (world, frame) in self._fixed:
                return self._fixed[world, frame]
        return None

    def _unknown(self, frame: str, links: Iterable[str]) -> InputError:
        named = (name for pair in self._fixed for name in pair)
        fixed = [name for name in named if name and self._fixed_pose(name) is not None]
        choices = dict.fromkeys((self.robot.world_frame, *fixed, *links))
        return InputError(f"unknown frame '{frame}'", choices=choices)
