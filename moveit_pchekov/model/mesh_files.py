"""Mesh files, decoded once and then read from a cache that is keyed by their content."""

from __future__ import annotations

import contextlib
import hashlib
from collections.abc import Sequence
from pathlib import Path

import numpy as np

from ..errors import InputError
from .arrays import Array
from .files import cache_folder, read_arrays, read_bytes, write_arrays
from .mesh_formats import decode_mesh
from .shapes import Mesh
from .validation import located, warn_once

_CACHE_FORMAT = 1
_PLAUSIBLE_SIZE = 2.0


def load_mesh(path: Path, scale: Sequence[float] = (1.0, 1.0, 1.0)) -> Mesh:
    """The mesh in a file, in metres, scaled along its axes."""
    if not all(scale):
        raise InputError("a mesh's scale must not be zero", field="scale")
    with located(str(path)):
        mesh, unit = _decode_with_cache(read_bytes(path), path.suffix[1:].lower())
        factors = np.array(scale) * _unit_to_apply(path, mesh.vertices, scale, unit)
        mirrored = factors.prod() < 0
        triangles = np.ascontiguousarray(mesh.triangles[:, ::-1]) if mirrored else mesh.triangles
        return Mesh(mesh.vertices * factors, triangles)


def _unit_to_apply(path: Path, vertices: Array, scale: Sequence[float], unit: float) -> float:
    """MoveIt ignores a DAE file's unit, and RViz applies it. Descriptions exist for either."""
    if unit == 1:
        return 1.0
    size = (np.ptp(vertices, axis=0) * np.abs(scale)).max()
    if size <= _PLAUSIBLE_SIZE or np.allclose(np.abs(scale), unit):
        warn_once(
            f"{path} declares a unit of {unit:g} m. It is ignored, as in MoveIt, so the mesh is "
            f"{size:.3g} m across."
        )
        return 1.0
    warn_once(
        f"{path} declares a unit of {unit:g} m, so the mesh is {size * unit:.3g} m across. MoveIt "
        f"ignores the unit and sees {size:.3g} m: give the mesh a scale of {unit:g}."
    )
    return unit


def _decode_with_cache(data: bytes, kind: str) -> tuple[Mesh, float]:
    if (folder := cache_folder()) is None:
        return decode_mesh(data, kind)
    path = folder / f"mesh-{_CACHE_FORMAT}-{kind}-{hashlib.sha256(data).hexdigest()[:32]}.npz"
    with contextlib.suppress(InputError, KeyError):
        stored = read_arrays(path, _CACHE_FORMAT)
        if stored["name"] == path.name:
            return Mesh(stored["vertices"], stored["triangles"]), float(stored["unit"])
    mesh, unit = decode_mesh(data, kind)
    with contextlib.suppress(InputError):
        write_arrays(path, _CACHE_FORMAT, {"name": path.name, "unit": unit, **vars(mesh)})
    return mesh, unit
