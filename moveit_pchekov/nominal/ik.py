"""Inverse kinematics: many configurations at once, moved on to a task and away from obstacles."""

from __future__ import annotations

import numpy as np

from ..collision.world import World
from ..model.arrays import Array, Mask
from .task import Task

_DEPTH = 0.01
"""How far inside a wide region a solution is put. In a narrow one it goes to the middle."""
_LONGEST_STEP = 0.7
_AVOIDANCE = 0.3
"""The weight of a metre of missing clearance against one of missing the task."""


def project(
    task: Task, q: Array, lower: Array, upper: Array, iterations: int = 30
) -> tuple[Array, Mask]:
    """Configurations (k, n) near the given ones within the bounds, and which meet the task."""
    q = q.clip(lower, upper)
    open_ = np.arange(len(q) if task else 0)
    for _ in range(iterations):
        if not len(open_):
            break
        hessians, pulls, errors, done = _normal_equations(task, q[open_])
        open_, at = open_[~done], q[open_[~done]]
        q[open_] = _step(
            at, hessians[~done], pulls[~done], 0.1 * errors[~done] + 1e-9, lower, upper
        )
    met = np.ones(len(q), bool)
    if len(open_):
        met[open_] = task.holds(q[open_])
    return q, met


def push_clear(
    world: World, task: Task, q: Array, lower: Array, upper: Array, margin: float
) -> tuple[Array, Mask]:
    """As `project`, but using the freedom that the task leaves to gain `margin` of clearance."""
    for _ in range(6):
        near = world.contacts(q, margin, tolerance=2e-4)
        if not len(near.distance):
            break
        hessians, pulls = np.zeros((len(q), q.shape[1], q.shape[1])), np.zeros_like(q)
        if task:
            hessians, pulls, _, _ = _normal_equations(task, q)
        rows, missing = _AVOIDANCE * near.gradient, _AVOIDANCE * (1.1 * margin - near.distance)
        np.add.at(hessians, near.index, rows[:, :, None] * rows[:, None])
        np.add.at(pulls, near.index, rows * missing[:, None])
        q = _step(q, hessians, pulls, np.full(len(q), 1e-4), lower, upper)
    return project(task, q, lower, upper, 10)


def _normal_equations(task: Task, q: Array) -> tuple[Array, Array, Array, Mask]:
    values, gradients, rooms = task.slacks(q)
    depths = np.minimum(rooms, _DEPTH)
    missing = np.maximum(depths - values, 0)
    rows = (gradients * (values <= depths)[..., None]).swapaxes(1, 2)
    pulls = (rows @ missing[..., None])[..., 0]
    done = (missing <= 0.6 * depths).all(axis=1)
    return rows @ gradients, pulls, np.square(missing).sum(axis=1), done


def _step(
    q: Array, hessians: Array, pulls: Array, damping: Array, lower: Array, upper: Array
) -> Array:
    """A Levenberg-Marquardt step, in which a joint that is pushed against its bound stays."""
    stuck = ((q <= lower) & (pulls < 0)) | ((q >= upper) & (pulls > 0))
    diagonal = (damping[:, None] + 1e6 * stuck)[:, None] * np.eye(q.shape[1])
    steps = np.linalg.solve(hessians + diagonal, pulls[..., None])[..., 0]
    longest = np.abs(steps).max(axis=1, keepdims=True, initial=_LONGEST_STEP)
    return np.asarray((q + steps * (_LONGEST_STEP / longest)).clip(lower, upper))
