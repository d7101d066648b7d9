"""Collision shapes, in metres, each centred on its own frame."""

from __future__ import annotations

from dataclasses import dataclass

from .arrays import Array, Indices, Pose


@dataclass(frozen=True)
class Box:
    """A solid box with the given side lengths."""

    size: tuple[float, float, float]


@dataclass(frozen=True)
class Sphere:
    """A solid ball."""

    radius: float


@dataclass(frozen=True)
class Cylinder:
    """A solid cylinder along z."""

    radius: float
    height: float


@dataclass(frozen=True)
class Cone:
    """A solid cone along z, with its base at -height / 2 and its tip at +height / 2."""

    radius: float
    height: float


@dataclass(frozen=True)
class Plane:
    """The infinite, two-sided plane a x + b y + c z + d = 0."""

    coefficients: tuple[float, float, float, float]


@dataclass(frozen=True, eq=False)
class Mesh:
    """A surface of triangles, hollow as in MoveIt: vertices (v, 3) and triangles (t, 3)."""

    vertices: Array
    triangles: Indices


@dataclass(frozen=True, eq=False)
class Voxels:
    """The occupied cubes of an octomap: centres (c, 3) and side lengths (c,)."""

    centres: Array
    sizes: Array


Shape = Box | Sphere | Cylinder | Cone | Plane | Mesh | Voxels


@dataclass(frozen=True, eq=False)
class Geometry:
    """A shape and its pose in the frame of whatever owns it."""

    shape: Shape
    pose: Pose
