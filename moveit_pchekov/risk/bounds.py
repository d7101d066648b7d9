"""Exact binomial confidence bounds (Clopper and Pearson), each wrong with chance `doubt`."""

from __future__ import annotations

import math

from .. import _kernel


def upper_bound(hits: int, trials: int, doubt: float) -> float:
    """On the chance of a hit."""
    return _kernel.binomial_upper_bound(hits, trials, doubt)


def lower_bound(hits: int, trials: int, doubt: float) -> float:
    """On the chance of a hit."""
    return 1 - upper_bound(trials - hits, trials, doubt)


def trials_needed(expected: float, limit: float, doubt: float) -> float:
    """About how many trials bring the upper bound under a limit, at an expected rate below it."""
    ratio = max(expected / limit, 1e-9)
    return -math.log(doubt) / (limit * (1 - ratio + ratio * math.log(ratio)))
