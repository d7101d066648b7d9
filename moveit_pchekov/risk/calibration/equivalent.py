"""The noise model whose closed-loop errors have a given size and correlation.

With no noise on the velocity and a controller that removes the estimated error within one step,
the position error is the Kalman filter's prediction error. That is a first-order autoregressive
process, whose correlation from step to step is one minus the filter's gain. The gain follows from
each joint's own deviations, so one controller serves joints that differ.
"""

from __future__ import annotations

from collections.abc import Sequence

import numpy as np

from ...model.arrays import Array
from ..noise import NoiseModel

_CANDIDATES = np.exp(-np.geomspace(0.005, 4.0, 400))
"""Correlations from one step to the next, between 0.02 and 0.995."""


def fit_correlation(recorded: Array) -> float:
    """The correlation per step that best follows those recorded at 0, 1, ... steps.

    It is never above the recorded one at one step: an error that changes more often gets more
    chances to cause a collision, so less correlation is the safe side.
    """
    candidates = _CANDIDATES[max(recorded[1], _CANDIDATES[-1]) >= _CANDIDATES]
    lags = np.arange(1, len(recorded))
    misfits = (candidates[:, None] ** lags - recorded[1:]) ** 2 @ (1 / lags)
    return float(candidates[np.argmin(misfits)])


def equivalent_noise(
    joints: Sequence[str], step: float, sizes: Array, correlations: Array
) -> NoiseModel:
    """The model with the given root mean square errors and correlations per step, both (n,)."""
    # The error is linear between steps, where it is smaller. The size is the mean over all times.
    at_steps = sizes * np.sqrt(3 / (2 + correlations))

    def by_joint(values: Array) -> dict[str, float]:
        return {joint: _rounded(value) for joint, value in zip(joints, values, strict=True)}

    return NoiseModel(
        step=step,
        initial_position=by_joint(at_steps),
        initial_velocity=0.0,
        process_position=by_joint(at_steps * np.sqrt(1 - correlations)),
        process_velocity=0.0,
        observation="joint",
        observation_position=by_joint(at_steps * np.sqrt(correlations / (1 - correlations))),
        observation_velocity=1.0,  # Has no effect: the filter knows the velocity exactly.
        position_weight=1e6,
        velocity_weight=_rounded(1e3 * step**2),
        effort_weight=_rounded(1e2 * step**4),
    )


def _rounded(value: float) -> float:
    return float(f"{value:.4g}")
