"""Cutting and joining trajectories without changing their curves."""

from __future__ import annotations

from dataclasses import replace

import numpy as np

from ..model.arrays import Array, Mask
from ..model.trajectory import Trajectory

_SAME_TIME = 1e-6
_SEAM = 1e-3
"""The acceleration jumps at a seam. A point this many seconds before it keeps the jump out of the
quintic that joint_trajectory_controller draws through the points before."""


def tail(trajectory: Trajectory, time: float) -> Trajectory:
    """What remains from a time on, which becomes time 0."""
    later = _points(trajectory, trajectory.times > time + _SAME_TIME)
    rest = _joined(_point_at(trajectory, time), later)
    return replace(rest, times=rest.times - time)


def splice(old: Trajectory, time: float, new: Trajectory) -> Trajectory:
    """`old` up to a time and then `new`, which begins at the position and velocity reached."""
    head = _points(old, old.times < time - _SAME_TIME)
    if len(head.times) and head.times[-1] < time - 2 * _SEAM:
        head = _joined(head, _point_at(old, time - _SEAM))
    return _joined(head, replace(new, times=new.times + time))


def held(trajectory: Trajectory, until: float) -> Trajectory:
    """A trajectory that ends at rest, and stays there if it ends before a time."""
    if until <= trajectory.duration + _SAME_TIME:
        return trajectory
    return _joined(trajectory, _point_at(trajectory, until))


def _point_at(trajectory: Trajectory, time: float) -> Trajectory:
    at = np.array([time])
    if time >= trajectory.duration - _SAME_TIME:
        rest = np.zeros_like(trajectory.positions[:1])
        return Trajectory(trajectory.joint_names, at, trajectory.positions[-1:], rest, rest)
    return Trajectory(trajectory.joint_names, at, *(trajectory.sample(at, k) for k in range(3)))


def _points(trajectory: Trajectory, chosen: Mask) -> Trajectory:
    return Trajectory(trajectory.joint_names, *(c[chosen] for c in _columns(trajectory)))


def _joined(first: Trajectory, second: Trajectory) -> Trajectory:
    pairs = zip(_columns(first), _columns(second), strict=True)
    return Trajectory(first.joint_names, *map(np.concatenate, pairs))


def _columns(trajectory: Trajectory) -> tuple[Array, ...]:
    return trajectory.times, trajectory.positions, trajectory.velocities, trajectory.accelerations
