"""Planning at small limits with importance sampling, and with plain sampling alone.

The problems are those whose start and goal pass the planner's screen at the limit.
"""

from __future__ import annotations

import argparse
from unittest.mock import patch

from workload import Timing, figure, load, make_parser, milliseconds, percentile, print_table, timed

from moveit_pchekov.risk import certificate

BELOW = {"importance": certificate._RARE, "plain": 0.0}
"""The limit below which importance sampling is tried."""


def row(limit: float, sampling: str, runs: list[Timing], both: list[bool]) -> dict[str, object]:
    """The medians are over the problems that both ways certified."""
    shared = [run for run, kept in zip(runs, both, strict=True) if kept]
    return {
        "limit": f"{100 * limit:g}%",
        "sampling": sampling,
        "certified": f"{sum(run.result.success for run in runs)} of {len(runs)}",
        "median time": milliseconds(run.wall for run in shared),
        "longest": milliseconds((run.wall for run in shared), 100),
        "median trials": figure(percentile(run.result.risk.executions for run in shared)),
    }


def main(arguments: argparse.Namespace) -> None:
    planner, tasks = load(arguments)
    rows = []
    planner.plan(*tasks[-1].backwards().load(), arguments.limits[0])
    for limit in arguments.limits:
        runs: dict[str, list[Timing]] = {name: [] for name in BELOW}
        for task in (task for task in tasks if planner.screen(*task.load(), limit).goals):
            for name, below in BELOW.items():
                with patch.object(certificate, "_RARE", below):
                    runs[name].append(timed(planner.plan, *task.load(), limit))
        both = [a.result.success and b.result.success for a, b in zip(*runs.values(), strict=True)]
        rows += [row(limit, name, runs[name], both) for name in BELOW]
    print_table(rows)


if __name__ == "__main__":
    parser = make_parser(__doc__)
    parser.add_argument("--limits", type=float, nargs="+", default=[1e-3, 1e-4, 1e-5])
    main(parser.parse_args())
