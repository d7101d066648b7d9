"""Where the nominal motion may go: the joint limits and the request's path constraints."""

from __future__ import annotations

import numpy as np

from ..collision.world import World
from ..model.arrays import Array
from ..model.constraints import Constraints
from ..model.problem import Problem
from ..model.trajectory import Trajectory
from .task import Task

_RESOLUTION = 0.004
"""The joint motion between two checks of the path constraints."""


class Space:
    """The problem's joint space.

    Attributes:
        lower, upper: The limits, narrowed by the joint constraints on the path, (n,).
        task: The other path constraints.
    """

    def __init__(self, problem: Problem, world: World) -> None:
        self.problem, self.world = problem, world
        self.lower, self.upper = problem.lower, problem.upper
        self.lower, self.upper = self.narrowed(problem.path_constraints)
        self.task = Task(world, problem.path_constraints)

    def narrowed(self, constraints: Constraints) -> tuple[Array, Array]:
        """The bounds within which more joint constraints hold too. They may be empty."""
        lower, upper = self.lower.copy(), self.upper.copy()
        for c in constraints.joints:
            j = self.problem.group.joints.index(c.joint)
            lower[j], upper[j] = (
                max(lower[j], c.position - c.below),
                min(upper[j], c.position + c.above),
            )
        return lower, upper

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
        return bool(inside and (not self.task or self.task.holds(q).all()))
