"""Every kind of collision shape as triangles to draw."""

from __future__ import annotations

from collections.abc import Iterable

import numpy as np
from scipy.linalg import null_space
from trimesh import Trimesh, creation

from ..model.arrays import Array, Indices, Pose
from ..model.poses import inverse
from ..model.shapes import Box, Cone, Cylinder, Geometry, Mesh, Plane, Shape, Sphere, Voxels

SECTIONS = 24
PLANE_SIDE = 4.0
"""A plane is drawn as a square of this side in metres, about its point nearest the robot."""
MAX_CUBES = 8000
"""An octomap of more cells is drawn as fewer, larger cubes."""


def triangulate(geometry: Iterable[Geometry], focus: Array, detail: int) -> Mesh:
    """The shapes as one mesh in their owner's frame.

    A plane is cut out around the focus (3,), and a mesh is thinned to `detail` triangles.
    """
    meshes = []
    for part in geometry:
        mesh = _triangulate(part.shape, moved(focus, inverse(part.pose)), detail)
        meshes.append(Mesh(moved(mesh.vertices, part.pose), mesh.triangles))
    return merge(meshes)


def merge(meshes: Iterable[Mesh]) -> Mesh:
    """The triangles of all the meshes."""
    vertices: list[Array] = [np.empty((0, 3))]
    triangles: list[Indices] = [np.empty((0, 3), int)]
    count = 0
    for mesh in meshes:
        vertices.append(mesh.vertices)
        triangles.append(mesh.triangles + count)
        count += len(mesh.vertices)
    return Mesh(np.concatenate(vertices), np.concatenate(triangles))


def moved(points: Array, pose: Pose) -> Array:
    """The points (..., 3) after the rigid transform."""
    return np.asarray(points @ pose[:3, :3].T + pose[:3, 3])


def _triangulate(shape: Shape, focus: Array, detail: int) -> Mesh:
    match shape:
        case Box():
            return _mesh(creation.box(shape.size))
        case Sphere():
            return _mesh(creation.icosphere(subdivisions=2, radius=shape.radius))
        case Cylinder():
            return _mesh(creation.cylinder(shape.radius, shape.height, sections=SECTIONS))
        case Cone():
            cone = creation.cone(shape.radius, shape.height, sections=SECTIONS)
            return _mesh(cone.apply_translation((0, 0, -shape.height / 2)))
        case Plane():
            return _square(shape, focus)
        case Voxels():
            return _cubes(shape)
        case Mesh():
            return _thinned(shape, detail)


def _mesh(mesh: Trimesh) -> Mesh:
    return Mesh(np.asarray(mesh.vertices), np.asarray(mesh.faces))


def _thinned(mesh: Mesh, detail: int) -> Mesh:
    """Merge the vertices in each cell of a grid, which grows until few triangles are left."""
    thinned, cell = mesh, max(float(np.ptp(mesh.vertices, axis=0).max()), 1e-6) / 256
    while len(thinned.triangles) > detail:
        cells = np.round(mesh.vertices / cell)
        _, kept, merged = np.unique(cells, axis=0, return_index=True, return_inverse=True)
        triangles = merged.ravel()[mesh.triangles]
        whole = (triangles != np.roll(triangles, 1, axis=1)).all(axis=1)
        thinned, cell = Mesh(mesh.vertices[kept], np.unique(triangles[whole], axis=0)), 1.4 * cell
    return thinned


def _square(plane: Plane, focus: Array) -> Mesh:
    coefficients = np.array(plane.coefficients) / np.linalg.norm(plane.coefficients[:3])
    normal, offset = coefficients[:3], coefficients[3]
    centre = focus - (focus @ normal + offset) * normal
    corners = np.array([(-1, -1), (1, -1), (1, 1), (-1, 1)]) @ null_space(normal[None]).T
    return Mesh(centre + corners * PLANE_SIDE / 2, np.array([(0, 1, 2), (0, 2, 3)]))


def _cubes(voxels: Voxels) -> Mesh:
    centres, sizes = voxels.centres, voxels.sizes
    while len(sizes) > MAX_CUBES:
        # Replace the smallest cells by their parents in the octree.
        side = 2 * sizes.min()
        small = sizes < 0.75 * side
        parents = (np.unique(np.floor(centres[small] / side), axis=0) + 0.5) * side
        centres = np.concatenate([centres[~small], parents])
        sizes = np.concatenate([sizes[~small], np.full(len(parents), side)])
    cube = _mesh(creation.box())
    vertices = centres[:, None] + sizes[:, None, None] * cube.vertices
    triangles = cube.triangles + len(cube.vertices) * np.arange(len(sizes))[:, None, None]
    return Mesh(vertices.reshape(-1, 3), triangles.reshape(-1, 3))
