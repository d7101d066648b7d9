"""Mesh files, decoded once and then read from a cache that is keyed by their content."""

from __future__ import annotations

import contextlib
import hashlib
import io
import zipfile
from collections.abc import Sequence
from pathlib import Path

import numpy as np

from ..errors import InputError
from .files import cache_folder, read_bytes, write_atomically
from .mesh_formats import decode_mesh
from .shapes import Mesh
from .validation import located

_CACHE_FORMAT = 1


def load_mesh(path: Path, scale: Sequence[float] = (1.0, 1.0, 1.0)) -> Mesh:
    """The mesh in a file, in metres, scaled along its axes."""
    if not all(scale):
        raise InputError("a mesh's scale must not be zero", field="scale")
    with located(str(path)):
        mesh, unit = _decode_with_cache(read_bytes(path), path.suffix[1:].lower())
        factors = np.array(scale) * unit
        mirrored = factors.prod() < 0
        triangles = np.ascontiguousarray(mesh.triangles[:, ::-1]) if mirrored else mesh.triangles
        return Mesh(mesh.vertices * factors, triangles)


def _decode_with_cache(data: bytes, kind: str) -> tuple[Mesh, float]:
    if (folder := cache_folder()) is None:
        return decode_mesh(data, kind)
    key = f"{_CACHE_FORMAT}-{kind}-{hashlib.sha256(data).hexdigest()[:32]}"
    path = folder / f"mesh-{key}.npz"
    damaged = (OSError, EOFError, KeyError, ValueError, RuntimeError, zipfile.BadZipFile)
    with contextlib.suppress(*damaged), np.load(io.BytesIO(path.read_bytes())) as stored:
        if stored["key"] == key:
            return Mesh(stored["vertices"], stored["triangles"]), float(stored["unit"])
    mesh, unit = decode_mesh(data, kind)
    content = io.BytesIO()
    np.savez(content, key=key, vertices=mesh.vertices, triangles=mesh.triangles, unit=unit)
    with contextlib.suppress(InputError):
        write_atomically(path, content.getvalue())
    return mesh, unit
