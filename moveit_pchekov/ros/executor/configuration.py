"""The executor's ROS parameters, and the planner that they describe."""

from __future__ import annotations

import os
from collections.abc import Mapping
from dataclasses import dataclass
from typing import Any

from ...errors import InputError
from ...model.robot import Robot
from ...model.urdf import parse_robot
from ...model.validation import located, positive
from ...planner import Planner
from ..parameters import PARAMETERS, combine, read_value

_OWN = {"controller": "", "refine": True, "lead_time": 0.4, "latency": 0.05, "timeout": 0.25}
_SHARED = tuple(name for name in PARAMETERS if name not in ("on_unmet", "repair"))
_NOT_OURS = ("robot_description", "use_sim_time", "start_type_description_service", "qos_overrides")
_LIMITS = "robot_description_planning.joint_limits."


@dataclass(frozen=True, eq=False)
class Configuration:
    """What the parameters add up to. Times are in seconds.

    Attributes:
        controller: The name of the FollowJointTrajectory action.
        timeout: The greatest age of a joint state, and the longest wait for the controller.
    """

    planner: Planner
    risk: float
    max_duration: float
    controller: str
    refine: bool
    lead_time: float
    latency: float
    timeout: float


def configure(parameters: Mapping[str, Any]) -> Configuration:
    """An unknown name is an error, because a misspelt one would leave a limit at its default."""
    shared = {}
    for name, value in parameters.items():
        if name in _SHARED or name.startswith("noise."):
            with located("parameters", name):
                read_value(name, value)
            shared[name] = value
        elif name not in _OWN and not name.startswith(_NOT_OURS):
            raise InputError(f"unknown parameter '{name}'", choices=(*_OWN, *_SHARED, "noise.*"))
    options, own = combine([shared]), {**_OWN, **parameters}
    if options.risk is None:
        raise InputError("an execution needs a limit", field="risk")
    if not own["controller"]:
        raise InputError("name the trajectory controller of the group", field="controller")
    if not isinstance(own["refine"], bool):
        raise InputError(f"{own['refine']!r} is not a truth value", field="refine")
    lead_time, latency, timeout = (
        positive(own[name], name) for name in ("lead_time", "latency", "timeout")
    )
    if lead_time <= latency:
        raise InputError(f"{lead_time:g} s leaves no time after the latency", field="lead_time")
    return Configuration(
        Planner(_robot(parameters), options.noise, options.settings, options.roadmap),
        options.risk,
        options.max_duration,
        f"{own['controller']}/follow_joint_trajectory",
        own["refine"],
        lead_time,
        latency,
        timeout,
    )


def _robot(parameters: Mapping[str, Any]) -> Robot:
    for name in ("robot_description", "robot_description_semantic"):
        if not isinstance(parameters.get(name), str):
            raise InputError("give it as move_group is given it", field=name)
    limits: dict[str, dict[str, Any]] = {}
    for name, value in parameters.items():
        if name.startswith(_LIMITS):
            joint, _, key = name.removeprefix(_LIMITS).rpartition(".")
            limits.setdefault(joint, {})[key] = value
    prefixes = os.environ.get("AMENT_PREFIX_PATH", "").split(os.pathsep)
    return parse_robot(
        parameters["robot_description"],
        parameters["robot_description_semantic"],
        limits,
        [os.path.join(prefix, "share") for prefix in prefixes if prefix],
    )
