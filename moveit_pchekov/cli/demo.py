"""Move a built-in seven-axis arm past a pole, with and without a limit on the risk."""

from __future__ import annotations

from argparse import ArgumentParser, Namespace

from .. import demo
from ..planner import Planner
from ..report.facts import compare, status
from . import options, output


def add_arguments(parser: ArgumentParser) -> None:
    """Declare the flags."""
    options.add_noise(parser)
    options.add_risk(parser)
    output.add_output(parser)
    parser.add_argument(
        "--execute",
        action="store_true",
        help="then drive a simulated noisy robot, which replans as it moves",
    )
    options.add_settings(parser)


def run(arguments: Namespace) -> int:
    """Plan twice, and print the two plans side by side."""
    output.check_outputs(arguments)
    robot, scene, request = demo.load()
    planner = Planner(robot, options.load_noise(arguments), options.load_settings(arguments))
    planner.prepare(request.group)
    baseline = output.with_risk(planner, scene, request, planner.plan(scene, request, risk=None))
    plan = planner.plan(scene, request, arguments.risk)
    output.write_outputs(arguments, planner, scene, request, plan, baseline)

    print("A seven-axis arm reaches past a pole on a table, with noise in every joint.\n")
    output.print_table(compare(baseline, plan))
    print(f"\n{status(plan)}: {plan.message}")
    if plan.success and arguments.execute:
        from .execute import run_demo

        return run_demo(planner, scene, request, arguments.risk)
    return 0 if plan.success else 1
