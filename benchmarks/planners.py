"""Time the planner beside OMPL and TrajOpt, problem by problem in one run.

The output folder gets summary.json, and for each problem a folder with its request and a plan
file from each planner. summary.py prints the tables again, and judge.py judges the plans.
"""

from __future__ import annotations

import argparse
import json
import sys
from pathlib import Path
from typing import Any

import numpy as np
import yaml
from peers import Peer, export_robot, time_polyline
from summary import BOUNDED, FREE, OMPL, SMALL, TRAJOPT, print_summary
from workload import Task, goal_of, load, make_parser, timed

from moveit_pchekov import Plan, Planner
from moveit_pchekov.collision.world import World
from moveit_pchekov.model.problem import Problem
from moveit_pchekov.nominal import spline
from moveit_pchekov.risk.lqg import closed_loop

SLOW = SMALL, OMPL, TRAJOPT
"""The planners that can be given fewer of the problems."""
SETTLED_STEPS = 30
END_BATCH, END_BATCHES, END_HITS = 2000, 10, 200
"""Each end is sampled in batches, until there have been that many or enough samples collide."""

Record = dict[str, Any]


def risk_at_ends(planner: Planner, problem: Problem) -> float:
    """The start's and the goal's chances of collision under the settled error, summed."""
    world, random, total = World(problem), np.random.default_rng(0), 0.0
    for end in (problem.start, goal_of(problem)):
        jacobians = world.locate(np.tile(end, (SETTLED_STEPS + 1, 1)), problem.group.tip)[1]
        loop = closed_loop(planner.noise, problem.group.joints, SETTLED_STEPS, jacobians)
        hits = batches = 0
        while batches < END_BATCHES and hits < END_HITS:
            samples = random.multivariate_normal(end, loop.covariances[-1], END_BATCH)
            hits += int(world.touching(samples.clip(problem.lower, problem.upper)).sum())
            batches += 1
        total += hits / (batches * END_BATCH)
    return total


def run_ours(planner: Planner, task: Task, limit: float | None, file: Path) -> Record:
    """Only `plan` is timed, and it gets a scene that has just been read."""
    plan, wall, cpu = timed(planner.plan, *task.load(), limit)
    plan.save(file)
    record = {"status": plan.status, "wall": wall, "cpu": cpu}
    if plan.success:
        trajectory = plan.trajectory
        valid = World(task.problem(planner.robot)).hit(trajectory) is None
        return record | {
            "valid": valid,
            "length": trajectory.length,
            "duration": trajectory.duration,
        }
    at_an_end = plan.status == "risk_not_met" and plan.trajectory.duration == 0
    return record | {"at_an_end": at_an_end}


def run_peer(peer: Peer, problem: Problem, file: Path) -> Record:
    """The path is checked as it came, and saved with a timing that the peer is not charged for."""
    answer = peer.plan(problem)
    path = np.array(answer.pop("path"))
    if not len(path):
        Plan("no_path", "The peer found no path.", answer["wall"]).save(file)
        return {"status": "no_path", **answer}
    trajectory = time_polyline(problem, path)
    Plan("success", "A peer's path, timed afterwards.", answer["wall"], trajectory).save(file)
    return {
        "status": "success",
        **answer,
        "valid": bool(World(problem).lines_free(path[:-1], path[1:]).all()),
        "length": spline.length(path),
        "duration": trajectory.duration,
    }


def start_peers(planner: Planner, arguments: argparse.Namespace) -> dict[str, Peer]:
    """Those whose Python was given."""
    files = export_robot(planner.robot, arguments.robot, arguments.output / "robot")
    pythons = {OMPL: arguments.mplib, TRAJOPT: arguments.tesseract}
    return {
        name: Peer(python, f"peer_{name}.py", *files) for name, python in pythons.items() if python
    }


def run_task(
    planner: Planner, limits: Record, peers: dict[str, Peer], task: Task, folder: Path
) -> Record:
    """Each planner once."""
    folder.mkdir(parents=True, exist_ok=True)
    (folder / "request.yaml").write_text(yaml.safe_dump(task.message))
    runs = {
        name: run_ours(planner, task, limit, folder / f"{name}.json")
        for name, limit in limits.items()
    }
    for name, peer in peers.items():
        runs[name] = run_peer(peer, task.problem(planner.robot), folder / f"{name}.json")
    return {"name": task.name, "scene": str(task.scene_path), "runs": runs}


def main(arguments: argparse.Namespace) -> None:
    planner, tasks = load(arguments)
    limits = {FREE: None, BOUNDED: arguments.risk, SMALL: arguments.small_risk}
    limits = {name: limit for name, limit in limits.items() if name not in arguments.without}
    peers, output = start_peers(planner, arguments), arguments.output
    planner.noise.save(output / "noise.yaml")
    run_task(planner, limits, peers, tasks[-1].backwards(), output / "warm-up")

    every = {name: getattr(arguments, f"{name}_every") for name in SLOW}
    records, left_out = [], []
    for index, task in enumerate(tasks):
        print(f"{index + 1} of {len(tasks)}: {task.name}", file=sys.stderr)
        ways = [task, task.backwards()] if arguments.backwards else [task]
        refusal = planner.screen(*task.load(), None).refusal
        if refusal and refusal.status == "goal_unreachable":
            left_out += [way.name for way in ways]
            continue
        ours, theirs = (
            {name: value for name, value in chosen.items() if index % every.get(name, 1) == 0}
            for chosen in (limits, peers)
        )
        done = [run_task(planner, ours, theirs, way, output / way.name) for way in ways]
        end_risk = risk_at_ends(planner, task.problem(planner.robot))
        records += [record | {"end_risk": end_risk} for record in done]
    for peer in peers.values():
        peer.close()

    summary = {
        "robot": str(arguments.robot.resolve()),
        "limits": limits,
        "left_out": left_out,
        "tasks": records,
    }
    (output / "summary.json").write_text(json.dumps(summary, indent=1))
    print_summary(summary, "wall")


if __name__ == "__main__":
    parser = make_parser(__doc__)
    parser.add_argument("--output", type=Path, required=True, help="a folder for the results")
    parser.add_argument("--backwards", action="store_true", help="also from each goal to its start")
    parser.add_argument("--small-risk", type=float, default=0.001, help="the second limit")
    parser.add_argument("--without", nargs="+", default=[], choices=[FREE, BOUNDED, SMALL])
    parser.add_argument("--mplib", type=Path, metavar="PYTHON", help="run OMPL with this Python")
    parser.add_argument("--tesseract", type=Path, metavar="PYTHON", help="the same for TrajOpt")
    for name in SLOW:
        parser.add_argument(
            f"--{name}-every", type=int, default=1, metavar="N", help="give it one problem in N"
        )
    main(parser.parse_args())
