"""The quickest stop that stays on a trajectory's path and within the acceleration limits."""

from __future__ import annotations

from dataclasses import replace

import numpy as np

from ..model.arrays import Array
from ..model.trajectory import Trajectory
from .splicing import splice, tail

_INTERVAL = 0.01
"""The longest piece of the old timing in which the braking effort is constant."""
_SHARES = (0.98, 0.9, 0.5)
"""Of the limits. The rest is for the curve between the points, which a very short stop bends."""
_AT_REST = 1e-5
_SHORTEST_PIECE = 1e-5
_INSIDE = 1e-9
"""The acceleration may jump at a point, so the ends of a piece are taken from inside it."""


def brake(trajectory: Trajectory, time: float, max_acceleration: Array) -> Trajectory:
    """From the state at a time to rest, beginning at time 0.

    The trajectory's own clock `s` is slowed: its rate falls from 1 to 0. The joints then have the
    velocity `v(s) rate` and the acceleration `a(s) rate^2 + v(s) slowing`. With no slowing that is
    within the limits, so the stop exists, and it never lies beyond the trajectory's end.
    """
    ahead = tail(trajectory, time)
    if np.abs(ahead.velocities[0]).max() < _AT_REST:
        rest = np.zeros_like(ahead.positions[:1])
        return Trajectory(ahead.joint_names, np.zeros(1), ahead.positions[:1], rest, rest)
    for share in _SHARES:
        stop = _retimed(ahead, *_slow_down(ahead, share * max_acceleration))
        ends = np.concatenate([stop.times[:-1] + _INSIDE, stop.times[1:] - _INSIDE])
        if (np.abs(stop.sample(ends, 2)) <= 1.0001 * max_acceleration).all():
            break
    return stop


def _retimed(ahead: Trajectory, clock: Array, rates: Array) -> Trajectory:
    durations = 2 * np.diff(clock) / (rates[1:] + rates[:-1])
    kept = np.ones(len(clock), bool)
    kept[-2] = len(clock) == 2 or durations[-1] > _SHORTEST_PIECE
    times = np.append(0, np.cumsum(durations))[kept]
    velocities = (ahead.sample(clock, 1) * rates[:, None])[kept]
    velocities[-1] = 0
    curve = Trajectory(
        ahead.joint_names, times, ahead.sample(clock[kept]), velocities, np.zeros_like(velocities)
    )
    curve = replace(curve, accelerations=curve.sample(times, 2))
    return splice(curve, curve.duration, tail(curve, curve.duration))


def _slow_down(ahead: Trajectory, limits: Array) -> tuple[Array, Array]:
    """Times of the old trajectory, and the rate at each, until that is zero."""
    grid = _grid(ahead.times)
    widths = np.diff(grid)[:, None]
    begins, ends = (ahead.sample(at, 2) for at in (grid[:-1] + _INSIDE, grid[1:] - _INSIDE))
    velocities = ahead.sample(grid, 1)
    levers = np.hstack([velocities[:-1], velocities[1:] + 2 * widths * ends])
    sizes = np.maximum(np.abs(levers), 1e-12)
    rooms = np.tile(limits, 2) / sizes
    pushes = np.sign(levers) * np.hstack([begins, ends]) / sizes

    clock, squares = [0.0], [1.0]
    for room, push, width in zip(rooms, pushes, widths[:, 0].tolist(), strict=True):
        effort = max(float((room + push * squares[-1]).min()), 0.0)
        if 2 * effort * width >= squares[-1] - _AT_REST**2:
            clock.append(clock[-1] + min(squares[-1] / (2 * effort), width))
            squares.append(0.0)
            break
        clock.append(clock[-1] + width)
        squares.append(squares[-1] - 2 * effort * width)
    return np.array(clock), np.sqrt(squares)


def _grid(times: Array) -> Array:
    """The times, and enough others between them."""
    cuts = np.ceil(np.diff(times) / _INTERVAL).astype(int)
    places = np.concatenate([[0], np.cumsum(cuts)])
    return np.asarray(np.interp(np.arange(places[-1] + 1), places, times))
