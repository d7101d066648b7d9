"""Baxter, from the package example-robot-data."""

from __future__ import annotations

from functools import cache
from importlib import metadata
from pathlib import Path
from xml.etree import ElementTree

from ..model.files import read_text
from ..model.robot import Robot
from ..model.urdf import parse_robot

GROUP = "left_arm"
TIP = "left_gripper"
FLOOR = -0.93
"""The height of the floor in the base's frame, in metres."""
PARKED = {"right_s0": -0.8, "right_s1": 0.6, "right_e1": 0.9}
"""The right arm hangs at the robot's side."""

_ACCELERATIONS = {"s0": 2.0, "s1": 2.0, "e0": 2.0, "e1": 2.0, "w0": 4.0, "w1": 4.0, "w2": 4.0}
"""In rad/s^2. The URDF gives none, so these are the benchmark's own."""


@cache
def baxter() -> Robot:
    """The robot, with the package's allowed pairs and one group, the left arm."""
    share = _share()
    folder = share / "example-robot-data/robots/baxter_description"
    srdf = ElementTree.Element("robot", name="baxter")
    given = ElementTree.fromstring(read_text(folder / "srdf/baxter_manipulation.srdf"))
    srdf.extend(given.iter("disable_collisions"))
    group = ElementTree.SubElement(srdf, "group", name=GROUP)
    ElementTree.SubElement(group, "chain", base_link="left_arm_mount", tip_link=TIP)
    limits = {f"left_{name}": {"max_acceleration": a} for name, a in _ACCELERATIONS.items()}
    urdf = read_text(folder / "urdf/baxter.urdf")
    return parse_robot(urdf, ElementTree.tostring(srdf, "unicode"), limits, share)


def _share() -> Path:
    try:
        package = metadata.distribution("example-robot-data")
    except metadata.PackageNotFoundError:
        name = "example_robot_data"
        raise ModuleNotFoundError(f"No module named '{name}'", name=name) from None
    return Path(str(package.locate_file("cmeel.prefix/share")))
