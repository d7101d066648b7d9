"""The noise under which a trajectory is executed."""

from __future__ import annotations

from collections.abc import Mapping, Sequence
from dataclasses import dataclass, fields
from typing import Any, Literal

import numpy as np

from ..errors import InputError
from ..model.arrays import Array
from ..model.files import FilePath, read_document, write_atomically
from ..model.limits import MIN_STEP
from ..model.validation import number, positive
from .noise_file import noise_arguments, noise_document, noise_text

Deviation = float | Mapping[str, float]
"""A standard deviation: one for all joints, or one for each joint by name."""

OBSERVATIONS = ("joint", "end_effector")
_MAX_WEIGHT = 1e15


@dataclass(frozen=True, eq=False)
class NoiseModel:
    """Standard deviations for each step, and the controller that fights them.

    Positions are in rad or m, and velocities in rad/s or m/s. The defaults are Baxter's
    worst-case accuracy, with joint encoders.
    """

    step: float = 0.1
    initial_position: Deviation = 0.0044
    initial_velocity: Deviation = 0.0
    process_position: Deviation = 0.0044
    process_velocity: Deviation = 0.0044
    observation: Literal["joint", "end_effector"] = "joint"
    observation_position: Deviation = 0.0044
    observation_velocity: Deviation = 0.0044
    observation_translation: float = 0.0044
    observation_rotation: float = 0.0044
    position_weight: float = 1000.0
    velocity_weight: float = 1.0
    effort_weight: float = 0.01

    def __post_init__(self) -> None:
        for name in (field.name for field in fields(self)):
            object.__setattr__(self, name, _checked(name, getattr(self, name)))

    @staticmethod
    def load(path: FilePath) -> NoiseModel:
        """Read a noise file."""
        return NoiseModel(**noise_arguments(read_document(path), str(path), _checked))

    @staticmethod
    def from_dict(document: Mapping[str, Any]) -> NoiseModel:
        """The model that the content of a noise file describes."""
        return NoiseModel(**noise_arguments(document, "noise", _checked))

    def to_dict(self) -> dict[str, Any]:
        """The content of a noise file."""
        return noise_document(vars(self))

    def save(self, path: FilePath) -> None:
        """Write a noise file, atomically: JSON if the name ends in .json, otherwise YAML."""
        write_atomically(path, noise_text(self.to_dict(), str(path).lower().endswith(".json")))

    def deviations(self, name: str, joints: Sequence[str]) -> Array:
        """The field of that name for each of the joints, (n,)."""
        value = getattr(self, name)
        if isinstance(value, Mapping):
            if missing := [joint for joint in joints if joint not in value]:
                reason = f"no value for {', '.join(missing)}; it has {', '.join(value)}"
                raise InputError(reason, "noise", name.replace("_", "."))
            return np.array([value[joint] for joint in joints], float)
        return np.full(len(joints), float(value))


def _checked(name: str, value: Any) -> Any:
    """The value of the field of that name, as plain floats."""
    if name == "observation":
        if not isinstance(value, str) or value not in OBSERVATIONS:
            raise InputError(f"unknown model {value!r}", field=name, choices=OBSERVATIONS)
        return value
    if name == "step":
        return number(value, name, MIN_STEP)
    if name.endswith("_weight"):
        if name == "effort_weight":
            return positive(value, name, _MAX_WEIGHT)
        return number(value, name, 0.0, _MAX_WEIGHT)
    if isinstance(value, Mapping) and name.endswith(("_position", "_velocity")):
        return {str(joint): number(v, f"{name}.{joint}", 0.0) for joint, v in value.items()}
    return number(value, name, 0.0)
