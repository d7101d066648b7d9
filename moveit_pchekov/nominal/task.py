"""Position and orientation constraints as functions of the joints, with MoveIt's meaning."""

from __future__ import annotations

from typing import NamedTuple

import numpy as np

from .. import _kernel
from ..collision.world import World
from ..model.arrays import Array, Mask, Pose
from ..model.constraints import Constraints, OrientationConstraint, PositionConstraint
from ..model.poses import IDENTITY, shift
from .regions import TIGHTEST, kernel_region

_NO_BOUND = 1e3

Anchor = tuple[int, Pose]
"""A frame of the kernel, and a pose in it."""


class Slacks(NamedTuple):
    """Conditions at k configurations, each of which holds where its value is not negative.

    Attributes:
        values: In metres or radians, (k, m).
        gradients: (k, m, n).
        rooms: The value of each condition in the middle of what it allows, (k, m).
    """

    values: Array
    gradients: Array
    rooms: Array


class Task:
    """The position and orientation constraints of one or more Constraints, which must all hold.

    An angle whose tolerance is at least `any_angle` is not bounded at all.
    """

    def __init__(self, world: World, *constraints: Constraints, any_angle: float = np.pi) -> None:
        positions = [part for c in constraints for part in c.positions]
        orientations = [part for c in constraints for part in c.orientations]
        self._parts = [("position", part.link, "m") for part in positions]
        self._parts += [("orientation", part.link, "rad") for part in orientations]
        self.kernel = _kernel.Task(
            world.kernel,
            [_position(world, part) for part in positions],
            [_orientation(world, part, any_angle) for part in orientations],
        )

    def __bool__(self) -> bool:
        return bool(self._parts)

    def slacks(self, q: Array) -> Slacks:
        """Six conditions for each constraint at the configurations (k, n)."""
        return Slacks(*self.kernel.slacks(q))

    def holds(self, q: Array) -> Mask:
        """Which of the configurations (k, n) meet all constraints."""
        return np.asarray((self.slacks(q).values >= 0).all(axis=1))

    def worst(self, q: Array) -> str:
        """The constraint that one configuration misses most, in words."""
        values = self.slacks(q[None]).values[0]
        kind, link, unit = self._parts[int(values.argmin()) // 6]
        return f"the {kind} constraint on '{link}' by {-values.min():.3g} {unit}"

    def project(
        self, q: Array, lower: Array, upper: Array, iterations: int = 40
    ) -> tuple[Array, Mask]:
        """Configurations (k, n) near the given ones within the bounds, and which meet the task."""
        return self.kernel.project(q, lower, upper, iterations)


def _position(
    world: World, constraint: PositionConstraint
) -> tuple[Anchor, Anchor, list[tuple[Pose, Array, int, float]]]:
    return (
        _anchor(world, constraint.link, shift(constraint.offset)),
        _anchor(world, constraint.frame, IDENTITY),
        [kernel_region(region) for region in constraint.regions],
    )


def _orientation(
    world: World, constraint: OrientationConstraint, any_angle: float
) -> tuple[Anchor, Anchor, Array, Pose | None]:
    tolerances = np.maximum(constraint.tolerances, TIGHTEST)
    return (
        _anchor(world, constraint.link, _turned(constraint.offset)),
        _anchor(world, constraint.frame, _turned(constraint.target)),
        np.where(tolerances >= any_angle, _NO_BOUND, tolerances),
        None if constraint.parameterization == "euler" else _turned(constraint.axes),
    )


def _anchor(world: World, link: str | None, pose: Pose) -> Anchor:
    if link is None:
        return 0, pose
    frame, anchor = world.anchors[link]
    return frame, anchor @ pose


def _turned(rotation: Array) -> Pose:
    pose = IDENTITY.copy()
    pose[:3, :3] = rotation
    return pose
