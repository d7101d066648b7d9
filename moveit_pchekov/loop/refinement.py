"""Iterative risk allocation: spend the risk that a certified plan leaves on a shorter path.

Each round relaxes the margins until some steps exceed their share of the risk. Those are the
active constraints. They get what the others leave unused, and the path is planned again. When that
has converged, other routes get their chance.
"""

from __future__ import annotations

from collections.abc import Iterator
from dataclasses import replace
from itertools import chain, islice
from typing import NamedTuple

import numpy as np

from ..model.arrays import Array, Mask
from ..model.trajectory import Trajectory
from ..nominal.chekov import MARGIN, Motion
from ..nominal.goals import Goal
from ..nominal.optimizer import Margins
from ..nominal.routes import Route
from ..risk import allocation
from ..stopping import Refusal
from .candidate import Candidate
from .query import Query
from .screening import screen
from .tightening import deviations_for, margins_for, tighten

_TARGET = 0.6
"""Of the limit. A risk nearer to it takes many more executions to certify, for little gain."""
_MOST_OVERSTATED = 6.0
"""The largest factor by which the sum over the steps is believed to overstate the risk."""
_PRIOR_COLLISIONS = 2
_RELAXATION = 0.5
"""The paper's d_step, in standard deviations."""
_CONVERGED = 2e-4
"""The paper's epsilon, as a share of the length."""
_UNCONSTRAINED = 0.1
"""A relaxed path with less than this share of the limit is held back by nothing."""
_ROUNDS = 8
_RETREATS = 3
_OPTIMIZER_ROUNDS = 20
_OTHER_ROUTES = 4
_WORTH_A_CHANGE = 0.01
"""The share of the length that another route must save."""


class _Iterate(NamedTuple):
    """A candidate, and the margin at each of its steps in standard deviations."""

    candidate: Candidate
    deviations: Array


def shorten(query: Query, certified: Candidate, limit: float) -> Candidate:
    """The shortest certified candidate that is found within the settings' `refine_time`."""
    deadline, best = query.deadline, certified
    allowed = deadline.seconds
    deadline.seconds = min(allowed, deadline.elapsed + query.settings.refine_time)
    try:
        for shorter in refine(query, certified, limit):
            best = shorter
    except Refusal as refusal:
        if refusal.plan.status == "cancelled":
            raise
    finally:
        deadline.seconds = allowed
    return best


def refine(
    query: Query, best: Candidate, limit: float, goal: Goal | None = None
) -> Iterator[Candidate]:
    """Ever shorter certified candidates, until they converge or the query's deadline refuses.

    `goal` is where a candidate ends that did not come from the optimizer.
    """
    if best.trajectory.length == 0:
        return
    for shorter in _allocate(query, best, limit, goal):
        yield (best := shorter)
    for route in islice(query.routes(screen(query, limit).goals), _OTHER_ROUTES):
        if rival := _rival(query, route, limit, (1 - _WORTH_A_CHANGE) * best.trajectory.length):
            for shorter in chain([rival], _allocate(query, rival, limit)):
                yield (best := shorter)


def _rival(query: Query, route: Route, limit: float, length: float) -> Candidate | None:
    """A certified candidate along a route, if it is shorter than a length."""
    chekov = query.chekov
    if not route.goal.task and np.linalg.norm(route.goal.q - query.problem.start) > length:
        return None
    taut = chekov.realize(chekov.fit(route), route.goal, Margins.uniform(MARGIN))
    if taut is None or taut.trajectory.length > length:
        return None
    for candidate in tighten(query, taut.control, route.goal, limit):
        trajectory = candidate.trajectory
        if trajectory.length > length or trajectory.duration > query.problem.max_duration:
            return None
        if candidate.keeps(limit):
            return candidate
    return None


