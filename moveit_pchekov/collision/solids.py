"""Shapes as the kernel takes them, made once for each shape."""

from __future__ import annotations

from functools import lru_cache
from weakref import WeakKeyDictionary

import numpy as np

from .. import _kernel
from .._kernel import Kind, Solid
from ..errors import InputError
from ..model.arrays import Array, Pose
from ..model.shapes import Box, Cone, Cylinder, Geometry, Mesh, Plane, Shape, Sphere, Voxels
from .pieces import pieces_of
from .spheres import cover_box

_OCTOMAP_PATCH = 0.15
"""The size in metres of the parts in which an octomap is culled."""
_MESH_PATCH = 0.08
"""Smaller, so that a plane can part the wall of a round bin from a hand inside it."""
_PLANE = 400.0
"""The side in metres of the square, centred on the robot, that stands for a plane."""

_moving_meshes: WeakKeyDictionary[Mesh, Solid] = WeakKeyDictionary()
_patchworks: WeakKeyDictionary[Mesh | Voxels, Solid] = WeakKeyDictionary()


def moving_solid(shape: Shape, owner: str) -> Solid:
    """A shape on a link, with its spheres."""
    if isinstance(shape, Plane | Voxels):
        raise InputError(f"{owner} moves with the robot, so it cannot be a plane or an octomap")
    if not isinstance(shape, Mesh):
        return _primitive(shape, True)
    if shape not in _moving_meshes:
        _moving_meshes[shape] = _kernel.hulls(*pieces_of(shape))
    return _moving_meshes[shape]


def fixed_solid(geometry: Geometry, robot_position: Array) -> tuple[Solid, Pose]:
    """A shape that stays where it is in the world, and its pose."""
    shape = geometry.shape
    if isinstance(shape, Plane):
        square = _primitive(Box((_PLANE, _PLANE, 0.0)), False)
        return square, _plane_pose(shape, geometry.pose, robot_position)
    if not isinstance(shape, Mesh | Voxels):
        return _primitive(shape, False), geometry.pose
    if shape not in _patchworks:
        _patchworks[shape] = _patchwork(shape)
    return _patchworks[shape], geometry.pose


def frame_along(axis: Array) -> Pose:
    """A rotation whose z axis is the given direction."""
    x, y, z = axis / np.linalg.norm(axis)
    sign = 1.0 if z >= 0 else -1.0
    a = -1 / (sign + z)
    return np.array(
        [
            [1 + sign * x * x * a, x * y * a, x, 0],
            [sign * x * y * a, sign + y * y * a, y, 0],
            [-sign * x, -y, z, 0],
            [0, 0, 0, 1],
        ]
    )


@lru_cache(maxsize=4096)
def _primitive(shape: Box | Sphere | Cylinder | Cone, moving: bool) -> Solid:
    if isinstance(shape, Sphere):
        r = shape.radius
        return _kernel.primitive(Kind.SPHERE, r, r, r, np.array([[0, 0, 0, r]]))
    if isinstance(shape, Box):
        kind, (x, y, z) = Kind.BOX, (side / 2 for side in shape.size)
    else:
        kind = Kind.CONE if isinstance(shape, Cone) else Kind.CYLINDER
        x, y, z = shape.radius, shape.radius, shape.height / 2
    cover = cover_box(np.array([x, y, z]), kind != Kind.BOX) if moving else None
    return _kernel.primitive(kind, x, y, z, cover)


def _patchwork(shape: Mesh | Voxels) -> Solid:
    if isinstance(shape, Mesh):
        return _kernel.patchwork(Kind.TRIANGLES, shape.vertices[shape.triangles], _MESH_PATCH)
    corners = np.array([-0.5, 0.5, 0.5])[:, None] * shape.sizes[:, None, None]
    return _kernel.patchwork(Kind.CUBES, shape.centres[:, None] + corners, _OCTOMAP_PATCH)


def _plane_pose(plane: Plane, pose: Pose, near: Array) -> Pose:
    *normal, offset = np.array(plane.coefficients) / np.linalg.norm(plane.coefficients[:3])
    result = frame_along(pose[:3, :3] @ normal)
    height = result[:3, 2] @ (near - pose[:3, 3]) + offset
    result[:3, 3] = near - height * result[:3, 2]
    return result
