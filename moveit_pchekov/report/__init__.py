"""One HTML file that shows a plan and its risk, and opens offline."""

from __future__ import annotations

import os
from dataclasses import replace

from ..loop.audit import audit_problem
from ..model.files import write_atomically
from ..model.plan import Plan
from ..model.request import Request
from ..model.resolve import resolve
from ..model.robot import Robot
from ..model.scene import Scene
from ..risk.noise import NoiseModel

__all__ = ["write_report"]


def write_report(
    path: str | os.PathLike[str],
    robot: Robot,
    scene: Scene,
    plan: Plan,
    request: Request | None = None,
    noise: NoiseModel | None = None,
    baseline: Plan | None = None,
) -> None:
    """Write the report of a plan, a refusal or an audit.

    Args:
        request: The request of the plan; an audit may have none.
        noise: The noise model of the plan, from which noisy executions are drawn.
        baseline: A plan for the same request with no risk limit, to show beside this one.
    """
    # The command imports this package for `facts`, and must not wait for Plotly and trimesh.
    from .page import render

    # A refusal's one configuration may be the goal, so it does not tell where the robot starts.
    if plan.trajectory and (plan.trajectory.duration > 0 or request is None):
        problem, trajectory = audit_problem(robot, scene, plan.trajectory, request)
        plan = replace(plan, trajectory=trajectory)
    else:
        problem = resolve(robot, scene, request or Request())
    write_atomically(path, render(problem, noise or NoiseModel(), plan, baseline))
