"""Move a built-in seven-axis arm past a pole, with and without a limit on the risk."""

from __future__ import annotations

from argparse import ArgumentParser, Namespace
from dataclasses import replace

from .. import demo
from ..model.plan import Plan
from ..model.request import Request
from ..model.scene import Scene
from ..planner import Planner
from ..report.facts import compare
from . import options, output


def add_arguments(parser: ArgumentParser) -> None:
    """Declare the flags."""
    options.add_noise(parser)
    options.add_risk(parser)
    output.add_output(parser)
    options.add_settings(parser)


def run(arguments: Namespace) -> int:
    """Plan twice, and print the two plans side by side."""
    output.check_outputs(arguments)
    robot, scene, request = demo.load()
    planner = Planner(robot, options.load_noise(arguments), options.load_settings(arguments))
    planner.prepare(request.group)
    baseline = _deterministic_plan(planner, scene, request)
    plan = planner.plan(scene, request, arguments.risk)
    output.write_outputs(arguments, planner, scene, request, plan, baseline)

    print("A seven-axis arm reaches past a pole on a table, with noise in every joint.\n")
    output.print_table(compare(baseline, plan))
    print(f"\n{plan.status}: {plan.message}")
    return 0 if plan.success else 1


def _deterministic_plan(planner: Planner, scene: Scene, request: Request) -> Plan:
    """The plan that ignores the noise, with the risk that it runs."""
    plan = planner.plan(scene, request, risk=None)
    if plan.trajectory is None:
        return plan
    return replace(plan, risk=planner.check(scene, plan.trajectory, request=request).risk)
