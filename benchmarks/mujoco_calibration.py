"""Calibrate on a Panda in MuJoCo, plan with the result, and execute the plans there.

    python benchmarks/mujoco_calibration.py ROBOT_FOLDER PROBLEM_FOLDER

The robot's folder holds one URDF, one SRDF and joint_limits.yaml. The problem folder holds one
folder for each scenario, with sceneNNNN.yaml and requestNNNN.yaml. The first problems of each
scenario are the test, and the last ones give the motions that are recorded.
"""

from __future__ import annotations

import argparse
import json
import tempfile
from collections import Counter
from collections.abc import Sequence
from dataclasses import asdict, dataclass
from pathlib import Path

import numpy as np
from mujoco_plant import TIME_STEP, Plant
from scipy.stats import binom

from moveit_pchekov import NoiseModel, Plan, Planner, Request, Robot, Scene
from moveit_pchekov.cli.main import main as pchekov
from moveit_pchekov.model.resolve import resolve

RISK = 0.05
RECORDED_EVERY = 5
"""In time steps of the plant, which makes 50 Hz."""


@dataclass(frozen=True)
class Task:
    """A problem, and the plant that stands in its scene."""

    name: str
    scene: Scene
    request: Request
    plant: Plant


@dataclass(frozen=True)
class Outcome:
    """What a plan promised, and what happened in MuJoCo."""

    task: str
    status: str
    estimate: float = 0.0
    upper_bound: float = 0.0
    duration: float = 0.0
    touches: bool = False
    collisions: int = 0


def load_tasks(urdf: Path, robot: Robot, folder: Path, chosen: slice) -> list[Task]:
    """The chosen problems of each scenario."""
    tasks = []
    for scenario in sorted(path for path in folder.iterdir() if path.is_dir()):
        for path in sorted(scenario.glob("scene*.yaml"))[chosen]:
            scene = Scene.load(path)
            request = Request.load(path.with_name(path.name.replace("scene", "request")))
            plant = Plant(urdf, resolve(robot, scene, request))
            tasks.append(Task(f"{scenario.name}/{path.stem}", scene, request, plant))
    return tasks


def record(robot: Robot, tasks: Sequence[Task], path: Path, random: np.random.Generator) -> None:
    """Write a CSV of each task's motion, executed once with the obstacles taken away."""
    planner, rows, start = Planner(robot), [], 0.0
    for task in tasks:
        plan = planner.plan(task.scene, task.request, risk=None)
        if plan.success and plan.trajectory:
            run = task.plant.execute(plan.trajectory, random, obstacles=False)
            table = np.column_stack([start + run.times, run.desired, run.measured])
            rows.append(table[::RECORDED_EVERY])
            start += len(run.times) * TIME_STEP + 10.0
    roles = ("desired", "measured")
    header = ["time", *(f"{joint}_{role}" for role in roles for joint in tasks[0].plant.joints)]
    np.savetxt(path, np.vstack(rows), "%.7f", ",", header=",".join(header), comments="")


def execute(task: Task, plan: Plan, executions: int, random: np.random.Generator) -> Outcome:
    """Run a plan whose risk is known."""
    if not plan.trajectory or not plan.risk:
        return Outcome(task.name, plan.status)
    runs = (task.plant.execute(plan.trajectory, random) for _ in range(executions))
    return Outcome(
        task.name,
        "success",
        plan.risk.estimate,
        plan.risk.upper_bound,
        plan.trajectory.duration,
        task.plant.touches(plan.trajectory),
        sum(run.collided for run in runs),
    )


def summarize(title: str, outcomes: Sequence[Outcome], executions: int) -> None:
    """Print the collision rate beside the model's figures."""
    run = [outcome for outcome in outcomes if outcome.status == "success"]
    print(f"\n{title}: {dict(Counter(outcome.status for outcome in outcomes))}")
    if not run:
        return
    counts = np.array([outcome.collisions for outcome in run])
    bounds = np.array([outcome.upper_bound for outcome in run])
    total = len(run) * executions
    print(f"  collided in MuJoCo: {counts.sum()} of {total} ({counts.sum() / total:.2%})")
    print(f"  worst plan: {counts.max()} of {executions}")
    print(f"  mean estimate: {np.mean([outcome.estimate for outcome in run]):.2%}")
    print(f"  mean upper bound: {bounds.mean():.2%}")
    print(f"  plans with a rate over {RISK:.0%}: {np.sum(counts > RISK * executions)}")
    beyond_chance = binom.sf(counts - 1, executions, bounds) < 0.01
    print(f"  plans over their own bound, at 99% confidence: {beyond_chance.sum()}")
    print(f"  plans that touch with no error: {sum(outcome.touches for outcome in run)}")
    print(f"  mean duration: {np.mean([outcome.duration for outcome in run]):.2f} s")


def main() -> None:
    """Record, calibrate, plan and execute."""
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("robot", type=Path)
    parser.add_argument("problems", type=Path)
    parser.add_argument("--tested", type=int, default=6, help="problems from each scenario")
    parser.add_argument("--recorded", type=int, default=8, help="problems from each scenario")
    parser.add_argument("--executions", type=int, default=100, help="of each plan")
    parser.add_argument("--output", type=Path, help="a JSON file for each plan's outcome")
    arguments = parser.parse_args()

    (urdf,), (srdf,) = arguments.robot.glob("*.urdf"), arguments.robot.glob("*.srdf")
    robot = Robot.load(urdf, srdf, arguments.robot / "joint_limits.yaml")
    random = np.random.default_rng(0)
    with tempfile.TemporaryDirectory() as folder:
        recording, noise = Path(folder, "recording.csv"), Path(folder, "noise.yaml")
        recorded = load_tasks(urdf, robot, arguments.problems, slice(-arguments.recorded, None))
        record(robot, recorded, recording, random)
        if status := pchekov(["calibrate", str(recording), "--output", str(noise)]):
            raise SystemExit(status)
        planner = Planner(robot, noise=NoiseModel.load(noise))

    limited, unlimited = [], []
    for task in load_tasks(urdf, robot, arguments.problems, slice(arguments.tested)):
        for outcomes, risk in ((limited, RISK), (unlimited, None)):
            plan = planner.plan(task.scene, task.request, risk=risk)
            if not plan.success or not plan.trajectory:
                outcomes.append(Outcome(task.name, plan.status))
                continue
            if risk is None:
                plan = planner.check(task.scene, plan.trajectory, request=task.request)
            outcomes.append(execute(task, plan, arguments.executions, random))

    same = [b for a, b in zip(limited, unlimited, strict=True) if a.status == "success"]
    summarize(f"Limit of {RISK:.0%}", limited, arguments.executions)
    summarize("No limit, on the problems solved with the limit", same, arguments.executions)
    summarize("No limit, on all problems", unlimited, arguments.executions)
    if arguments.output:
        results = {"limited": [*map(asdict, limited)], "unlimited": [*map(asdict, unlimited)]}
        arguments.output.write_text(json.dumps(results, indent=1))


if __name__ == "__main__":
    main()
