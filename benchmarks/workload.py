"""What the benchmarks share: a robot's folder, a folder of problems, and Markdown tables.

The robot's folder holds one URDF, one SRDF and joint_limits.yaml. The problem folder holds one
folder for each scenario, with sceneNNNN.yaml and requestNNNN.yaml. Each goal is a joint goal.
"""

from __future__ import annotations

import argparse
import copy
import time
from collections.abc import Callable, Iterable, Sequence
from dataclasses import dataclass
from pathlib import Path
from typing import Any, NamedTuple

import numpy as np

from moveit_pchekov import NoiseModel, Planner, Request, Robot, Scene
from moveit_pchekov.model.files import read_document
from moveit_pchekov.model.problem import Problem
from moveit_pchekov.model.resolve import resolve


@dataclass(frozen=True, eq=False)
class Task:
    """A scene's file, and a request as a message."""

    name: str
    scene_path: Path
    message: dict[str, Any]

    def load(self) -> tuple[Scene, Request]:
        """New objects each time, so that a planner has seen neither."""
        return Scene.load(self.scene_path), Request.from_message(self.message)

    def problem(self, robot: Robot) -> Problem:
        """With every frame resolved."""
        return resolve(robot, *self.load())

    def backwards(self) -> Task:
        """From the goal to the start."""
        message = copy.deepcopy(self.message)
        state = message["start_state"]["joint_state"]
        for goal in message["goal_constraints"][0]["joint_constraints"]:
            i = state["name"].index(goal["joint_name"])
            state["position"][i], goal["position"] = goal["position"], state["position"][i]
        return Task(f"{self.name}-back", self.scene_path, message)


class Timing(NamedTuple):
    """What a call returned, and its seconds on the wall clock and of this process's CPU."""

    result: Any
    wall: float
    cpu: float


def make_parser(description: str | None) -> argparse.ArgumentParser:
    """With the arguments that `load` reads."""
    parser = argparse.ArgumentParser(
        description=description, formatter_class=argparse.RawDescriptionHelpFormatter
    )
    parser.add_argument("robot", type=Path, help="the robot's folder")
    parser.add_argument("problems", type=Path, help="the folder of scenarios")
    parser.add_argument("--noise", type=Path, help="a noise file; by default the planner's own")
    parser.add_argument("--risk", type=float, default=0.05, help="the limit")
    parser.add_argument("--every", type=int, default=1, metavar="N", help="take every Nth problem")
    parser.add_argument(
        "--seconds", type=float, default=5.0, help="replaces each request's planning time"
    )
    return parser


def robot_files(folder: Path) -> tuple[Path, Path, Path]:
    """The URDF, the SRDF and the joint limits."""
    (urdf,), (srdf,) = folder.glob("*.urdf"), folder.glob("*.srdf")
    return urdf, srdf, folder / "joint_limits.yaml"


def request_path(scene_path: Path) -> Path:
    """The request that belongs to a scene."""
    return scene_path.with_name(scene_path.name.replace("scene", "request"))


def load(arguments: argparse.Namespace) -> tuple[Planner, list[Task]]:
    """A planner whose roadmap is warm, and the chosen problems."""
    tasks = []
    for path in sorted(arguments.problems.resolve().glob("*/scene*.yaml"))[:: arguments.every]:
        message = {**read_document(request_path(path)), "allowed_planning_time": arguments.seconds}
        tasks.append(Task(f"{path.parent.name}-{path.stem.removeprefix('scene')}", path, message))
    if not tasks:
        raise SystemExit(f"{arguments.problems} holds no SCENARIO/sceneNNNN.yaml")
    noise = NoiseModel.load(arguments.noise) if arguments.noise else None
    planner = Planner(Robot.load(*robot_files(arguments.robot)), noise)
    planner.prepare(tasks[0].message["group_name"])
    return planner, tasks


def goal_of(problem: Problem) -> np.ndarray:
    """The configuration of a joint goal."""
    positions = {joint.joint: joint.position for joint in problem.goals[0].joints}
    return np.array([positions[name] for name in problem.group.joints])


def timed(function: Callable[..., Any], *arguments: Any) -> Timing:
    """Call a function once."""
    wall, cpu = time.perf_counter(), time.process_time()
    result = function(*arguments)
    return Timing(result, time.perf_counter() - wall, time.process_time() - cpu)


def percentile(values: Iterable[float], rank: float = 50) -> float:
    """The median by default, and NaN where there are no values."""
    listed = list(values)
    return float(np.percentile(listed, rank)) if listed else np.nan


def figure(value: float, unit: str = "") -> str:
    """Three digits, or a dash for NaN."""
    if np.isnan(value):
        return "-"
    return (f"{value:,.0f}" if value >= 999.5 else f"{value:.3g}") + unit


def milliseconds(seconds: Iterable[float], rank: float = 50) -> str:
    """A percentile of some times."""
    return figure(1000 * percentile(seconds, rank), " ms")


def print_table(rows: Sequence[dict[str, object]]) -> None:
    """As Markdown, with the keys of the first row as headings."""
    if rows:
        for cells in (rows[0], ["---"] * len(rows[0]), *(row.values() for row in rows)):
            print("| " + " | ".join(map(str, cells)) + " |")
        print(flush=True)
