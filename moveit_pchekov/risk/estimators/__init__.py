"""Ways to estimate the risk of each step. They guide the search, and promise nothing."""

from __future__ import annotations

from collections.abc import Callable
from functools import partial
from os import PathLike
from typing import TYPE_CHECKING

if TYPE_CHECKING:
    from ...model.arrays import Array
    from ..forecast import Forecast

Estimator = Callable[["Forecast"], "Array"]
"""Gives the chance of a collision at each step of a forecast, (steps + 1,)."""

NAMES = ("linearized", "quadrature", "quadrature3", "monte_carlo", "learned")


def make_estimator(name: str, model: str | PathLike[str] | None = None, seed: int = 0) -> Estimator:
    """The estimator of one of the NAMES. Only "learned" reads the model's file."""
    from .learned import Learned
    from .linearized import linearized
    from .sampled import monte_carlo, quadrature

    if name == "learned" and model is not None:
        return Learned(model)
    estimators: dict[str, Estimator] = {
        "linearized": linearized,
        "quadrature": partial(quadrature, points=2),
        "quadrature3": partial(quadrature, points=3),
        "monte_carlo": partial(monte_carlo, seed=seed),
    }
    return estimators[name]
