"""The paper's table of plans with and without iterative risk allocation."""

from __future__ import annotations

import time
from collections.abc import Iterator, Sequence
from statistics import median

import numpy as np

from ..model.trajectory import Trajectory
from ..risk.executions import sample_errors, whole_blocks
from ..settings import Settings
from .cases import Case
from .judge import forecast_of, judge, noise_model
from .roadmaps import planner_for
from .scenes import TABLETOPS
from .suite import Bench, Record, Result, Table, grouped, mean

LIMITS = {"joint": 0.05, "end_effector": 0.1}
"""The paper's, by what is observed."""

_UNTIL_CONVERGED = Settings(refine_time=60.0)
_EXECUTIONS = 100
_SAME_LENGTH = 1e-3
_STAGES = {"first": "without", "refined": "with"}


def tabletops(bench: Bench) -> Sequence[str]:
    """The paper's two scenes, unless the size is full or neither was chosen."""
    chosen = [scene for scene in bench.scenes if scene in TABLETOPS or bench.size == "full"]
    return chosen or bench.scenes


def groups(records: Sequence[Record]) -> Iterator[tuple[dict[str, str], list[Record]]]:
    """The records of each scene and sensing, and then all, each with the start of its row."""
    for (scene, sensing), chosen in grouped(records, "scene", "sensing").items():
        yield {"Scene": scene, "Sensing": sensing}, chosen
    yield {"Scene": "all", "Sensing": "both"}, list(records)


def run(bench: Bench) -> Result:
    """Plan each query three ways: with no limit, certified, and certified and refined."""
    records: list[Record] = []
    for scene in tabletops(bench):
        for found in bench.map(f"Refining: {scene}", _solve, bench.cases(scene)):
            records += found
    paper = Table(
        "With and without iterative risk allocation (IRA)",
        [
            head | {"IRA": label} | _paper_row(chosen, stage)
            for head, chosen in groups([r for r in records if r["changed"]])
            for stage, label in _STAGES.items()
        ],
        "As in the paper: only plans that refinement changes, and the length of noisy executions."
        " The limit is 5% with joint sensing and 10% with end-effector sensing.",
    )
    recovery = Table(
        "What refinement recovers",
        [head | _recovery_row(chosen) for head, chosen in groups(records)],
        "Nominal lengths in rad. What is recovered is a share of the first certified plan's extra"
        " length; the median is over the queries that have some. Another route can save more.",
    )
    return Result([paper, recovery], records)


def _solve(case: Case) -> list[Record]:
    scene, request = case.scene, case.request
    nominal = planner_for(case.name).plan(scene, request, None)
    records = []
    for sensing, limit in LIMITS.items():
        begin = time.thread_time()
        first = planner_for(case.name, sensing).plan(scene, request, limit)
        if not (first.success and first.trajectory and nominal.trajectory):
            continue
        between = time.thread_time()
        planner = planner_for(case.name, sensing, settings=_UNTIL_CONVERGED)
        refined = planner.plan(scene, request, limit).trajectory
        assert refined is not None  # The first plan is its fallback.
        times = {"first_time": between - begin, "refined_time": time.thread_time() - between}
        records.append(
            {
                "scene": case.name,
                "query": case.index,
                "sensing": sensing,
                "deterministic": nominal.trajectory.length,
                "changed": refined.length < first.trajectory.length,
                "first": _judged(case, sensing, first.trajectory),
                "refined": _judged(case, sensing, refined),
            }
            | times
        )
    return records


def _judged(case: Case, sensing: str, trajectory: Trajectory) -> Record:
    forecast, limit = forecast_of(case, noise_model(sensing), trajectory), LIMITS[sensing]
    outcome, problem = judge(forecast, limit), forecast.problem
    errors = sample_errors(forecast.loop, whole_blocks(_EXECUTIONS), case.index)
    executed = forecast.means + errors[..., :_EXECUTIONS].transpose(2, 0, 1)
    executed = executed.clip(problem.lower, problem.upper)
    touching = forecast.world.touching(executed.reshape(-1, len(problem.lower)))
    return {
        "length": trajectory.length,
        "executed": float(np.linalg.norm(np.diff(executed, axis=1), axis=2).sum(axis=1).mean()),
        "rate": outcome.rate,
        "continuous": outcome.rate <= limit,
        "discrete": bool(touching.reshape(_EXECUTIONS, -1).any(axis=1).mean() <= limit),
        "above": outcome.significantly_above(limit),
    }


def _paper_row(records: Sequence[Record], stage: str) -> Record:
    return {
        "Plans": len(records),
        "Continuous satisfaction %": mean(r[stage]["continuous"] for r in records),
        "Discrete satisfaction %": mean(r[stage]["discrete"] for r in records),
        "Collisions %": mean(r[stage]["rate"] for r in records),
        "Length (rad)": mean(r[stage]["executed"] for r in records),
    }


def _recovery_row(records: Sequence[Record]) -> Record:
    if not records:
        return {"Plans": 0}
    nominal = np.array([r["deterministic"] for r in records])
    first, refined = (np.array([r[stage]["length"] for r in records]) for stage in _STAGES)
    extra, saved = first - nominal, first - refined
    longer = extra > _SAME_LENGTH
    return {
        "Plans": len(records),
        "Deterministic": float(nominal.mean()),
        "First": float(first.mean()),
        "Refined": float(refined.mean()),
        "Recovered, of the means %": float(saved.sum() / extra.sum()) if extra.sum() > 0 else None,
        "Recovered, median %": median(saved[longer] / extra[longer]) if longer.any() else None,
        "Significantly above the limit": sum(r["refined"]["above"] for r in records),
        "Median time, first (ms)": 1e3 * median(r["first_time"] for r in records),
        "Median time, refined (ms)": 1e3 * median(r["refined_time"] for r in records),
    }
