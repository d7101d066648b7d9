"""The demo's executions: a simulated noisy robot, undisturbed and then disturbed in four ways."""

from __future__ import annotations

from collections.abc import Callable

import numpy as np

from ..collision.world import World
from ..execution import Execution, Simulation
from ..model.request import Request
from ..model.resolve import resolve
from ..model.scene import Scene
from ..model.shapes import Sphere
from ..planner import Planner
from ..report.facts import percent
from .output import print_table

_DISTURBED_AT = 0.3
_PUSH = 0.1
_BALL = Sphere(0.04)


def run_demo(planner: Planner, scene: Scene, request: Request, risk: float | None) -> int:
    """Print the decisions of each execution. The exit status is 1 if there is no plan."""
    problem = resolve(planner.robot, scene, request)

    def put_ball(execution: Execution, share: float) -> None:
        trajectory = execution.updates[-1].trajectory
        ahead = trajectory.sample([share * trajectory.duration])
        tip = World(problem).locate(ahead, problem.group.tip)[0][0]
        execution.set_scene(scene.with_object("ball", _BALL, tip[:3, 3]))

    push = -_PUSH * np.eye(len(problem.start))[1]
    stories: dict[str, Callable[[Execution, Simulation], None]] = {
        "Nothing disturbs the arm": lambda execution, robot: None,
        "A ball is put into the path": lambda execution, robot: put_ball(execution, 0.7),
        "A ball is put on the goal": lambda execution, robot: put_ball(execution, 1.0),
        "The goal becomes the start": lambda execution, robot: execution.set_goal(problem.start),
        "The shoulder is pushed": lambda execution, robot: robot.push(push),
    }
    for seed, (title, disturb) in enumerate(stories.items(), planner.settings.seed):
        execution = Execution(planner, scene, request, risk)
        if not execution.plan.success:
            print(f"{execution.plan.status}: {execution.plan.message}")
            return 1
        robot = Simulation(execution, seed)
        robot.run(until=_DISTURBED_AT)
        disturb(execution, robot)
        robot.run()
        _print(title, execution, robot)
    return 0


def _print(title: str, execution: Execution, robot: Simulation) -> None:
    print(f"\n{title}\n")
    rows = [
        (
            f"{update.time:.2f} s",
            update.kind,
            f"{update.takeover:.2f} s",
            f"{update.trajectory.length:.3f} rad",
            percent(update.upper_bound) if update.upper_bound < 1 else "",
            "" if update.kind in ("planned", "replanned") else update.message,
        )
        for update in execution.updates
    ]
    print_table([("At", "Decision", "From", "Whole path", "Risk at most", "Why"), *rows])
    end = "reached the goal" if execution.updates[-1].arrives else "was at rest"
    hit = "no collision" if robot.collision is None else f"a collision at {robot.collision:.2f} s"
    print(f"\n  The arm {end} after {robot.time:.1f} s, with {hit}.")
