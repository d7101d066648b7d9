"""The occupied cells of an octomap_msgs/Octomap.

Both encodings list the tree's nodes depth first. A node is known here by its path: a one, then
three bits (z, y, x) for each level below the root.
"""

from __future__ import annotations

import array
import zlib
from functools import lru_cache

import numpy as np

from ..errors import InputError
from .arrays import Indices
from .fields import Fields
from .limits import MAX_FILE_BYTES, MAX_OCTOMAP_CELLS, MAX_OCTOMAP_NODES, require_at_most
from .shapes import Voxels
from .validation import positive

_DEPTH = 16
_COLOUR_BYTES = {"OcTree": 0, "ColorOcTree": 3}
_OCCUPIED, _INNER = 2, 3
_CHILDREN_LAST_FIRST = [[i for i in range(7, -1, -1) if mask >> i & 1] for mask in range(256)]


def read_octomap(message: Fields) -> Voxels | None:
    """The occupied cells, or None where there are none."""
    message.only("header binary id resolution data")
    if not (data := _data(message["data"])):
        return None
    if (kind := message["id"].text()) not in _COLOUR_BYTES:
        message["id"].fail(f"unknown kind of octomap '{kind}'", list(_COLOUR_BYTES))
    resolution = message["resolution"].call(positive, message["resolution"].number(), "", 10.0)
    binary = message["binary"].flag()
    return message["data"].call(_decode, data, resolution, binary, _COLOUR_BYTES[kind])


def _data(data: Fields) -> bytes:
    """The bytes of a message, of a list of numbers, or of Robowflex's compressed hex text."""
    value = data.value
    if isinstance(value, bytes | bytearray | array.array) and memoryview(value).itemsize == 1:
        return bytes(value)
    try:
        if isinstance(value, str) and not value.startswith("<"):
            stream = zlib.decompressobj()
            content = stream.decompress(bytes.fromhex(value), MAX_FILE_BYTES)
            if stream.eof or not value:
                return content
        else:
            numbers = np.array(data.values(), float)
            if numbers.ndim == 1 and np.isin(numbers, np.arange(-128, 256)).all():
                return numbers.astype(np.int16).astype(np.uint8).tobytes()
    except InputError:
        raise
    except (TypeError, ValueError, OverflowError, zlib.error):
        pass
    data.fail("expected a list of bytes, or a whole zlib stream in hexadecimal")


@lru_cache(maxsize=2)
def _decode(data: bytes, resolution: float, binary: bool, colour_bytes: int) -> Voxels | None:
    record = 2 if binary else 5 + colour_bytes
    if len(data) % record:
        raise InputError("the octomap is cut short, or 'binary' or 'id' does not match its data")
    require_at_most(len(data) // record, MAX_OCTOMAP_NODES, "octomap nodes")
    records = np.frombuffer(data, np.uint8).reshape(-1, record)
    if binary:
        # Only inner nodes have a record, with two bits for the state of each child.
        states = (records[:, :, None] >> np.arange(0, 8, 2, dtype=np.uint8) & 3).reshape(-1, 8)
        occupied = states == _OCCUPIED
        children = np.packbits(states == _INNER, axis=1, bitorder="little")
    else:
        # Every node has a record: its log-odds, perhaps a colour, and a bit for each child.
        children = records[:, -1]
        log_odds = records[:, :4].copy().view("<f4")[:, 0]
        occupied = (children == 0) & ~(log_odds < 0)
    require_at_most(int(occupied.sum()), MAX_OCTOMAP_CELLS, "occupied cells")
    paths = _paths(children.tobytes(), _DEPTH - 1 if binary else _DEPTH)
    if binary:
        parents, slots = np.nonzero(occupied)
        cells = paths[parents] * 8 + slots
    else:
        cells = paths[occupied]
    return _voxels(cells, resolution) if len(cells) else None


def _paths(children: bytes, depth: int) -> Indices:
    """The path of each record, given the mask of its children that have records too."""
    paths, pending, too_deep = array.array("q"), [1], 8**depth
    for mask in children:
        if not pending:
            raise InputError("data follows the end of the octomap: is 'binary' right?")
        path = pending.pop()
        paths.append(path)
        if mask:
            if path >= too_deep:
                raise InputError(f"the octomap is deeper than {_DEPTH} levels: is 'binary' right?")
            path *= 8
            for slot in _CHILDREN_LAST_FIRST[mask]:
                pending.append(path + slot)
    if pending:
        raise InputError("the octomap is cut short")
    return np.frombuffer(paths, np.int64)


def _voxels(paths: Indices, resolution: float) -> Voxels:
    depths = np.searchsorted(8 ** np.arange(1, _DEPTH + 1), paths, "right")
    aligned = (paths - 8**depths) << 3 * (_DEPTH - depths)
    corners = np.zeros((3, len(paths)), np.int64)
    for level in range(_DEPTH):
        for axis in range(3):
            corners[axis] |= (aligned >> (3 * level + axis) & 1) << level
    widths = 2.0 ** (_DEPTH - depths)
    centres = (corners + widths / 2 - 2 ** (_DEPTH - 1)) * resolution
    return Voxels(np.ascontiguousarray(centres.T), widths * resolution)
