"""Where the nominal motion may go: the joint limits and the request's path constraints."""

from __future__ import annotations

import math

import numpy as np

from ..collision.world import World
from ..model.arrays import Array
from ..model.constraints import Constraints
from ..model.problem import Problem
from ..model.trajectory import Trajectory
from .task import Task

_RESOLUTION = 0.004
"""The joint motion between two checks of the path constraints."""
_ANY_ANGLE = 3.14
"""Users write this tolerance for an axis that may spin, and not to forbid passing half a turn."""


class Space:
    """The problem's joint space.

    Attributes:
        lower, upper: The limits, narrowed by the joint constraints on the path, (n,).
        task: The other path constraints, which hold all along a motion.
        exact_task: The same to the letter, as MoveIt checks them at a trajectory's points.
    """

    def __init__(self, problem: Problem, world: World) -> None:
        self.problem, self.world = problem, world
        self.lower, self.upper = problem.lower, problem.upper
        self.lower, self.upper = self.narrowed(problem.path_constraints)
        self.task = self.exact_task = Task(world, problem.path_constraints, any_angle=_ANY_ANGLE)
        if problem.path_constraints.orientations:
            self.exact_task = Task(world, problem.path_constraints)

    def narrowed(self, constraints: Constraints) -> tuple[Array, Array]:
        """The bounds within which more joint constraints hold too. They may be empty."""
        lower, upper = self.lower.copy(), self.upper.copy()
        for c in constraints.joints:
            j = self.problem.group.joints.index(c.joint)
            position = self.wound(j, c.position)
            lower[j], upper[j] = (
                max(lower[j], position - c.below),
                min(upper[j], position + c.above),
            )
        return lower, upper

    def wound(self, j: int, position: float) -> float:
        """A continuous joint goes the long way round where its path constraint bars the short."""
        if self.lower[j] <= position <= self.upper[j] or math.isfinite(self.problem.lower[j]):
            return position
        middle = (self.lower[j] + self.upper[j]) / 2
        return position + math.tau * round(float(middle - position) / math.tau)

    def around(self, q: Array) -> tuple[Array, Array]:
        """Finite bounds for sampling: continuous joints go half a turn beyond configurations."""
        return (
            np.where(np.isfinite(self.lower), self.lower, q.min(axis=0) - np.pi),
            np.where(np.isfinite(self.upper), self.upper, q.max(axis=0) + np.pi),
        )

    def contains(self, trajectory: Trajectory) -> bool:
        """Whether the bounds and the path constraints hold all along a trajectory."""
        q = trajectory.positions
        if self.problem.path_constraints:
            travel = np.abs(trajectory.velocities).max() * trajectory.duration
            q = trajectory.sample(
                np.linspace(0, trajectory.duration, 2 + int(travel / _RESOLUTION))
            )
        inside = (q >= self.lower - 1e-7).all() and (q <= self.upper + 1e-7).all()
        if not (inside and self.task):
            return bool(inside)
        return bool(self.task.holds(q).all() and self.exact_task.holds(trajectory.positions).all())
