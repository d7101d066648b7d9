"""The paper's tables without noise: each planner alone, and as the optimizer's seed."""

from __future__ import annotations

import time
from collections.abc import Callable, Iterator, Sequence
from functools import cache, partial

import numpy as np

from ..collision.world import NO_CLEARANCE
from ..loop.query import Query
from ..loop.screening import screen
from ..model.arrays import Array
from ..model.resolve import resolve
from ..model.trajectory import Trajectory
from ..nominal import spline
from ..nominal.chekov import MARGIN
from ..nominal.goals import Goal
from ..nominal.optimizer import Margins
from ..nominal.roadmap_store import load_roadmap
from ..nominal.routes import Route
from ..risk.estimators import make_estimator
from ..stopping import Deadline, Refusal
from .cases import Case
from .judge import is_solution
from .rivals import RIVALS, find_path
from .roadmaps import planner_for, roadmap_file
from .suite import Bench, Record, Result, Table, grouped, mean

CHEKOV, ROADMAP, LINE = "deterministic Chekov", "roadmap", "straight line"
_POINTS = 400
"""At which a trajectory is handed to the judge."""
_load_roadmap = cache(load_roadmap)


def run(bench: Bench) -> Result:
    """Run every planner on every scene's queries."""
    records: list[Record] = []
    work = partial(_solve, rivals=bench.rival_queries, seconds=bench.time_limit)
    for scene in bench.scenes:
        for found in bench.map(f"Planning without noise: {scene}", work, bench.cases(scene)):
            records += found
    groups = grouped(records, "scene", "planner").items()
    alone = [_alone(scene, planner, group) for (scene, planner), group in groups]
    seeded = [
        _seeded(scene, planner, group)
        for (scene, planner), group in groups
        if planner not in (CHEKOV, LINE)
    ]
    note = (
        "Times are CPU time, with the inverse kinematics. Lengths are of the queries that were"
        f" solved. {', '.join(RIVALS)} had {bench.time_limit:g} s for each query."
    )
    tables = (
        Table("Planners without noise", alone, note),
        Table("The optimizer from each planner's path", seeded, "Of the queries with such a path."),
    )
    return Result(tables, records)


def _solve(case: Case, rivals: int, seconds: float) -> list[Record]:
    planner, request = planner_for(case.name), case.request
    _load_roadmap(roadmap_file(case.name))
    begin = time.thread_time()
    plan = planner.plan(case.scene, request, None)
    spent = time.thread_time() - begin
    records = [
        {
            "planner": CHEKOV,
            "time": spent,
            "length": _length(case, plan.trajectory if plan.success else None),
        },
        *_parts(case, RIVALS if case.index < rivals else (), seconds),
    ]
    return [{"scene": case.name, "query": case.index} | record for record in records]


def _parts(case: Case, rivals: Sequence[str], seconds: float) -> Iterator[Record]:
    """All are given the same configurations for the goal pose."""
    planner, begin = planner_for(case.name), time.thread_time()
    problem = resolve(planner.robot, case.scene, case.request)
    roadmap = partial(_load_roadmap, roadmap_file(case.name))
    query = Query(
        problem, planner.noise, planner.settings, make_estimator("linearized"), roadmap, Deadline()
    )
    try:
        goals = screen(query, None).goals
    except Refusal:
        for name in (LINE, ROADMAP, *rivals):
            yield {"planner": name, "time": time.thread_time() - begin, "length": None}
        return
    solving = time.thread_time() - begin

    line = _optimized(case, query, Route(np.array([problem.start, goals[0].q]), goals[0]))
    yield {"planner": LINE, "time": solving + line["time"], "length": line["length"]}
    ends = np.array([goal.q for goal in goals])
    finders: dict[str, Callable[[], Array | None]] = {ROADMAP: partial(_roadmap_path, query, goals)}
    finders |= {
        name: partial(find_path, name, problem, query.world, ends, seconds) for name in rivals
    }
    for name, find in finders.items():
        begin = time.thread_time()
        corners = find()
        record: Record = {
            "planner": name,
            "time": solving + time.thread_time() - begin,
            "length": None,
        }
        if corners is not None and is_solution(case, corners):
            goal = goals[int(np.linalg.norm(ends - corners[-1], axis=1).argmin())]
            record["length"] = spline.length(corners)
            record["optimized"] = _optimized(case, query, Route(corners, goal))
        yield record


def _roadmap_path(query: Query, goals: Sequence[Goal]) -> Array | None:
    routes = query.routes(goals)
    return next(
        (path for goal in goals for path in routes.through_roadmap(goal, NO_CLEARANCE)), None
    )


def _optimized(case: Case, query: Query, route: Route) -> Record:
    chekov, begin = query.chekov, time.thread_time()
    motion = chekov.realize(chekov.fit(route), route.goal, Margins.uniform(MARGIN))
    spent = time.thread_time() - begin
    return {"time": spent, "length": _length(case, motion.trajectory if motion else None)}


def _length(case: Case, trajectory: Trajectory | None) -> float | None:
    """None unless the judge finds it a solution."""
    if trajectory is None:
        return None
    points = trajectory.sample(np.linspace(0, trajectory.duration, _POINTS))
    return trajectory.length if is_solution(case, points) else None


def _alone(scene: str, planner: str, records: Sequence[Record]) -> Record:
    return {
        "Scene": scene,
        "Planner": "optimizer from a straight line" if planner == LINE else planner,
        "Queries": len(records),
        "Failed, %": mean(r["length"] is None for r in records),
        "Time, ms": mean(1000 * r["time"] for r in records),
        "Length, rad": mean(r["length"] for r in records if r["length"] is not None),
    }


def _seeded(scene: str, planner: str, records: Sequence[Record]) -> Record:
    seeds = [r for r in records if "optimized" in r]
    lengths = [r["optimized"]["length"] for r in seeds]
    return {
        "Scene": scene,
        "Seed": planner,
        "Queries": len(seeds),
        "Optimizer's time, ms": mean(1000 * r["optimized"]["time"] for r in seeds),
        "Total time, ms": mean(1000 * (r["time"] + r["optimized"]["time"]) for r in seeds),
        "Seed's length, rad": mean(r["length"] for r in seeds),
        "Length, rad": mean(length for length in lengths if length is not None),
        "Failed, %": mean(length is None for length in lengths),
    }
