"""The risk loop along one route: allocate, turn shares into margins, optimize, estimate, repeat."""

from __future__ import annotations

from collections.abc import Iterator
from dataclasses import replace

import numpy as np

from .. import _kernel
from ..model.arrays import Array
from ..nominal.chekov import MARGIN, Motion
from ..nominal.goals import Goal
from ..nominal.optimizer import Margins
from ..nominal.timing import time_path
from ..risk import allocation
from ..risk.forecast import Forecast
from .candidate import Candidate
from .query import Query

_ROUNDS = 5
_WORTH_SIMULATING = 1.5
"""The sum over the steps overstates the risk, so this many times the limit may still pass."""
_PROGRESS = 0.8
"""A round that leaves more than this share of the risk has stalled."""
_MOST_WIDENING = 1.0
"""In one round, in standard deviations."""


def deviations_for(shares: Array) -> Array:
    """The margins, in standard deviations, at which steps carry these shares of risk."""
    return -_kernel.normal_quantile(shares.clip(1e-15, 0.3))


def margins_for(forecast: Forecast, progress: Array, deviations: Array) -> Margins:
    """So many standard deviations at each step, for a path with that `progress` at its points."""
    borders = np.interp(forecast.times[1:] - forecast.step / 2, forecast.trajectory.times, progress)
    spreads = forecast.covariances * np.square(deviations)[:, None, None]
    return Margins(borders, np.full(len(deviations), MARGIN / 3), spreads)


def tighten(query: Query, control: Array, goal: Goal, limit: float) -> Iterator[Candidate]:
    """Ever safer candidates from one seed, until one is certified or they stop getting safer."""
    timed = time_path(query.problem, control)
    assert timed is not None  # Any path can be followed from rest.
    forecast, progress = query.forecast(timed.trajectory), timed.progress
    shares = allocation.uniform(limit, len(forecast.covariances))
    widening, previous = np.zeros(len(shares)), np.inf
    for round_ in range(_ROUNDS):
        margins = margins_for(forecast, progress, deviations_for(shares) + widening)
        motion = query.chekov.realize(control, goal, margins)
        if motion is None:
            return
        candidate = _assess(query, motion, shares, limit)
        forecast, progress, control = candidate.forecast, motion.progress, motion.control
        total = float(candidate.risks.sum())
        stalled = total > _PROGRESS * previous or round_ == _ROUNDS - 1
        if total <= _WORTH_SIMULATING * limit or stalled:
            candidate = candidate.examined(query, limit)
        yield candidate
        if stalled and round_ > 1:
            return
        risks, shares, previous = _with_collisions(candidate), candidate.allocation, total
        lacking = (deviations_for(shares / 2) - deviations_for(risks)).clip(0, _MOST_WIDENING)
        widening = allocation.stretch_profile(widening, len(risks)) + _spread(lacking)


def _assess(query: Query, motion: Motion, shares: Array, limit: float) -> Candidate:
    forecast = query.forecast(motion.trajectory)
    risks = query.estimator(forecast)
    shares = allocation.reallocate(risks, allocation.stretch(shares, len(risks)), limit)
    return replace(Candidate(forecast, risks, shares), motion=motion)


def _with_collisions(candidate: Candidate) -> Array:
    """The estimator's risks, raised where executions showed that it misses something."""
    if candidate.verdict is None or not len(times := candidate.verdict.collisions.times):
        return candidate.risks
    steps = np.rint(times / candidate.forecast.step).astype(int)
    seen = np.bincount(steps, minlength=len(candidate.risks)) * (candidate.estimate / len(times))
    return np.maximum(candidate.risks, seen)


def _spread(values: Array) -> Array:
    """Each step takes the largest of its own and its neighbours', since conflicts move a little."""
    padded = np.concatenate([values[:1], values, values[-1:]])
    return np.maximum(np.maximum(padded[:-2], padded[2:]), values)
