"""A trajectory with what is known of its risk, and the plan that it makes."""

from __future__ import annotations

from collections import defaultdict
from dataclasses import dataclass, replace
from statistics import median

import numpy as np

from ..model.arrays import Array
from ..model.plan import Hazard, Plan, Risk
from ..model.trajectory import Trajectory
from ..nominal.chekov import Motion
from ..risk import allocation
from ..risk.certificate import Verdict
from ..risk.forecast import Forecast
from .query import Query

_MOST_HAZARDS = 8
_NEGLIGIBLE = 1e-9


@dataclass(frozen=True, eq=False)
class Candidate:
    """A trajectory that touches nothing without noise.

    Attributes:
        risks, allocation: Estimated and allowed, for each step of the forecast.
        motion: Its path, if it came from the optimizer.
        verdict: The certificate's, once it has been examined.
    """

    forecast: Forecast
    risks: Array
    allocation: Array
    motion: Motion | None = None
    verdict: Verdict | None = None

    @staticmethod
    def of(query: Query, trajectory: Trajectory, limit: float | None) -> Candidate:
        """Any trajectory, with the limit allocated as it needs it."""
        forecast = query.forecast(trajectory)
        risks = query.estimator(forecast)
        if limit is None:
            return Candidate(forecast, risks, np.zeros(0))
        shares = allocation.reallocate(risks, allocation.uniform(limit, len(risks)), limit)
        return Candidate(forecast, risks, shares)

    @property
    def trajectory(self) -> Trajectory:
        """The motion itself."""
        return self.forecast.trajectory

    @property
    def estimate(self) -> float:
        """From executions if there are any; the sum over the steps otherwise."""
        return self.verdict.estimate if self.verdict else min(float(self.risks.sum()), 1.0)

    def examined(self, query: Query, limit: float, least: int = 0) -> Candidate:
        """With the certificate's verdict."""
        return replace(
            self, verdict=query.certifier.examine(self.forecast, limit, self.estimate, least)
        )

    def keeps(self, limit: float) -> bool:
        """Whether it is certified at that limit."""
        return self.verdict is not None and self.verdict.upper_bound <= limit

    def risk(self, limit: float | None, confidence: float) -> Risk:
        """The report of a plan."""
        verdict = self.verdict
        return Risk(
            limit=limit,
            estimate=self.estimate,
            upper_bound=verdict.upper_bound if verdict else 1.0,
            lower_bound=verdict.lower_bound if verdict else 0.0,
            confidence=confidence,
            executions=verdict.executions if verdict else 0,
            step=self.forecast.step,
            per_step=self.risks.tolist(),
            allocation=self.allocation.tolist(),
            hazards=self._hazards(),
            certified=limit is not None and self.keeps(limit),
        )

    def plan(self, limit: float, confidence: float, subject: str = "The trajectory") -> Plan:
        """A success if it is certified, and otherwise a refusal that says where the risk lies."""
        risk = self.risk(limit, confidence)
        bound = f"at most {percent(risk.upper_bound)} at {100 * confidence:g}% confidence"
        if risk.certified:
            message = f"The chance of collision is {bound}; the limit is {percent(limit)}."
            return Plan("success", message, 0.0, self.trajectory, risk)
        message = (
            f"{subject} has a risk of about {percent(risk.estimate)}"
            f" ({bound if self.verdict else 'not simulated'}), and the limit is {percent(limit)}."
        )
        return Plan("risk_not_met", message + blame(risk.hazards), 0.0, self.trajectory, risk)

    def _hazards(self) -> list[Hazard]:
        """From the executions that collided, and for less risky pairs from their worst step."""
        forecast, pairs, names = self.forecast, self.forecast.pairs, self.forecast.world.names
        times = defaultdict(list)
        if self.verdict:
            collisions = self.verdict.collisions
            for time, (a, b) in zip(
                collisions.times.tolist(), collisions.bodies.tolist(), strict=True
            ):
                times[names[a], names[b]].append(min(time, self.trajectory.duration))
        each = self.estimate / max(sum(map(len, times.values())), 1)
        found = {pair: Hazard(*pair, median(at), each * len(at)) for pair, at in times.items()}
        ceiling = each if times else 1.0
        for i in np.argsort(-pairs.risk)[: 8 * _MOST_HAZARDS].tolist():
            time = min(int(pairs.step[i]) * forecast.step, self.trajectory.duration)
            pair = names[pairs.first[i]], names[pairs.second[i]]
            if _NEGLIGIBLE < pairs.risk[i] <= ceiling:
                found.setdefault(pair, Hazard(*pair, time, float(pairs.risk[i])))
        return sorted(found.values(), key=lambda hazard: -hazard.risk)[:_MOST_HAZARDS]


def percent(chance: float) -> str:
    """A chance in words, to three digits."""
    return f"{100 * chance:.3g}%"


def blame(hazards: list[Hazard]) -> str:
    """A sentence on the worst hazard, if there is one."""
    if not hazards:
        return ""
    worst = hazards[0]
    return (
        f" Most of it is '{worst.link}' against '{worst.object}' at {worst.time:.2f} s."
        " If they are meant to touch, allow that pair in the scene."
    )
