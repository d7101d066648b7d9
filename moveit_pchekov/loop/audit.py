"""Trajectories from any planner: their risk, and their repair."""

from __future__ import annotations

from collections.abc import Iterator, Mapping
from dataclasses import replace

import numpy as np

from ..errors import InputError
from ..model.plan import Plan
from ..model.problem import Problem
from ..model.request import Request
from ..model.resolve import resolve
from ..model.robot import Robot
from ..model.scene import Scene
from ..model.trajectory import Trajectory
from ..nominal.goals import Goal, goal_at, require_free
from ..nominal.routes import Route
from .candidate import Candidate, percent
from .query import Query
from .screening import screen
from .search import candidates_along, find_certified

_EXECUTIONS = 2000
"""The least that an audit simulates, so that its interval is narrow enough to read."""
_SEED_POINTS = 200


def audit_problem(
    robot: Robot, scene: Scene, trajectory: Trajectory, request: Request | None
) -> tuple[Problem, Trajectory]:
    """The problem that starts where a trajectory does, and the trajectory in its joint order."""
    names = trajectory.joint_names
    request = request or Request()
    group = robot.group(request.group or _group_of(robot, names))
    if missing := [name for name in group.joints if name not in names]:
        raise InputError(f"the trajectory does not move '{missing[0]}' of the group '{group.name}'")
    for name in names:
        follows = name in robot.joints and robot.joints[name].mimic
        if name not in group.joints and not follows:
            raise InputError(
                f"the trajectory's joint '{name}' is not in the group", choices=group.joints
            )
    if names != group.joints or trajectory.times[0] != 0:
        trajectory = _from_zero(trajectory, group.joints)
    first = dict(zip(group.joints, trajectory.positions[0].tolist(), strict=True))
    given = dict(request.start) if isinstance(request.start, Mapping) else {}
    request = replace(
        request,
        group=group.name,
        start=given | first,
        start_velocity=trajectory.velocities[0],
    )
    return resolve(robot, scene, request), trajectory


def check(query: Query, trajectory: Trajectory, limit: float | None) -> Plan:
    """The risk of a trajectory just as it is."""
    confidence = query.settings.confidence
    candidate = Candidate.of(query, trajectory, limit).examined(query, limit or 1.0, _EXECUTIONS)
    risk = candidate.risk(limit, confidence)
    if hit := query.world.hit(trajectory):
        message = f"Even without noise, '{hit.link}' touches '{hit.object}' at {hit.time:.2f} s."
        return Plan("no_path", message, 0.0, trajectory, replace(risk, certified=False))
    if limit is not None:
        return candidate.plan(limit, confidence)
    message = (
        f"The chance of collision is about {percent(risk.estimate)}, and at most"
        f" {percent(risk.upper_bound)} at {100 * confidence:g}% confidence."
    )
    return Plan("success", message, 0.0, trajectory, risk)


def repair(query: Query, trajectory: Trajectory, limit: float) -> Plan:
    """The trajectory itself if it is certified; otherwise one that is optimized from it."""
    candidate = find_certified(query, _repairs(query, trajectory, limit), limit)
    return candidate.plan(limit, query.settings.confidence)


def _repairs(query: Query, trajectory: Trajectory, limit: float) -> Iterator[Candidate]:
    if query.world.hit(trajectory) is None:
        yield Candidate.of(query, trajectory, limit).examined(query, limit)
    goal = _end_of(query, trajectory)
    if query.problem.goals:
        goals = screen(query, limit).goals
    else:
        require_free(query.space, query.problem.start, "start")
        require_free(query.space, goal.q, "goal")
        goals = [goal]
    corners = trajectory.sample(np.linspace(0, trajectory.duration, _SEED_POINTS))
    yield from candidates_along(query, [Route(corners, goal)], limit)
    yield from candidates_along(query, query.routes(goals), limit)


def _end_of(query: Query, trajectory: Trajectory) -> Goal:
    """The trajectory's end, which may move within a goal region that it lies in."""
    end = trajectory.positions[-1]
    met = (goal_at(query.space, index, end) for index in range(len(query.problem.goals)))
    return next(filter(None, met), Goal(0, end, None, end, end))


def _group_of(robot: Robot, names: tuple[str, ...]) -> str:
    """A group with just these joints, so that its tip is the right one; or else the joints."""
    leaders = [name for name in names if name not in robot.joints or not robot.joints[name].mimic]
    same = (group.name for group in robot.groups.values() if set(group.joints) == set(leaders))
    return next(same, ",".join(leaders))


def _from_zero(trajectory: Trajectory, joints: tuple[str, ...]) -> Trajectory:
    order = [trajectory.joint_names.index(name) for name in joints]
    arrays = trajectory.positions, trajectory.velocities, trajectory.accelerations
    return Trajectory(
        joints, trajectory.times - trajectory.times[0], *(a[:, order] for a in arrays)
    )