def _allocate(
    query: Query, best: Candidate, limit: float, goal: Goal | None = None
) -> Iterator[Candidate]:
    """The paper's IterativeRiskAllocation, which stays on one route."""
    seed = _finely(query, best.trajectory, best.motion.goal if best.motion else goal)
    current = _with_budget(replace(best, motion=seed), limit)
    deviations = deviations_for(current.allocation)
    for round_ in range(_ROUNDS):
        found = _find_active(query, _Iterate(current, deviations))
        found = found and _reallocate(query, found)
        if found is None or found.candidate.trajectory.duration > query.problem.max_duration:
            return
        current, deviations = found
        shorter = current.trajectory.length < (1 - _CONVERGED) * best.trajectory.length
        # The first round's executions show how much risk is really left to spend.
        if not shorter and (round_ or current.risks.sum() < _UNCONSTRAINED * limit):
            return
        current = current.examined(query, limit)
        if shorter and current.keeps(limit):
            best = replace(current, allocation=allocation.within(current.allocation, limit))
            yield best
        current = _with_budget(current, limit)


def _finely(query: Query, trajectory: Trajectory, goal: Goal | None) -> Motion:
    """A seed along a trajectory, with twice the control points that a first plan gets."""
    end = trajectory.positions[-1]
    goal = goal or Goal(0, end, None, end, end)
    steps = np.linalg.norm(np.diff(trajectory.positions, axis=0), axis=1)
    along = np.concatenate([[0], np.cumsum(steps)])
    ahead = along > np.linalg.norm(query.chekov.origin - query.problem.start)
    corners = np.vstack([query.chekov.origin, trajectory.positions[ahead][:-1], end])
    return Motion(query.chekov.fit(Route(corners, goal), 2), goal, trajectory, along / along[-1])


def _with_budget(candidate: Candidate, limit: float) -> Candidate:
    """The allocation, scaled to the sum over the steps at which the true risk is on target."""
    overstated, verdict = 1.0, candidate.verdict
    if verdict is not None:
        expected = float(candidate.risks.sum()) * verdict.executions + _PRIOR_COLLISIONS
        seen = verdict.estimate * verdict.executions + _PRIOR_COLLISIONS
        overstated = min(expected / seen, _MOST_OVERSTATED)
    shares = candidate.allocation
    return replace(candidate, allocation=shares * (_TARGET * limit * overstated / shares.sum()))


def _find_active(query: Query, current: _Iterate) -> _Iterate | None:
    """The paper's ActiveConstraint: relax until a step exceeds its share, or nothing is gained."""
    while True:
        relaxed = _solve(query, current.candidate, np.maximum(current.deviations - _RELAXATION, 0))
        if relaxed is None:
            return None
        gain = 1 - relaxed.candidate.trajectory.length / current.candidate.trajectory.length
        if _active(relaxed.candidate).any() or gain < _CONVERGED or not relaxed.deviations.any():
            return relaxed
        current = relaxed


def _reallocate(query: Query, relaxed: _Iterate) -> _Iterate | None:
    """Share the unused risk out equally among the active steps, and plan for the new shares."""
    candidate, deviations = relaxed
    risks, shares, active = candidate.risks, candidate.allocation, _active(candidate)
    if not active.any():
        return relaxed
    budget = float(shares.sum())
    shares = np.where(active, shares, risks + allocation.KEPT * (shares - risks))
    shares += active * ((budget - shares.sum()) / active.sum())
    candidate = replace(candidate, allocation=shares)
    for _ in range(_RETREATS):
        if candidate.risks.sum() <= budget:
            break
        lacking = deviations_for(candidate.allocation) - deviations_for(candidate.risks)
        widened = _solve(query, candidate, deviations + lacking.clip(0, 2 * _RELAXATION))
        if widened is None:
            return None
        candidate, deviations = widened
    hopeless = _TARGET * candidate.risks.sum() > budget
    return None if hopeless else _Iterate(candidate, deviations)


def _active(candidate: Candidate) -> Mask:
    return candidate.risks > candidate.allocation


def _solve(query: Query, seed: Candidate, deviations: Array) -> _Iterate | None:
    assert seed.motion is not None
    margins = margins_for(seed.forecast, seed.motion.progress, deviations)
    motion = query.chekov.realize(
        seed.motion.control, seed.motion.goal, margins, _OPTIMIZER_ROUNDS, 2 * _CONVERGED
    )
    if motion is None:
        return None
    forecast = query.forecast(motion.trajectory)
    risks = query.estimator(forecast)
    candidate = Candidate(forecast, risks, allocation.stretch(seed.allocation, len(risks)), motion)
    return _Iterate(candidate, allocation.stretch_profile(deviations, len(risks)))
