"""How far inside a region a point lies, as six linear bounds that hold near that point."""

from __future__ import annotations

from functools import lru_cache
from typing import NamedTuple

import numpy as np

from ..errors import InputError
from ..model.arrays import Array
from ..model.shapes import Box, Cylinder, Mesh, Shape, Sphere

TIGHTEST = 1e-6
"""A tolerance of zero is taken as this, in metres or radians."""


class Slacks(NamedTuple):
    """Conditions at k points, each of which holds where its value is not negative.

    Attributes:
        values: (k, m).
        gradients: (k, m, number of coordinates).
        rooms: The value of each condition in the middle of what it allows, (k, m).
    """

    values: Array
    gradients: Array
    rooms: Array


def two_sided(coordinates: Array, gradients: Array, bounds: Array) -> Slacks:
    """|coordinates| <= bounds, for coordinates (k, 3) with gradients (k, 3, d)."""
    bounds = np.maximum(bounds, TIGHTEST) + np.zeros_like(coordinates)
    return Slacks(
        np.hstack([bounds - coordinates, bounds + coordinates]),
        np.concatenate([-gradients, gradients], axis=1),
        np.hstack([bounds, bounds]),
    )


def region_slacks(shape: Shape, points: Array) -> Slacks:
    """For points (k, 3) in the shape's frame. A point that meets all six lies in the shape."""
    axes = np.tile(np.eye(3), (len(points), 1, 1))
    if isinstance(shape, Mesh):
        return _inside_hull(shape, points)
    if isinstance(shape, Box):
        bounds = np.array(shape.size) / 2
    elif isinstance(shape, Sphere):
        axes, bounds = _box_in_ball(points, shape.radius)
    elif isinstance(shape, Cylinder):
        axes[:, :2, :2], across = _box_in_ball(points[:, :2], shape.radius)
        bounds = np.column_stack([across, np.full(len(points), shape.height / 2)])
    else:
        raise InputError(
            f"a {type(shape).__name__.lower()} cannot be the region of a position constraint",
            choices=("box", "sphere", "cylinder", "mesh"),
        )
    return two_sided(np.einsum("kij,kj->ki", axes, points), axes, bounds)


def _box_in_ball(points: Array, radius: float) -> tuple[Array, Array]:
    """Axes (k, d, d) and half sides (k, d) of boxes inside a ball that reach toward each point."""
    radius, size = max(radius, TIGHTEST), points.shape[1]
    distances = np.linalg.norm(points, axis=1, keepdims=True)
    # A reflection that takes the first axis to the point's direction, or to its opposite.
    mirror = points / np.maximum(distances, 1e-300)
    mirror[:, 0] += np.where(mirror[:, 0] < 0, -1, 1)
    mirror /= np.linalg.norm(mirror, axis=1, keepdims=True)
    axes = np.eye(size) - 2 * mirror[:, :, None] * mirror[:, None]
    along = np.clip((1 + distances / radius) / 2, size**-0.5, 0.999)
    across = np.sqrt((1 - along**2) / (size - 1))
    return axes, radius * np.hstack([along] + [across] * (size - 1))


def _inside_hull(mesh: Mesh, points: Array) -> Slacks:
    planes, depth = _hull_planes(mesh)
    values = -(points @ planes[:, :3].T + planes[:, 3])
    nearest = np.argsort(values, axis=1)[:, np.arange(6) % len(planes)]
    values = np.take_along_axis(values, nearest, axis=1)
    return Slacks(values, -planes[nearest, :3], np.full(values.shape, depth))


@lru_cache(maxsize=16)
def _hull_planes(mesh: Mesh) -> tuple[Array, float]:
    from scipy.spatial import ConvexHull, QhullError

    try:
        planes = np.unique(ConvexHull(mesh.vertices).equations.round(10), axis=0)
    except QhullError:
        raise InputError("the mesh of a position constraint encloses no volume") from None
    return planes, float(-(planes[:, :3] @ mesh.vertices.mean(axis=0) + planes[:, 3]).max())
