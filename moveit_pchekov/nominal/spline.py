"""Paths as clamped cubic B-splines, given by their control points (m, n), five or more.

The parameter runs from 0 to m - 3, one unit for each segment. A path begins at its first control
point, ends at its last, and stays inside any box that holds them all.
"""

from __future__ import annotations

from functools import lru_cache

import numpy as np

from ..model.arrays import Array


@lru_cache(maxsize=64)
def _polynomials(points: int) -> Array:
    """For each segment, its coefficients as weights on the control points, (m - 3, 4, m)."""
    uniform = np.array([[1, 4, 1, 0], [-3, 0, 3, 0], [3, -6, 3, 0], [-1, 3, -3, 1]]) / 6
    # The control points of the uniform B-spline that is the same curve.
    unclamp = np.eye(points)
    for ends in (slice(None), slice(None, None, -1)):
        rows = unclamp[ends, ends]
        rows[0, :3] = [6, -6, 1]
        rows[1, :3] = [0, 1.5, -0.5]
    return np.array([uniform @ unclamp[i : i + 4] for i in range(points - 3)])


def evaluate(control: Array, parameters: Array, derivative: int = 0) -> Array:
    """The path, or a derivative of it, at the parameters (k,), as (k, n)."""
    segment = np.minimum(parameters.astype(int), len(control) - 4)
    c = (_polynomials(len(control)) @ control).transpose(1, 0, 2)[:, segment]
    u = (parameters - segment)[:, None]
    if derivative == 0:
        return np.asarray(c[0] + u * (c[1] + u * (c[2] + u * c[3])))
    if derivative == 1:
        return np.asarray(c[1] + u * (2 * c[2] + 3 * u * c[3]))
    return np.asarray(2 * c[2] + 6 * u * c[3])


@lru_cache(maxsize=256)
def basis(points: int, per_segment: int, derivative: int = 0) -> Array:
    """The matrix that takes control points to equally spaced samples, both ends included."""
    parameters = np.arange((points - 3) * per_segment + 1) / per_segment
    return evaluate(np.eye(points), parameters, derivative)


def length(polyline: Array) -> float:
    """The length of straight lines through configurations (k, n)."""
    return float(np.sqrt(np.square(polyline[1:] - polyline[:-1]).sum(axis=1)).sum())


def resample(polyline: Array, count: int) -> Array:
    """That many points at equal distances along straight lines through configurations (k, n)."""
    lengths = np.sqrt(np.square(polyline[1:] - polyline[:-1]).sum(axis=1))
    along = np.concatenate([[0], np.cumsum(lengths)])
    at = np.interp(np.arange(count) * (along[-1] / (count - 1)), along, np.arange(len(along)))
    i = np.minimum(at.astype(int), len(polyline) - 2)
    return np.asarray(polyline[i] + (at - i)[:, None] * (polyline[i + 1] - polyline[i]))


def fit(polyline: Array, points: int) -> Array:
    """The control points of a path that stays close to straight lines, and shares their ends."""
    control = _fitter(points) @ resample(polyline, 4 * (points - 3) + 1)
    control[0], control[-1] = polyline[0], polyline[-1]
    return np.asarray(control)


@lru_cache(maxsize=64)
def _fitter(points: int) -> Array:
    samples = basis(points, 4)
    weights = np.ones(len(samples))
    weights[[0, -1]] = 100
    return np.asarray(np.linalg.pinv(samples * weights[:, None]) * weights)
