"""Exact binomial confidence bounds (Clopper and Pearson), each wrong with chance `doubt`."""

from __future__ import annotations

import math

from scipy.special import betaincinv


def upper_bound(hits: int, trials: int, doubt: float) -> float:
    """On the chance of a hit."""
    return 1.0 if hits >= trials else 1 - float(betaincinv(trials - hits, hits + 1, doubt))


def lower_bound(hits: int, trials: int, doubt: float) -> float:
    """On the chance of a hit."""
    return 0.0 if hits == 0 else float(betaincinv(hits, trials - hits + 1, doubt))


def trials_needed(expected: float, limit: float, doubt: float) -> float:
    """About how many trials bring the upper bound under a limit, at an expected rate below it."""
    ratio = max(expected / limit, 1e-9)
    return -math.log(doubt) / (limit * (1 - ratio + ratio * math.log(ratio)))
