"""The paper's own planning phase: fixed steps of margin, a test of each step, no certificate."""

from __future__ import annotations

from collections.abc import Iterable, Iterator
from dataclasses import replace
from itertools import islice

import numpy as np

from ..model.arrays import Array, Mask
from ..model.plan import Plan
from ..nominal.chekov import MARGIN, Motion
from ..nominal.optimizer import Margins
from ..nominal.routes import Route
from ..risk import allocation
from ..risk.estimators import make_estimator
from ..stopping import Refusal
from .candidate import Candidate, blame, percent
from .query import Query
from .screening import screen
from .search import plan_nominal

MARGIN_STEP = 0.05
"""In metres."""
_WAYPOINTS = 30
"""The stretches of a path that each have a margin of their own."""
_BORDERS = np.arange(1, _WAYPOINTS) / _WAYPOINTS
_ITERATIONS = 12
_SETBACKS = 2
"""The search ends after so many iterations that found nothing safer."""
_ROUTES = 6


def plan_as_published(query: Query, limit: float) -> Plan:
    """A plan whose steps all keep their allocation by the estimator's word, which is no promise."""
    if query.settings.estimator == "linearized":  # The paper's default takes the place of ours.
        query = replace(query, estimator=make_estimator("quadrature"))
    routes = query.routes(screen(query, None).goals)
    if (motion := _first_motion(query, routes)) is None:
        trajectory = plan_nominal(query, routes).trajectory
        assert trajectory is not None
        return _plan(query, Candidate.of(query, trajectory, limit), limit)

    safest, setbacks = None, 0
    for candidate in islice(_iterations(query, motion, limit), _ITERATIONS):
        if _passes(candidate):
            return _plan(query, candidate, limit)
        if safest is None or candidate.risks.sum() < safest.risks.sum():
            safest = candidate
        else:
            setbacks += 1
        if setbacks == _SETBACKS or candidate.risks[0] > limit:  # No margin moves the start.
            break
    assert safest is not None
    return _plan(query, safest, limit)


def _iterations(query: Query, motion: Motion | None, limit: float) -> Iterator[Candidate]:
    """Estimate; widen the margins of the violated steps; reallocate; optimize; and again."""
    margins, shares = np.full(_WAYPOINTS, MARGIN), allocation.uniform(limit, _WAYPOINTS)
    while motion is not None:
        forecast = query.forecast(motion.trajectory)
        risks = query.estimator(forecast)
        shares = allocation.stretch(shares, len(risks))
        yield Candidate(forecast, risks, shares)
        margins = margins + MARGIN_STEP * _stretches(motion, forecast.times, risks > shares)
        shares = allocation.reallocate(risks, shares, limit)
        motion = query.chekov.realize(motion.control, motion.goal, Margins(_BORDERS, margins))


def _passes(candidate: Candidate) -> bool:
    """The paper's risk test."""
    return bool((candidate.risks <= candidate.allocation).all())


def _first_motion(query: Query, routes: Iterable[Route]) -> Motion | None:
    """Deterministic Chekov's, unless the arm need not move or no route can be smoothed."""
    chekov = query.chekov
    for route in islice(routes, _ROUTES):
        if chekov.is_still(route):
            break
        if motion := chekov.realize(chekov.fit(route), route.goal, Margins.uniform(MARGIN)):
            return motion
    return None


def _stretches(motion: Motion, times: Array, violated: Mask) -> Mask:
    """The stretches of the path that lie within half a step of the violated steps."""
    half = (times[1] - times[0]) / 2
    spans = np.interp(
        times[violated, None] + [-half, half], motion.trajectory.times, motion.progress
    )
    first, last = np.searchsorted(_BORDERS, spans).T
    stretch = np.arange(_WAYPOINTS)[:, None]
    return np.asarray(((first <= stretch) & (stretch <= last)).any(axis=1))


def _plan(query: Query, candidate: Candidate, limit: float) -> Plan:
    trajectory, longest = candidate.trajectory, query.problem.max_duration
    if trajectory.duration > longest:
        message = (
            f"The trajectory takes {trajectory.duration:.3g} s, and the limit is {longest:g} s."
        )
        raise Refusal("too_long", message)
    risk = candidate.risk(limit, query.settings.confidence)
    figures = f"The estimate is {percent(risk.estimate)}, and the limit is {percent(limit)}."
    if _passes(candidate):
        message = f"Uncertified: the paper's procedure does not bound the true risk. {figures}"
        return Plan("success", message, 0.0, trajectory, risk)
    message = f"Some steps stay above their share of the risk. {figures}{blame(risk.hazards)}"
    return Plan("risk_not_met", message, 0.0, trajectory, risk)
