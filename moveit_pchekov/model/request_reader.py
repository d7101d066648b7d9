"""MotionPlanRequest messages and files."""

from __future__ import annotations

import math
from dataclasses import replace
from pathlib import Path
from typing import Any

import numpy as np

from .constraints import Constraints, JointConstraint, OrientationConstraint, PositionConstraint
from .fields import Fields
from .files import FilePath, read_document
from .poses import ORIGIN, make_pose
from .request import Request
from .resources import Resources
from .shape_reader import read_geometry
from .state import State
from .state_reader import read_state
from .validation import tolerance, warn_once

_REQUEST_KEYS = (
    "workspace_parameters start_state goal_constraints path_constraints trajectory_constraints "
    "reference_trajectories pipeline_id planner_id group_name num_planning_attempts "
    "allowed_planning_time max_velocity_scaling_factor max_acceleration_scaling_factor "
    "cartesian_speed_limited_link cartesian_speed_end_effector_link max_cartesian_speed "
    "smoothness_level max_duration"
)
_SUPPORTED = ["joint_constraints", "position_constraints", "orientation_constraints"]
_TOLERANCES = [f"absolute_{axis}_axis_tolerance" for axis in "xyz"]
_PARAMETERIZATIONS = {0: "xyz_euler_angles", 1: "rotation_vector"}


def load_request(path: FilePath) -> Request:
    """The request in a YAML or JSON file."""
    return _request(Fields(read_document(path), str(path)), Resources(Path(path).parent))


def request_from_message(message: Any) -> Request:
    """The request in a message, or in the same as plain dicts."""
    return _request(Fields(message, "request").required(), Resources())


def _request(message: Fields, resources: Resources) -> Request:
    message.only(_REQUEST_KEYS)
    _refuse_unsupported(message)
    update = read_state(message["start_state"], resources)
    goals: list[Constraints | str] = []
    for item in message["goal_constraints"].items():
        if not (goal := _constraints(item, resources) or item["name"].text()):
            item.fail("the goal has no constraints, and names no state", [*_SUPPORTED, "name"])
        goals.append(goal)
    path = message["path_constraints"]
    if not (path_constraints := _constraints(path, resources)) and path["name"].text():
        warn_once(f"The path constraints '{path['name'].text()}' hold only a name, and no bounds.")
    return Request(
        group=message["group_name"].text(),
        start=update.state.positions,
        goals=goals,
        start_velocity=update.state.velocities,
        path_constraints=path_constraints,
        planning_time=message["allowed_planning_time"].number(0.0, 0.0, math.inf),
        max_duration=message["max_duration"].number(0.0, 0.0, math.inf) or None,
        velocity_scaling=message["max_velocity_scaling_factor"].number(minimum=0.0),
        acceleration_scaling=message["max_acceleration_scaling_factor"].number(minimum=0.0),
        planner_id=message["planner_id"].text(),
        start_update=replace(update, state=State(placements=update.state.placements)),
        source=message.source,
    )


def _refuse_unsupported(message: Fields) -> None:
    if message["trajectory_constraints"].only("constraints")["constraints"].values():
        message["trajectory_constraints"].fail(
            "trajectory constraints are not supported", ["goal_constraints", "path_constraints"]
        )
    if message["max_cartesian_speed"].number(0.0, -math.inf, math.inf) > 0:
        message["max_cartesian_speed"].fail(
            "a limit on Cartesian speed is not supported", ["max_velocity_scaling_factor"]
        )
    if message["reference_trajectories"].values():
        warn_once("The request's reference_trajectories are not used as seeds.")


def _constraints(message: Fields, resources: Resources) -> Constraints:
    message.only(f"name {' '.join(_SUPPORTED)} visibility_constraints")
    if message["visibility_constraints"].values():
        message["visibility_constraints"].fail(
            "visibility constraints are not supported", _SUPPORTED
        )
    return Constraints(
        tuple(_joint(item) for item in message["joint_constraints"].items()),
        tuple(_position(item, resources) for item in message["position_constraints"].items()),
        tuple(_orientation(item) for item in message["orientation_constraints"].items()),
    )


def _tolerance(value: Fields) -> float:
    return value.call(tolerance, value.value) if value.given else 0.0


def _joint(message: Fields) -> JointConstraint:
    message.only("joint_name position tolerance_above tolerance_below weight")
    return JointConstraint(
        message["joint_name"].required().text(),
        message["position"].required().number(),
        _tolerance(message["tolerance_below"]),
        _tolerance(message["tolerance_above"]),
    )


def _position(message: Fields, resources: Resources) -> PositionConstraint:
    message.only("header link_name target_point_offset constraint_region weight")
    region = message["constraint_region"].only("primitives primitive_poses meshes mesh_poses")
    # A region without bounds along an axis is written with a huge or infinite size.
    if not (regions := read_geometry(region, resources, math.inf)):
        region.fail("the region has no primitives or meshes")
    offset = np.array(message["target_point_offset"].components())
    return PositionConstraint(message["link_name"].text(), offset, regions, message.frame() or None)


def _orientation(message: Fields) -> OrientationConstraint:
    message.only(f"header orientation link_name {' '.join(_TOLERANCES)} parameterization weight")
    quaternion = message["orientation"].required().components("xyzw")
    target = message.call(make_pose, ORIGIN, quaternion)[:3, :3]
    by_vector = message["parameterization"].choice(_PARAMETERIZATIONS) == "rotation_vector"
    return OrientationConstraint(
        link=message["link_name"].text(),
        offset=np.eye(3),
        target=target,
        tolerances=np.array([_tolerance(message[name]) for name in _TOLERANCES]),
        parameterization="rotation_vector" if by_vector else "euler",
        frame=message.frame() or None,
        axes=target,
    )
