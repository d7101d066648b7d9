"""How the planner works, as far as a user can choose."""

from __future__ import annotations

from dataclasses import dataclass
from os import PathLike

from .errors import InputError
from .model.validation import number
from .risk.estimators import NAMES

MODES = ("certified", "paper")


@dataclass(frozen=True, kw_only=True)
class Settings:
    """The choices that stay the same from one request to the next.

    Attributes:
        estimator: What estimates the risk of each step, to guide the search.
        confidence: With which a certified plan keeps its limit, from 0.5 to 0.999999.
        mode: "certified", or "paper" for the published procedure, which certifies nothing.
        model: The file of the learned estimator.
        refine_time: Seconds that may be spent on shortening a certified plan.
        seed: Of all random choices. The same input and seed give the same plan.
    """

    estimator: str = "linearized"
    confidence: float = 0.99
    mode: str = "certified"
    model: str | PathLike[str] | None = None
    refine_time: float = 0.0
    seed: int = 0

    def __post_init__(self) -> None:
        if self.estimator not in NAMES:
            raise InputError(f"unknown estimator '{self.estimator}'", "", "estimator", NAMES)
        if self.mode not in MODES:
            raise InputError(f"unknown mode '{self.mode}'", "", "mode", MODES)
        if self.estimator == "learned" and not self.model:
            raise InputError("the learned estimator needs a file from `pchekov learn`", "", "model")
        if (
            isinstance(self.seed, bool)
            or not isinstance(self.seed, int)
            or not 0 <= self.seed < 2**63
        ):
            raise InputError(f"{self.seed!r} is not a whole number from 0 to 2^63", field="seed")
        vars(self)["confidence"] = number(self.confidence, "confidence", 0.5, 0.999999)
        vars(self)["refine_time"] = number(self.refine_time, "refine_time", 0.0)
