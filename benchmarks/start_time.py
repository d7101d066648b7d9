"""The time from starting `pchekov plan` until it has ended, with empty caches and with full ones.

Python's bytecode is cached too, as it is after a normal install.
"""

from __future__ import annotations

import argparse
import os
import resource
import subprocess
import sys
import tempfile
import time

from workload import (
    Timing,
    load,
    make_parser,
    milliseconds,
    print_table,
    request_path,
    robot_files,
)


def start(arguments: list[object], environment: dict[str, str]) -> Timing:
    """Of a new Python process. Its exit status 1, for no plan, is an answer too."""
    before, begin = resource.getrusage(resource.RUSAGE_CHILDREN), time.perf_counter()
    command = [sys.executable, *map(str, arguments)]
    done = subprocess.run(command, env=environment, capture_output=True, text=True)
    wall, after = time.perf_counter() - begin, resource.getrusage(resource.RUSAGE_CHILDREN)
    if done.returncode not in (0, 1) or "Traceback" in done.stderr:
        raise SystemExit(done.stderr)
    return Timing(done.returncode, wall, sum(after[:2]) - sum(before[:2]))


def main(arguments: argparse.Namespace) -> None:
    _, tasks = load(arguments)
    urdf, srdf, limits = robot_files(arguments.robot)
    plan = ["-m", "moveit_pchekov", "plan", "--urdf", urdf, "--srdf", srdf]
    plan += ["--joint-limits", limits, "--risk", arguments.risk]
    plan += ["--noise", arguments.noise] if arguments.noise else []
    commands = [
        [*plan, "--scene", task.scene_path, "--request", request_path(task.scene_path)]
        for task in tasks
    ]
    with tempfile.TemporaryDirectory() as folder:
        environment = os.environ | {"PYTHONPYCACHEPREFIX": f"{folder}/bytecode"}
        environment.pop("PYTHONDONTWRITEBYTECODE", None)
        start(commands[0], environment | {"PCHEKOV_CACHE": f"{folder}/for-the-bytecode"})
        environment["PCHEKOV_CACHE"] = f"{folder}/cache"
        starts = {
            "first": [start(commands[0], environment)],
            "later": [start(command, environment) for command in commands],
            "`import numpy` alone": [start(["-c", "import numpy"], environment) for _ in range(3)],
        }
    rows = [
        {
            "start": name,
            "runs": len(runs),
            "median": milliseconds(run.wall for run in runs),
            "longest": milliseconds((run.wall for run in runs), 100),
            "median CPU": milliseconds(run.cpu for run in runs),
        }
        for name, runs in starts.items()
    ]
    print_table(rows)


if __name__ == "__main__":
    main(make_parser(__doc__).parse_args())
