"""Decoding mesh files into triangles. The libraries are slow to import, so they load on use."""

from __future__ import annotations

import codecs
import io
import re
from xml.etree.ElementTree import tostring

import numpy as np

from ..errors import InputError
from .arrays import Array
from .files import decode
from .limits import MAX_TRIANGLES, require_at_most
from .shapes import Mesh
from .xml_text import local_name, parse_xml

FORMATS = ("stl", "obj", "dae", "ply", "off", "glb")

_STL_FACET = np.dtype([("normal", "<f4", 3), ("corners", "<f4", 9), ("attributes", "<u2")])
_APPEARANCE = {
    "bind_material",
    "extra",
    "instance_camera",
    "instance_light",
    "library_animations",
    "library_cameras",
    "library_effects",
    "library_images",
    "library_lights",
    "library_materials",
}


def decode_mesh(data: bytes, kind: str) -> tuple[Mesh, float]:
    """The triangles in a file's own coordinates, and the metres per unit that it declares."""
    if kind not in FORMATS:
        raise InputError(f"unknown mesh format '{kind}'", choices=FORMATS)
    unit = 1.0
    try:
        if kind == "dae":
            corners, unit = _collada_corners(data)
        elif kind == "stl":
            corners = _stl_corners(data)
        elif kind == "obj":
            corners = _obj_corners(data)
        else:
            corners = _other_corners(data, kind)
    except (InputError, ImportError):
        raise
    except Exception as error:  # the decoders raise whatever a damaged file leads them to
        raise InputError(f"not a valid {kind.upper()} file: {error}") from None
    if not len(corners):
        raise InputError(f"holds no triangles: it is empty, cut short or no {kind.upper()} file")
    require_at_most(len(corners) // 3, MAX_TRIANGLES, "triangles")
    vertices, indices = np.unique(corners, axis=0, return_inverse=True)
    return Mesh(vertices, indices.reshape(-1, 3)), unit


def _stl_corners(data: bytes) -> Array:
    """Binary or text. trimesh would skip what it cannot read of a file that is cut short."""
    count = int.from_bytes(data[80:84], "little")
    if 0 <= len(data) - 84 - count * _STL_FACET.itemsize < _STL_FACET.itemsize:
        facets = np.frombuffer(data, _STL_FACET, count, 84)
        return facets["corners"].astype(float).reshape(-1, 3)
    text = _as_ascii(data).lower()
    corners = re.findall(rb"\svertex\s+(\S+)\s+(\S+)\s+(\S+)", text)
    if len(corners) != 3 * text.count(b"endfacet") or text.rfind(b"endsolid") <= text.rfind(
        b"endfacet"
    ):
        raise ValueError("it is cut short or damaged")
    return np.array(corners, float).reshape(-1, 3)


def _as_ascii(data: bytes) -> bytes:
    """Text whose keywords and numbers are ASCII. Its names may be in any code page."""
    if data.startswith((codecs.BOM_UTF16_LE, codecs.BOM_UTF16_BE)):
        return decode(data).encode()
    return data.removeprefix(codecs.BOM_UTF8).replace(b"\r\n", b"\n").replace(b"\r", b"\n")


def _obj_corners(data: bytes) -> Array:
    """Only vertices and faces count. trimesh would want Pillow for the texture coordinates."""
    vertices: list[list[bytes]] = []
    corners: list[int] = []
    for line in _as_ascii(data).replace(b"\\\n", b" ").splitlines():
        keyword, *words = line.partition(b"#")[0].split() or [b""]
        if keyword == b"v":
            vertices.append(words[:3])
        elif keyword == b"f":
            numbers = [int(word.partition(b"/")[0]) for word in words]
            face = [n - 1 if n > 0 else len(vertices) + n for n in numbers]
            if min(face) < 0:
                raise ValueError("a face names a vertex that does not exist")
            for i in range(2, len(face)):
                corners += face[0], face[i - 1], face[i]
    return np.array(vertices, float).reshape(len(vertices), 3)[corners]


def _collada_corners(data: bytes) -> tuple[Array, float]:
    """Every instance in the scene, with its node's transform. The up axis is ignored, as in ROS."""
    import collada

    root = parse_xml(decode(data), "COLLADA")
    for parent in root.iter():
        parent[:] = [element for element in parent if local_name(element) not in _APPEARANCE]
    document = collada.Collada(io.BytesIO(tostring(root)))
    pieces = [np.empty((0, 3))]
    for geometry in document.scene.objects("geometry"):
        for primitive in geometry.primitives():
            if hasattr(primitive, "triangleset"):
                primitive = primitive.triangleset()
            if len(primitive) and primitive.vertex_index.shape[1] == 3:
                pieces.append(primitive.vertex[primitive.vertex_index.ravel()])
    return np.concatenate(pieces), float(document.assetInfo.unitmeter or 1.0)


def _other_corners(data: bytes, kind: str) -> Array:
    import trimesh

    loaded = trimesh.load(io.BytesIO(data), kind, force="mesh", process=False, skip_materials=True)
    return np.asarray(getattr(loaded, "triangles", ()), float).reshape(-1, 3)
