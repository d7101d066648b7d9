"""Where a scene's objects and frames are, once the robot and its start are known."""

from __future__ import annotations

from collections.abc import Mapping
from weakref import WeakKeyDictionary

from ..errors import InputError
from .arrays import Pose
from .frames import Frames
from .objects import FrameChange, SceneObject, find_frame
from .poses import IDENTITY
from .problem import Body
from .robot import Robot
from .state import FixedFrames, State

# The last body of each object that a route moves, so that it keeps its identity while it stays.
_LAST_BODIES: WeakKeyDictionary[SceneObject, tuple[bytes, Body]] = WeakKeyDictionary()


class Layout:
    """The robot at its start, among the objects.

    Attributes:
        frames: The links and fixed frames at the start.
    """

    def __init__(
        self,
        robot: Robot,
        start: State,
        fixed: FixedFrames,
        objects: Mapping[str, SceneObject],
        attached: Mapping[str, SceneObject],
    ) -> None:
        self.robot, self.objects, self.attached, self._start = robot, objects, attached, start
        self.frames = Frames(robot, start, fixed)
        self._moments = {(id(start), id(fixed)): self.frames}
        self._transforms: dict[FrameChange, Pose] = {}

    def body(self, item: SceneObject) -> Body:
        """The object with its geometry in the frame of its link, or of the world."""
        if item.link is not None and item.link not in self.robot.links:
            reason = f"'{item.name}' is attached to the unknown link '{item.link}'"
            raise InputError(reason, *item.origin, self.robot.links)
        if not item.route or (pose := self._pose(item)) is item.pose:
            return item.body
        last = _LAST_BODIES.get(item)
        if last is None or last[0] != pose.tobytes():
            last = _LAST_BODIES[item] = pose.tobytes(), item.body_at(pose)
        return last[1]

    def locate(self, frame: str) -> tuple[str | None, Pose]:
        """The link that a frame is fixed to (None for the world), and its pose in that."""
        frame = frame.lstrip("/")
        if frame in self.robot.links:
            return frame, IDENTITY
        if found := find_frame(frame, self.attached, self.objects):
            item, offset = found
            return item.link, self._pose(item) @ offset
        object_frames = (
            f"{item.name}{suffix}"
            for objects in (self.attached, self.objects)
            for item in objects.values()
            for suffix in ("", *(f"/{subframe}" for subframe in item.subframes))
        )
        return None, self.frames.pose(frame, object_frames)

    def _pose(self, item: SceneObject) -> Pose:
        pose = item.pose
        for change in item.route:
            if (transform := self._transforms.get(change)) is None:
                try:
                    transform = self._moment(change).transform(change.source, change.target)
                except InputError as error:
                    raise error.within(item.origin[0], f"{item.origin[1]}.header") from None
                self._transforms[change] = transform
            if transform is not IDENTITY:
                pose = transform @ pose
        return pose

    def _moment(self, change: FrameChange) -> Frames:
        """The frames at the time of the change. Joints the scene did not give are at the start."""
        key = id(change.state), id(change.fixed)
        if key not in self._moments:
            state = self._start.updated(change.state)
            self._moments[key] = Frames(self.robot, state, change.fixed)
        return self._moments[key]
