"""The start and the goals: which are free, and which can meet the risk limit at all."""

from __future__ import annotations

from dataclasses import dataclass

import numpy as np

from .. import _kernel
from ..errors import InputError
from ..model.arrays import Array
from ..model.plan import Hazard, Plan, Risk
from ..nominal.chekov import MARGIN
from ..nominal.goals import Goal, require_valid_start, solve_goal
from ..nominal.timing import standstill
from ..risk.bounds import lower_bound, upper_bound
from ..risk.forecast import contact_risks, largest_deviation, risky_range
from ..risk.lqg import closed_loop
from ..stopping import Refusal
from .candidate import percent
from .query import Query

_SUSPECT = 0.7
"""An end whose estimate is above this share of the limit is sampled on the exact geometry."""
_SAMPLES = (128, 512, 2048)
_DOUBT = 0.01
_DETOUR = 5.0
"""The joint motion that is worth going to avoid an end that takes the whole limit."""
_SETTLED = 4
"""The steps after which the error at the end of a motion no longer depends on its length."""


@dataclass(frozen=True, eq=False)
class Screening:
    """What the ends of a request allow.

    Attributes:
        goals: The indices of the request's goals that can meet the limit.
        refusal: Why the request cannot be met, where that is so.
        start_risk, goal_risks: The risk of just being there, for the start and the kept goals.
    """

    goals: tuple[int, ...]
    refusal: Plan | None
    start_risk: float
    goal_risks: tuple[float, ...]


@dataclass(frozen=True, eq=False)
class Ends:
    """Goal configurations, best first, with their risks and the start's.

    `unavoidable` is the risk of the start and the safest goal together once the noise has built
    up, since a motion lingers at both for some steps.
    """

    goals: list[Goal]
    risks: list[float]
    start_risk: float
    unavoidable: float = 0.0

    def screening(self) -> Screening:
        """In terms of the request's goals."""
        lowest: dict[int, float] = {}
        for goal, risk in zip(self.goals, self.risks, strict=True):
            lowest[goal.index] = min(risk, lowest.get(goal.index, 1.0))
        kept = tuple(sorted(lowest))
        return Screening(kept, None, self.start_risk, tuple(lowest[i] for i in kept))


def screen(query: Query, limit: float | None) -> Ends:
    """Raises a Refusal that names the cause if the start, or every goal, is out of the question."""
    problem = query.problem
    if not problem.goals:
        raise InputError("the request has no goal", field="goal_constraints")
    require_valid_start(query.space)
    if limit is None:
        goals = _solve_goals(query, 3 * MARGIN)
        goals.sort(key=lambda goal: float(np.linalg.norm(goal.q - problem.start)))
        return Ends(goals, [0.0] * len(goals), 0.0)

    initial, final = _covariances(query)
    start_risk = _confirm(query, "start", problem.start, initial, limit)
    sigmas = -_kernel.normal_quantile(min(limit, 0.5) / 50)
    margin = sigmas * 0.7 * largest_deviation(query.world, final)
    goals = _solve_goals(query, margin + MARGIN)
    estimates = _estimates(query, np.array([problem.start] + [goal.q for goal in goals]), final)
    risks, unavoidable = estimates[1:], float(estimates[0] + estimates[1:].min())
    ways = np.array([np.linalg.norm(goal.q - problem.start) for goal in goals])
    order = np.argsort(ways + _DETOUR * risks / limit, kind="stable")
    kept = [i for i in order if risks[i] <= _SUSPECT * limit]
    if kept:
        return Ends([goals[i] for i in kept], risks[kept].tolist(), start_risk, unavoidable)
    refusals = []
    for i in np.argsort(risks, kind="stable")[:3]:
        try:
            risk = _confirm(query, "goal", goals[i].q, final, limit)
            return Ends([goals[i]], [risk], start_risk, unavoidable)
        except Refusal as refusal:
            refusals.append(refusal)
    raise refusals[0]


def _solve_goals(query: Query, margin: float) -> list[Goal]:
    goals, refusals = [], []
    for index in range(len(query.problem.goals)):
        try:
            goals += solve_goal(query.space, index, margin, query.settings.seed, query.deadline)
        except Refusal as refusal:
            query.deadline.check()
            refusals.append(refusal)
    if not goals:
        raise min(refusals, key=lambda refusal: refusal.plan.status != "goal_in_collision")
    return goals


def _covariances(query: Query) -> tuple[Array, Array]:
    """At the start, and at the end. A camera's depends on the way, so the least is taken."""
    noise, joints = query.noise, query.problem.group.joints
    if noise.observation == "joint":
        covariances = closed_loop(noise, joints, _SETTLED).covariances
        return covariances[0], covariances[-1]
    initial, process = (
        noise.deviations(f"{name}_position", joints) for name in ("initial", "process")
    )
    return np.diag(initial**2), np.diag(process**2)


def _estimates(query: Query, q: Array, covariance: Array) -> Array:
    near = query.world.contacts(q, risky_range(query.world, covariance))
    return np.minimum(np.bincount(near.index, contact_risks(near, covariance), len(q)), 1.0)


def _confirm(query: Query, end: str, q: Array, covariance: Array, limit: float) -> float:
    """The risk of being at an end. It is refused only if samples show it to be above the limit."""
    estimate = float(_estimates(query, q[None], covariance)[0])
    if estimate <= _SUSPECT * limit:
        return estimate
    problem, random = query.problem, np.random.default_rng(query.settings.seed)
    bodies = np.zeros((0, 2), int)
    for count in _SAMPLES:
        query.deadline.check()
        count = max(count, min(int(count * 0.02 / estimate), 8 * count))
        samples = random.multivariate_normal(
            q, covariance, count - len(bodies), check_valid="ignore"
        )
        bodies = np.vstack(
            [bodies, query.world.kernel.touching(samples.clip(problem.lower, problem.upper))]
        )
        hits = int((bodies[:, 0] >= 0).sum())
        bounds = upper_bound(hits, count, _DOUBT), lower_bound(hits, count, _DOUBT)
        if bounds[0] < limit or bounds[1] > limit:
            break
    if bounds[1] <= limit and (hits / count <= limit or hits < 10):
        return hits / count

    pairs, counts = np.unique(bodies[bodies[:, 0] >= 0], axis=0, return_counts=True)
    names = query.world.names
    hazards = [
        Hazard(names[pairs[i, 0]], names[pairs[i, 1]], 0.0, float(counts[i] / count))
        for i in np.argsort(-counts, kind="stable")
    ]
    risk = Risk(
        limit,
        hits / count,
        *bounds,
        1 - _DOUBT,
        count,
        query.noise.step,
        [hits / count],
        [limit],
        hazards,
    )
    message = (
        f"The {end} alone carries a risk of about {percent(hits / count)}, above the limit of"
        f" {percent(limit)}: '{hazards[0].link}' is too near '{hazards[0].object}'. If they are"
        " meant to touch, allow that pair in the scene."
    )
    raise Refusal("risk_not_met", message, standstill(problem, q), risk)
