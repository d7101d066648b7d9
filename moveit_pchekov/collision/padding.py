"""Link padding and scale, applied as MoveIt's geometric_shapes applies them."""

from __future__ import annotations

from functools import lru_cache

import numpy as np

from ..model.arrays import Array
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
            scaled = centre + (vertices - centre) * scale
            return Mesh(scaled + padding * _vertex_normals(shape), triangles)
    return shape


def _vertex_normals(mesh: Mesh) -> Array:
    """The mean normal of the triangles at each vertex, weighted by their angles there, (v, 3)."""
    corners = mesh.vertices[mesh.triangles]
    ahead, behind = np.roll(corners, -1, axis=1) - corners, np.roll(corners, 1, axis=1) - corners
    normals = np.cross(ahead, behind)
    angles = np.arctan2(np.linalg.norm(normals, axis=2), (ahead * behind).sum(axis=2))
    sums = np.zeros_like(mesh.vertices)
    np.add.at(sums, mesh.triangles, _unit(normals) * angles[..., None])
    return _unit(sums)


def _unit(vectors: Array) -> Array:
    return np.asarray(vectors / np.linalg.norm(vectors, axis=-1, keepdims=True).clip(1e-300))
