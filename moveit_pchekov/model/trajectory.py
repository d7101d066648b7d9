"""A timed motion."""

from __future__ import annotations

from dataclasses import dataclass
from typing import Any

import numpy as np
from numpy.typing import ArrayLike

from .arrays import Array


@dataclass(frozen=True, eq=False)
class Trajectory:
    """The cubic Hermite curve through positions and velocities (k, n) at rising times (k,)."""

    joint_names: tuple[str, ...]
    times: Array
    positions: Array
    velocities: Array
    accelerations: Array

    @property
    def duration(self) -> float:
        """The time of the last point, in seconds."""
        return float(self.times[-1])

    @property
    def length(self) -> float:
        """The Euclidean length in joint space."""
        halves = np.union1d(self.times, (self.times[1:] + self.times[:-1]) / 2)
        return float(np.linalg.norm(np.diff(self.sample(halves), axis=0), axis=1).sum())

    def sample(self, times: ArrayLike, derivative: int = 0) -> Array:
        """Positions, velocities (1) or accelerations (2) at the times, which are clamped."""
        at = np.clip(np.asarray(times, float), self.times[0], self.times[-1])
        if len(self.times) == 1:
            return np.asarray(np.zeros((*at.shape, 1)) + self.positions[0] * (derivative == 0))
        i = np.minimum(np.searchsorted(self.times, at, "right"), len(self.times) - 1) - 1
        width = (self.times[i + 1] - self.times[i])[..., None]
        t = (at - self.times[i])[..., None]
        q, v, next_v = self.positions[i], self.velocities[i], self.velocities[i + 1]
        slope = (self.positions[i + 1] - q) / width
        square, cube = (3 * slope - 2 * v - next_v) / width, (v + next_v - 2 * slope) / width**2
        if derivative == 0:
            return np.asarray(q + t * (v + t * (square + t * cube)))
        if derivative == 1:
            return np.asarray(v + t * (2 * square + 3 * t * cube))
        return np.asarray(2 * square + 6 * t * cube)

    def to_dict(self) -> dict[str, Any]:
        """The trajectory as the plan file holds it."""
        arrays = ("times", "positions", "velocities", "accelerations")
        return {"joint_names": list(self.joint_names)} | {
            name: getattr(self, name).tolist() for name in arrays
        }
