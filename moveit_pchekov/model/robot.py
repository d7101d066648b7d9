"""A robot: its kinematic tree, collision geometry, limits and planning groups."""

from __future__ import annotations

from collections.abc import Mapping
from dataclasses import dataclass
from typing import Literal

from .arrays import Array, Pose
from .shapes import Geometry

JointKind = Literal["fixed", "revolute", "continuous", "prismatic", "planar", "floating"]


@dataclass(frozen=True)
class Mimic:
    """A joint that follows another, which is never a mimic itself: multiplier * it + offset."""

    joint: str
    multiplier: float
    offset: float


@dataclass(frozen=True, eq=False)
class Joint:
    """A joint, with the limits that MoveIt would use. A missing limit is infinite."""

    name: str
    kind: JointKind
    parent: str
    child: str
    transform_joint_to_parent: Pose
    axis: Array
    lower: float
    upper: float
    max_velocity: float
    max_acceleration: float
    mimic: Mimic | None = None


@dataclass(frozen=True)
class Group:
    """The joints that a request moves (neither fixed nor mimic), and the link at their end."""

    name: str
    joints: tuple[str, ...]
    tip: str


@dataclass(frozen=True, eq=False)
class Robot:
    """A robot as its URDF, SRDF and joint_limits.yaml describe it.

    Attributes:
        root: The link at the base of the tree.
        links: The collision geometry of every link, in that link's frame.
        joints: Every joint, parents before children.
        named_states: Joint positions by group, then by state name.
    """

    name: str
    root: str
    links: Mapping[str, tuple[Geometry, ...]]
    joints: Mapping[str, Joint]
    groups: Mapping[str, Group]
    named_states: Mapping[str, Mapping[str, Mapping[str, float]]]
