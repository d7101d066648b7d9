"""Octomaps, against trees that are written here from a list of cells."""

import array
import struct
import zlib

import numpy as np
import pytest
from model_samples import QUARTER_TURN, assert_close, box, pose, problem_of, refusal, world

from moveit_pchekov.model import octomap
from moveit_pchekov.model.scene import Scene

RESOLUTION = 0.05
# The lowest corner in cells, the levels above the finest, and whether the cube is occupied.
CELLS = [
    ((0, 0, 0), 0, True),
    ((1, 0, 0), 0, False),
    ((-3, 7, 20), 0, True),
    ((8, -16, 0), 3, True),
]
EXPECTED = {(0.025, 0.025, 0.025, 0.05), (-0.125, 0.375, 1.025, 0.05), (0.6, -0.6, 0.2, 0.4)}


def tree(cells):
    root = {}
    for corner, height, occupied in cells:
        slots = [
            sum(((key + 2**15) >> level & 1) << axis for axis, key in enumerate(corner))
            for level in range(15, height - 1, -1)
        ]
        node = root
        for slot in slots[:-1]:
            node = node.setdefault(slot, {})
        node[slots[-1]] = occupied
    return root


def binary(node):
    states = {slot: 3 if isinstance(child, dict) else 1 + child for slot, child in node.items()}
    inner = (binary(node[slot]) for slot in sorted(node) if states[slot] == 3)
    return struct.pack("<H", sum(s << 2 * slot for slot, s in states.items())) + b"".join(inner)


def full(node, colour=b""):
    if not isinstance(node, dict):
        return struct.pack("<f", 0.85 if node else -0.4) + colour + b"\0"
    record = struct.pack("<f", 0.85) + colour + bytes([sum(1 << slot for slot in node)])
    return record + b"".join(full(node[slot], colour) for slot in sorted(node))


def message(data, kind="OcTree", is_binary=True, **more):
    content = {"id": kind, "binary": is_binary, "resolution": RESOLUTION, "data": data}
    return {"world": {"octomap": {"octomap": content} | more}}


def cells_of(scene):
    (body,) = problem_of(scene).objects
    assert body.name == "<octomap>"
    voxels = body.geometry[0].shape
    return set(map(tuple, np.c_[voxels.centres, voxels.sizes].round(9).tolist()))


DATA = binary(tree(CELLS))


@pytest.mark.parametrize(
    "scene",
    [
        message(array.array("b", DATA)),
        message(list(array.array("b", DATA))),
        message(zlib.compress(DATA).hex().upper()),
        message(DATA, "ColorOcTree"),
        message(full(tree(CELLS)), is_binary=False),
        message(full(tree(CELLS), b"\xff\x01\x80"), "ColorOcTree", False),
    ],
)
def test_every_encoding_gives_the_occupied_cells(scene):
    assert cells_of(scene) == EXPECTED


def test_a_hundred_thousand_cells():
    chessboard = {slot: slot.bit_count() % 2 == 0 for slot in range(8)}
    for _ in range(5):
        chessboard = dict.fromkeys(range(8), chessboard)
    (body,) = problem_of(message(binary(tree([((0, 0, 0), 6, chessboard)])))).objects
    cells = body.geometry[0].shape.centres / RESOLUTION - 0.5
    assert len(cells) == 131_072
    expected = np.argwhere(np.indices((64, 64, 64)).sum(0) % 2 == 0)
    assert_close(cells[np.lexsort(cells.T[::-1])], expected)


def test_the_origin_is_composed_with_the_frame():
    scene = message(DATA, header={"frame_id": "left_hand"}, origin=pose(1, 0, 0, QUARTER_TURN))
    assert_close(problem_of(scene).objects[0].geometry[0].pose @ [1, 0, 0, 1], [1.5, 1.3, 1, 1])


def test_diffs_keep_replace_or_clear_the_octomap():
    scene = Scene.from_message(message(DATA))
    kept = scene.apply(world(box("a"), {"operation": "remove"})).apply(message([], kind=""))
    assert problem_of(kept).objects == problem_of(scene).objects
    again = problem_of(scene.apply(message(list(DATA)))).objects[0]
    assert again.geometry[0].shape is problem_of(scene).objects[0].geometry[0].shape
    assert len(cells_of(scene.apply(message(binary(tree(CELLS[:2])))))) == 1
    assert not scene.apply(message([])).objects
    assert not scene.apply(message(binary(tree(CELLS[1:2])))).objects


@pytest.mark.parametrize(
    ("scene", "text"),
    [
        (message(DATA[:-2]), "cut short"),
        (message(DATA + DATA), "data follows the end"),
        (message(b"\x03\x00" * 40), "deeper than 16 levels"),
        (message([1, 2, "..."]), "--full-length"),
        (message([1, 300]), "expected a list of bytes"),
        (message(zlib.compress(DATA).hex()[:-8]), "a whole zlib stream"),
        (message(DATA, "CountingOcTree"), "(valid: OcTree, ColorOcTree)"),
    ],
)
def test_damaged_octomaps_are_refused(scene, text):
    found = refusal(Scene.from_message, scene)
    assert "world.octomap.octomap" in found and text in found


def test_too_many_cells_are_refused(monkeypatch):
    monkeypatch.setattr(octomap, "MAX_OCTOMAP_CELLS", 1)
    found = refusal(Scene.from_message, message(binary(tree(CELLS[2:]))))
    assert "2 occupied cells are more than the limit of 1" in found
