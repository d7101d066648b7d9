"""Sharing a risk limit out over the steps of a trajectory. No allocation sums to more."""

from __future__ import annotations

import numpy as np

from ..model.arrays import Array

KEPT = 0.3
"""The paper's alpha: the share of its unused risk that a step keeps."""
_ROUNDING = 1 - 1e-12


def uniform(limit: float, steps: int) -> Array:
    """The same share for each of the steps."""
    return np.full(steps, limit * _ROUNDING / steps)


def reallocate(
    risks: Array, allocation: Array, limit: float, kept: float = KEPT, tolerance: float = 0.0
) -> Array:
    """The paper's risk reallocation: from the steps that leave more than `tolerance` unused, to
    those that exceed their share, in proportion to the excess."""
    unused = allocation - risks
    result = np.where(unused > tolerance, risks + kept * unused, allocation)
    excess = np.maximum(-unused, 0)
    if excess.any():
        result += max(limit - result.sum(), 0.0) * (excess / excess.sum())
    return within(result, limit)


def stretch(allocation: Array, steps: int) -> Array:
    """The same profile and the same sum, over another number of steps."""
    if steps == len(allocation):
        return allocation
    profile = stretch_profile(allocation, steps)
    return np.asarray(profile * (allocation.sum() * _ROUNDING / max(profile.sum(), 1e-300)))


def stretch_profile(values: Array, steps: int) -> Array:
    """Values at equally spaced steps, interpolated to another number of them."""
    return np.interp(
        np.arange(steps) * ((len(values) - 1) / (steps - 1)), np.arange(len(values)), values
    )


def within(allocation: Array, limit: float) -> Array:
    """Scaled down where it sums to more than the limit."""
    total = allocation.sum()
    return allocation * (limit * _ROUNDING / total) if total > limit * _ROUNDING else allocation
