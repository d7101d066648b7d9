"""Rigid transforms as (4, 4) matrices."""

from __future__ import annotations

import math

import numpy as np
from numpy.typing import ArrayLike

from ..errors import InputError
from .arrays import Array, Pose
from .validation import vector

IDENTITY: Pose = np.eye(4)
IDENTITY.flags.writeable = False
_IDENTITY_ROWS = IDENTITY.tolist()

ORIGIN = (0.0, 0.0, 0.0)
UNROTATED = (0.0, 0.0, 0.0, 1.0)


def make_pose(position: ArrayLike = ORIGIN, orientation: ArrayLike = UNROTATED) -> Pose:
    """The pose of a position and a quaternion (x, y, z, w), which is normalized."""
    px, py, pz = vector(position, 3, "position")
    quaternion = vector(orientation, 4, "orientation")
    if (norm := math.hypot(*quaternion)) < 1e-6:
        reason = "the quaternion is zero; no rotation is x: 0, y: 0, z: 0, w: 1"
        raise InputError(reason, field="orientation")
    x, y, z, w = (value / norm for value in quaternion)
    return np.array(
        [
            [1 - 2 * (y * y + z * z), 2 * (x * y - z * w), 2 * (x * z + y * w), px],
            [2 * (x * y + z * w), 1 - 2 * (x * x + z * z), 2 * (y * z - x * w), py],
            [2 * (x * z - y * w), 2 * (y * z + x * w), 1 - 2 * (x * x + y * y), pz],
            [0.0, 0.0, 0.0, 1.0],
        ]
    )


def turn(axis: Array, angle: float) -> Pose:
    """The rotation by an angle about a unit axis (3,)."""
    x, y, z = axis.tolist()
    c, s = math.cos(angle), math.sin(angle)
    t = 1 - c
    return np.array(
        [
            [t * x * x + c, t * x * y - s * z, t * x * z + s * y, 0.0],
            [t * x * y + s * z, t * y * y + c, t * y * z - s * x, 0.0],
            [t * x * z - s * y, t * y * z + s * x, t * z * z + c, 0.0],
            [0.0, 0.0, 0.0, 1.0],
        ]
    )


def shift(offset: ArrayLike) -> Pose:
    """The translation by an offset (3,)."""
    pose = IDENTITY.copy()
    pose[:3, 3] = offset
    return pose


def inverse(pose: Pose) -> Pose:
    """The transform that undoes the pose."""
    result = IDENTITY.copy()
    result[:3, :3] = pose[:3, :3].T
    result[:3, 3] = -pose[:3, 3] @ pose[:3, :3]
    return result


def is_identity(pose: Pose) -> bool:
    """Whether the pose moves nothing at all."""
    return pose is IDENTITY or pose.tolist() == _IDENTITY_ROWS
