"""Where a recording departs from the model, and the size that stays on the safe side of it.

The model's errors are Gaussian with zero mean, keep one size, and are independent between joints.
"""

from __future__ import annotations

import math
from collections.abc import Sequence
from dataclasses import dataclass, replace
from typing import Literal

import numpy as np
from scipy.special import chdtri, fdtri, ndtri

from ...model.arrays import Array
from .tracking import Track

Cause = Literal[
    "bias", "lag", "heavy_tails", "little_data", "drift", "fast", "no_motion", "coupling", "units"
]

_NOTABLE_SHARE = 0.3
"""A bias or a lag is reported from this share of the remaining error's size."""
_LEAST_SPEED_SPREAD = 0.1
"""At a speed that varies by less than this share, a lag cannot be told from a bias."""
_NOTABLE_TAIL = 1.15
_NOTABLE_COUPLING = 1.2
_TAIL_CHANCES = (0.05, 0.01, 0.001)
_ENOUGH_SAMPLES = 50
_ENOUGH_SECONDS = 30
_FAST_CORRELATION = 0.3


@dataclass(frozen=True)
class Finding:
    """A way in which the model does not hold. `joint` is empty if it concerns all."""

    cause: Cause
    joint: str
    message: str


def safe_size(
    joint: str, track: Track, fitted: Track, held_out: Track, correlation: float
) -> tuple[float, list[Finding]]:
    """A size that covers the joint's recorded errors, and the reasons why it had to grow."""
    offset, rest, notes = _systematic_part(track)
    spread = rest.size
    chances = np.array([chance for chance in _TAIL_CHANCES if chance * rest.used.sum() >= 1])
    tails = np.quantile(np.abs(rest.errors[rest.used]), 1 - chances) / ndtri(1 - chances / 2)
    if tails.max(initial=0.0) > _NOTABLE_TAIL * spread:
        notes["heavy_tails"] = (
            f"heavy tails: the largest {chances[tails.argmax()]:.1%} of the errors reach "
            f"{tails.max() / spread:.1f} times as far as a Gaussian's. Rarer ones may reach further"
        )
        spread = float(tails.max())
    # Beyond one sigma, a Gaussian of this size covers one with that offset and spread.
    size = max(offset + spread, fitted.size)

    chance_ratio = fdtri(held_out.independent_samples(), fitted.independent_samples(), 0.999)
    if held_out.size > fitted.size * max(1.1, math.sqrt(chance_ratio)):
        size = max(size, held_out.size)
        notes["drift"] = (
            f"the error grew from {fitted.size:.2g} to {held_out.size:.2g} in the held-out part. "
            "Record the motions and payloads that you will plan for"
        )
    if correlation < _FAST_CORRELATION and size > 0:
        # From the model's mean size to its least, which lies halfway between two steps.
        size *= math.sqrt((2 + correlation) / 3 * 2 / (1 + correlation))
        notes["fast"] = f"the error changes within a step of {track.step:g} s. Lower --step"
    samples, confidence = rest.independent_samples(), 0.95
    if samples < _ENOUGH_SAMPLES or track.duration < _ENOUGH_SECONDS:
        confidence = 0.999
        notes["little_data"] = (
            f"too little data: {track.duration:.0f} s of motion, worth {samples:.0f} independent "
            f"samples. Record at least {_ENOUGH_SECONDS} s and {_ENOUGH_SAMPLES} such samples"
        )
    size = max(size * math.sqrt(samples / chdtri(samples, confidence)), held_out.size)
    return size, [Finding(cause, joint, message) for cause, message in notes.items()]


def _systematic_part(track: Track) -> tuple[float, Track, dict[Cause, str]]:
    """The largest offset that a notable lag and bias cause, and the track without them."""
    velocities = track.velocities[track.used]
    swings = velocities - velocities.mean()
    varied = track.moved and np.std(velocities) > _LEAST_SPEED_SPREAD * np.abs(velocities).max()
    lag = float(-(track.errors[track.used] @ swings) / (swings @ swings)) if varied else 0.0
    prompt = replace(track, errors=track.errors + lag * track.velocities)
    # A mean is known less well than a size: the sum runs over correlations, not their squares.
    share = max(_NOTABLE_SHARE, 3 / math.sqrt(prompt.independent_samples() / 2))
    notable = share * np.std(prompt.errors[track.used])

    offset = 0.0
    notes: dict[Cause, str] = {}
    if abs(lag) * np.std(velocities) > notable:
        top_speed = float(np.quantile(np.abs(velocities), 0.999))
        track, offset = prompt, abs(lag) * top_speed
        notes["lag"] = (
            f"the error grows with speed: the joint {'lags' if lag > 0 else 'leads'} by "
            f"{abs(lag) * 1000:.1f} ms. That is covered up to the recorded speed of "
            f"{top_speed:.2g}/s, and no further. Velocity feedforward would reduce it"
        )
    bias = float(track.errors[track.used].mean())
    if abs(bias) > notable:
        track, offset = replace(track, errors=track.errors - bias), offset + abs(bias)
        notes["bias"] = f"the error has a bias of {bias:+.2g}. Check the payload and the gains"
    return offset, track, notes


def coupling_factor(tracks: Sequence[Track], sizes: Array) -> tuple[float, list[Finding]]:
    """By how much all sizes must grow to cover the direction in which the joints err together."""
    moved = [(t, size) for t, size in zip(tracks, sizes, strict=True) if t.moved and size > 0]
    if len(moved) < 2:
        return 1.0, []
    scaled = np.array([t.errors * t.used / (size * math.sqrt(t.used.sum())) for t, size in moved])
    largest = float(np.linalg.eigvalsh(scaled @ scaled.T)[-1])
    samples = min(track.independent_samples() for track, _ in moved)
    by_chance = (1 + math.sqrt(len(moved) / samples)) ** 2
    if largest <= max(_NOTABLE_COUPLING, by_chance):
        return 1.0, []
    factor = math.sqrt(largest)
    message = f"the joints err together, so every size is raised {factor:.2f} times"
    return factor, [Finding("coupling", "", message)]
