"""The fastest smooth timing of a path within the velocity and acceleration limits.

The time-optimal motion is sampled at equal times, and the samples become the control points of a
cubic B-spline in time. That curve's velocities and accelerations are averages of the optimal ones,
so they keep the limits everywhere. Its acceleration is continuous, so the quintic that
joint_trajectory_controller draws through its points is the very same curve.
"""

from __future__ import annotations

from dataclasses import dataclass

import numpy as np

from .. import _kernel
from ..model.arrays import Array
from ..model.problem import Problem
from ..model.trajectory import Trajectory
from . import spline

LEAD_TIME = 0.02
"""A moving start keeps its velocity for this many seconds; its path begins there."""
_GRID = 18
"""The points in each segment at which the limits are imposed."""
_INTERVALS = 96
"""Between the points of a trajectory from rest. Smoothing adds two to the duration."""
_SHORTEST_INTERVAL = 0.002
_BRAKING_SHARE = 0.9
"""Of the acceleration limit, so that a stop that is planned for can also be timed."""


@dataclass(frozen=True, eq=False)
class Timed:
    """A trajectory, and the share of its path's parameter that has passed at each point."""

    trajectory: Trajectory
    progress: Array


def time_path(problem: Problem, control: Array, velocity: Array | None = None) -> Timed | None:
    """From rest or a velocity along the path, to rest. None if that velocity is too high for it."""
    tangents = spline.basis(len(control), _GRID, 1) @ control
    curvatures = spline.basis(len(control), _GRID, 2) @ control
    if velocity is not None and velocity.any():
        return _time_moving(problem, control, tangents, curvatures, velocity)
    limits = problem.max_velocity, problem.max_acceleration
    rates = np.sqrt(_kernel.fastest_pace(tangents, curvatures, 1 / _GRID, *limits, 0.0))
    times = _times(rates)
    intervals = int(min(max(times[-1] / _SHORTEST_INTERVAL, 4), max(_INTERVALS, 4 * len(control))))
    parameters = _parameters(times, rates, np.arange(intervals + 1) * (times[-1] / intervals))
    parameters = np.concatenate([[0, 0], parameters, parameters[[-1, -1]]])
    points = spline.evaluate(control, parameters)
    points[:3], points[-3:] = control[0], control[-1]
    speed, push = _demands(points, *limits)
    interval = max(speed, np.sqrt(push), _SHORTEST_INTERVAL)
    return Timed(_smooth(problem, points, interval), parameters[1:-1] / (len(control) - 3))


def time_corners(problem: Problem, polyline: Array, velocity: Array) -> Trajectory | None:
    """Exactly along straight lines, with a stop at each corner; the velocity is along the first."""
    legs = []
    for i in range(len(polyline) - 1):
        if (polyline[i] != polyline[i + 1]).any():
            leg = time_path(problem, spline.fit(polyline[i : i + 2], 8), None if i else velocity)
            if leg is None:
                return None
            legs.append(leg.trajectory)
    begins = np.cumsum([0] + [leg.duration for leg in legs])
    rest = [slice(min(i, 1), None) for i in range(len(legs))]
    return Trajectory(
        problem.group.joints,
        np.concatenate([leg.times[rest[i]] + begins[i] for i, leg in enumerate(legs)]),
        np.vstack([leg.positions[rest[i]] for i, leg in enumerate(legs)]),
        np.vstack([leg.velocities[rest[i]] for i, leg in enumerate(legs)]),
        np.vstack([leg.accelerations[rest[i]] for i, leg in enumerate(legs)]),
    )


def standstill(problem: Problem, q: Array) -> Trajectory:
    """The trajectory of one point."""
    rest = np.zeros((1, len(q)))
    return Trajectory(problem.group.joints, np.zeros(1), q[None].copy(), rest, rest)


def braking_offset(problem: Problem) -> Array:
    """How far the start's velocity carries the joints while they brake in a straight line, (n,)."""
    velocity = problem.start_velocity
    return np.asarray(
        velocity * np.abs(velocity / problem.max_acceleration).max() / 2 / _BRAKING_SHARE
    )


def _time_moving(
    problem: Problem, control: Array, tangents: Array, curvatures: Array, velocity: Array
) -> Timed | None:
    """Time cannot be stretched afterwards here, so the limits are tightened until they hold."""
    initial = float(velocity @ velocity / (tangents[0] @ tangents[0]))
    max_velocity = np.maximum(problem.max_velocity, np.abs(velocity))
    speeds, allowed = max_velocity * 0.998, problem.max_acceleration * 0.99
    for _ in range(4):
        squared = _kernel.fastest_pace(
            tangents,
            curvatures,
            1 / _GRID,
            np.maximum(speeds, np.abs(velocity) * (1 + 1e-9)),
            allowed,
            initial,
        )
        if squared[0] < initial:
            return None
        rates = np.sqrt(squared)
        times = _times(rates)
        at = np.minimum(np.arange(np.ceil(times[-1] / LEAD_TIME) + 3) * LEAD_TIME, times[-1])
        parameters = np.concatenate([[0, 0], _parameters(times, rates, at)])
        points = spline.evaluate(control, parameters)
        points[:2] -= np.outer([2, 1], velocity * LEAD_TIME)
        points[-3:] = control[-1]
        speed, push = _demands(points, max_velocity, problem.max_acceleration)
        excess = push / LEAD_TIME**2
        if speed <= (1 + 1e-4) * LEAD_TIME and excess <= 1:
            return Timed(_smooth(problem, points, LEAD_TIME), parameters[1:-1] / (len(control) - 3))
        speeds = speeds * 0.998 / max(speed / LEAD_TIME, 1)
        allowed = allowed * 0.99 / max(excess, 1)
    return None


def _times(rates: Array) -> Array:
    return np.concatenate([[0], np.cumsum(2 / _GRID / np.maximum(rates[1:] + rates[:-1], 1e-9))])


def _parameters(times: Array, rates: Array, at: Array) -> Array:
    """The path's parameter at some times; its rate changes evenly between the grid's points."""
    i = np.minimum(np.searchsorted(times, at, "right"), len(times) - 1) - 1
    since = at - times[i]
    mean_rate = rates[i] + (rates[i + 1] - rates[i]) * since / (2 * (times[i + 1] - times[i]))
    return np.asarray(i / _GRID + since * mean_rate)


def _demands(points: Array, max_velocity: Array, max_acceleration: Array) -> tuple[float, float]:
    """The largest shares of the two limits that the points need if they are a second apart."""
    steps = points[1:] - points[:-1]
    push = np.abs(steps[1:] - steps[:-1]) / max_acceleration
    return float((np.abs(steps) / max_velocity).max()), float(push.max())


def _smooth(problem: Problem, points: Array, interval: float) -> Trajectory:
    steps = points[1:] - points[:-1]
    bends = steps[1:] - steps[:-1]
    return Trajectory(
        problem.group.joints,
        np.arange(len(bends)) * interval,
        points[1:-1] + bends / 6,
        (steps[1:] + steps[:-1]) / (2 * interval),
        bends / interval**2,
    )
