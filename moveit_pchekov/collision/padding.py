"""Link padding and scale, applied as MoveIt's geometric_shapes applies them."""

from __future__ import annotations

from functools import lru_cache

import numpy as np

from ..model.shapes import Box, Cone, Cylinder, Mesh, Shape, Sphere


def padded(shape: Shape, scale: float, padding: float) -> Shape:
    """The shape scaled about its centre, then grown by `padding` metres."""
    return shape if (scale, padding) == (1.0, 0.0) else _grown(shape, scale, padding)


@lru_cache(maxsize=256)
def _grown(shape: Shape, scale: float, padding: float) -> Shape:
    match shape:
        case Box((x, y, z)):
            return Box((x * scale + 2 * padding, y * scale + 2 * padding, z * scale + 2 * padding))
        case Sphere(radius):
            return Sphere(radius * scale + padding)
        case Cylinder(radius, height) | Cone(radius, height):
            return type(shape)(radius * scale + padding, height * scale + 2 * padding)
        case Mesh(vertices, triangles):
            centre = vertices.mean(axis=0)
            offsets = vertices - centre
            lengths = np.linalg.norm(offsets, axis=1, keepdims=True)
            return Mesh(centre + offsets * (scale + padding / lengths.clip(1e-6)), triangles)
    return shape
