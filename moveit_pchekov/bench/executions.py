"""Simulated robots that execute plans: with refinement, and with an obstacle put in their way.

The robot moves on while the execution works: each second of CPU time is a second of the motion.
"""

from __future__ import annotations

import math
import time
from collections.abc import Sequence
from dataclasses import replace
from itertools import cycle, islice, product
from statistics import median

import numpy as np

from ..collision.world import World
from ..execution import Execution, Simulation
from ..execution.braking import brake
from ..execution.splicing import splice, tail
from ..model.request import Request
from ..model.resolve import resolve
from ..model.scene import Scene
from ..model.shapes import Sphere
from ..model.trajectory import Trajectory
from .baxter import GROUP, TIP, baxter
from .cases import Case, setting
from .refinement import LIMITS, groups, tabletops
from .roadmaps import planner_for
from .suite import Bench, Record, Result, Table, mean

_RUNS = 1000
_RUNS_FOR_EACH_OBSTACLE = 5
_RADIUS = 0.05
_DELAY = 0.05
_ROOM = 0.04
"""The braking distance begins after that delay in seconds, and ends with this room in metres."""
_PLACES = 30

Job = tuple[Case, str, int]
"""A query, the sensing, and the seed of the noise."""


def run(bench: Bench) -> Result:
    """The queries that have a certified plan are executed in turn, each time with fresh noise."""
    pairs = [
        pair for scene in tabletops(bench) for pair in product(bench.cases(scene), LIMITS.keys())
    ]
    solved = bench.map("Planning", _has_plan, pairs)
    pairs = [pair for pair, success in zip(pairs, solved, strict=True) if success]
    runs = len(pairs) if bench.size == "quick" else _RUNS
    jobs = [(*pair, seed) for seed, pair in enumerate(islice(cycle(pairs), runs))]
    free = bench.map("Executing with refinement", _execute, jobs)
    jobs = jobs[: max(len(pairs), runs // _RUNS_FOR_EACH_OBSTACLE)]
    blocked = [r for r in bench.map("Executing with an obstacle", _obstruct, jobs) if r]
    tables = [
        Table(
            "Executions with refinement",
            [head | _free_row(chosen) for head, chosen in groups(free)],
        ),
        Table(
            "Executions with an obstacle put into the path",
            [head | _blocked_row(chosen) for head, chosen in groups(blocked)],
            "Every other ball lies just a braking distance ahead, and the rest anywhere beyond."
            " Times are medians in ms, from the change to the command to brake and to the certified"
            " plan. The fresh plan is that of the same query from rest, with the ball.",
        ),
    ]
    return Result(tables, [*free, *blocked])


def _has_plan(pair: tuple[Case, str]) -> bool:
    return _execution(*pair, refine=False).plan.success


def _execution(case: Case, sensing: str, refine: bool) -> Execution:
    planner = planner_for(case.name, sensing)
    return Execution(planner, case.scene, case.request, LIMITS[sensing], refine=refine)


def _execute(job: Job) -> Record:
    case, sensing, seed = job
    execution = _execution(case, sensing, refine=True)
    robot = Simulation(execution, seed, time.thread_time)
    robot.run()
    first, last = execution.updates[0], execution.updates[-1]
    return _record(job, execution, robot) | {
        "takeovers": sum(update.kind == "refined" for update in execution.updates),
        "saved": 1 - last.trajectory.length / first.trajectory.length,
    }


def _obstruct(job: Job) -> Record | None:
    """None where the path is too short to have a place for the ball."""
    case, sensing, seed = job
    planner, request, random = planner_for(case.name, sensing), case.request, _random(seed)
    execution = _execution(case, sensing, refine=False)
    robot = Simulation(execution, seed, time.thread_time)
    trajectory = execution.updates[0].trajectory
    robot.run(until=random.uniform(0.05, 0.4) * trajectory.duration)
    now, earlier = robot.time, len(execution.updates)
    scene = _with_ball(case, trajectory, now, 0.0 if seed // 2 % 2 else random.uniform())
    if scene is None or earlier > 1:
        return None
    begin = time.thread_time()
    execution.set_scene(scene)
    since = now - (time.thread_time() - begin)
    robot.run()
    times = {update.kind: update.time - since for update in reversed(execution.updates[1:])}
    record = _record(job, execution, robot) | {"reactions": times}
    if "replanned" in times:
        for name, planned_in in (("fresh", scene), ("unobstructed", case.scene)):
            begin = time.thread_time()
            if planner.plan(planned_in, request, LIMITS[sensing]).success:
                record[name] = time.thread_time() - begin
    return record


def _with_ball(case: Case, trajectory: Trajectory, now: float, further: float) -> Scene | None:
    """A ball on the gripper's path, a share of the way from the nearest place to the furthest."""
    problem, world = setting(case.name)
    stop = brake(trajectory, now + _DELAY, problem.max_acceleration)
    stopping = tail(splice(trajectory, now + _DELAY, stop), now)
    ahead = trajectory.sample(np.linspace(now, trajectory.duration, _PLACES))
    centres = world.locate(ahead, TIP)[0][:, :3, 3]

    def touches(motion: Trajectory, centre: np.ndarray, radius: float) -> bool:
        ball = resolve(
            baxter(), Scene().with_object("ball", Sphere(radius), centre), Request(GROUP)
        )
        return World(replace(problem, objects=ball.objects)).hit(motion) is not None

    clear = [c for c in centres if not touches(stopping, c, _RADIUS + _ROOM)]
    centre = clear[math.floor(further * len(clear))] if clear else None
    if centre is None or not touches(trajectory, centre, _RADIUS):
        return None
    return case.scene.with_object("ball", Sphere(_RADIUS), centre)


def _random(seed: int) -> np.random.Generator:
    """Independent of the robot's noise, as a disturbance must be."""
    return np.random.default_rng([seed, 1])


def _record(job: Job, execution: Execution, robot: Simulation) -> Record:
    case, sensing, seed = job
    last = execution.updates[-1]
    return {
        "scene": case.name,
        "query": case.index,
        "sensing": sensing,
        "seed": seed,
        "end": last.kind,
        "message": last.message,
        "certified": last.upper_bound <= LIMITS[sensing],
        "collided": robot.collision is not None,
    }


def _rates(records: Sequence[Record]) -> Record:
    return {
        "Runs": len(records),
        "Limit %": mean(LIMITS[r["sensing"]] for r in records),
        "Collided %": mean(r["collided"] for r in records),
    }


def _free_row(records: Sequence[Record]) -> Record:
    return _rates(records) | {
        "Takeovers a run": mean(r["takeovers"] for r in records),
        "Shorter by %": mean(r["saved"] for r in records),
    }


def _blocked_row(records: Sequence[Record]) -> Record:
    def milliseconds(seconds: list[float]) -> float | None:
        return 1e3 * median(seconds) if seconds else None

    def reaction(kind: str) -> float | None:
        return milliseconds([r["reactions"][kind] for r in records if kind in r["reactions"]])

    def planning(name: str) -> float | None:
        return milliseconds([r[name] for r in records if name in r])

    fresh, replanned = planning("fresh"), reaction("replanned")
    return _rates(records) | {
        "Replanned": sum(r["end"] == "replanned" for r in records),
        "Stopped": sum(r["end"] == "stopped" for r in records),
        "Stops above the limit": sum(not r["certified"] for r in records),
        "To brake": reaction("braking"),
        "To replan": replanned,
        "Fresh plan": fresh,
        "Ratio": replanned / fresh if replanned and fresh else None,
        "Fresh plan without the ball": planning("unobstructed"),
    }
