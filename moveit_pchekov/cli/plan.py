"""Plan a timed trajectory whose chance of collision is certified to stay within a limit."""

from __future__ import annotations

from argparse import ArgumentParser, Namespace
from dataclasses import replace
from pathlib import Path

from ..model.request import Request
from ..model.resolve import resolve
from ..planner import Planner
from . import options, output


def add_arguments(parser: ArgumentParser) -> None:
    """Declare the flags."""
    options.add_robot(parser)
    options.add_scene(parser)
    options.add_request(parser, "a MotionPlanRequest as YAML or JSON", required=True)
    options.add_noise(parser)
    options.add_risk(parser)
    parser.add_argument(
        "--max-duration",
        type=options.positive_number,
        metavar="SECONDS",
        help="the longest that the motion may take",
    )
    parser.add_argument(
        "--roadmap",
        type=Path,
        metavar="FILE",
        help="from `pchekov roadmap build` (default: a cached one for the bare robot)",
    )
    output.add_output(parser)
    options.add_settings(parser)


def run(arguments: Namespace) -> int:
    """Plan, write the outputs and print the result."""
    output.check_outputs(arguments)
    settings, noise = options.load_settings(arguments), options.load_noise(arguments)
    robot, scene = options.load_robot(arguments), options.load_scene(arguments)
    request = Request.load(arguments.request)
    if arguments.max_duration is not None:
        request = replace(request, max_duration=arguments.max_duration)
    planner = Planner(robot, noise, settings, arguments.roadmap)
    # A plan would not wait for a first roadmap, and the command would exit before it is cached.
    planner.prepare(resolve(robot, scene, request).group.name)
    plan = planner.plan(scene, request, arguments.risk)
    output.write_outputs(arguments, planner, scene, request, plan)
    output.print_plan(plan)
    return 0 if plan.success else 1
