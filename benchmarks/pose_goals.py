"""Each problem with its joint goal, with the tip's pose there as the goal, and also kept level.

The pose has MoveIt's default tolerances. To be level, the tip carries an imaginary cup that is
upright at the goal and may tilt by 0.1 rad. The start then becomes a nearby free one at which the
cup is upright too, so there is no telling whether a path exists. Times are CPU times.
"""

from __future__ import annotations

import argparse
from collections import Counter, defaultdict
from dataclasses import replace

import numpy as np
from scipy.spatial.transform import Rotation
from workload import (
    figure,
    goal_of,
    load,
    make_parser,
    milliseconds,
    percentile,
    print_table,
    timed,
)

from moveit_pchekov import Constraints, Request, pose_goal
from moveit_pchekov.collision.world import World
from moveit_pchekov.model.constraints import OrientationConstraint
from moveit_pchekov.model.problem import Problem
from moveit_pchekov.nominal.task import Task

_TILT = np.array([0.1, 0.1, 3.14])
_ROOM = 0.03
"""In metres, between a level start and the scene's objects."""


def variants(problem: Problem, request: Request) -> dict[str, Request]:
    """The level one is left out where no start for it is found."""
    world, tip = World(problem), problem.group.tip
    pose = world.locate(goal_of(problem)[None], tip)[0][0]
    goal = pose_goal(pose[:3, 3], Rotation.from_matrix(pose[:3, :3]).as_quat(), "", "", 1e-4, 1e-3)
    requests = {"joints": request, "pose": replace(request, goals=[goal])}

    level = Constraints(
        orientations=(OrientationConstraint(tip, pose[:3, :3].T, np.eye(3), _TILT),)
    )
    offsets = np.random.default_rng(0).normal(size=(60, len(problem.start)))
    seeds = problem.start + offsets * np.linspace(0, 1, 60)[:, None]
    starts, usable = Task(world, level).project(seeds, problem.lower, problem.upper)
    near = world.contacts(starts, _ROOM)
    own = np.array([name in problem.robot.links for name in world.names])[near.second]
    usable[near.index[~own | (near.distance < 0.004)]] = False
    if usable.any():
        first = dict(zip(problem.group.joints, starts[usable][0], strict=True))
        start = {**request.start, **first}
        requests["pose, level"] = replace(requests["pose"], start=start, path_constraints=level)
    return requests


def main(arguments: argparse.Namespace) -> None:
    planner, tasks = load(arguments)
    runs, searches = defaultdict(list), []
    for task in tasks:
        scene, request = task.load()
        requests = variants(task.problem(planner.robot), request)
        joints, pose = (timed(planner.screen, scene, requests[k], None) for k in ("joints", "pose"))
        searches.append(pose.cpu - joints.cpu)
        for risk in (None, arguments.risk):
            for name, variant in requests.items():
                runs[risk, name].append(timed(planner.plan, scene, variant, risk))
    rows = []
    for (risk, name), results in runs.items():
        solved = [run for run in results if run.result.success]
        others = Counter(run.result.status for run in results if not run.result.success)
        rows.append(
            {
                "limit": "none" if risk is None else f"{risk:.0%}",
                "goal": name,
                "solved": f"{len(solved)}/{len(results)}",
                "median": milliseconds(run.cpu for run in solved),
                "90th percentile": milliseconds((run.cpu for run in solved), 90),
                "median length": figure(percentile(r.result.trajectory.length for r in solved)),
                "others": ", ".join(f"{count} `{status}`" for status, count in others.items()),
            }
        )
    print_table(rows)
    print(
        f"Inverse kinematics takes {milliseconds(searches)} in the median and"
        f" {milliseconds(searches, 90)} at the 90th percentile."
    )


if __name__ == "__main__":
    main(make_parser(__doc__).parse_args())
