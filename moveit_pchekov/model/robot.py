"""A robot: its kinematic tree, collision geometry, limits and planning groups."""

from __future__ import annotations

from collections.abc import Collection, Mapping, Sequence
from dataclasses import dataclass, field
from functools import cached_property
from typing import Literal

from ..errors import InputError
from .arrays import Array, Pose
from .contacts import Allowances
from .files import FilePath
from .shapes import Geometry

JointKind = Literal["fixed", "revolute", "continuous", "prismatic", "planar", "floating"]
MOVABLE = ("revolute", "continuous", "prismatic")
MULTI_AXIS = ("planar", "floating")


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

    @property
    def driver(self) -> str:
        """The joint whose position sets this one's: its leader, or itself."""
        return self.mimic.joint if self.mimic else self.name


@dataclass(frozen=True)
class Group:
    """The joints that a request moves (neither fixed nor mimic), and the link at their end."""

    name: str
    joints: tuple[str, ...]
    tip: str


@dataclass(frozen=True)
class VirtualJoint:
    """The SRDF's joint between the world frame and the root link."""

    name: str
    kind: str
    parent_frame: str


@dataclass(frozen=True, eq=False)
class Robot:
    """A robot as its URDF, SRDF and joint_limits.yaml describe it.

    Attributes:
        root: The link at the base of the tree.
        links: The collision geometry of every link, in that link's frame.
        joints: Every joint, parents before children.
        named_states: Joint positions by group, then by state name.
        allowed: The pairs of links that may touch.
        refused_groups: Why each of the SRDF's other groups cannot be planned for.
    """

    name: str
    root: str
    links: Mapping[str, tuple[Geometry, ...]]
    joints: Mapping[str, Joint]
    groups: Mapping[str, Group]
    named_states: Mapping[str, Mapping[str, Mapping[str, float]]]
    allowed: Allowances = field(default_factory=Allowances)
    virtual_joint: VirtualJoint | None = None
    refused_groups: Mapping[str, str] = field(default_factory=dict)
    has_srdf: bool = True

    @staticmethod
    def load(
        urdf: FilePath,
        srdf: FilePath | None = None,
        joint_limits: FilePath | None = None,
        package_path: FilePath | Sequence[FilePath] = (),
        xacro_arguments: Mapping[str, str] | None = None,
    ) -> Robot:
        """Read a robot from its files. The URDF and the SRDF may be xacro files.

        `package_path` lists folders that hold the packages of `package://` and `$(find ...)`.
        """
        from .urdf import load_robot

        return load_robot(urdf, srdf, joint_limits, package_path, xacro_arguments)

    @property
    def world_frame(self) -> str:
        """The name of the frame that planning happens in."""
        return self.virtual_joint.parent_frame if self.virtual_joint else self.root

    @cached_property
    def default_positions(self) -> Mapping[str, float]:
        """For each movable joint that is no mimic: zero, or mid-range if zero is out of range."""
        return {
            name: 0.0 if joint.lower <= 0 <= joint.upper else (joint.lower + joint.upper) / 2
            for name, joint in self.joints.items()
            if joint.kind in MOVABLE and joint.mimic is None
        }

    @cached_property
    def chains(self) -> Mapping[str, tuple[Joint, ...]]:
        """The joints from the root to each link."""
        chains: dict[str, tuple[Joint, ...]] = {self.root: ()}
        for joint in self.joints.values():
            chains[joint.child] = (*chains[joint.parent], joint)
        return chains

    def joints_between(self, first: str, second: str) -> set[str]:
        """The names of the joints on the way from one link to another."""
        for link in (first, second):
            if link not in self.links:
                raise InputError(f"unknown link '{link}'", choices=self.links)
        return {joint.name for joint in set(self.chains[first]) ^ set(self.chains[second])}

    def group(self, name: str) -> Group:
        """A group by its name, as a chain "base_link:tip_link", or as joints "first,second"."""
        if name in self.groups:
            return self.groups[name]
        if name in self.refused_groups:
            raise InputError(self.refused_groups[name], choices=self.groups)
        if name in self.joints or "," in name:
            return self.group_of(name, [joint.strip() for joint in name.split(",")])
        if name.count(":") == 1:
            base, tip = name.split(":")
            return self.group_of(name, self.joints_between(base, tip), tip)
        reason = f"unknown group '{name}'" if name else "no group is named"
        raise InputError(reason, choices=self.groups)

    def group_of(self, name: str, joints: Collection[str], tip: str | None = None) -> Group:
        """The group of those joints, in the tree's order and without fixed and mimic joints."""
        for joint in joints:
            known = self.joints.get(joint, self.virtual_joint)
            if known is None or known.name != joint:
                raise InputError(f"unknown joint '{joint}'", choices=self.default_positions)
            if known.kind in MULTI_AXIS:
                raise InputError(
                    f"group '{name}' holds the {known.kind} joint '{joint}', and only revolute, "
                    "continuous and prismatic joints can be planned"
                )
        moved = tuple(joint for joint in self.default_positions if joint in joints)
        if not moved:
            raise InputError(f"group '{name}' has no joint that can move")
        return Group(name, moved, tip or self.joints[moved[-1]].child)
