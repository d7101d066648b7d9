"""What to plan: the group, the start, the goals and the bounds on the motion."""

from __future__ import annotations

import math
from collections.abc import Mapping, Sequence
from dataclasses import dataclass
from typing import Any

import numpy as np
from numpy.typing import ArrayLike

from ..errors import InputError
from .arrays import Array
from .constraints import Constraints, JointConstraint, OrientationConstraint, PositionConstraint
from .files import FilePath
from .poses import make_pose
from .shapes import Geometry, Sphere
from .state import State, joint_values
from .state_reader import StateUpdate
from .validation import number, positive, tolerance, vector, warn_once

DEFAULT_PLANNING_TIME = 5.0

Values = Mapping[str, float] | tuple[float, ...]
"""Numbers by the name of their joint, or in the order of the group's joints."""

ValuesLike = Mapping[str, float] | Sequence[float] | Array
GoalLike = Constraints | ValuesLike | str

_NO_CONSTRAINTS = Constraints()
_NO_UPDATE = StateUpdate(State())


@dataclass(frozen=True, eq=False, init=False)
class Request:
    """A motion to plan.

    Attributes:
        group: A group of the SRDF, a chain "base_link:tip_link", or joints "first,second".
            It may be left out where the robot has one group, or the goal's joints imply one.
        start: Joint values or a named state. Other joints are where the scene has them.
        goals: Alternatives: joint values, named states, `pose_goal(...)` or other Constraints.
            The argument `goal` gives a single one.
        planning_time, max_duration: In seconds. A planning time of 0 means 5 s.
        velocity_scaling, acceleration_scaling: Fractions of the limits. 0 means 1.
        start_update: What else a message's start state holds: placements and attached objects.
        source: The file that the request came from, for errors.
    """

    group: str
    start: Values | str
    goals: tuple[Constraints | tuple[float, ...] | str, ...]
    start_velocity: Values
    path_constraints: Constraints
    planning_time: float
    max_duration: float
    velocity_scaling: float
    acceleration_scaling: float
    planner_id: str
    start_update: StateUpdate
    source: str

    def __init__(
        self,
        group: str = "",
        start: ValuesLike | str | None = None,
        goal: GoalLike | None = None,
        *,
        goals: Sequence[GoalLike] = (),
        start_velocity: ValuesLike | None = None,
        path_constraints: Constraints = _NO_CONSTRAINTS,
        planning_time: float = DEFAULT_PLANNING_TIME,
        max_duration: float | None = None,
        velocity_scaling: float = 1.0,
        acceleration_scaling: float = 1.0,
        planner_id: str = "",
        start_update: StateUpdate = _NO_UPDATE,
        source: str = "request",
    ) -> None:
        if isinstance(goals, str | Mapping | Constraints):
            raise InputError("expected a list of goals; give a single one as `goal`", "", "goals")
        duration = math.inf if max_duration is None else max_duration
        vars(self).update(
            group=str(group),
            start=start if isinstance(start, str) else _values(start, "start"),
            goals=tuple(map(_goal, goals if goal is None else (goal, *goals))),
            start_velocity=_values(start_velocity, "start_velocity"),
            path_constraints=_checked(path_constraints, "path_constraints"),
            planning_time=number(planning_time, "planning_time", 0.0, math.inf)
            or DEFAULT_PLANNING_TIME,
            max_duration=positive(duration, "max_duration", math.inf),
            velocity_scaling=_scaling(velocity_scaling, "velocity_scaling"),
            acceleration_scaling=_scaling(acceleration_scaling, "acceleration_scaling"),
            planner_id=planner_id,
            start_update=start_update,
            source=source,
        )

    @staticmethod
    def load(path: FilePath) -> Request:
        """Read a MotionPlanRequest from a YAML or JSON file."""
        from .request_reader import load_request

        return load_request(path)

    @staticmethod
    def from_message(message: Any) -> Request:
        """The request of a moveit_msgs/MotionPlanRequest, as a message or as plain dicts."""
        from .request_reader import request_from_message

        return request_from_message(message)


def pose_goal(
    position: ArrayLike | None = None,
    orientation: ArrayLike | None = None,
    link: str = "",
    frame: str = "",
    position_tolerance: float = 1e-3,
    orientation_tolerance: float | Sequence[float] = 1e-2,
) -> Constraints:
    """A link (by default the group's tip) at a position, an orientation (x, y, z, w), or both.

    The tolerances are a radius in metres, and angles in radians about the target's axes: one for
    all three, or one for each. The result serves as a path constraint too.
    """
    if position is None and orientation is None:
        raise InputError("a pose goal needs a position or an orientation")
    positions, orientations = [], []
    if position is not None:
        ball = Sphere(number(position_tolerance, "position_tolerance", 0.0))
        region = Geometry(ball, make_pose(position))
        positions.append(PositionConstraint(link, np.zeros(3), (region,), frame or None))
    if orientation is not None:
        angles = [tolerance(a, "orientation_tolerance") for a in np.ravel(orientation_tolerance)]
        tolerances = np.array(
            vector(angles * 3 if len(angles) == 1 else angles, 3, "orientation_tolerance")
        )
        target = make_pose(orientation=orientation)[:3, :3]
        orientations.append(
            OrientationConstraint(link, np.eye(3), target, tolerances, frame=frame or None)
        )
    return Constraints((), tuple(positions), tuple(orientations))


def _values(values: ValuesLike | None, name: str) -> Values:
    if values is None:
        return {}
    return joint_values(values, name) if isinstance(values, Mapping) else vector(values, None, name)


def _goal(goal: GoalLike) -> Constraints | tuple[float, ...] | str:
    if isinstance(goal, Mapping):
        goal = Constraints(tuple(JointConstraint(*i) for i in joint_values(goal, "goal").items()))
    if isinstance(goal, Constraints):
        goal = _checked(goal, "goal")
    checked = goal if isinstance(goal, Constraints | str) else vector(goal, None, "goal")
    if not checked:
        raise InputError("the goal is empty", field="goal")
    return checked


def _checked(constraints: Constraints, name: str) -> Constraints:
    if not isinstance(constraints, Constraints):
        raise InputError("expected Constraints, or the result of pose_goal", field=name)
    joints = []
    for joint in constraints.joints:
        if not isinstance(joint, JointConstraint):
            raise InputError(f"{joint!r} is no JointConstraint", field=name)
        place = f"{name}.{joint.joint}"
        below, above = (tolerance(end, place) for end in (joint.below, joint.above))
        joints.append(JointConstraint(joint.joint, number(joint.position, place), below, above))
    return Constraints(tuple(joints), tuple(constraints.positions), tuple(constraints.orientations))


def _scaling(value: float, name: str) -> float:
    if (factor := number(value, name, 0.0)) > 1:
        warn_once(f"A {name.replace('_', ' ')} factor of {factor:g} is taken as 1, as in MoveIt.")
    return min(factor, 1.0) or 1.0
