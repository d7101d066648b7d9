"""Have an outside referee judge the plans that planners.py saved.

The referee is a Python program. It is called with ROBOT_FOLDER SCENE REQUEST PLAN NOISE EXECUTIONS
and prints JSON with `faults`, `executions` and `collisions`. Each verdict is kept beside its plan,
so a second run goes on where the first stopped.
"""

from __future__ import annotations

import argparse
import hashlib
import json
import math
import os
import random
import subprocess
import sys
import time
from concurrent.futures import ThreadPoolExecutor
from itertools import zip_longest
from pathlib import Path
from typing import Any

from scipy.stats import binom
from summary import Summary, labels, read_summary
from workload import figure, print_table

from moveit_pchekov import Plan
from moveit_pchekov.model.files import write_atomically

LEVEL = 0.01
"""Of the one-sided binomial test of each plan's count against its upper bound."""

Verdict = dict[str, Any]


class Referee:
    """It begins nothing new once its seconds are up."""

    def __init__(self, arguments: argparse.Namespace, robot: str) -> None:
        self._arguments, self._robot = arguments, robot
        self._end = time.monotonic() + arguments.seconds

    def verdict(self, scene: str, plan: Path) -> Verdict | None:
        """From an earlier run if that saw the same plan and as many executions."""
        arguments, file = self._arguments, plan.with_suffix(".verdict")
        key = f"{hashlib.sha256(plan.read_bytes()).hexdigest()} {arguments.executions}"
        if file.exists() and (known := json.loads(file.read_text()))["key"] == key:
            return known
        if time.monotonic() > self._end:
            return None
        files = scene, plan.with_name("request.yaml"), plan, arguments.results / "noise.yaml"
        done = subprocess.run(
            [sys.executable, arguments.referee, self._robot, *files, str(arguments.executions)],
            capture_output=True,
            text=True,
            env=os.environ | {"OPENBLAS_NUM_THREADS": "1"},
        )
        if not done.stdout:
            raise SystemExit(f"the referee gave no verdict on {plan}:\n{done.stderr}")
        verdict, risk = json.loads(done.stdout), Plan.load(plan).risk
        verdict |= {"key": key, "plan": str(plan), "upper_bound": risk and risk.upper_bound}
        write_atomically(file, json.dumps(verdict))
        return verdict


def is_above(verdict: Verdict) -> bool:
    """Whether the count would be that high less often than LEVEL, were the bound the risk."""
    bound = verdict["upper_bound"] or 1.0
    return binom.sf(verdict["collisions"] - 1, verdict["executions"], bound) < LEVEL


def row(label: str, verdicts: list[Verdict]) -> dict[str, object]:
    """For one planner."""
    rates = [verdict["collisions"] / verdict["executions"] for verdict in verdicts]
    bounded = verdicts[0]["upper_bound"] is not None
    return {
        "planner": label,
        "plans judged": len(verdicts),
        "with a fault": sum(bool(verdict["faults"]) for verdict in verdicts),
        "executions that collide": figure(100 * sum(rates) / len(rates), "%"),
        "in the worst plan": figure(100 * max(rates), "%"),
        "above their bound": sum(map(is_above, verdicts)) if bounded else "-",
    }


def choose_plans(summary: Summary, arguments: argparse.Namespace) -> list[tuple[str, Path]]:
    """Scenes and plans, shuffled and by planner in turn, so that any first part is fair."""
    tasks = random.Random(0).sample(summary["tasks"], len(summary["tasks"]))
    plans = [
        [
            (task["scene"], arguments.results / task["name"] / f"{name}.json")
            for task in tasks
            if task["runs"].get(name, {}).get("status") == "success"
        ][:: arguments.every]
        for name in arguments.planners or labels(summary)
    ]
    return [plan for turn in zip_longest(*plans) for plan in turn if plan]


def main(arguments: argparse.Namespace) -> None:
    summary = read_summary(arguments.results)
    referee, names = Referee(arguments, summary["robot"]), labels(summary)
    jobs = choose_plans(summary, arguments)
    verdicts: dict[str, list[Verdict]] = {name: [] for name in names}
    with ThreadPoolExecutor(arguments.jobs) as pool:
        for verdict in filter(None, pool.map(lambda job: referee.verdict(*job), jobs)):
            name = Path(verdict["plan"]).stem
            verdicts[name].append(verdict)
            if name in summary["limits"] and (verdict["faults"] or is_above(verdict)):
                print(verdict, file=sys.stderr)
    print_table([row(names[name], found) for name, found in verdicts.items() if found])


if __name__ == "__main__":
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("results", type=Path, help="the output folder of planners.py")
    parser.add_argument("referee", type=Path, help="the referee's script")
    parser.add_argument("--every", type=int, default=1, metavar="N", help="judge one plan in N")
    parser.add_argument("--planners", nargs="+", help="only these, named as their plan files are")
    parser.add_argument("--executions", type=int, default=400)
    parser.add_argument("--jobs", type=int, default=1, help="how many referees run at once")
    parser.add_argument("--seconds", type=float, default=math.inf, help="stop after about so long")
    main(parser.parse_args())
