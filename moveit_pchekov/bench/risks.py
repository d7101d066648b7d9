"""The paper's tables under noise, for its procedure and for ours."""

from __future__ import annotations

import time
from collections.abc import Iterator
from functools import partial
from itertools import product
from pathlib import Path

from ..errors import InputError
from ..model.plan import Plan
from ..risk.learning.network import Network
from ..settings import Settings
from .cases import Case, setting
from .judge import BAXTER_ACCURACY, end_risks, forecast_of, judge, noise_model
from .risk_tables import CERTIFIED, DETERMINISTIC, Condition, tables
from .roadmaps import planner_for
from .scenes import SCENES, TABLETOPS
from .suite import Bench, Record, Result

_LEVELS = tuple(BAXTER_ACCURACY / divisor for divisor in (1, 2, 4))
_HEADLINES = Condition("joint", _LEVELS[0], 0.05), Condition("end_effector", _LEVELS[0], 0.1)
CONDITIONS = {
    "quick": _HEADLINES,
    "paper": (
        _HEADLINES[0],
        Condition("joint", _LEVELS[0], 0.1),
        *(Condition("end_effector", level, 0.1) for level in _LEVELS),
    ),
    "full": tuple(map(Condition._make, product(("joint", "end_effector"), _LEVELS, (0.05, 0.1)))),
}


def run(bench: Bench) -> Result:
    """Only the full size goes beyond the two tabletops, unless neither of them was chosen."""
    scenes = [scene for scene in bench.scenes if scene in TABLETOPS or bench.size == "full"]
    models = {scene_of(path): path for path in bench.models}
    records: list[Record] = []
    for scene in scenes or bench.scenes:
        work = partial(_solve, size=bench.size, model=models.get(scene))
        for found in bench.map(f"Planning under noise: {scene}", work, bench.cases(scene)):
            records += found
    return Result(tables(records), records)


def scene_of(model: Path) -> str:
    """The scene that a learned model is for."""
    network = Network.load(model)
    for scene in SCENES:
        if not network.mismatch(setting(scene)[0]):
            return scene
    reason = "this model is for none of the benchmark's scenes; see `pchekov learn --bench-scene`"
    raise InputError(reason, str(model))


def _solve(case: Case, size: str, model: Path | None) -> list[Record]:
    nominal, spent = _timed(case, _HEADLINES[0], Settings(), None)
    records = []
    for condition in CONDITIONS[size]:
        ends = 1.0, 1.0
        if nominal.success and nominal.trajectory:
            noise = noise_model(condition.sensing, condition.level)
            ends = end_risks(forecast_of(case, noise, nominal.trajectory))
        shared = {"scene": case.name, "query": case.index, **condition._asdict(), "ends": ends}
        records.append(shared | _judged(case, condition, DETERMINISTIC, nominal, spent))
        # The paper runs its network under one condition.
        learned = model if size == "full" or condition == _HEADLINES[1] else None
        for name, settings in _planners(learned):
            plan = _timed(case, condition, settings, condition.limit)
            records.append(shared | _judged(case, condition, name, *plan))
    return records


def _planners(model: Path | None) -> Iterator[tuple[str, Settings]]:
    yield "paper, quadrature", Settings(mode="paper", estimator="quadrature")
    if model:
        yield "paper, network", Settings(mode="paper", estimator="learned", model=model)
    yield CERTIFIED, Settings()


def _timed(
    case: Case, condition: Condition, settings: Settings, limit: float | None
) -> tuple[Plan, float]:
    planner = planner_for(case.name, condition.sensing, condition.level, settings)
    request, begin = case.request, time.thread_time()
    return planner.plan(case.scene, request, limit), time.thread_time() - begin


def _judged(case: Case, condition: Condition, planner: str, plan: Plan, spent: float) -> Record:
    record: Record = {"planner": planner, "status": plan.status, "time": spent}
    if not (plan.success and plan.trajectory):
        return record | {"message": plan.message}
    forecast = forecast_of(case, noise_model(condition.sensing, condition.level), plan.trajectory)
    outcome = judge(forecast, condition.limit)
    return record | {
        "length": plan.trajectory.length,
        "rate": outcome.rate,
        "executions": outcome.executions,
        "above": outcome.significantly_above(condition.limit),
    }
