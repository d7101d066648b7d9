"""Trajectories from plan files and from ROS messages."""

from __future__ import annotations

from collections.abc import Mapping
from typing import Any

import numpy as np

from .arrays import Array
from .fields import Fields
from .files import FilePath, read_document
from .limits import MAX_TRAJECTORY_POINTS, require_at_most
from .plan import FORMAT
from .trajectory import Trajectory
from .validation import table, warn_once

_RATES = ("positions", "velocities", "accelerations")


def load_trajectory(path: FilePath) -> Trajectory:
    """The trajectory in a plan file, or in a trajectory message saved as YAML or JSON."""
    return read_trajectory(Fields(read_document(path), str(path)))


def trajectory_from_message(message: Any) -> Trajectory:
    """A JointTrajectory, RobotTrajectory, DisplayTrajectory or MotionPlanResponse, or a plan."""
    return read_trajectory(Fields(message, "trajectory"))


def read_trajectory(message: Fields) -> Trajectory:
    """The one joint trajectory inside the message."""
    message = _unwrap(message)
    names = message["joint_names"].texts()
    if not names or len(set(names)) < len(names):
        message["joint_names"].fail("expected the name of each joint, once")
    as_arrays = message["times"].given
    listed = message["times" if as_arrays else "points"]
    if not (count := len(listed.values())):
        listed.fail("the trajectory has no points")
    listed.call(require_at_most, count, MAX_TRAJECTORY_POINTS, "points")
    if as_arrays:
        message.only(f"joint_names times {' '.join(_RATES)}")
        times = np.array(listed.numbers())
        columns = [(message[rate], message[rate].values()) for rate in _RATES]
    else:
        points = [p.only(f"{' '.join(_RATES)} effort time_from_start") for p in listed.items()]
        times = np.array([_seconds(point["time_from_start"]) for point in points])
        columns = [
            (
                Fields(None, listed.source, f"{listed.path}.{rate}"),
                [p[rate].values() for p in points],
            )
            for rate in _RATES
        ]
    _check_times(times, listed)
    positions, velocities, accelerations = (_rows(*c, count, len(names)) for c in columns)
    if positions is None:
        columns[0][0].fail("the trajectory has no positions")
    if velocities is None:
        velocities = _slopes(times, positions)
    if accelerations is None:
        curve = Trajectory(names, times, positions, velocities, np.zeros_like(positions))
        accelerations = curve.sample(times, 2)
    return Trajectory(names, times, positions, velocities, accelerations)


def _unwrap(message: Fields) -> Fields:
    message.check_format(FORMAT)
    if message["status"].given and not message["trajectory"].given:
        message.fail(f"the plan has the status '{message['status'].text()}' and no trajectory")
    if message["trajectory"].given:
        message = message["trajectory"]
        if isinstance(message.value, list | tuple):
            if len(message.values()) != 1:
                message.fail(f"expected one trajectory, not {len(message.values())}")
            message = message.items()[0]
    if message["multi_dof_joint_trajectory"]["points"].values():
        message["multi_dof_joint_trajectory"].fail("planar and floating joints are not supported")
    return message["joint_trajectory"] if message["joint_trajectory"].given else message


def _seconds(duration: Fields) -> float:
    if not isinstance(duration.value, Mapping) and not hasattr(duration.value, "sec"):
        return duration.number()
    duration.only("sec nanosec secs nsecs")
    nanoseconds = sum(duration[name].number(0.0, 0.0, 2**32) for name in ("nanosec", "nsecs"))
    return duration["sec"].number() + duration["secs"].number() + nanoseconds / 1e9


def _check_times(times: Array, place: Fields) -> None:
    if times[0] < 0:
        place.fail(f"the first time, {times[0]:g} s, is negative")
    if len(times) > 1 and not times.any():
        place.fail("all times are zero: risk depends on timing, so time the path first")
    if len(stalls := np.flatnonzero(np.diff(times) <= 0)):
        i = stalls[0] + 1
        place.fail(f"times must rise, but point {i} at {times[i]:g} s follows {times[i - 1]:g} s")


def _rows(place: Fields, rows: Any, count: int, joints: int) -> Array | None:
    if all(isinstance(row, list | tuple) and not row for row in rows):
        return None
    if len(rows) != count:
        place.fail(f"{len(rows)} rows do not match the {count} times")
    return place.call(table, rows, joints)


def _slopes(times: Array, positions: Array) -> Array:
    """Velocities by finite differences, from rest to rest."""
    velocities = np.zeros_like(positions)
    if len(times) > 1:
        warn_once("The trajectory has no velocities: they are estimated from its positions.")
        velocities[1:-1] = np.gradient(positions, times, axis=0)[1:-1]
    return velocities
