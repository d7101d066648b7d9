"""A seven-axis arm of primitive shapes, on a tabletop with a pole."""

from __future__ import annotations

from pathlib import Path

from ..model.request import Request
from ..model.robot import Robot
from ..model.scene import Scene

FOLDER = Path(__file__).parent
URDF = FOLDER / "arm.urdf"
SRDF = FOLDER / "arm.srdf"
JOINT_LIMITS = FOLDER / "joint_limits.yaml"
SCENE = FOLDER / "scene.yaml"
REQUEST = FOLDER / "request.yaml"


def load() -> tuple[Robot, Scene, Request]:
    """The arm, the table and a request to move from one side of the pole to the other."""
    return Robot.load(URDF, SRDF, JOINT_LIMITS), Scene.load(SCENE), Request.load(REQUEST)
