"""Limits beyond a joint's own URDF element: joint_limits.yaml, and those of its mimics."""

from __future__ import annotations

import math
from collections.abc import Mapping
from dataclasses import replace

from ..errors import InputError
from .fields import Fields
from .robot import MOVABLE, Joint, Mimic
from .validation import warn_once

_FILE_KEYS = (
    "joint_limits cartesian_limits default_velocity_scaling_factor "
    "default_acceleration_scaling_factor"
)
_JOINT_KEYS = (
    "has_position_limits min_position max_position has_velocity_limits max_velocity "
    "has_acceleration_limits max_acceleration has_deceleration_limits max_deceleration "
    "has_jerk_limits max_jerk has_effort_limits max_effort min_velocity angle_wraparound "
    "has_soft_limits k_position k_velocity soft_lower_limit soft_upper_limit joint_name"
)


def override_limits(joints: Mapping[str, Joint], document: Fields) -> dict[str, Joint]:
    """The joints, with the limits that a joint_limits.yaml gives."""
    for wrapper in ("/**", "ros__parameters", "robot_description_planning"):
        if document[wrapper].given:
            document = document[wrapper]
    if isinstance(document.value, Mapping) and not set(document.value).isdisjoint(
        _FILE_KEYS.split()
    ):
        document = document.only(_FILE_KEYS)["joint_limits"]
    if not isinstance(document.value, Mapping | None):
        document.fail("expected the limits of each joint, by its name")
    result = dict(joints)
    for key, value in (document.value or {}).items():
        if (name := str(key)) not in joints:
            movable = [joint.name for joint in joints.values() if joint.kind in MOVABLE]
            document.fail(f"unknown joint '{name}'", movable)
        if joints[name].kind in MOVABLE:
            entry = Fields(value, document.source, document[name].path)
            result[name] = _override(joints[name], entry.only(_JOINT_KEYS))
    return result


def _override(joint: Joint, entry: Fields) -> Joint:
    def rate(name: str, otherwise: float) -> float:
        if not entry[f"has_{name}_limits"].flag(True):
            return otherwise
        return entry[f"max_{name}"].number(0.0, 0.0, math.inf) or otherwise

    lower, upper = joint.lower, joint.upper
    if joint.kind != "continuous" and entry["has_position_limits"].flag(True):
        lower = entry["min_position"].number(lower, -math.inf, math.inf)
        upper = entry["max_position"].number(upper, lower, math.inf)
        if lower > upper:
            entry["min_position"].fail(f"{lower:g} is above the upper limit {upper:g}")
    return replace(
        joint,
        lower=lower,
        upper=upper,
        max_velocity=rate("velocity", joint.max_velocity),
        max_acceleration=rate("acceleration", joint.max_acceleration),
    )


def follow_mimics(joints: Mapping[str, Joint]) -> dict[str, Joint]:
    """The joints, with each mimic tied to a joint that is none, whose limits it narrows."""
    result = dict(joints)
    for name, joint in joints.items():
        if joint.mimic is None:
            continue
        mimic = _direct_mimic(name, joints)
        result[name] = replace(joint, mimic=mimic)
        if mimic.multiplier:
            result[mimic.joint] = _narrowed(result[mimic.joint], joint, mimic)
    return result


def _direct_mimic(name: str, joints: Mapping[str, Joint]) -> Mimic:
    mimic, field = Mimic(name, 1.0, 0.0), f"joint '{name}'.mimic"
    for _ in range(len(joints) + 1):
        leader = joints.get(mimic.joint)
        if leader is None or leader.kind not in MOVABLE:
            movable = [joint.name for joint in joints.values() if joint.kind in MOVABLE]
            raise InputError(f"'{mimic.joint}' is no movable joint", "", field, movable)
        if (step := leader.mimic) is None:
            return mimic
        offset = mimic.multiplier * step.offset + mimic.offset
        mimic = Mimic(step.joint, mimic.multiplier * step.multiplier, offset)
    raise InputError("the joint mimics itself in a loop", field=field)


def _narrowed(leader: Joint, follower: Joint, mimic: Mimic) -> Joint:
    ends = [(end - mimic.offset) / mimic.multiplier for end in (follower.lower, follower.upper)]
    lower, upper = max(leader.lower, min(ends)), min(leader.upper, max(ends))
    if lower >= upper and leader.lower < leader.upper:
        warn_once(
            f"The limits of the mimic joint '{follower.name}' would leave '{leader.name}' no room "
            "to move, so they are not applied."
        )
        lower, upper = leader.lower, leader.upper
    gain = abs(mimic.multiplier)
    return replace(
        leader,
        kind="revolute" if leader.kind == "continuous" and math.isfinite(lower) else leader.kind,
        lower=lower,
        upper=upper,
        max_velocity=min(leader.max_velocity, follower.max_velocity / gain),
        max_acceleration=min(leader.max_acceleration, follower.max_acceleration / gain),
    )
