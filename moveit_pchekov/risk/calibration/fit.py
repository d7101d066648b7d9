"""Calibration: fit each joint on the first part of a recording, and test on the rest."""

from __future__ import annotations

import math
from collections.abc import Mapping, Sequence
from dataclasses import dataclass

import numpy as np

from ...errors import InputError
from ...model.arrays import Array
from ..noise import Deviation, NoiseModel
from .equivalent import equivalent_noise, fit_correlation
from .margins import Finding, coupling_factor, safe_size
from .recording import Recording
from .tracking import Track, tracks

FITTED_SHARE = 0.7
REPORTED_LAGS = (1, 3, 10)
"""In steps."""

_FEWEST_STEPS = 20


@dataclass(frozen=True)
class JointFit:
    """How the model fits one joint. Sizes are root mean square errors, in rad or m.

    Attributes:
        duration: The seconds of motion that were recorded.
        fitted_size, held_out_size: In the part that was fitted, and in the rest.
        written_size: In the noise model, with every margin and the stated accuracy.
        fitted_correlations, held_out_correlations: At each of `REPORTED_LAGS`.
        held_out_beyond: The share of held-out errors beyond two written sizes; 4.6% is Gaussian.
    """

    duration: float
    fitted_size: float
    held_out_size: float
    written_size: float
    fitted_correlations: tuple[float, ...]
    held_out_correlations: tuple[float, ...]
    held_out_beyond: float


@dataclass(frozen=True, eq=False)
class Calibration:
    """A noise model, how well it fits each joint, and where it does not hold."""

    noise: NoiseModel
    joints: Mapping[str, JointFit]
    warnings: tuple[Finding, ...]


def calibrate(recording: Recording, step: float = 0.1, accuracy: Deviation = 0.0) -> Calibration:
    """Fit a noise model to a recording, on the safe side wherever the model does not hold.

    Args:
        recording: The robot following trajectories like those that will be planned.
        step: The model's time step, in seconds.
        accuracy: What encoders cannot see, such as backlash and flex, in rad or m: one number,
            or one for some joints by name. It is added to the size of the error.
    """
    if not 0 < step < math.inf:
        raise InputError(f"{step} is not a time above zero", field="step")
    names = recording.joints
    stated = _accuracies(accuracy, names)
    whole = tracks(recording, step)
    _require_motion(names, whole)
    parts = [track.split(FITTED_SHARE) for track in whole]
    correlations = np.array([fit_correlation(fitted.correlations()) for fitted, _ in parts])

    sizes, warnings = np.zeros(len(names)), _check_units(recording)
    for i, name in enumerate(names):
        sizes[i], findings = safe_size(name, whole[i], *parts[i], correlations[i])
        warnings += findings
    factor, findings = coupling_factor(whole, sizes)
    sizes, warnings = sizes * factor, warnings + findings
    largest = max(size for size, track in zip(sizes, whole, strict=True) if track.moved)
    for i, name in enumerate(names):
        if not whole[i].moved:
            sizes[i] = max(sizes[i], largest)
            message = "the joint never moved, so it gets the largest size of the others"
            warnings.append(Finding("no_motion", name, message))
        if sizes[i] + stated[i] == 0:
            raise InputError(
                f"the measured position of {name} equals the desired one throughout, as with "
                "mock hardware. Record the real robot, or state its --accuracy"
            )
    sizes += stated

    fits = {name: _joint_fit(*parts[i], sizes[i], correlations[i]) for i, name in enumerate(names)}
    return Calibration(equivalent_noise(names, step, sizes, correlations), fits, tuple(warnings))


def _accuracies(accuracy: Deviation, joints: Sequence[str]) -> Array:
    by_joint = accuracy if isinstance(accuracy, Mapping) else dict.fromkeys(joints, accuracy)
    for joint, value in by_joint.items():
        if joint not in joints:
            raise InputError(f"no joint {joint!r} was recorded", field="accuracy", choices=joints)
        if not 0 <= value < math.inf:
            raise InputError(f"{value} is not a finite number of zero or more", field="accuracy")
    return np.array([by_joint.get(joint, 0.0) for joint in joints], float)


def _require_motion(joints: Sequence[str], whole: Sequence[Track]) -> None:
    if not any(track.moved for track in whole):
        raise InputError("the desired positions never change: record while the robot moves")
    for joint, track in zip(joints, whole, strict=True):
        if track.duration < _FEWEST_STEPS * track.step:
            raise InputError(
                f"too little data: {joint} moves for {track.duration:.1f} s, and a fit needs at "
                f"least {_FEWEST_STEPS * track.step:g} s. Record some minutes of motion, or "
                "choose other --joints"
            )


def _check_units(recording: Recording) -> list[Finding]:
    if not np.any(np.abs(recording.desired) > 4 * np.pi):
        return []
    message = "positions reach beyond two turns. If they are degrees, end their headings in [deg]"
    return [Finding("units", "", message)]


def _joint_fit(fitted: Track, held_out: Track, size: float, correlation: float) -> JointFit:
    return JointFit(
        duration=fitted.duration + held_out.duration,
        fitted_size=fitted.size,
        held_out_size=held_out.size,
        written_size=float(size),
        fitted_correlations=tuple(float(correlation**lag) for lag in REPORTED_LAGS),
        held_out_correlations=tuple(held_out.correlations()[list(REPORTED_LAGS)].tolist()),
        held_out_beyond=float(np.mean(np.abs(held_out.errors[held_out.used]) > 2 * size)),
    )
