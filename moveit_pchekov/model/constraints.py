"""Goal and path constraints.

In a Problem, `link` and `frame` are links of the robot. In a Request they may be any known frame,
and an empty `link` is the tip of the group.
"""

from __future__ import annotations

from dataclasses import dataclass, field
from typing import Literal

import numpy as np

from .arrays import Array
from .shapes import Geometry


@dataclass(frozen=True)
class JointConstraint:
    """position - below <= joint <= position + above."""

    joint: str
    position: float
    below: float = 0.0
    above: float = 0.0


@dataclass(frozen=True, eq=False)
class PositionConstraint:
    """The point `offset` (3,) of a link lies in one of the regions.

    The regions are posed in the frame of the link `frame`, or of the world where that is None.
    """

    link: str
    offset: Array
    regions: tuple[Geometry, ...]
    frame: str | None = None


@dataclass(frozen=True, eq=False)
class OrientationConstraint:
    """The error target.T @ R @ offset, with R the link's rotation, is within the tolerances (3,).

    R and the target (3, 3) are in the frame of the link `frame`, or of the world where that is
    None. The offset (3, 3) is the rotation of a subframe or an attached object in the link.

    "euler" bounds the error's intrinsic x-y-z angles. "rotation_vector" bounds the components of
    `axes @ rotation vector of the error`: MoveIt measures them along the axes of the frame that
    the request named, and `axes` (3, 3) is the target's rotation in that frame.
    """

    link: str
    offset: Array
    target: Array
    tolerances: Array
    parameterization: Literal["euler", "rotation_vector"] = "euler"
    frame: str | None = None
    axes: Array = field(default_factory=lambda: np.eye(3))


@dataclass(frozen=True)
class Constraints:
    """Conditions that must all hold."""

    joints: tuple[JointConstraint, ...] = ()
    positions: tuple[PositionConstraint, ...] = ()
    orientations: tuple[OrientationConstraint, ...] = ()

    def __bool__(self) -> bool:
        return bool(self.joints or self.positions or self.orientations)
