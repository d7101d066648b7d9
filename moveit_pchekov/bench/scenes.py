"""The paper's four environments, rebuilt from its descriptions, which give no measures.

Lengths are in metres in Baxter's base frame: x ahead, y to its left, z up.
"""

from __future__ import annotations

from collections.abc import Mapping
from dataclasses import dataclass
from functools import cache

import numpy as np

from ..model.scene import Scene
from ..model.shapes import Box, Cylinder
from .baxter import FLOOR, PARKED

Range = tuple[float, float]
Extent = tuple[Range, Range, Range]

_DOWN, _AHEAD, _LEFT = (0.0, 0.0, -1.0), (1.0, 0.0, 0.0), (0.0, 1.0, 0.0)
_TOP = -0.15
"""The height of the tables and counters."""


@dataclass(frozen=True)
class Place:
    """Where queries put the gripper, and roughly which way it points there."""

    extent: Extent
    approach: tuple[float, float, float]


@dataclass(frozen=True, eq=False)
class Environment:
    """A scene, and the places that its queries move between."""

    scene: Scene
    places: tuple[Place, ...]


def _scene(boxes: Mapping[str, Extent]) -> Scene:
    scene = Scene().with_state(PARKED)
    for name, extent in boxes.items():
        low, high = np.transpose(extent)
        scene = scene.with_object(name, Box(tuple(high - low)), (low + high) / 2)
    return scene


def _standing(x: float, y: float, z: float, width: float, height: float) -> Extent:
    return (x - width / 2, x + width / 2), (y - width / 2, y + width / 2), (z, z + height)


def _walls(name: str, x: Range, y: Range, z: Range, thickness: float) -> dict[str, Extent]:
    """Four upright walls around a space."""
    return {
        f"{name}_front": ((x[0] - thickness, x[0]), y, z),
        f"{name}_back": ((x[1], x[1] + thickness), y, z),
        f"{name}_right": (x, (y[0] - thickness, y[0]), z),
        f"{name}_left": (x, (y[1], y[1] + thickness), z),
    }


_TABLE: Extent = (0.42, 1.22), (-0.45, 1.05), (_TOP - 0.05, _TOP)


def _pole() -> Environment:
    scene = _scene(
        {
            "table": _TABLE,
            "right_box": _standing(0.76, 0.06, _TOP, 0.18, 0.2),
            "left_box": _standing(0.76, 0.54, _TOP, 0.18, 0.2),
        }
    ).with_object("pole", Cylinder(0.02, 0.8), (0.7, 0.3, _TOP + 0.4))
    low = _TOP + 0.01, _TOP + 0.25
    return Environment(
        scene,
        (
            Place(((0.6, 0.95), (-0.1, 0.3), low), _DOWN),
            Place(((0.6, 0.95), (0.3, 0.7), low), _DOWN),
        ),
    )


def _container() -> Environment:
    inside = (0.58, 0.9), (0.13, 0.53)
    scene = _scene(
        {
            "table": _TABLE,
            **_walls("container", *inside, (_TOP, _TOP + 0.34), 0.015),
            "open_lid": (inside[0], (0.53, 0.545), (_TOP + 0.34, _TOP + 0.8)),
            "inner_box_1": _standing(0.66, 0.21, _TOP, 0.09, 0.09),
            "inner_box_2": _standing(0.82, 0.42, _TOP, 0.1, 0.12),
            "outer_box_1": _standing(0.68, 0.78, _TOP, 0.12, 0.12),
            "outer_box_2": _standing(0.68, -0.1, _TOP, 0.1, 0.14),
        }
    )
    low = _TOP + 0.01, _TOP + 0.16
    return Environment(
        scene,
        (
            Place((*inside, low), _DOWN),
            Place(((0.62, 0.92), (0.55, 0.76), low), _DOWN),
            Place(((0.6, 0.88), (-0.1, 0.11), low), _DOWN),
        ),
    )


