"""LQG-MP: the distribution of the tracking error under a Kalman filter and an LQR.

The error `x` holds the joints' position errors, then their velocity errors. It moves as
`x' = A x + B u + m`, the control is `u = -L estimate`, and the sensor reads `C x + v`.
"""

from __future__ import annotations

from collections.abc import Sequence
from dataclasses import dataclass
from functools import lru_cache

import numpy as np

from ..errors import InputError
from ..model.arrays import Array
from .noise import NoiseModel

_SENSOR_VARIANCE_FLOOR = 1e-12
"""The least variance that the filter assumes of a sensor, as a share of the largest noise."""
_LARGEST_CACHED_LOOP = 100_000
"""In entries of `transitions`. A loop of that size takes about 2 MB."""


@dataclass(frozen=True, eq=False)
class ClosedLoop:
    """The linear system `z[0] = initial @ w`, `z[t+1] = transitions[t] @ z[t] + inputs[t] @ w[t]`.

    Every `w` is standard normal. For `n` joints `z` has `d = 4 n` entries: the position error,
    the velocity error, and the estimates of both. The arrays are read-only.

    Attributes:
        initial: (d, 2 n).
        transitions: (steps, d, d).
        inputs: (steps, d, 2 n + observed), for the process noise and then the sensor noise.
        covariances: Of the position error at each time, (steps + 1, n, n).
        control_gains: The control at time `t` is `-control_gains[t] @ estimate`, (steps, n, 2 n).
        filter_gains: The Kalman gain at time `t + 1`, (steps, 2 n, observed).
        sensors: What is observed of the error at time `t + 1`, (steps, observed, 2 n).
    """

    initial: Array
    transitions: Array
    inputs: Array
    covariances: Array
    control_gains: Array
    filter_gains: Array
    sensors: Array

    def cross_covariances(self) -> Array:
        """The covariance of the position errors over all times, (steps + 1, n, steps + 1, n)."""
        times, n, _ = self.covariances.shape
        states = _state_covariances(self.initial, self.transitions, self.inputs)
        lower = np.zeros((times * n, times * n))
        with_past = np.zeros((4 * n, 0))
        for t in range(times):
            if t:
                with_past = self.transitions[t - 1] @ with_past
            with_past = np.hstack([with_past, states[t, :, :n]])
            lower[t * n : (t + 1) * n, : (t + 1) * n] = with_past[:n]
        return (np.tril(lower) + np.tril(lower, -1).T).reshape(times, n, times, n)


@dataclass(frozen=True)
class _Plant:
    """A noise model for given joints, by value, so that it can be a cache's key."""

    step: float
    weights: tuple[float, float, float]
    initial: tuple[float, ...]
    process: tuple[float, ...]
    sensor: tuple[float, ...]


def closed_loop(
    noise: NoiseModel, joints: Sequence[str], steps: int, jacobians: Array | None = None
) -> ClosedLoop:
    """The tracking error at the times `0, h, ..., steps * h`.

    Args:
        noise: The noise and the controller.
        joints: The names of the `n` joints that move.
        steps: The number of transitions, 0 or more.
        jacobians: The tip's, translation first, (steps + 1, 6, n). For end-effector sensing only.
    """
    n = len(joints)
    plant = _plant(noise, tuple(joints))
    if noise.observation == "joint":
        if steps * (4 * n) ** 2 <= _LARGEST_CACHED_LOOP:
            return _cached_joint_loop(plant, steps)
        sensors = _encoders(plant, steps)
    elif jacobians is None or jacobians.shape != (steps + 1, 6, n):
        raise InputError(f"end-effector sensing needs Jacobians of shape {(steps + 1, 6, n)}")
    else:
        sensors = np.zeros((steps, 6, 2 * n))
        sensors[:, :, :n] = jacobians[1:]
    return _close(plant, sensors, _filter_gains(plant, sensors))


@lru_cache(maxsize=16)
def _plant(noise: NoiseModel, joints: tuple[str, ...]) -> _Plant:
    def both(source: str) -> tuple[float, ...]:
        position = noise.deviations(f"{source}_position", joints)
        return (*position.tolist(), *noise.deviations(f"{source}_velocity", joints).tolist())

    if noise.observation == "joint":
        sensor = both("observation")
    else:
        sensor = (noise.observation_translation,) * 3 + (noise.observation_rotation,) * 3
    weights = (noise.position_weight, noise.velocity_weight, noise.effort_weight)
    return _Plant(noise.step, weights, both("initial"), both("process"), sensor)


