"""The answer to a request."""

from __future__ import annotations

import json
from dataclasses import asdict, dataclass, field
from typing import Any, Literal

from .files import FilePath, write_atomically
from .trajectory import Trajectory

FORMAT = 1

Status = Literal[
    "success",
    "start_in_collision",
    "goal_in_collision",
    "goal_unreachable",
    "no_path",
    "risk_not_met",
    "too_long",
    "timed_out",
    "cancelled",
]


@dataclass(frozen=True)
class Hazard:
    """A link (or attached object), what it may hit, when that is likeliest, and how likely."""

    link: str
    object: str
    time: float
    risk: float


@dataclass(frozen=True)
class Risk:
    """What is known about the chance that an execution collides.

    Attributes:
        limit: The limit that was asked for, if any.
        estimate: The best estimate of the chance.
        upper_bound, lower_bound: Each holds at the given confidence. An uncertified plan has
            1 and 0.
        executions: How many simulated executions the bounds rest on.
        per_step, allocation: The estimated and the allowed risk at times 0, step, 2 step, ...
        hazards: The riskiest pairs, worst first.
        certified: Whether simulation showed that the limit is kept.
    """

    limit: float | None
    estimate: float
    upper_bound: float
    lower_bound: float
    confidence: float
    executions: int
    step: float
    per_step: list[float] = field(default_factory=list)
    allocation: list[float] = field(default_factory=list)
    hazards: list[Hazard] = field(default_factory=list)
    certified: bool = False


@dataclass(frozen=True, eq=False)
class Plan:
    """A trajectory and its risk, or the reason why there is none.

    With the status `risk_not_met`, the trajectory is the safest one found, if any. Where the
    start or the goal alone is too risky, it is that one configuration.
    """

    status: Status
    message: str
    planning_time: float = 0.0
    trajectory: Trajectory | None = None
    risk: Risk | None = None

    @property
    def success(self) -> bool:
        """Whether the trajectory meets the request and its risk limit."""
        return self.status == "success"

    def to_dict(self) -> dict[str, Any]:
        """The content of a plan file."""
        return {
            "format": FORMAT,
            "status": self.status,
            "message": self.message,
            "planning_time": self.planning_time,
            "trajectory": self.trajectory and self.trajectory.to_dict(),
            "risk": self.risk and asdict(self.risk),
        }

    def save(self, path: FilePath) -> None:
        """Write the plan file, atomically."""
        write_atomically(path, json.dumps(self.to_dict()) + "\n")

    @staticmethod
    def load(path: FilePath) -> Plan:
        """Read a plan file."""
        from .plan_reader import load_plan

        return load_plan(path)
