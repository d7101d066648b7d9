"""The time to build a roadmap of 1,000 nodes, against OMPL's median in a run of planners.py."""

from __future__ import annotations

import argparse
from pathlib import Path

from summary import OMPL, read_summary, solved_by
from workload import figure, load, make_parser, milliseconds, percentile, print_table, timed

from moveit_pchekov.nominal.roadmap_store import build_roadmap

BUILDS = 3


def main(arguments: argparse.Namespace) -> None:
    planner, tasks = load(arguments)
    one_plan = percentile(run["wall"] for run in solved_by(read_summary(arguments.results), OMPL))
    scene, request = tasks[0].load()
    rows = []
    for name, around in (("none", None), (tasks[0].name, scene)):
        builds = [timed(build_roadmap, planner.robot, request.group, around) for _ in range(BUILDS)]
        rows.append(
            {
                "scene": name,
                "time": milliseconds(build.wall for build in builds),
                "CPU": milliseconds(build.cpu for build in builds),
                "in median OMPL plans": figure(percentile(b.wall for b in builds) / one_plan),
            }
        )
    print_table(rows)


if __name__ == "__main__":
    parser = make_parser(__doc__)
    parser.add_argument("--results", type=Path, required=True, help="the output of planners.py")
    main(parser.parse_args())
