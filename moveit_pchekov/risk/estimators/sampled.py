"""Estimators that check configurations around each step: Gauss-Hermite rules, and Monte Carlo."""

from __future__ import annotations

from functools import cache
from itertools import product

import numpy as np

from ...collision.world import World
from ...errors import InputError
from ...model.arrays import Array
from ...model.problem import Problem
from ..forecast import Forecast

SAMPLES = 1000
"""For each step of the Monte Carlo estimator."""
_MOST_NODES = 20_000


def quadrature(forecast: Forecast, points: int) -> Array:
    """The paper's product rule, with that many points on each of the n axes."""
    return _at_steps(forecast, *hermite_rule(points, len(forecast.problem.start)))


def monte_carlo(forecast: Forecast, seed: int) -> Array:
    """The share of random errors that collide. All steps and calls use the same draws."""
    nodes = np.random.default_rng(seed).standard_normal((SAMPLES, len(forecast.problem.start)))
    return _at_steps(forecast, nodes, np.full(SAMPLES, 1 / SAMPLES))


@cache
def hermite_rule(points: int, joints: int) -> tuple[Array, Array]:
    """Nodes (points ** joints, joints) and weights for the standard normal distribution."""
    if points**joints > _MOST_NODES:
        raise InputError(
            f"a quadrature of {points} points on {joints} joints needs {points**joints:,} checks at"
            f" each step, and the limit is {_MOST_NODES:,}; use linearized or monte_carlo",
            field="estimator",
        )
    abscissas, weights = np.polynomial.hermite_e.hermegauss(points)
    grid = np.array(list(product(range(points), repeat=joints)))
    return abscissas[grid], (weights / weights.sum())[grid].prod(axis=1)


def square_roots(covariances: Array) -> Array:
    """Symmetric ones, which keep correlations and leave independent joints on their own axes."""
    values, vectors = np.linalg.eigh(covariances)
    return np.asarray(vectors * np.sqrt(values.clip(0))[..., None, :] @ vectors.swapaxes(-1, -2))


def touching_share(problem: Problem, world: World, q: Array, weights: Array) -> float:
    """The weight of the configurations (k, n) that collide, once clamped to the joint limits."""
    return min(float(weights @ world.touching(q.clip(problem.lower, problem.upper))), 1.0)


def _at_steps(forecast: Forecast, nodes: Array, weights: Array) -> Array:
    """Steps at which no node can move the robot as far as anything else are not checked."""
    problem, world, means = forecast.problem, forecast.world, forecast.means
    roots = square_roots(forecast.covariances)
    travel = np.array([(np.abs(nodes @ root) @ world.reaches).max() for root in roots])
    near = world.contacts(means, float(travel.max()) + 1e-3, tolerance=5e-4)
    risks = np.zeros(len(means))
    for step in np.unique(near.index[near.distance <= travel[near.index] + 1e-3]):
        risks[step] = touching_share(problem, world, means[step] + nodes @ roots[step], weights)
    return risks
