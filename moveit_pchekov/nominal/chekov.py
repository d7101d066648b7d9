"""Deterministic Chekov: from a route to a smooth, timed motion that touches nothing."""

from __future__ import annotations

from dataclasses import dataclass, replace

import numpy as np

from ..model.arrays import Array
from ..model.trajectory import Trajectory
from ..stopping import Deadline, Refusal
from . import spline
from .goals import Goal
from .optimizer import ROUNDS, TOLERANCE, Margins, Optimizer
from .routes import Route
from .space import Space
from .timing import LEAD_TIME, braking_offset, standstill, time_corners, time_path

MARGIN = 0.003
"""The clearance in metres that the optimizer aims for where no risk is considered."""
_SEGMENT = 0.85
"""The length of a spline's segment in joint space."""
_MOST_POINTS = 64


@dataclass(frozen=True, eq=False)
class Motion:
    """A path's control points, and its trajectory with the path's `progress` at each point."""

    control: Array
    goal: Goal
    trajectory: Trajectory
    progress: Array


class Chekov:
    """Makes motions from the problem's start, which may be moving.

    Attributes:
        origin: Where routes begin: the start, or where a moving start could come to rest.
    """

    def __init__(self, space: Space, deadline: Deadline) -> None:
        self._space, self._deadline = space, deadline
        problem = space.problem
        self._velocity = problem.start_velocity
        self.moving = bool(np.abs(self._velocity).max() > 1e-6)
        self.origin = self._lead = problem.start
        if self.moving:
            self._lead = problem.start + LEAD_TIME * self._velocity
            self._braking = braking_offset(problem)
            # Where braking straight ahead is not possible, a curve may still be.
            for share in (1.0, 0.5, 0.2, 0.0):
                self.origin = self._lead + share * self._braking
                inside = ((space.lower <= self.origin) & (self.origin <= space.upper)).all()
                if inside and space.world.line_free(problem.start, self.origin):
                    return
            raise Refusal(
                "no_path", "The start moves too fast toward an obstacle or a joint limit."
            )

    def is_still(self, route: Route) -> bool:
        """Whether the start is at rest and is the goal already."""
        return not self.moving and spline.length(route.corners) < 1e-9

    def fit(self, route: Route, fineness: int = 1) -> Array:
        """Control points along a route."""
        corners = np.vstack([self._lead, route.corners]) if self.moving else route.corners
        segments = fineness * (3 + int(spline.length(corners) / _SEGMENT))
        return spline.fit(corners, min(3 + segments + 2 * self.moving, _MOST_POINTS))

    def realize(
        self,
        control: Array,
        goal: Goal,
        margins: Margins,
        rounds: int = ROUNDS,
        tolerance: float = TOLERANCE,
    ) -> Motion | None:
        """Optimize, time and check a path. Where it fails the check, try again more finely."""
        for attempt in range(3):
            motion = self._optimize_and_time(control, goal, margins, rounds, tolerance)
            if motion is None or self.is_valid(motion.trajectory):
                return motion
            control = motion.control
            if attempt or self._space.task:
                finer = min(2 * len(control) - 3, _MOST_POINTS)
                control = spline.fit(spline.basis(len(control), 8) @ control, finer)
            margins = replace(margins, distances=margins.distances + MARGIN / 2)
        return None

    def along_corners(self, route: Route) -> Trajectory | None:
        """The route just as it is, which needs a stop at each corner."""
        problem, corners = self._space.problem, route.corners
        if self.is_still(route):
            return standstill(problem, problem.start)
        if self.moving:
            corners = np.vstack([self._lead, corners])
        trajectory = time_corners(problem, corners, self._velocity * self.moving)
        return trajectory if trajectory and self.is_valid(trajectory) else None

    def is_valid(self, trajectory: Trajectory) -> bool:
        """Whether it stays in the space and touches nothing, at any instant."""
        return self._space.contains(trajectory) and self._space.world.hit(trajectory) is None

    def _optimize_and_time(
        self, control: Array, goal: Goal, margins: Margins, rounds: int, tolerance: float
    ) -> Motion | None:
        """A moving start pins more and more points on its line, until the path can be followed."""
        space = self._space
        for pinned in (2, 3, 4) if self.moving else (1,):
            seed = self._leading(control, pinned) if self.moving else control
            better = Optimizer(space, goal, margins, pinned).improve(
                seed, self._deadline, rounds, tolerance
            )
            if timed := time_path(space.problem, better, self._velocity if self.moving else None):
                return Motion(better, goal, timed.trajectory, timed.progress)
        return None

    def _leading(self, control: Array, pinned: int) -> Array:
        braking = float(np.linalg.norm(self._braking))
        segment = spline.length(control) / (len(control) - 3)
        reach = max(1.25 * braking, 1e-4) if pinned == 4 else max(braking, segment / 2)
        control = control.copy()
        shares = np.array([0, 1 / 3, 1, 1])[:pinned, None]
        control[:pinned] = self._lead + shares * reach * self._braking / braking
        return control
