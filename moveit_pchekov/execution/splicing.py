"""Cutting and joining trajectories without changing their curves."""

from __future__ import annotations

from dataclasses import replace

import numpy as np

from ..model.arrays import Array
from ..model.trajectory import Trajectory

_SAME_TIME = 1e-6
_SEAM = 1e-3
"""The acceleration jumps at a seam. A point this many seconds before it keeps the jump out of the
quintic that joint_trajectory_controller draws through the points before."""


def tail(trajectory: Trajectory, time: float) -> Trajectory:
    """What remains from a time on, which becomes time 0."""
    later = trajectory.times[trajectory.times > time + _SAME_TIME]
    rest = _resampled(trajectory, np.concatenate([[time], later]))
    return replace(rest, times=rest.times - time)


def splice(old: Trajectory, time: float, new: Trajectory) -> Trajectory:
    """`old` up to a time and then `new`, which begins at the position and velocity reached."""
    times = old.times[old.times < time - _SAME_TIME]
    if len(times) and times[-1] < time - 2 * _SEAM:
        times = np.append(times, time - _SEAM)
    head = _resampled(old, times)
    return Trajectory(
        old.joint_names,
        np.concatenate([head.times, new.times + time]),
        np.vstack([head.positions, new.positions]),
        np.vstack([head.velocities, new.velocities]),
        np.vstack([head.accelerations, new.accelerations]),
    )


def held(trajectory: Trajectory, until: float) -> Trajectory:
    """A trajectory that ends at rest, and stays there if it ends before a time."""
    if until <= trajectory.duration + _SAME_TIME:
        return trajectory
    return splice(trajectory, until, tail(trajectory, until))


def _resampled(trajectory: Trajectory, times: Array) -> Trajectory:
    positions, velocities, accelerations = (trajectory.sample(times, order) for order in range(3))
    resting = times >= trajectory.duration - _SAME_TIME
    velocities[resting] = accelerations[resting] = 0
    return Trajectory(trajectory.joint_names, times, positions, velocities, accelerations)
