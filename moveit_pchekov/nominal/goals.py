"""From a request's goals to configurations that are free of collision."""

from __future__ import annotations

from dataclasses import dataclass

import numpy as np

from ..collision.world import Hit
from ..model.arrays import Array
from ..model.constraints import Constraints
from ..model.plan import Hazard, Risk, Status
from ..stopping import Deadline, Refusal
from .ik import project, push_clear
from .space import Space
from .task import Task
from .timing import standstill

_SEEDS = 24
_ROUNDS = 20
_ENOUGH = 3
_SAME = 0.2
"""Solutions nearer to each other than this, in joint space, count as one."""
_HAIR = 1e-5


@dataclass(frozen=True, eq=False)
class Goal:
    """A configuration `q` that meets the request's goal number `index`.

    Where there is a `task`, the end may move to wherever that holds within `lower` and `upper`.
    """

    index: int
    q: Array
    task: Task | None
    lower: Array
    upper: Array


def require_free(space: Space, q: Array, end: str) -> None:
    """Refuse a "start" or "goal" configuration that is in collision, and name the pair."""
    if hit := space.world.contact(q):
        raise _collision(space, q, end, hit)


def require_valid_start(space: Space) -> None:
    """Refuse a start that is in collision or that breaks the path constraints."""
    start, joints = space.problem.start, space.problem.group.joints
    require_free(space, start, "start")
    if not space.problem.path_constraints:
        return
    outside = np.flatnonzero((start < space.lower - 1e-7) | (start > space.upper + 1e-7))
    if len(outside):
        raise Refusal("no_path", f"The start breaks the path constraint on '{joints[outside[0]]}'.")
    if not space.task.holds(start[None])[0]:
        raise Refusal(
            "no_path", f"The start misses, of the path constraints, {space.task.worst(start)}."
        )


def solve_goal(
    space: Space, index: int, margin: float, seed: int, deadline: Deadline
) -> list[Goal]:
    """Free configurations for one goal, with `margin` metres of clearance where that can be had."""
    problem = space.problem
    constraints = problem.goals[index]
    lower, upper, wanted = _joint_bounds(space, constraints)
    task = Task(space.world, constraints, problem.path_constraints)
    if constraints.positions or constraints.orientations:
        start = problem.start
        if (lower <= start).all() and (start <= upper).all() and task.holds(start[None])[0]:
            return [Goal(index, start, task, lower, upper)]
        solutions = _search(space, task, wanted, lower, upper, margin, seed, deadline)
        return [Goal(index, q, task, lower, upper) for q in solutions]

    given = np.array(
        [any(c.joint == name for c in constraints.joints) for name in problem.group.joints]
    )
    valid = task.holds(wanted[None])[0]
    if given.all() and not valid:
        raise Refusal(
            "goal_unreachable", f"The goal misses, of the path constraints, {task.worst(wanted)}."
        )
    if given.all():
        require_free(space, wanted, "goal")
    elif not valid or space.world.contact(wanted):
        lower, upper = np.where(given, wanted, lower), np.where(given, wanted, upper)
        solutions = _search(space, task, wanted, lower, upper, margin, seed, deadline)
        return [Goal(index, q, None, q, q) for q in solutions]
    return [Goal(index, wanted, None, wanted, wanted)]


def _joint_bounds(space: Space, constraints: Constraints) -> tuple[Array, Array, Array]:
    """The bounds of the goal's joints, and their wanted values; the start's for the others."""
    lower, upper = space.narrowed(constraints)
    wanted = space.problem.start.copy()
    for c in constraints.joints:
        j = space.problem.group.joints.index(c.joint)
        if lower[j] > upper[j] + _HAIR:
            raise Refusal(
                "goal_unreachable",
                f"The goal puts '{c.joint}' at {c.position:.6g}, outside the range"
                f" [{space.lower[j]:.6g}, {space.upper[j]:.6g}] that it is limited to.",
            )
        wanted[j] = min(max(c.position, space.lower[j]), space.upper[j])
        lower[j], upper[j] = min(lower[j], wanted[j]), max(upper[j], wanted[j])
    return lower, upper, wanted


def _search(
    space: Space,
    task: Task,
    first: Array,
    lower: Array,
    upper: Array,
    margin: float,
    seed: int,
    deadline: Deadline,
) -> list[Array]:
    """Distinct free solutions, nearest to the start first, from seeds that spread out from it."""
    world, start = space.world, space.problem.start
    random = np.random.default_rng(seed)
    low, high = (bound.clip(lower, upper) for bound in space.around(start[None]))
    turning = np.isinf(lower) & np.isinf(upper)
    found: list[Array] = []
    blocked = nearest = first[None][:0]
    roomy = 0
    for attempt in range(_ROUNDS):
        deadline.check()
        shares = np.linspace(0, 1, _SEEDS)[:, None] if attempt == 0 else 1.0
        seeds = first + shares * (random.uniform(low, high, (_SEEDS, len(first))) - first)
        q, met = project(task, seeds, lower, upper)
        q = np.where(turning, start + (q - start + np.pi) % (2 * np.pi) - np.pi, q)
        nearest, q = np.vstack([nearest, q]), _distinct(q[met], start)
        if not len(q):
            continue
        pushed, met = push_clear(world, task, q, lower, upper, margin)
        better = met & ~world.touching(pushed)
        free = better | ~world.touching(q)
        blocked, q = np.vstack([blocked, q[~free]]), np.where(better[:, None], pushed, q)[free]
        found += list(q)
        roomy += len(q) - len(np.unique(world.contacts(q, margin / 2, tolerance=2e-4).index))
        if roomy >= _ENOUGH or (found and attempt >= (1 if roomy else 4)):
            break
    if found:
        return list(_distinct(np.array(found), start))
    for q in blocked[:1]:
        require_free(space, q, "goal")
    best = nearest[task.slacks(nearest).values.min(axis=1).argmax()]
    raise Refusal(
        "goal_unreachable",
        f"No configuration reaches the goal: the best found misses {task.worst(best)}.",
    )


def _distinct(q: Array, start: Array) -> Array:
    q = q[np.argsort(np.linalg.norm(q - start, axis=1), kind="stable")]
    repeats = np.tril(np.linalg.norm(q[:, None] - q, axis=2) < _SAME, -1).any(axis=1)
    return np.asarray(q[~repeats])


def _collision(space: Space, q: Array, end: str, hit: Hit) -> Refusal:
    status: Status = "start_in_collision" if end == "start" else "goal_in_collision"
    message = (
        f"At the {end}, '{hit.link}' touches '{hit.object}'. If they are meant to touch,"
        " allow that pair in the scene."
    )
    risk = Risk(None, 1.0, 1.0, 0.0, 0.0, 0, 0.0, hazards=[Hazard(hit.link, hit.object, 0.0, 1.0)])
    return Refusal(status, message, standstill(space.problem, q), risk)
