"""The peak resident memory of this process as it plans, on Linux.

Run it twice: the first run for a robot also builds what is cached from then on.
"""

from __future__ import annotations

import argparse
import resource

from workload import load, make_parser, print_table


def peak() -> str:
    """So far."""
    return f"{resource.getrusage(resource.RUSAGE_SELF).ru_maxrss * 1024 / 1e6:.0f} MB"


def main(arguments: argparse.Namespace) -> None:
    planner, tasks = load(arguments)
    row = {"robot": planner.robot.name, "problems": len(tasks), "loaded": peak()}
    for limit in (arguments.risk, arguments.small_risk):
        for task in tasks:
            planner.plan(*task.load(), limit)
        row[f"after planning at {100 * limit:g}%"] = peak()
    print_table([row])


if __name__ == "__main__":
    parser = make_parser(__doc__)
    parser.add_argument("--small-risk", type=float, default=0.001, help="the second limit")
    main(parser.parse_args())
