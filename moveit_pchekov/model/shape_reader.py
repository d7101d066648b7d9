"""Shapes from shape_msgs, as collision objects and constraint regions list them."""

from __future__ import annotations

import hashlib
from collections.abc import Mapping, Sequence
from weakref import WeakValueDictionary

import numpy as np

from .fields import Fields
from .limits import MAX_MAGNITUDE, MAX_TRIANGLES, require_at_most
from .mesh_files import load_mesh
from .poses import IDENTITY
from .resources import Resources
from .shapes import Box, Cone, Cylinder, Geometry, Mesh, Plane, Shape, Sphere
from .validation import table, warn_once

SHAPE_LISTS = {"primitives": "primitive_poses", "meshes": "mesh_poses", "planes": "plane_poses"}

_PRIMITIVES = {1: "box", 2: "sphere", 3: "cylinder", 4: "cone"}
_DIMENSIONS = {
    "box": ("x", "y", "z"),
    "sphere": ("radius",),
    "cylinder": ("height", "radius"),
    "cone": ("height", "radius"),
}
_LIVE_MESHES: WeakValueDictionary[bytes, Mesh] = WeakValueDictionary()


def read_geometry(
    owner: Fields, resources: Resources, largest: float = MAX_MAGNITUDE
) -> tuple[Geometry, ...]:
    """All primitives, meshes and planes of a message. A shape without a pose is at the origin.

    Dimensions up to `largest` are accepted, and then capped at MAX_MAGNITUDE.
    """
    geometry = []
    for kind, pose_list in SHAPE_LISTS.items():
        shapes, poses = owner[kind].items(), owner[pose_list].items()
        if len(poses) > len(shapes):
            owner[pose_list].fail(f"there are {len(poses)} poses for {len(shapes)} {kind}")
        for i, shape in enumerate(shapes):
            pose = poses[i].pose() if i < len(poses) else IDENTITY
            geometry.append(Geometry(_shape(kind, shape, resources, largest), pose))
    return tuple(geometry)


def read_plane(coefficients: Sequence[float]) -> Plane:
    """The plane as shape_msgs defines it, with a warning where MoveIt checks another."""
    a, b, c, d = coefficients
    if d:
        warn_once(
            "A plane is read as a x + b y + c z + d = 0, as shape_msgs defines it, but MoveIt's "
            "own collision check takes d with the other sign. Set d to 0 and use the plane's pose."
        )
    return Plane((a, b, c, d))


def _shape(kind: str, shape: Fields, resources: Resources, largest: float) -> Shape:
    if kind == "planes":
        return shape.call(read_plane, shape.only("coef")["coef"].numbers(4))
    if kind == "primitives":
        return _primitive(shape.only("type dimensions polygon"), largest)
    if shape["resource"].given:
        shape.only("resource dimensions")
        scale = shape["dimensions"].numbers(3) if shape["dimensions"].given else (1.0, 1.0, 1.0)
        path = shape["resource"].call(resources.find_file, shape["resource"].text())
        return _shared(shape.call(load_mesh, path, scale))
    return _shared(_mesh(shape.only("vertices triangles")))


def _primitive(shape: Fields, largest: float) -> Shape:
    kind, dimensions = shape["type"].required().choice(_PRIMITIVES), shape["dimensions"]
    size = [
        min(item.required().number(0.0, 0.0, largest), MAX_MAGNITUDE) for item in dimensions.items()
    ]
    names = _DIMENSIONS[kind]
    if len(size) < len(names):
        dimensions.fail(f"a {kind} needs the dimensions [{', '.join(names)}], not {size}")
    if kind == "box":
        return shape.call(Box, size[:3])
    if kind == "sphere":
        return shape.call(Sphere, size[0])
    if kind == "cylinder":
        return shape.call(Cylinder, size[1], size[0])
    return shape.call(Cone, size[1], size[0])


def _mesh(mesh: Fields) -> Mesh:
    faces, points = mesh["triangles"].values(), mesh["vertices"].values()
    mesh.call(require_at_most, len(faces), MAX_TRIANGLES, "triangles")
    try:
        if faces and isinstance(faces[0], Mapping):
            faces = [face["vertex_indices"] for face in faces]
        elif faces and hasattr(faces[0], "vertex_indices"):
            faces = [face.vertex_indices for face in faces]
        if points and isinstance(points[0], Mapping):
            points = [(point["x"], point["y"], point["z"]) for point in points]
        elif points and hasattr(points[0], "x"):
            points = [(point.x, point.y, point.z) for point in points]
        indices = np.array(faces, float)
    except (AttributeError, KeyError, TypeError, ValueError, OverflowError):
        mesh.fail("each vertex needs x, y and z, and each triangle three vertex_indices")
    if not ((np.abs(indices) < 2**31).all() and (indices % 1 == 0).all()):
        mesh["triangles"].fail("vertex indices must be whole numbers")
    return mesh.call(Mesh, mesh["vertices"].call(table, points, 3), indices.astype(np.int64))


def _shared(mesh: Mesh) -> Mesh:
    """One object for equal meshes, so that what is cached for it survives sending it again."""
    digest = hashlib.sha256(f"{len(mesh.vertices)}:".encode() + mesh.vertices.tobytes())
    digest.update(mesh.triangles.tobytes())
    return _LIVE_MESHES.setdefault(digest.digest(), mesh)
