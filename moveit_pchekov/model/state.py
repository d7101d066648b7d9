"""A robot's state, as far as a scene or a request gives it."""

from __future__ import annotations

from collections.abc import Mapping
from dataclasses import dataclass, field

from ..errors import InputError
from .arrays import Pose
from .poses import is_identity
from .robot import MULTI_AXIS, Robot
from .validation import number

FixedFrames = Mapping[tuple[str, str], Pose]
"""A scene's fixed transforms, by the frame in their header and their child frame."""


@dataclass(frozen=True, eq=False)
class State:
    """Positions and velocities of some joints, by name.

    Attributes:
        placements: For planar, floating and virtual joints: the parent frame and the motion.
    """

    positions: Mapping[str, float] = field(default_factory=dict)
    velocities: Mapping[str, float] = field(default_factory=dict)
    placements: Mapping[str, tuple[str, Pose]] = field(default_factory=dict)

    def updated(self, newer: State) -> State:
        """This state overridden by a newer one. A new position without a velocity is at rest."""
        kept = {name: v for name, v in self.velocities.items() if name not in newer.positions}
        return State(
            {**self.positions, **newer.positions},
            {**kept, **newer.velocities},
            {**self.placements, **newer.placements},
        )

    def check(self, robot: Robot, source: str, field: str) -> None:
        """Refuse joints that the robot does not have."""
        for name in (*self.positions, *self.velocities):
            if name not in robot.joints:
                reason, choices = f"unknown joint '{name}'", robot.default_positions
                raise InputError(reason, source, f"{field}.joint_state", choices)
        virtual = robot.virtual_joint
        for name, (_, pose) in self.placements.items():
            joint = virtual if virtual and virtual.name == name else robot.joints.get(name)
            if joint and (joint.kind in MULTI_AXIS or (joint is virtual and is_identity(pose))):
                continue
            joints = (virtual, *robot.joints.values())
            raise InputError(
                f"'{name}' is no planar or floating joint of the robot",
                source,
                f"{field}.multi_dof_joint_state",
                [joint.name for joint in joints if joint and joint.kind in MULTI_AXIS],
            )


def joint_values(values: Mapping[str, float], name: str) -> dict[str, float]:
    """A checked copy of the argument of that name, which holds numbers by joint."""
    if not isinstance(values, Mapping):
        raise InputError("expected numbers by the name of their joint", field=name)
    return {joint: number(value, f"{name}.{joint}") for joint, value in values.items()}
