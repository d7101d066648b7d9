"""The regions of position constraints, as the kernel takes them."""

from __future__ import annotations

from functools import lru_cache

import numpy as np

from ..errors import InputError
from ..model.arrays import Array, Pose
from ..model.shapes import Box, Cylinder, Geometry, Mesh, Sphere

TIGHTEST = 1e-6
"""A tolerance of zero is taken as this, in metres or radians."""

_NO_FACES = np.zeros((0, 5))


def kernel_region(region: Geometry) -> tuple[Pose, Array, int, float]:
    """The pose, the flat faces, the number of round axes and their radius.

    A face is a row of its inward normal, its distance from the origin, and that from the middle.
    """
    match region.shape:
        case Sphere(radius):
            return region.pose, _NO_FACES, 3, max(radius, TIGHTEST)
        case Cylinder(radius, height):
            return region.pose, _box_faces((0, 0, height))[2::3], 2, max(radius, TIGHTEST)
        case Box(size):
            return region.pose, _box_faces(size), 0, 0.0
        case Mesh():
            return region.pose, _hull_faces(region.shape), 0, 0.0
    raise InputError(
        f"a {type(region.shape).__name__.lower()} cannot be the region of a position constraint",
        choices=("box", "sphere", "cylinder", "mesh"),
    )


def _box_faces(size: tuple[float, float, float]) -> Array:
    half = np.maximum(np.array(size + size) / 2, TIGHTEST)
    return np.column_stack([np.vstack([np.eye(3), -np.eye(3)]), half, half])


@lru_cache(maxsize=16)
def _hull_faces(mesh: Mesh) -> Array:
    from scipy.spatial import ConvexHull, QhullError

    try:
        planes = -np.unique(ConvexHull(mesh.vertices).equations.round(10), axis=0)
    except QhullError:
        raise InputError("the mesh of a position constraint encloses no volume") from None
    return np.column_stack([planes, planes @ [*mesh.vertices.mean(axis=0), 1]])
