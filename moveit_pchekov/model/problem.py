"""A robot, a scene and a request, checked against each other and with every frame resolved."""

from __future__ import annotations

from collections.abc import Mapping, Sequence
from dataclasses import dataclass
from typing import Protocol

from .arrays import Array, Mask, Pose
from .constraints import Constraints
from .robot import Group, Robot
from .shapes import Geometry


@dataclass(frozen=True, eq=False)
class Body:
    """A named object, fixed to a link or (link None) to the world, with geometry in that frame."""

    name: str
    link: str | None
    geometry: tuple[Geometry, ...]


class ContactRules(Protocol):
    """Which links and objects may touch: the SRDF, the scene's matrix and the touch links."""

    def matrix(self, rows: Sequence[str], columns: Sequence[str]) -> Mask:
        """True where the row may touch the column, (len(rows), len(columns))."""
        ...


@dataclass(frozen=True, eq=False)
class Problem:
    """All that planning needs. Arrays of shape (n,) follow the order of `group.joints`.

    Attributes:
        positions: The start position of every movable joint that is no mimic.
        placements: The motion of each planar or floating joint, none of which is in the group.
        lower, upper: Position limits; infinite for a continuous joint.
        max_velocity, max_acceleration: Finite limits, after the request's scaling factors.
        padding, scale: By name of link, where they are not 0 and 1.
        goals: Alternatives, of which one must hold at the end.
        planning_time, max_duration: In seconds; the duration may be infinite.
    """

    robot: Robot
    group: Group
    positions: Mapping[str, float]
    placements: Mapping[str, Pose]
    transform_root_to_world: Pose
    start: Array
    start_velocity: Array
    lower: Array
    upper: Array
    max_velocity: Array
    max_acceleration: Array
    objects: tuple[Body, ...]
    attached: tuple[Body, ...]
    allowed: ContactRules
    padding: Mapping[str, float]
    scale: Mapping[str, float]
    goals: tuple[Constraints, ...]
    path_constraints: Constraints
    planning_time: float
    max_duration: float
