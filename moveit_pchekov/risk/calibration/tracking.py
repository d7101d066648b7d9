"""A recording's tracking errors, evenly spaced in time, and their statistics."""

from __future__ import annotations

from dataclasses import dataclass, replace

import numpy as np
from scipy.ndimage import maximum_filter1d
from scipy.signal import correlate

from ...errors import InputError
from ...model.arrays import Array, Mask
from .recording import Recording

LONGEST_LAG = 50
"""In steps: how far correlations are followed, and the length that longer gaps are cut to."""

_MOST_SAMPLES_PER_STEP = 20
_SETTLING_STEPS = 2
_LEAST_SPEED = 1e-3
_MOVING_SHARE_OF_TOP_SPEED = 0.02


@dataclass(frozen=True, eq=False)
class Track:
    """One joint's error and desired velocity, `per_step` times in each step of the model.

    Attributes:
        used: The samples that count: those that were recorded while the joint moved.
        moved: Whether it ever did. If not, every recorded sample counts.
    """

    step: float
    per_step: int
    errors: Array
    velocities: Array
    used: Mask
    moved: bool

    @property
    def duration(self) -> float:
        """The time that the used samples cover, in seconds."""
        return float(self.used.sum() * self.step / self.per_step)

    @property
    def size(self) -> float:
        """The root mean square of the error, bias included."""
        return float(np.sqrt(np.mean(self.errors[self.used] ** 2)))

    def split(self, share: float) -> tuple[Track, Track]:
        """The first share of the used samples, and the rest."""
        early = np.cumsum(self.used) <= share * self.used.sum()
        return replace(self, used=self.used & early), replace(self, used=self.used & ~early)

    def correlations(self) -> Array:
        """The error's correlation with itself 0, 1, ... steps later, (LONGEST_LAG + 1,).

        It is zero at lags that too few pairs of samples span.
        """
        pairs = self._lagged_sums(self.used.astype(float))
        shares = np.maximum(pairs, 1) / pairs[0]
        correlations = np.where(shares > 0.25, self._tapered_correlations() / shares, 0.0)
        return np.asarray(np.clip(correlations[:: self.per_step], -1, 1))

    def independent_samples(self) -> float:
        """How many independent samples would tell the error's size equally well (Bartlett)."""
        return float(self.used.sum() / (2 * np.sum(self._tapered_correlations() ** 2) - 1))

    def _tapered_correlations(self) -> Array:
        """At each lag in samples, times the share of the samples that have a partner there."""
        centred = np.where(self.used, self.errors - self.errors[self.used].mean(), 0.0)
        sums = self._lagged_sums(centred)
        return np.asarray(sums / sums[0] if sums[0] > 0 else np.arange(len(sums)) == 0, float)

    def _lagged_sums(self, values: Array) -> Array:
        padded = np.pad(values, (0, LONGEST_LAG * self.per_step))
        return np.asarray(correlate(padded, values, "valid", "fft"))


def tracks(recording: Recording, step: float) -> list[Track]:
    """Each joint's track, all at the same times."""
    samples = np.column_stack([recording.times, recording.desired, recording.measured])
    samples = samples[np.isfinite(samples).all(axis=1)]
    times, kept = _rising_times(samples[:, 0], step)
    desired, measured = np.hsplit(samples[kept, 1:], 2)
    spacing = float(np.median(np.diff(times)))
    if spacing > 1.05 * step:
        raise InputError(
            f"the samples lie {spacing:.3g} s apart, more than the step of {step:g} s. Record "
            "faster or raise --step. If the time is not in seconds, head its column `time [ms]` "
            "or `time [ns]`"
        )
    per_step = min(int(1.05 * step / spacing), _MOST_SAMPLES_PER_STEP)
    grid = np.arange(0, times[-1], step / per_step)
    # The nearest sample, since interpolation would smooth part of the error away.
    nearest = np.rint(np.interp(grid, times, np.arange(len(times)))).astype(int)
    recorded = np.abs(times[nearest] - grid) < 0.9 * spacing

    # A continuous joint's two positions may differ by whole turns.
    errors = measured - desired
    errors -= 2 * np.pi * np.rint(errors / (2 * np.pi))
    velocities = _velocities(times, np.unwrap(desired, axis=0), grid, step)
    unbroken = ~maximum_filter1d(np.abs(times[nearest] - grid) > step, 3 * per_step + 1)
    velocities[~unbroken] = 0.0
    return [
        _track(step, per_step, error, velocity, recorded & unbroken)
        for error, velocity in zip(errors[nearest].T, velocities.T, strict=True)
    ]


def _rising_times(times: Array, step: float) -> tuple[Array, Mask]:
    """Times from zero, without repeats, and with a gap wherever the clock was set back."""
    intervals = np.diff(times)
    advancing = int(np.sum(intervals > 0))
    if len(times) < 3:
        raise InputError(f"the recording holds only {len(times)} complete sample(s)")
    if advancing < 0.1 * len(intervals) or advancing < 4 * np.sum(intervals < 0):
        raise InputError("the times do not rise: sort the rows, and save the time with all digits")
    longest = (LONGEST_LAG + 1) * max(step, float(np.median(intervals[intervals > 0])))
    intervals = np.where(intervals < 0, longest, np.minimum(intervals, longest))
    kept = np.r_[True, intervals > 0]
    return np.r_[0.0, np.cumsum(intervals)][kept], kept


def _velocities(times: Array, positions: Array, grid: Array, step: float) -> Array:
    """Over a whole step, so that jitter in the times does not show."""
    changes = [
        np.interp(grid + step / 2, times, joint) - np.interp(grid - step / 2, times, joint)
        for joint in positions.T
    ]
    return np.asarray(np.column_stack(changes) / step)


def _track(step: float, per_step: int, errors: Array, velocities: Array, recorded: Mask) -> Track:
    """Time at rest is left out, or a robot that mostly waits would seem precise."""
    speeds = np.abs(velocities)
    if not np.any(speeds[recorded] > _LEAST_SPEED):
        return Track(step, per_step, errors, velocities, recorded, moved=False)
    top_speed = np.quantile(speeds[speeds > _LEAST_SPEED], 0.99)
    moving = speeds > max(_LEAST_SPEED, _MOVING_SHARE_OF_TOP_SPEED * top_speed)
    active = maximum_filter1d(moving, 2 * _SETTLING_STEPS * per_step + 1)
    return Track(step, per_step, errors, velocities, active & recorded, moved=True)
