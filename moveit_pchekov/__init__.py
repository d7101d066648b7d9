"""Motion planning with a certified limit on the chance of collision.

The names in `__all__` are the public interface. They are imported when first used, so that the
command starts quickly.
"""

from __future__ import annotations

from importlib import import_module
from typing import TYPE_CHECKING, Any

if TYPE_CHECKING:
    from .errors import InputError, PChekovError
    from .model.constraints import Constraints, JointConstraint
    from .model.plan import Plan
    from .model.request import Request, pose_goal
    from .model.robot import Robot
    from .model.scene import Scene
    from .model.shapes import Box, Cone, Cylinder, Mesh, Plane, Sphere
    from .model.trajectory import Trajectory
    from .planner import Planner
    from .risk.noise import NoiseModel
    from .settings import Settings

__all__ = [
    "Box",
    "Cone",
    "Constraints",
    "Cylinder",
    "InputError",
    "JointConstraint",
    "Mesh",
    "NoiseModel",
    "PChekovError",
    "Plan",
    "Plane",
    "Planner",
    "Request",
    "Robot",
    "Scene",
    "Settings",
    "Sphere",
    "Trajectory",
    "pose_goal",
]

_MODULES = (
    "errors",
    "model.shapes",
    "model.constraints",
    "model.trajectory",
    "model.plan",
    "model.robot",
    "model.scene",
    "model.request",
    "risk.noise",
    "settings",
    "planner",
)


def __getattr__(name: str) -> Any:
    if name in __all__:
        for path in _MODULES:
            if hasattr(module := import_module(f".{path}", __name__), name):
                return getattr(module, name)
    raise AttributeError(f"module {__name__!r} has no attribute {name!r}")


def __dir__() -> list[str]:
    return __all__
