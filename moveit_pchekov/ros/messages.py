"""Trajectories, statuses and errors in the forms that the plugin and MoveIt take."""

from __future__ import annotations

from collections.abc import Sequence

import numpy as np
from moveit_msgs.msg import MoveItErrorCodes as Codes

from ..errors import InputError
from ..model.plan import Status
from ..model.trajectory import Trajectory

ERROR_CODES: dict[Status, int] = {
    "success": Codes.SUCCESS,
    "start_in_collision": Codes.START_STATE_IN_COLLISION,
    "goal_in_collision": Codes.GOAL_IN_COLLISION,
    "goal_unreachable": Codes.NO_IK_SOLUTION,
    "no_path": Codes.PLANNING_FAILED,
    "risk_not_met": Codes.PLANNING_FAILED,
    "too_long": Codes.PLANNING_FAILED,
    "timed_out": Codes.TIMED_OUT,
    "cancelled": Codes.PREEMPTED,
}

_CODES_BY_FIELD = {
    "group": Codes.INVALID_GROUP_NAME,
    "goal": Codes.INVALID_GOAL_CONSTRAINTS,
    "start": Codes.INVALID_ROBOT_STATE,
    "trajectory": Codes.INVALID_MOTION_PLAN,
}
# Times are rounded to nanoseconds on their way to a controller.
_SAME_TIME = 1e-9


def input_error_code(error: InputError) -> int:
    """The MoveItErrorCodes value for bad input, by the field that holds it."""
    codes = (code for field, code in _CODES_BY_FIELD.items() if error.field.startswith(field))
    return int(next(codes, Codes.FAILURE))


def trajectory_to_rows(trajectory: Trajectory) -> bytes:
    """Rows of doubles: the time, then the positions, velocities and accelerations."""
    columns = trajectory.times, trajectory.positions, trajectory.velocities
    return np.column_stack([*columns, trajectory.accelerations]).astype(np.float64).tobytes()


def trajectory_from_rows(joints: Sequence[str], data: bytes) -> Trajectory:
    """The inverse of `trajectory_to_rows`, for what any planner may have returned."""
    n = len(joints)
    rows = np.frombuffer(data, np.float64).reshape(-1, 1 + 3 * n).copy()
    if len(rows) == 0:
        raise InputError("the planner's trajectory has no points", field="trajectory")
    if np.all(rows[:, 1 : 1 + n] == rows[0, 1 : 1 + n]):
        rows[:, 1 + n :] = np.nan_to_num(rows[:, 1 + n :])  # Standing still needs no timing.
    steps = np.diff(rows[:, : 1 + n], axis=0)
    repeated = np.abs(steps).max(axis=1) < _SAME_TIME
    if not np.isfinite(rows).all() or np.any(steps[~repeated, 0] <= 0):
        raise InputError(
            "risk depends on timing, and the planner's trajectory lacks rising times or "
            "velocities; list AddTimeOptimalParameterization before EnforceChanceConstraint",
            field="trajectory",
        )
    rows = rows[np.append(True, ~repeated)]
    positions, velocities, accelerations = np.hsplit(rows[:, 1:], 3)
    return Trajectory(tuple(joints), rows[:, 0] - rows[0, 0], positions, velocities, accelerations)
