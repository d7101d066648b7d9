"""What holds for a group in every problem: its limits, and the robot's own allowed pairs."""

from __future__ import annotations

import math
from collections.abc import Mapping, Sequence
from dataclasses import dataclass
from weakref import WeakKeyDictionary

import numpy as np

from ..errors import InputError
from .arrays import Array
from .contacts import Allowances
from .default_contacts import with_still_pairs
from .robot import Group, Joint, Robot
from .validation import logger

DEFAULT_VELOCITY = 1.0
DEFAULT_ACCELERATION = 1.0
START_SLACK_RADIANS = 0.1
START_SLACK_METRES = 0.01


@dataclass(frozen=True, eq=False)
class GroupFacts:
    """Limits (n,) in the order of the group's joints. Those of the rates are finite."""

    lower: Array
    upper: Array
    max_velocity: Array
    max_acceleration: Array
    allowed: Allowances


_KNOWN: WeakKeyDictionary[Robot, dict[tuple[str, ...], GroupFacts]] = WeakKeyDictionary()


def group_facts(robot: Robot, group: Group) -> GroupFacts:
    """The facts, worked out and warned about once for each robot and group."""
    known = _KNOWN.setdefault(robot, {})
    if group.joints not in known:
        joints = [robot.joints[name] for name in group.joints]
        known[group.joints] = GroupFacts(
            np.array([joint.lower for joint in joints]),
            np.array([joint.upper for joint in joints]),
            _rates(joints, "velocity", DEFAULT_VELOCITY, "s"),
            _rates(joints, "acceleration", DEFAULT_ACCELERATION, "s^2"),
            robot.allowed if robot.has_srdf else with_still_pairs(robot, group.joints),
        )
    return known[group.joints]


def _rates(joints: Sequence[Joint], rate: str, default: float, unit: str) -> Array:
    limits = {joint.name: getattr(joint, f"max_{rate}") for joint in joints}
    if missing := [name for name, limit in limits.items() if math.isinf(limit)]:
        logger.warning(
            f"No {rate} limit is given for {', '.join(missing)}: using {default:g} rad/{unit} "
            f"(m/{unit} if prismatic). Set max_{rate} in joint_limits.yaml."
        )
    return np.array([default if name in missing else limit for name, limit in limits.items()])


def start_of(robot: Robot, group: Group, positions: Mapping[str, float]) -> Array:
    """The group's positions (n,), which may lie a little outside their limits."""
    for name in group.joints:
        joint, value = robot.joints[name], positions[name]
        slack = START_SLACK_METRES if joint.kind == "prismatic" else START_SLACK_RADIANS
        if not joint.lower - slack <= value <= joint.upper + slack:
            raise InputError(
                f"'{name}' starts at {value:g}, more than {slack:g} outside its limits "
                f"[{joint.lower:g}, {joint.upper:g}]"
            )
    return np.array([positions[name] for name in group.joints])
