"""Collision-aware inverse kinematics: distinct free configurations that meet a task."""

from __future__ import annotations

from typing import NamedTuple

import numpy as np

from ..model.arrays import Array, Mask
from ..model.problem import Problem
from ..stopping import Deadline
from .space import Space
from .task import Task

_SEEDS = 16
"""In one round."""
_MOST_ROUNDS = 60
_ROUNDS_WHEN_CRAMPED = 6
"""For as long as solutions are found, but too few with room around them."""
_ENOUGH = 3
_ENOUGH_IF_CONSTRAINED = 24
"""Path constraints can split the joint space, and leave most solutions out of reach."""
_SAME = 0.2
"""Solutions nearer to each other than this, in joint space, count as one."""
_WHOLE_TURN = 2 * np.pi - 0.01


class Solutions(NamedTuple):
    """Configurations (k, n) that meet the task and are free, that collide, and that miss it."""

    free: Array
    blocked: Array
    missed: Array


def solve_task(
    space: Space,
    task: Task,
    first: Array,
    bounds: tuple[Array, Array],
    margin: float,
    seed: int,
    deadline: Deadline,
) -> Solutions:
    """From seeds that spread out from `first`, until a few have `margin` metres around them.

    The free solutions that are nearest to the start come first.
    """
    world, start, random = space.world, space.problem.start, np.random.default_rng(seed)
    low, high = (bound.clip(*bounds) for bound in space.around(start[None]))
    turning = _turning(space.problem, *bounds)
    unwound = np.where(turning, -np.inf, bounds[0]), np.where(turning, np.inf, bounds[1])
    free = blocked = missed = seen = first[None][:0]
    enough = _ENOUGH_IF_CONSTRAINED if space.task else _ENOUGH
    roomy = repeats = 0
    for round_ in range(1, _MOST_ROUNDS + 1):
        deadline.check()
        shares = np.linspace(0, 1, _SEEDS)[:, None] if round_ == 1 else 1.0
        seeds = first + shares * (low + (high - low) * random.random((_SEEDS, len(first))) - first)
        q, met = task.project(seeds, *unwound)
        if turning.any():
            q, met = task.project(_wound(q, start, turning, *bounds), *bounds, 3)
        missed, q = np.vstack([missed, q[~met]]), _distinct(q[met], seen, start)
        repeats += 0 if len(q) else int(met.sum())
        if len(q):
            pushed, clearances = task.kernel.push_clear(q, *bounds, margin)
            worse, was_blocked = world.touching(np.vstack([pushed, q])).reshape(2, -1)
            roomy += int((clearances > margin / 2).sum())
            free = np.vstack([free, pushed[~worse], q[worse & ~was_blocked]])
            blocked, seen = np.vstack([blocked, q[worse & was_blocked]]), np.vstack([seen, q])
        # An arm with no joint to spare has few solutions, and soon finds only those again.
        if len(free) and (roomy >= enough or repeats > _SEEDS or round_ >= _ROUNDS_WHEN_CRAMPED):
            break
    return Solutions(_distinct(free, seen[:0], start), blocked, missed)


def _turning(problem: Problem, lower: Array, upper: Array) -> Mask:
    """The joints that reach every angle, and that a whole turn brings back to the same pose."""
    joints = problem.robot.joints
    leaders = {joint.mimic.joint for joint in joints.values() if joint.mimic}
    hinges = [joints[n].kind != "prismatic" and n not in leaders for n in problem.group.joints]
    return np.asarray((upper - lower > _WHOLE_TURN) & hinges)


def _wound(q: Array, start: Array, turning: Mask, lower: Array, upper: Array) -> Array:
    """The same poses, with the turning joints as near to the start as their bounds allow."""
    turns = np.rint((start - q) / (2 * np.pi))
    turns = turns.clip(np.ceil((lower - q) / (2 * np.pi)), np.floor((upper - q) / (2 * np.pi)))
    return np.asarray(q + 2 * np.pi * turns * turning)


def _distinct(q: Array, known: Array, start: Array) -> Array:
    """Those that are like no known or nearer one, nearest to the start first."""
    q = q[np.argsort(np.square(q - start).sum(axis=1), kind="stable")]
    alike = np.square(q[:, None] - np.vstack([known, q])).sum(axis=2) < _SAME**2
    return np.asarray(q[alike.argmax(axis=1) == len(known) + np.arange(len(q))] if len(q) else q)
