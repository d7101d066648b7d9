"""Where a plan goes: the terminal, plan files and reports."""

from __future__ import annotations

from argparse import ArgumentParser, Namespace
from collections.abc import Sequence
from dataclasses import replace
from pathlib import Path

from ..model.plan import Plan
from ..model.request import Request
from ..model.scene import Scene
from ..planner import Planner
from ..report import write_report
from ..report.facts import describe, pairs, status
from .options import require_writable

REPORT_SUFFIXES = (".html", ".htm")
HAZARDS_SHOWN = 5


def add_output(parser: ArgumentParser) -> None:
    """The files to write."""
    parser.add_argument(
        "--output",
        type=Path,
        action="append",
        default=[],
        metavar="FILE",
        help="write the plan as JSON, or a report if the name ends in .html; may be repeated",
    )


def check_outputs(arguments: Namespace) -> None:
    """Refuse an output that cannot be written, or that is one of the inputs."""
    for path in arguments.output:
        require_writable(path, arguments)


def write_outputs(
    arguments: Namespace,
    planner: Planner,
    scene: Scene,
    request: Request | None,
    plan: Plan,
    baseline: Plan | None = None,
) -> None:
    """Write the plan to each `--output`."""
    for path in arguments.output:
        if path.suffix.lower() in REPORT_SUFFIXES:
            shown = with_risk(planner, scene, request, plan)
            write_report(path, planner.robot, scene, shown, request, planner.noise, baseline)
        else:
            plan.save(path)


def with_risk(planner: Planner, scene: Scene, request: Request | None, plan: Plan) -> Plan:
    """The plan with the risk that it runs, which one made with no limit does not know."""
    if plan.risk or plan.trajectory is None:
        return plan
    return replace(plan, risk=planner.check(scene, plan.trajectory, request=request).risk)


def print_plan(plan: Plan) -> None:
    """Print the verdict, the figures and the riskiest pairs."""
    print(f"{status(plan)}: {plan.message}\n")
    print_table(list(describe(plan).items()))
    if plan.risk and plan.risk.hazards:
        print()
        print_table(pairs(plan)[: 1 + HAZARDS_SHOWN])


def print_table(rows: Sequence[Sequence[str]]) -> None:
    """Print the rows in aligned columns."""
    widths = [max(map(len, column)) for column in zip(*rows, strict=True)]
    for row in rows:
        cells = (cell.ljust(width) for cell, width in zip(row, widths, strict=True))
        print(f"  {'   '.join(cells)}".rstrip())
