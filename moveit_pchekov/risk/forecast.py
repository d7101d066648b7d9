"""Where a trajectory's executions will be at each noise step."""

from __future__ import annotations

import math
from dataclasses import dataclass
from functools import cached_property

import numpy as np

from .. import _kernel
from ..collision.world import Contacts, World
from ..model.arrays import Array, Indices
from ..model.limits import MAX_STEPS, require_at_most
from ..model.problem import Problem
from ..model.trajectory import Trajectory
from .lqg import ClosedLoop, closed_loop
from .noise import NoiseModel

_SPAN = 0.15
"""The longest joint motion that is taken for a straight line."""
_DEVIATIONS = 4.0
"""How far out pairs are looked for, in the largest deviation that any point can have."""


@dataclass(frozen=True, eq=False)
class PairRisks:
    """The chance `risk` that the bodies `first` and `second` touch about the time of `step`."""

    step: Indices
    first: Indices
    second: Indices
    risk: Array


@dataclass(frozen=True, eq=False)
class Forecast:
    """A trajectory in its world under noise, at the times 0, step, 2 step, ..."""

    problem: Problem
    world: World
    trajectory: Trajectory
    step: float
    loop: ClosedLoop

    @staticmethod
    def of(problem: Problem, world: World, noise: NoiseModel, trajectory: Trajectory) -> Forecast:
        """Run LQG-MP up to the first step at or past the end."""
        steps = max(1, math.ceil(trajectory.duration / noise.step - 1e-9))
        require_at_most(steps, MAX_STEPS, f"noise steps of {noise.step:g} s in one trajectory")
        jacobians = None
        if noise.observation == "end_effector":
            means = trajectory.sample(np.arange(steps + 1) * noise.step)
            jacobians = world.locate(means, problem.group.tip)[1]
        loop = closed_loop(noise, problem.group.joints, steps, jacobians)
        return Forecast(problem, world, trajectory, noise.step, loop)

    @property
    def covariances(self) -> Array:
        """Of the joint positions, (steps + 1, n, n)."""
        return self.loop.covariances

    @property
    def times(self) -> Array:
        """(steps + 1,)."""
        return np.arange(len(self.covariances)) * self.step

    @property
    def means(self) -> Array:
        """The nominal joint positions, (steps + 1, n)."""
        return self.trajectory.sample(self.times)

    @cached_property
    def pairs(self) -> PairRisks:
        """Each nearby pair's linearized risk, where it is nearest within half a step of a step."""
        steps = len(self.covariances) - 1
        speed = float(np.sqrt(np.square(self.trajectory.velocities).sum(axis=1).max()))
        cuts = 2 * min(1 + int(speed * self.step / 2 / _SPAN), 16)
        samples = self.trajectory.sample(np.arange(steps * cuts + 1) * (self.step / cuts))
        within = risky_range(self.world, self.covariances)
        near = self.world.contacts(samples, within, True, 1e-4, within / 2)
        step = (near.index + cuts // 2) // cuts
        risk = contact_risks(near, self.covariances[step])
        bodies = len(self.world.names)
        key = (step.astype(np.int64) * bodies + near.first) * bodies + near.second
        order = np.lexsort((-risk, key))
        worst = order[np.diff(key[order], prepend=-1) != 0]
        return PairRisks(step[worst], near.first[worst], near.second[worst], risk[worst])


def largest_deviation(world: World, covariances: Array) -> float:
    """A bound, in metres, on the standard deviation of any point of the robot."""
    return float(np.sqrt(np.max(np.abs(covariances) @ world.reaches @ world.reaches)))


def risky_range(world: World, covariances: Array) -> float:
    """The distance in metres beyond which a pair carries no risk to speak of."""
    return _DEVIATIONS * largest_deviation(world, covariances) + 1e-4


def contact_risks(near: Contacts, covariances: Array) -> Array:
    """Phi(-d / sqrt(g' S g)) for each contact, with one covariance S for all or for each."""
    variances = (near.gradient[:, None] @ covariances @ near.gradient[..., None]).ravel()
    return _kernel.normal_cdf(-near.distance / np.sqrt(np.maximum(variances, 1e-18)))
