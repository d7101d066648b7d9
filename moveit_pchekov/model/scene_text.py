"""The .scene text that RViz exports, with object poses and subframes or (older) without."""

from __future__ import annotations

import re

import numpy as np

from ..errors import InputError
from .arrays import Pose
from .edits import Edit, Editor
from .limits import MAX_TRIANGLES
from .objects import SceneObject
from .poses import IDENTITY, make_pose
from .scene import Scene
from .shape_reader import read_plane
from .shapes import Box, Cone, Cylinder, Geometry, Mesh, Shape, Sphere
from .state import State
from .validation import number, table


def is_scene_text(text: str) -> bool:
    """Whether a name is followed by the mark of an object or of the end."""
    return re.match(r"[^\n]*\n\s*(\* |\.\s*\Z)", text) is not None


def parse_scene_text(text: str, source: str) -> Scene:
    """The scene in the text. Its objects are posed in the world frame."""
    name, *lines = text.split("\n")
    reader, editor = _Reader(lines), Editor({}, {}, State(), {})
    try:
        while (line := reader.line()) != ".":
            if not line.startswith("*"):
                raise InputError(f"expected '* name' or the closing '.', not '{line[:40]}'")
            if (key := line[1:].strip()) in editor.objects:
                raise InputError(f"two objects have the id '{key}', so one would be lost")
            editor.apply(Edit("add", _object(key, reader, source)))
        if reader.peek():
            raise InputError("text follows the closing '.'")
    except InputError as error:
        raise InputError(error.reason, source, f"line {reader.number}", error.choices) from None
    return Scene(name.strip(), editor.objects, source=source)


class _Reader:
    """Lines, or the words in them, without the empty lines."""

    def __init__(self, lines: list[str]) -> None:
        self._lines = [(i, line.strip()) for i, line in enumerate(lines, 2) if line.strip()][::-1]
        self._words: list[str] = []
        self.number = 1

    def peek(self) -> str:
        return self._lines[-1][1] if self._lines else ""

    def line(self) -> str:
        if self._words:
            raise InputError(f"'{self._words[0]}' is one value too many")
        return self._next_line()

    def words(self, count: int) -> list[str]:
        while len(self._words) < count:
            self._words += self._next_line().split()
        taken, self._words = self._words[:count], self._words[count:]
        return taken

    def numbers(self, count: int) -> list[float]:
        return [number(word) for word in self.words(count)]

    def count(self) -> int:
        value = number(self.words(1)[0], "", 0.0, 3 * MAX_TRIANGLES)
        if value % 1:
            raise InputError(f"{value:g} is not a count")
        return int(value)

    def pose(self) -> Pose:
        return make_pose(self.numbers(3), self.numbers(4))

    def _next_line(self) -> str:
        if not self._lines:
            raise InputError("the file is cut short: it must end with a line that holds '.'")
        self.number, line = self._lines.pop()
        return line


def _object(name: str, reader: _Reader, source: str) -> SceneObject:
    origin = source, f"line {reader.number}"
    posed = len(reader.peek().split()) > 1
    pose = reader.pose() if posed else IDENTITY
    geometry = []
    for _ in range(reader.count()):
        geometry.append(Geometry(_shape(reader), reader.pose()))
        reader.numbers(4)  # the colour
    subframes = {reader.line(): reader.pose() for _ in range(reader.count() if posed else 0)}
    return SceneObject(name, tuple(geometry), pose, subframes, origin=origin)


def _shape(reader: _Reader) -> Shape:
    (kind,) = reader.words(1)
    if kind == "box":
        x, y, z = reader.numbers(3)
        return Box((x, y, z))
    if kind == "sphere":
        return Sphere(*reader.numbers(1))
    if kind in ("cylinder", "cone"):
        return (Cylinder if kind == "cylinder" else Cone)(*reader.numbers(2))
    if kind == "plane":
        return read_plane(reader.numbers(4))
    if kind == "mesh":
        vertex_count, triangle_count = reader.count(), reader.count()
        vertices = table([reader.words(3) for _ in range(vertex_count)], 3)
        indices = [reader.count() for _ in range(3 * triangle_count)]
        return Mesh(vertices, np.array(indices, np.int64).reshape(-1, 3))
    choices = ["box", "sphere", "cylinder", "cone", "plane", "mesh"]
    raise InputError(f"unknown shape '{kind}'", choices=choices)
