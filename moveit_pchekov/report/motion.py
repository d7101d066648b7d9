"""Where the links and the tool are along a motion, with and without noise."""

from __future__ import annotations

from dataclasses import dataclass

import numpy as np

from ..model.arrays import Array, Pose
from ..model.frames import link_poses
from ..model.problem import Problem
from ..model.trajectory import Trajectory
from ..risk.executions import sample_executions
from ..risk.noise import NoiseModel

FRAME_RATE = 50
MAX_FRAMES = 300
EXECUTIONS = 20


@dataclass(frozen=True, eq=False)
class Executions:
    """The tool's positions (e, s, 3) at the times (s,), and their errors in metres (e, s)."""

    times: Array
    paths: Array
    errors: Array


def frame_times(trajectory: Trajectory) -> Array:
    """The evenly spaced times at which the motion is drawn, (f,)."""
    count = min(MAX_FRAMES, 1 + int(np.ceil(trajectory.duration * FRAME_RATE)))
    return np.linspace(0.0, trajectory.duration, count)


def poses_at(problem: Problem, configuration: Array) -> dict[str, Pose]:
    """The pose in the world of every link, with the group at the configuration (n,)."""
    positions = {**problem.positions, **dict(zip(problem.group.joints, configuration, strict=True))}
    return link_poses(problem.robot, positions, problem.transform_root_to_world, problem.placements)


def tool_path(problem: Problem, configurations: Array) -> Array:
    """The position of the group's tip (..., 3) at the configurations (..., n)."""
    rows = configurations.reshape(-1, configurations.shape[-1])
    points = [poses_at(problem, row)[problem.group.tip][:3, 3] for row in rows]
    return np.reshape(points, (*configurations.shape[:-1], 3))


def noisy_executions(problem: Problem, noise: NoiseModel, trajectory: Trajectory) -> Executions:
    """Sample executions, at each step of the noise and half way between steps."""
    steps, positions = sample_executions(problem, noise, trajectory, EXECUTIONS, 0)
    times = np.linspace(steps[0], steps[-1], min(MAX_FRAMES, 2 * len(steps) - 1))
    errors = positions - trajectory.sample(steps)
    between = np.apply_along_axis(lambda error: np.interp(times, steps, error), 1, errors)
    nominal = trajectory.sample(times)
    paths = tool_path(problem, np.clip(nominal + between, problem.lower, problem.upper))
    return Executions(times, paths, np.linalg.norm(paths - tool_path(problem, nominal), axis=2))
