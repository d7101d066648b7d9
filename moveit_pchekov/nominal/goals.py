"""From a request's goals to configurations that are free of collision."""

from __future__ import annotations

from dataclasses import dataclass, replace

import numpy as np

from ..collision.world import Hit
from ..model.arrays import Array
from ..model.constraints import Constraints
from ..model.plan import Hazard, Risk, Status
from ..stopping import Deadline, Refusal
from .ik import Solutions, solve_task
from .space import Space
from .task import Task
from .timing import standstill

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
    if not space.exact_task.holds(start[None])[0]:
        missed = space.exact_task.worst(start)
        raise Refusal("no_path", f"The start misses, of the path constraints, {missed}.")


def solve_goal(
    space: Space, index: int, margin: float, seed: int, deadline: Deadline
) -> list[Goal]:
    """Free configurations for one goal, with `margin` metres of clearance where that can be had."""
    problem = space.problem
    constraints = problem.goals[index]
    lower, upper, wanted = _joint_bounds(space, constraints)
    start, world = problem.start, space.world
    if constraints.positions or constraints.orientations:
        if there := goal_at(space, index, start):
            return [there]
        task = Task(world, constraints, problem.path_constraints)
        found = solve_task(space, task, wanted, (lower, upper), margin, seed, deadline)
        return [Goal(index, q, task, lower, upper) for q in _free(space, task, found)]

    task = space.exact_task
    valid = not task or task.holds(wanted[None])[0]
    if len(constraints.joints) == len(start):
        if not valid:
            reason = f"The goal misses, of the path constraints, {task.worst(wanted)}."
            raise Refusal("goal_unreachable", reason)
        require_free(space, wanted, "goal")
        return [Goal(index, wanted, None, wanted, wanted)]

    # The joints that the goal leaves open stay as they are, unless that is wrong or cramped.
    ends = [wanted] if valid and not world.contact(wanted) else []
    if not ends or len(world.contacts(wanted[None], margin).distance):
        given = np.isin(problem.group.joints, [c.joint for c in constraints.joints])
        bounds = np.where(given, wanted, lower), np.where(given, wanted, upper)
        found = solve_task(space, task, wanted, bounds, margin, seed, deadline)
        ends += list(found.free if ends else _free(space, task, found))
    return [Goal(index, q, None, q, q) for q in ends]


def goal_at(space: Space, index: int, q: Array) -> Goal | None:
    """The request's goal number `index` with its end at `q`, if `q` meets it."""
    constraints = space.problem.goals[index]
    lower, upper = space.narrowed(constraints)
    if (q < lower - _HAIR).any() or (q > upper + _HAIR).any():
        return None
    if not (constraints.positions or constraints.orientations):
        return Goal(index, q, None, q, q)
    task = Task(space.world, constraints, space.problem.path_constraints)
    return Goal(index, q, task, lower, upper) if task.holds(q[None])[0] else None


def long_ways(space: Space, goal: Goal) -> list[Goal]:
    """The same end, with one continuous joint at a time going the other way round."""
    others = []
    for j in np.flatnonzero(np.isinf(space.lower)):
        turn = np.copysign(2 * np.pi, space.problem.start - goal.q) * (np.arange(len(goal.q)) == j)
        others.append(
            replace(goal, q=goal.q + turn, lower=goal.lower + turn, upper=goal.upper + turn)
        )
    return others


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
        wanted[j] = min(max(space.wound(j, c.position), space.lower[j]), space.upper[j])
        lower[j], upper[j] = min(lower[j], wanted[j]), max(upper[j], wanted[j])
    return lower, upper, wanted


def _free(space: Space, task: Task, found: Solutions) -> Array:
    """The free solutions, or a Refusal that says what stands in the way."""
    if len(found.free):
        return found.free
    for q in found.blocked[:1]:
        require_free(space, q, "goal")
    best = found.missed[task.slacks(found.missed).values.min(axis=1).argmax()]
    raise Refusal(
        "goal_unreachable",
        f"No configuration reaches the goal: the best found misses {task.worst(best)}.",
    )


def _collision(space: Space, q: Array, end: str, hit: Hit) -> Refusal:
    status: Status = "start_in_collision" if end == "start" else "goal_in_collision"
    place = "SRDF" if {hit.link, hit.object} <= space.problem.robot.links.keys() else "scene"
    message = (
        f"At the {end}, '{hit.link}' touches '{hit.object}'. If they are meant to touch,"
        f" allow that pair in the {place}."
    )
    risk = Risk(None, 1.0, 1.0, 0.0, 0.0, 0, 0.0, hazards=[Hazard(hit.link, hit.object, 0.0, 1.0)])
    return Refusal(status, message, standstill(space.problem, q), risk)