def _shelf() -> Environment:
    x, y, spacing = (0.8, 1.2), (-0.2, 0.8), 0.27
    levels = [FLOOR + 0.1 + spacing * level for level in range(7)]
    z = FLOOR, levels[-1] + spacing
    boxes: dict[str, Extent] = {
        "back": ((x[1], x[1] + 0.02), y, z),
        "right_side": (x, (y[0] - 0.02, y[0]), z),
        "left_side": (x, (y[1], y[1] + 0.02), z),
        "front_post": ((x[0], x[0] + 0.03), (0.285, 0.315), z),
        "top": (x, y, (z[1] - 0.02, z[1])),
    }
    for level, height in enumerate(levels):
        boxes[f"board_{level}"] = x, y, (height - 0.02, height)
        for slot in range(3):
            across = y[0] + 0.12 + 0.33 * slot + 0.05 * (level % 3)
            depth = x[0] + 0.1 + 0.05 * ((level + slot) % 3)
            boxes[f"box_{level}_{slot}"] = _standing(depth, across, height, 0.09, 0.13)
    places = (Place(((0.9, 1.12), y, (h, h + spacing - 0.02)), _AHEAD) for h in levels[2:6])
    return Environment(_scene(boxes), tuple(places))


def _kitchen() -> Environment:
    counter, sink = (FLOOR, _TOP), ((0.66, 1.02), (-0.1, 0.35))
    scene = _scene(
        {
            "wall": ((1.2, 1.25), (-0.7, 1.45), (FLOOR, 1.3)),
            "side_wall": ((-0.5, 1.2), (1.45, 1.5), (FLOOR, 1.3)),
            "counter": ((0.58, 1.2), (0.37, 1.45), counter),
            "right_counter": ((0.58, 1.2), (-0.7, -0.12), counter),
            "side_counter": ((-0.1, 0.58), (0.95, 1.45), counter),
            "sink_unit": ((0.58, 1.2), (-0.12, 0.37), (FLOOR, _TOP - 0.16)),
            **_walls("sink", *sink, (_TOP - 0.16, _TOP), 0.02),
            "tap": ((1.06, 1.09), (0.11, 0.14), (_TOP - 0.16, _TOP + 0.28)),
            "spout": ((0.9, 1.06), (0.11, 0.14), (_TOP + 0.25, _TOP + 0.28)),
            "cupboard": ((0.8, 1.2), (-0.7, 0.2), (0.3, 1.1)),
            "rack_bottom": ((0.8, 1.2), (0.2, 0.85), (0.3, 0.32)),
            "rack_top": ((0.8, 1.2), (0.2, 0.85), (0.62, 1.1)),
            "rack_side": ((0.8, 1.2), (0.85, 0.87), (0.3, 1.1)),
            "open_door": ((0.55, 0.8), (0.85, 0.87), (0.3, 1.1)),
            "microwave": ((0.0, 0.45), (1.13, 1.45), (_TOP, _TOP + 0.28)),
            "fridge": ((-0.75, -0.12), (0.9, 1.45), (FLOOR, 0.9)),
        }
    )
    for name, radius, height, (x, y, z) in (
        ("post", 0.025, 1.45, (0.62, 0.39, _TOP)),
        ("kettle", 0.08, 0.22, (0.85, 0.62, _TOP)),
        ("pot", 0.11, 0.13, (0.72, 0.98, _TOP)),
        ("mug", 0.04, 0.1, (0.3, 1.03, _TOP)),
        ("jar", 0.045, 0.15, (0.95, 0.5, 0.32)),
    ):
        scene = scene.with_object(name, Cylinder(radius, height), (x, y, z + height / 2))
    low = _TOP + 0.01, _TOP + 0.2
    return Environment(
        scene,
        (
            Place((*sink, (_TOP - 0.15, _TOP + 0.02)), _DOWN),
            Place(((0.6, 0.95), (0.4, 0.9), low), _DOWN),
            Place(((0.05, 0.55), (0.95, 1.12), low), _LEFT),
            Place(((0.92, 1.12), (0.2, 0.85), (0.33, 0.6)), _AHEAD),
        ),
    )


_BUILDERS = {"pole": _pole, "container": _container, "shelf": _shelf, "kitchen": _kitchen}
SCENES = tuple(_BUILDERS)
TABLETOPS = ("pole", "container")
"""The scenes of the paper's risk tables."""


@cache
def environment(name: str) -> Environment:
    """One of the SCENES."""
    return _BUILDERS[name]()
