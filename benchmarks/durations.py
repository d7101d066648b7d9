"""Each certified plan's duration against toppra's time-optimal timing of the very same curve."""

from __future__ import annotations

import argparse

import numpy as np
import toppra
from scipy.interpolate import CubicHermiteSpline
from toppra.algorithm import TOPPRA
from toppra.constraint import JointAccelerationConstraint, JointVelocityConstraint
from toppra.interpolator import AbstractGeometricPath
from workload import figure, load, make_parser, percentile, print_table

from moveit_pchekov import Trajectory
from moveit_pchekov.model.problem import Problem

GRID = 2000
"""The points at which toppra imposes the limits."""


class Curve(AbstractGeometricPath):
    """A trajectory's curve by its length, so that nothing of its own timing is left."""

    def __init__(self, trajectory: Trajectory) -> None:
        times = np.linspace(0, trajectory.duration, 8 * len(trajectory.times))
        points = trajectory.sample(times)
        along = np.append(0, np.linalg.norm(np.diff(points, axis=0), axis=1).cumsum())
        tangents = trajectory.sample(times, 1)
        tangents[[0, -1]] = points[1] - points[0], points[-1] - points[-2]
        tangents /= np.linalg.norm(tangents, axis=1, keepdims=True)
        self._spline = CubicHermiteSpline(along, points, tangents)

    def __call__(self, path_positions: np.ndarray, order: int = 0) -> np.ndarray:
        return self._spline(path_positions, order)

    @property
    def dof(self) -> int:
        return self._spline.c.shape[-1]

    @property
    def path_interval(self) -> np.ndarray:
        return self._spline.x[[0, -1]]


def optimal_duration(problem: Problem, trajectory: Trajectory) -> float:
    """From rest to rest, within the problem's velocity and acceleration limits."""
    curve = Curve(trajectory)
    grid = np.linspace(*curve.path_interval, GRID)
    limits = [
        JointVelocityConstraint(problem.max_velocity),
        JointAccelerationConstraint(problem.max_acceleration),
    ]
    speeds = TOPPRA(limits, curve, grid).compute_parameterization(0, 0)[1]
    return float(np.sum(2 * np.diff(grid) / (speeds[1:] + speeds[:-1])))


def main(arguments: argparse.Namespace) -> None:
    toppra.setup_logging("ERROR")
    planner, tasks = load(arguments)
    ratios = []
    for task in tasks:
        plan = planner.plan(*task.load(), arguments.risk)
        if plan.success:
            optimum = optimal_duration(task.problem(planner.robot), plan.trajectory)
            ratios.append(plan.trajectory.duration / optimum)
    ranks = {"least": 0, "median": 50, "95th percentile": 95, "most": 100}
    spread = {name: figure(percentile(ratios, rank)) for name, rank in ranks.items()}
    print_table([{"robot": planner.robot.name, "plans": len(ratios), **spread}])


if __name__ == "__main__":
    main(make_parser(__doc__).parse_args())
