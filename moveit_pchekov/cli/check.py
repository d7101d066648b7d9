"""Find the collision risk of a trajectory from any planner, and where the risk lies.

The exit status is 0 if the risk is certified to be within the limit, and 1 if it is not.
"""

from __future__ import annotations

from argparse import ArgumentParser, Namespace
from pathlib import Path

from ..model.request import Request
from ..model.trajectory_reader import load_trajectory
from ..planner import Planner
from . import options, output


def add_arguments(parser: ArgumentParser) -> None:
    """Declare the flags."""
    parser.add_argument(
        "trajectory",
        type=Path,
        help="a plan file, or a JointTrajectory or RobotTrajectory as YAML or JSON",
    )
    options.add_robot(parser)
    options.add_scene(parser, required=True)
    text = "a MotionPlanRequest, whose start state places the other joints and attached objects"
    options.add_request(parser, text, required=False)
    options.add_noise(parser)
    options.add_risk(parser)
    output.add_output(parser)
    options.add_settings(parser, only=("confidence", "seed"))


def run(arguments: Namespace) -> int:
    """Audit the trajectory, write the outputs and print the result."""
    output.check_outputs(arguments)
    settings, noise = options.load_settings(arguments), options.load_noise(arguments)
    trajectory = load_trajectory(arguments.trajectory)
    robot, scene = options.load_robot(arguments), options.load_scene(arguments)
    request = Request.load(arguments.request) if arguments.request else None
    planner = Planner(robot, noise, settings)
    audit = planner.check(scene, trajectory, arguments.risk, request)
    output.write_outputs(arguments, planner, scene, request, audit)
    output.print_plan(audit)
    return 0 if audit.success else 1
