"""Recordings whose errors are known."""

import numpy as np
from scipy.signal import lfilter

from moveit_pchekov.risk.calibration import Recording

RATE = 50


def wandering(seconds, size, correlation_time, seed=0):
    """A stationary Gaussian error whose correlation decays exponentially."""
    keep = np.exp(-1 / (RATE * correlation_time))
    draws = np.random.default_rng(seed).normal(size=int(seconds * RATE) + 1)
    return size * lfilter([np.sqrt(1 - keep**2)], [1, -keep], draws[1:], zi=draws[:1])[0]


def swinging(errors, lag=0.0):
    """Joints a, b, ... that swing by 1 rad, at 1 rad/s and up, each with one of the errors."""
    times = np.arange(len(errors[0])) / RATE
    rates = 1 + 0.37 * np.arange(len(errors))
    desired = np.sin(np.outer(times, rates))
    measured = np.sin(np.outer(times - lag, rates)) + np.transpose(errors)
    return Recording(tuple("abcdefg"[: len(errors)]), times, desired, measured)


def as_csv(recording):
    """A table with the plain headings."""
    roles = ("desired", "measured")
    header = ["time", *(f"{joint}_{role}" for role in roles for joint in recording.joints)]
    rows = np.column_stack([recording.times, recording.desired, recording.measured])
    return "\n".join(",".join(map(str, row)) for row in [header, *rows.tolist()]) + "\n"
