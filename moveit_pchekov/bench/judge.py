"""How often a trajectory collides, by executions that no planner has seen."""

from __future__ import annotations

from collections.abc import Iterator
from dataclasses import dataclass

import numpy as np
from scipy.spatial.transform import Rotation

from ..model.arrays import Array
from ..model.trajectory import Trajectory
from ..nominal import spline
from ..risk.bounds import lower_bound, upper_bound
from ..risk.executions import simulate, whole_blocks
from ..risk.forecast import Forecast
from ..risk.noise import NoiseModel
from .baxter import TIP
from .cases import ANGLE_TOLERANCE, POSITION_TOLERANCE, Case, setting

BAXTER_ACCURACY = 0.0044
"""In rad. The paper also uses a half and a quarter of it."""

_RESOLUTION = 0.002
_HAIR = 1e-6
_LOOKS = (256, 2048, 8192)
_UNDECIDED = 0.01
_SIGNIFICANCE = 1e-4
"""So small that among thousands of plans, one that keeps its limit is seldom accused."""


@dataclass(frozen=True)
class Outcome:
    """How many of some executions collided."""

    collisions: int
    executions: int

    @property
    def rate(self) -> float:
        """The share that collided."""
        return self.collisions / self.executions

    def significantly_above(self, limit: float) -> bool:
        """Whether chance cannot explain the rate, were the limit kept."""
        return lower_bound(self.collisions, self.executions, _SIGNIFICANCE) > limit


def noise_model(sensing: str = "joint", level: float = BAXTER_ACCURACY) -> NoiseModel:
    """The paper's noise: one standard deviation for all, with "joint" or "end_effector" sensing."""
    return NoiseModel(
        initial_position=level,
        process_position=level,
        process_velocity=level,
        observation="joint" if sensing == "joint" else "end_effector",
        observation_position=level,
        observation_velocity=level,
        observation_translation=level,
        observation_rotation=level,
    )


def forecast_of(case: Case, noise: NoiseModel, trajectory: Trajectory) -> Forecast:
    """LQG-MP along a trajectory in a case's scene."""
    return Forecast.of(*setting(case.name), noise, trajectory)


def judge(forecast: Forecast, limit: float | None = None, seed: int = 0) -> Outcome:
    """Follow fresh executions continuously; more of them while the rate is near the limit."""
    seeds = _seeds(_random(forecast.trajectory.positions, seed))
    collisions = executions = 0
    for total in map(whole_blocks, _LOOKS):
        collisions += sum(len(c.times) for c in simulate(forecast, total - executions, seeds))
        executions, counts = total, (collisions, total, _UNDECIDED)
        if limit is None or not lower_bound(*counts) <= limit <= upper_bound(*counts):
            break
    return Outcome(collisions, executions)


def is_solution(case: Case, corners: Array) -> bool:
    """Whether straight lines lead from the start to the goal pose, free at every 0.002 rad."""
    problem, world = setting(case.name)
    q = spline.resample(corners, 2 + int(spline.length(corners) / _RESOLUTION))
    reached, wanted = world.locate(np.array([q[-1], case.witness]), TIP)[0]
    turn = Rotation.from_matrix(wanted[:3, :3].T @ reached[:3, :3]).as_euler("XYZ")
    return bool(
        np.abs(q[0] - case.start).max() < _HAIR
        and np.linalg.norm(reached[:3, 3] - wanted[:3, 3]) < POSITION_TOLERANCE + _HAIR
        and np.abs(turn).max() < ANGLE_TOLERANCE + _HAIR
        and ((problem.lower - _HAIR < q) & (q < problem.upper + _HAIR)).all()
        and not world.touching(q).any()
    )


def end_risks(forecast: Forecast, samples: int = 2000) -> tuple[float, float]:
    """The chance of touching something at the first step and at the last, by sampling."""
    problem, means = forecast.problem, forecast.means
    random = _random(means, 0)
    risks = []
    for end in (0, -1):
        q = random.multivariate_normal(means[end], forecast.covariances[end], samples)
        risks.append(float(forecast.world.touching(q.clip(problem.lower, problem.upper)).mean()))
    return risks[0], risks[1]


def _random(positions: Array, seed: int) -> np.random.Generator:
    """A generator of its own for each trajectory, unrelated to the certificate's."""
    return np.random.default_rng([seed, *np.frombuffer(positions.tobytes(), np.uint64)[-64:]])


def _seeds(random: np.random.Generator) -> Iterator[int]:
    while True:
        yield int(random.integers(2**63))
