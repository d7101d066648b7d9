"""The default estimator: distances are taken as linear in the joint errors."""

from __future__ import annotations

import numpy as np

from ...model.arrays import Array
from ..forecast import Forecast


def linearized(forecast: Forecast) -> Array:
    """The sum of Phi(-d / sqrt(g' S g)) over the nearby pairs of each step."""
    pairs = forecast.pairs
    return np.minimum(np.bincount(pairs.step, pairs.risk, len(forecast.covariances)), 1.0)
