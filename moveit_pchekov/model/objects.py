"""The objects of a scene, held without knowing the robot."""

from __future__ import annotations

from collections.abc import Mapping
from dataclasses import dataclass, field
from functools import cached_property

from .arrays import Pose
from .poses import IDENTITY
from .problem import Body
from .shapes import Geometry
from .state import FixedFrames, State

OCTOMAP = "<octomap>"


@dataclass(frozen=True, eq=False)
class FrameChange:
    """From one frame to another ("" is the world), as the scene stood at one moment.

    Only a robot can turn this into a transform, so that waits until a problem is resolved.
    """

    source: str
    target: str
    state: State
    fixed: FixedFrames


@dataclass(frozen=True, eq=False)
class SceneObject:
    """A named object in the world or (with a link) on the robot.

    Attributes:
        geometry, subframes: In the object's own frame.
        pose: Of that frame, where the route begins.
        route: The changes of frame that lead on to the link or the world.
        shape_origin: What appended shapes are measured from, in the object's own frame.
        origin: The file and the field that gave the object, for errors.
    """

    name: str
    geometry: tuple[Geometry, ...]
    pose: Pose
    subframes: Mapping[str, Pose] = field(default_factory=dict)
    link: str | None = None
    touch_links: frozenset[str] = frozenset()
    route: tuple[FrameChange, ...] = ()
    shape_origin: Pose = field(default_factory=lambda: IDENTITY)
    origin: tuple[str, str] = ("scene", "")

    @cached_property
    def body(self) -> Body:
        """The object as a body, for the usual case of a route that moves nothing."""
        return self.body_at(self.pose)

    def body_at(self, pose: Pose) -> Body:
        """The object as a body, with its own frame at the pose."""
        return Body(self.name, self.link, tuple([piece.moved(pose) for piece in self.geometry]))


def find_frame(frame: str, *tables: Mapping[str, SceneObject]) -> tuple[SceneObject, Pose] | None:
    """The object that "name" or "name/subframe" means, and that frame's pose in its own."""
    for objects in tables:
        if frame in objects:
            return objects[frame], IDENTITY
        name = frame
        while name := name.rpartition("/")[0]:
            if name in objects and (subframe := frame[len(name) + 1 :]) in objects[name].subframes:
                return objects[name], objects[name].subframes[subframe]
    return None
