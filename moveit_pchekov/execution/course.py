"""A whole motion from time 0: what has been executed, what remains, and the error all along.

A takeover changes neither the error nor the filter's estimate, so one closed loop runs through all
plans, with the gains that were in force at each step. Each leg is judged in the scene of its time.
"""

from __future__ import annotations

import math
from dataclasses import dataclass, replace
from functools import cached_property
from typing import NamedTuple

import numpy as np

from ..collision.world import World
from ..model.arrays import Array
from ..model.problem import Problem
from ..model.trajectory import Trajectory
from ..nominal.timing import standstill
from ..risk.estimators.linearized import linearized
from ..risk.executions import Collisions, watchlist
from ..risk.forecast import Forecast
from ..risk.lqg import ClosedLoop
from ..risk.noise import NoiseModel
from .splicing import held, splice, tail

_ROUNDING = 1e-9


class Reading(NamedTuple):
    """A measured position error (m,): `sensor` (m, n) times the true one, with noise (m,)."""

    time: float
    error: Array
    sensor: Array
    deviations: Array


class Leg(NamedTuple):
    """The steps from `first` to `last`. The forecast begins at the first."""

    first: int
    last: int
    forecast: Forecast


@dataclass(frozen=True, eq=False)
class Course:
    """The nominal motion from time 0, under noise.

    Attributes:
        problem, world, trajectory: They hold from the step `first` on. The legs before have theirs.
        states: The covariance of the loop's whole state at each step, (steps + 1, 4 n, 4 n).
    """

    noise: NoiseModel
    problem: Problem
    world: World
    trajectory: Trajectory
    loop: ClosedLoop
    states: Array
    legs: tuple[Leg, ...] = ()
    first: int = 0

    @staticmethod
    def at_start(problem: Problem, noise: NoiseModel) -> Course:
        """The course that a first plan takes over at step 0."""
        world, trajectory = World(problem), standstill(problem, problem.start)
        if problem.start_velocity.any():
            trajectory = replace(trajectory, velocities=problem.start_velocity[None])
        loop = Forecast.of(problem, world, noise, trajectory).loop
        states = (loop.initial @ loop.initial.T)[None]
        return Course(noise, problem, world, trajectory, loop, states)._with_loop(loop, 0)

    @property
    def steps(self) -> int:
        """The number of noise steps."""
        return len(self.loop.transitions)

    @property
    def horizon(self) -> float:
        """The time of the last step, which is the first at or past the trajectory's end."""
        return self.steps * self.noise.step

    def step_after(self, time: float) -> int:
        """The first step at or after a time."""
        return max(math.ceil(time / self.noise.step - _ROUNDING), 0)

    def step_before(self, time: float) -> int:
        """The step in which a time lies."""
        return min(max(math.floor(time / self.noise.step + _ROUNDING), 0), self.steps - 1)

    def taken_over(self, time: float, trajectory: Trajectory) -> Course:
        """With another trajectory from a time on, at the horizon or before it."""
        whole = splice(self.trajectory, time, held(trajectory, 1e-3))
        step = self.step_after(time)
        fresh = Forecast.of(self.problem, self.world, self.noise, whole).loop
        names = "transitions", "inputs", "control_gains", "filter_gains", "sensors"
        joined = {
            name: np.concatenate([getattr(self.loop, name)[:step], getattr(fresh, name)[step:]])
            for name in names
        }
        return replace(self, trajectory=whole)._with_loop(replace(self.loop, **joined), step)

    def in_scene(self, time: float, problem: Problem) -> Course:
        """With another scene from a time on. The step in which that lies is judged in both."""
        return replace(self._with_new_leg(time), problem=problem, world=World(problem))

    def displaced(self, reading: Reading) -> Course:
        """With the nominal motion moved to where a reading has found the robot.

        What the sensor sees of the error is replaced by the sensor's noise, and what it does not
        see stays. The filter forgets the same part of its estimate, and skips this update.
        """
        step, n = self.step_after(reading.time) - 1, reading.sensor.shape[1]
        inverse = invert_sensor(reading.sensor)
        kept = np.eye(2 * n)
        kept[:n, :n] -= inverse @ reading.sensor
        transitions, inputs = self.loop.transitions.copy(), self.loop.inputs.copy()
        drift, feedback = np.hsplit(transitions[step, : 2 * n], 2)
        transitions[step] = np.block(
            [[kept @ drift, kept @ feedback], [np.zeros_like(kept), kept @ (drift + feedback)]]
        )
        process = kept @ inputs[step, : 2 * n, : 2 * n]
        sensed = np.pad(inverse * reading.deviations, ((0, n), (0, 0)))
        inputs[step] = 0
        inputs[step, : 2 * n, : 2 * n] = _root(process @ process.T + sensed @ sensed.T)
        moved = self.trajectory.positions + inverse @ reading.error
        course = replace(
            self._with_new_leg(reading.time), trajectory=replace(self.trajectory, positions=moved)
        )
        return course._with_loop(replace(self.loop, transitions=transitions, inputs=inputs), step)

    def ahead(self, step: int) -> Forecast:
        """From a step on, which becomes time 0, with the error that has built up by then."""
        loop = self.loop
        rest = ClosedLoop(
            _root(self.states[step]),
            loop.transitions[step:],
            loop.inputs[step:],
            loop.covariances[step:],
            loop.control_gains[step:],
            loop.filter_gains[step:],
            loop.sensors[step:],
        )
        trajectory = tail(self.trajectory, step * self.noise.step)
        return Forecast(self.problem, self.world, trajectory, self.noise.step, rest)

    def estimate_from(self, time: float) -> float:
        """A quick guess at the risk from a time on, whichever estimator the user has chosen."""
        return float(linearized(self.ahead(self.step_before(time))).sum())

    def collide(self, errors: Array) -> Collisions:
        """The first collisions of executions with these errors (steps + 1, n, count)."""
        bounds = np.abs(errors).max(axis=2)
        times, bodies = np.zeros(errors.shape[2]), np.full((errors.shape[2], 2), -1)
        for first, last, forecast in (self._open_leg, *reversed(self.legs)):
            steps = slice(first, last + 1)
            when, what = watchlist(forecast, bounds[steps]).judge(errors[steps])
            hit = what[:, 0] >= 0
            times[hit], bodies[hit] = when[hit] + first * self.noise.step, what[hit]
        return Collisions(times[bodies[:, 0] >= 0], bodies[bodies[:, 0] >= 0])

    @cached_property
    def _open_leg(self) -> Leg:
        return Leg(self.first, self.steps, self.ahead(self.first))

    def _with_new_leg(self, time: float) -> Course:
        last, legs = min(self.step_after(time), self.steps), self.legs
        if last > self.first:
            legs = (*legs, self._open_leg._replace(last=last))
        return replace(self, legs=legs, first=self.step_before(time))

    def _with_loop(self, loop: ClosedLoop, step: int) -> Course:
        """With a loop that is the old one up to a step."""
        states = list(self.states[: step + 1])
        for transition, noise in zip(loop.transitions[step:], loop.inputs[step:], strict=True):
            states.append(transition @ states[-1] @ transition.T + noise @ noise.T)
        stacked, n = np.array(states), loop.covariances.shape[1]
        return replace(self, loop=replace(loop, covariances=stacked[:, :n, :n]), states=stacked)


def invert_sensor(sensor: Array) -> Array:
    """From a reading to joint errors, less the directions that the sensor hardly sees."""
    return np.asarray(np.linalg.pinv(sensor, 0.02))


def _root(covariance: Array) -> Array:
    values, vectors = np.linalg.eigh(covariance)
    return np.asarray(vectors * np.sqrt(np.maximum(values, 0)))
