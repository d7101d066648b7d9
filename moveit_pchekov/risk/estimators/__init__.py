"""Ways to estimate the risk of each step. They guide the search, and promise nothing."""

from __future__ import annotations

from collections.abc import Callable
from os import PathLike
from typing import TYPE_CHECKING

if TYPE_CHECKING:
    from ...model.arrays import Array
    from ..forecast import Forecast

Estimator = Callable[["Forecast"], "Array"]
"""Gives the chance of a collision at each step of a forecast, (steps + 1,)."""

NAMES = ("linearized",)


def make_estimator(name: str, model: str | PathLike[str] | None = None, seed: int = 0) -> Estimator:
    """The estimator of one of the NAMES."""
    from .linearized import linearized

    return linearized
