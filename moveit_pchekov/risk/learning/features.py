"""What a network is told about a configuration and its error."""

from __future__ import annotations

import numpy as np

from ... import _kernel
from ...collision.world import World
from ...model.arrays import Array
from ...model.problem import Problem
from ..forecast import risky_range

_PAIRS = 4
_FARTHEST = 4.0
"""In standard deviations."""
_AT_ONCE = 32


def features(problem: Problem, world: World, q: Array, covariances: Array) -> Array:
    """The inputs for configurations (k, n) whose errors have these covariances (k, n, n).

    The first 2 n are the paper's: the configuration, and each joint's deviation. From those alone a
    network learns where the obstacles are to some centimetres, and risk is decided in millimetres.
    So it is also told how near the nearest pairs are, and learns what they add up to.
    """
    deviations = np.sqrt(np.diagonal(covariances, axis1=1, axis2=2))
    nearness = [
        _nearness(world, q[first : first + _AT_ONCE], covariances[first : first + _AT_ONCE])
        for first in range(0, len(q), _AT_ONCE)
    ]
    wrapped = np.where(np.isinf(problem.lower), (q + np.pi) % (2 * np.pi) - np.pi, q)
    return np.hstack([wrapped, deviations, np.vstack(nearness)])


def _nearness(world: World, q: Array, covariances: Array) -> Array:
    """For the nearest pairs: their distances in standard deviations, their linearized risks, and
    how their errors correlate with the nearest one's. Then the sum of all pairs' risks."""
    near = world.contacts(q, risky_range(world, covariances), tolerance=1e-4)
    moved = (covariances[near.index] @ near.gradient[..., None])[..., 0]
    spreads = np.sqrt((moved * near.gradient).sum(axis=1).clip(1e-18))
    sigmas = (near.distance / spreads).clip(-_FARTHEST)
    order = np.lexsort((sigmas, near.index))
    order = order[sigmas[order] < _FARTHEST]
    rows = near.index[order]
    firsts = np.searchsorted(rows, rows)
    ranks, nearest = np.arange(len(rows)) - firsts, order[firsts]
    shared = (moved[nearest] * near.gradient[order]).sum(axis=1) / spreads[nearest] / spreads[order]

    distances, correlations = np.full((len(q), _PAIRS), _FARTHEST), np.zeros((len(q), _PAIRS))
    kept = ranks < _PAIRS
    distances[rows[kept], ranks[kept]] = sigmas[order][kept]
    correlations[rows[kept], ranks[kept]] = shared[kept]
    total = np.bincount(rows, _kernel.normal_cdf(-sigmas[order]), len(q))
    risks = _kernel.normal_cdf(-distances)
    return np.column_stack([distances, risks, correlations[:, 1:], np.log1p(total)])
