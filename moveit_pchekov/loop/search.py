"""The main algorithm: try one route after another until one keeps the promise."""

from __future__ import annotations

from collections.abc import Iterable, Iterator
from itertools import islice

from ..model.plan import Plan
from ..model.trajectory import Trajectory
from ..nominal.chekov import MARGIN
from ..nominal.optimizer import Margins
from ..nominal.routes import Route
from ..stopping import Refusal
from .candidate import Candidate
from .query import Query
from .tightening import tighten

_MOST_ROUTES = 12
_SMOOTH_ATTEMPTS = 3
"""Routes that fail to be smoothed before one is taken as it is, with a stop at each corner."""


def plan_nominal(query: Query, routes: Iterable[Route]) -> Plan:
    """Deterministic Chekov: the first motion that is short enough, whatever its risk."""
    chekov, durations = query.chekov, []
    for attempt, route in enumerate(islice(routes, _MOST_ROUTES), 1):
        motion = None
        if not chekov.is_still(route):
            motion = chekov.realize(chekov.fit(route), route.goal, Margins.uniform(MARGIN))
        trajectory = motion.trajectory if motion else _as_it_is(query, route, attempt)
        if trajectory and trajectory.duration <= query.problem.max_duration:
            return Plan(
                "success", "The trajectory is free of collision without noise.", 0, trajectory
            )
        durations += [trajectory.duration] if trajectory else []
    raise _nothing(query, durations)


def find_certified(query: Query, candidates: Iterable[Candidate], limit: float) -> Candidate:
    """The first candidate that is certified and short enough; a Refusal shows the safest other."""
    safest, durations, subject = None, [], "The safest trajectory found"
    try:
        for candidate in candidates:
            if candidate.trajectory.duration > query.problem.max_duration:
                durations.append(candidate.trajectory.duration)
            elif candidate.keeps(limit):
                return candidate
            elif safest is None or _rank(candidate) < _rank(safest):
                safest = candidate
    except Refusal as refusal:
        if safest is None or refusal.plan.status != "timed_out":
            raise
        subject += f" within {query.deadline.seconds:g} s"
    if safest is None:
        raise _nothing(query, durations)
    plan = safest.plan(limit, query.settings.confidence, subject)
    raise Refusal(plan.status, plan.message, plan.trajectory, plan.risk)


def candidates_along(
    query: Query, routes: Iterable[Route], limit: float, unavoidable: float = 0.0
) -> Iterator[Candidate]:
    """What the risk loop makes of each route in turn.

    Where the risk that is `unavoidable` at the ends takes much of the limit, other routes seldom
    help, so few are tried.
    """
    most = _MOST_ROUTES if unavoidable < limit / 3 else _SMOOTH_ATTEMPTS + 1
    chekov = query.chekov
    for attempt, route in enumerate(islice(routes, most), 1):
        candidate = None
        if not chekov.is_still(route):
            for candidate in tighten(query, chekov.fit(route), route.goal, limit):
                yield candidate
                if candidate.trajectory.duration > query.problem.max_duration:
                    break
        if candidate is None and (trajectory := _as_it_is(query, route, attempt)):
            yield Candidate.of(query, trajectory, limit).examined(query, limit)
            if chekov.is_still(route):
                return


def _as_it_is(query: Query, route: Route, attempt: int) -> Trajectory | None:
    smooth_enough = len(route.corners) == 2 and not query.chekov.moving
    return (
        query.chekov.along_corners(route) if smooth_enough or attempt > _SMOOTH_ATTEMPTS else None
    )


def _rank(candidate: Candidate) -> tuple[bool, float]:
    return candidate.verdict is None, candidate.estimate


def _nothing(query: Query, durations: list[float]) -> Refusal:
    if durations:
        return Refusal(
            "too_long",
            f"The quickest trajectory found takes {min(durations):.3g} s, and the limit is"
            f" {query.problem.max_duration:g} s.",
        )
    within = " within the path constraints" if query.problem.path_constraints else ""
    return Refusal("no_path", f"No path from the start to the goal was found{within}.")
