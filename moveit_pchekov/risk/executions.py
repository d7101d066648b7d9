"""Simulated closed-loop executions, and which of them collide."""

from __future__ import annotations

from collections.abc import Iterator
from dataclasses import dataclass
from typing import NamedTuple

import numpy as np

from .. import _kernel
from ..collision.world import World
from ..model.arrays import Array, Indices
from ..model.problem import Problem
from ..model.trajectory import Trajectory
from .forecast import Forecast
from .lqg import ClosedLoop
from .noise import NoiseModel

_BATCH_VALUES = 500_000
"""The number of errors held at once."""


class Collisions(NamedTuple):
    """The first contact of each execution that had one: its time (c,) and bodies (c, 2)."""

    times: Array
    bodies: Indices


def whole_blocks(count: float) -> int:
    """The next number of executions that the kernel can take."""
    return -int(-count // _kernel.LANES) * _kernel.LANES


def sample_errors(loop: ClosedLoop, count: int, seed: int) -> Array:
    """Position errors (steps + 1, n, count), for a count in whole blocks."""
    n = loop.covariances.shape[1]
    return _kernel.simulate(loop.initial, loop.transitions, loop.inputs, n, count, seed % 2**64)


def watchlist(forecast: Forecast, bounds: Array) -> _kernel.Watchlist:
    """What can collide under errors up to `bounds` (steps + 1, n)."""
    trajectory, problem = forecast.trajectory, forecast.problem
    typical = np.sqrt(np.diagonal(forecast.covariances, axis1=1, axis2=2).mean(axis=0))
    points = trajectory.times, trajectory.positions, trajectory.velocities
    limits = problem.lower, problem.upper
    return _kernel.Watchlist(
        forecast.world.kernel, *points, forecast.step, *limits, bounds, typical
    )


def collide(forecast: Forecast, errors: Array) -> Collisions:
    """Follow executions with the given errors continuously, on the exact geometry."""
    times, bodies = watchlist(forecast, np.abs(errors).max(axis=2)).judge(errors)
    hit = bodies[:, 0] >= 0
    return Collisions(times[hit], bodies[hit])


@dataclass(frozen=True, eq=False)
class Executions:
    """Trials that are plain executions, so their rate of collision is the risk itself."""

    forecast: Forecast
    weight: float = 1.0
    rest: float = 0.0

    @property
    def batch(self) -> int:
        """The number of trials to hold at once."""
        return whole_blocks(_BATCH_VALUES / self.forecast.covariances[:, 0].size)

    def run(self, count: int, seed: int) -> Collisions:
        """The collisions among that many fresh trials, in whole blocks."""
        return collide(self.forecast, sample_errors(self.forecast.loop, count, seed))


def simulate(forecast: Forecast, count: int, seeds: Iterator[int]) -> Iterator[Collisions]:
    """The collisions of that many fresh executions (in whole blocks), a batch at a time."""
    trials = Executions(forecast)
    for first in range(0, count, trials.batch):
        yield trials.run(min(trials.batch, count - first), next(seeds))


def sample_executions(
    problem: Problem, noise: NoiseModel, trajectory: Trajectory, count: int, seed: int
) -> tuple[Array, Array]:
    """The times of the noise steps (s,), and executed positions at them (count, s, n)."""
    forecast = Forecast.of(problem, World(problem), noise, trajectory)
    errors = sample_errors(forecast.loop, whole_blocks(count), seed)[..., :count]
    positions = forecast.means + errors.transpose(2, 0, 1)
    return forecast.times, positions.clip(problem.lower, problem.upper)
