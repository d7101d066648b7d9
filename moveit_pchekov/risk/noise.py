"""The noise under which a trajectory is executed."""

from __future__ import annotations

from collections.abc import Mapping, Sequence
from dataclasses import dataclass
from typing import Literal

import numpy as np

from ..model.arrays import Array

Deviation = float | Mapping[str, float]
"""A standard deviation: one for all joints, or one for each joint by name."""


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

    def deviations(self, name: str, joints: Sequence[str]) -> Array:
        """The field of that name for each of the joints, (n,)."""
        value = getattr(self, name)
        if isinstance(value, Mapping):
            return np.array([value[joint] for joint in joints], float)
        return np.full(len(joints), float(value))
