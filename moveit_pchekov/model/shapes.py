"""Collision shapes, in metres, each centred on its own frame."""

from __future__ import annotations

from dataclasses import dataclass

import numpy as np

from ..errors import InputError
from .arrays import Array, Indices, Pose
from .limits import MAX_OCTOMAP_CELLS, MAX_TRIANGLES, require_at_most
from .validation import number, table, vector


def _check_lengths(shape: object, *names: str) -> None:
    for name in names:
        object.__setattr__(shape, name, number(getattr(shape, name), name, 0.0))


@dataclass(frozen=True)
class Box:
    """A solid box with the given side lengths."""

    size: tuple[float, float, float]

    def __post_init__(self) -> None:
        object.__setattr__(self, "size", vector(self.size, 3, "size", 0.0))


@dataclass(frozen=True)
class Sphere:
    """A solid ball."""

    radius: float

    def __post_init__(self) -> None:
        _check_lengths(self, "radius")


@dataclass(frozen=True)
class Cylinder:
    """A solid cylinder along z."""

    radius: float
    height: float

    def __post_init__(self) -> None:
        _check_lengths(self, "radius", "height")


@dataclass(frozen=True)
class Cone:
    """A solid cone along z, with its base at -height / 2 and its tip at +height / 2."""

    radius: float
    height: float

    def __post_init__(self) -> None:
        _check_lengths(self, "radius", "height")


@dataclass(frozen=True)
class Plane:
    """The infinite, two-sided plane a x + b y + c z + d = 0."""

    coefficients: tuple[float, float, float, float]

    def __post_init__(self) -> None:
        object.__setattr__(self, "coefficients", vector(self.coefficients, 4, "coef"))
        if not any(self.coefficients[:3]):
            raise InputError("the plane's normal (a, b, c) is zero", field="coef")


@dataclass(frozen=True, eq=False)
class Mesh:
    """A surface of triangles, hollow as in MoveIt: vertices (v, 3) and triangles (t, 3)."""

    vertices: Array
    triangles: Indices

    def __post_init__(self) -> None:
        vertices = table(self.vertices, 3, "vertices")
        triangles = np.asarray(self.triangles)
        if not triangles.size:
            raise InputError("the mesh has no triangles", field="triangles")
        if triangles.shape[1:] != (3,) or triangles.dtype.kind not in "iu":
            raise InputError("expected rows of 3 vertex indices each", field="triangles")
        require_at_most(len(triangles), MAX_TRIANGLES, "triangles", field="triangles")
        for index in (triangles.min(), triangles.max()):
            if not 0 <= index < len(vertices):
                reason = f"vertex {index} does not exist: the mesh has {len(vertices)} vertices"
                raise InputError(reason, field="triangles")
        object.__setattr__(self, "vertices", vertices)
        object.__setattr__(self, "triangles", triangles)


@dataclass(frozen=True, eq=False)
class Voxels:
    """The occupied cubes of an octomap: centres (c, 3) and side lengths (c,)."""

    centres: Array
    sizes: Array

    def __post_init__(self) -> None:
        centres, sizes = table(self.centres, 3, "centres"), np.asarray(self.sizes, float)
        require_at_most(len(centres), MAX_OCTOMAP_CELLS, "occupied cells")
        if sizes.shape != (len(centres),) or not (np.isfinite(sizes) & (sizes > 0)).all():
            raise InputError("expected one positive side length for each centre", field="sizes")
        object.__setattr__(self, "centres", centres)
        object.__setattr__(self, "sizes", sizes)


Shape = Box | Sphere | Cylinder | Cone | Plane | Mesh | Voxels


@dataclass(frozen=True, eq=False)
class Geometry:
    """A shape and its pose in the frame of whatever owns it."""

    shape: Shape
    pose: Pose

    def moved(self, transform: Pose) -> Geometry:
        """The same shape, in the frame that the transform maps to."""
        return Geometry(self.shape, transform @ self.pose)