@lru_cache(maxsize=64)
def _cached_joint_loop(plant: _Plant, steps: int) -> ClosedLoop:
    gains = _joint_filter_gains(plant, _round_up(steps))[:steps]
    return _close(plant, _encoders(plant, steps), gains)


@lru_cache(maxsize=16)
def _joint_filter_gains(plant: _Plant, steps: int) -> Array:
    return _filter_gains(plant, _encoders(plant, steps))


def _encoders(plant: _Plant, steps: int) -> Array:
    return np.tile(np.eye(len(plant.process)), (steps, 1, 1))


def _round_up(steps: int) -> int:
    """A power of two, so that horizons of similar length share their gains."""
    return max(32, 1 << (int(steps) - 1).bit_length())


def _dynamics(step: float, n: int) -> tuple[Array, Array]:
    drift = np.eye(2 * n) + step * np.eye(2 * n, k=n)
    return drift, np.vstack([step**2 / 2 * np.eye(n), step * np.eye(n)])


@lru_cache(maxsize=16)
def _gains_by_steps_to_go(step: float, weights: tuple[float, float, float], steps: int) -> Array:
    """One joint's LQR gains on position and velocity with 1, 2, ... steps to go, (steps, 2)."""
    drift, push = _dynamics(step, 1)
    state_cost = cost_to_go = np.diag(weights[:2])
    gains = np.zeros((steps, 2))
    for gain in gains:
        pull = push[:, 0] @ cost_to_go
        curvature = weights[2] + pull @ push[:, 0]
        if curvature > 0:
            gain[:] = pull @ drift / curvature
        closed = drift - push * gain
        cost_to_go = state_cost + weights[2] * np.outer(gain, gain) + closed.T @ cost_to_go @ closed
    return gains


def _filter_gains(plant: _Plant, sensors: Array) -> Array:
    size = len(plant.process)
    drift, _ = _dynamics(plant.step, size // 2)
    process = np.diag(np.square(plant.process))
    covariance = np.diag(np.square(plant.initial))
    # The floor keeps the innovation invertible when a sensor is perfect.
    largest = max((*plant.initial, *plant.process), default=0.0) ** 2 or 1.0
    sensor_noise = np.diag(np.maximum(np.square(plant.sensor), _SENSOR_VARIANCE_FLOOR * largest))
    identity = np.eye(size)
    gains = np.empty((len(sensors), size, len(plant.sensor)))
    for t, sensor in enumerate(sensors):
        covariance = drift @ covariance @ drift.T + process
        seen = sensor @ covariance
        gains[t] = gain = np.linalg.solve(seen @ sensor.T + sensor_noise, seen).T
        kept = identity - gain @ sensor
        covariance = kept @ covariance @ kept.T + gain @ sensor_noise @ gain.T
    return gains


def _close(plant: _Plant, sensors: Array, filter_gains: Array) -> ClosedLoop:
    steps, observed, size = sensors.shape
    n = size // 2
    drift, push = _dynamics(plant.step, n)
    scalar_gains = _gains_by_steps_to_go(plant.step, plant.weights, _round_up(steps))[:steps][::-1]
    control_gains = (scalar_gains[:, None, :, None] * np.eye(n)[:, None]).reshape(steps, n, size)
    feedback = push @ control_gains
    correction = filter_gains @ sensors
    corrected_drift = correction @ drift

    transitions = np.empty((steps, 2 * size, 2 * size))
    transitions[:, :size, :size] = drift
    transitions[:, :size, size:] = -feedback
    transitions[:, size:, :size] = corrected_drift
    transitions[:, size:, size:] = drift - feedback - corrected_drift
    inputs = np.zeros((steps, 2 * size, size + observed))
    inputs[:, :size, :size] = np.diag(plant.process)
    inputs[:, size:, :size] = correction * np.array(plant.process)
    inputs[:, size:, size:] = filter_gains * np.array(plant.sensor)
    initial = np.vstack([np.diag(plant.initial), np.zeros((size, size))])
    covariances = _state_covariances(initial, transitions, inputs)[:, :n, :n].copy()

    arrays = (initial, transitions, inputs, covariances, control_gains, filter_gains, sensors)
    for array in arrays:
        array.flags.writeable = False
    return ClosedLoop(*arrays)


def _state_covariances(initial: Array, transitions: Array, inputs: Array) -> Array:
    covariances = np.empty((len(transitions) + 1, len(initial), len(initial)))
    covariances[0] = initial @ initial.T
    covariances[1:] = inputs @ inputs.transpose(0, 2, 1).copy()
    for t, transition in enumerate(transitions):
        covariances[t + 1] += transition @ covariances[t] @ transition.T
    return covariances
