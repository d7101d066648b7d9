"""Position and orientation constraints as functions of the joints, with MoveIt's meaning."""

from __future__ import annotations

import numpy as np

from ..collision.world import World
from ..model.arrays import Array, Mask
from ..model.constraints import Constraints, OrientationConstraint, PositionConstraint
from .regions import Slacks, region_slacks, two_sided

_NO_BOUND = 1e3


class Task:
    """The position and orientation constraints of one or more Constraints, which must all hold."""

    def __init__(self, world: World, *constraints: Constraints) -> None:
        self._world = world
        self._parts = [part for c in constraints for part in (*c.positions, *c.orientations)]

    def __bool__(self) -> bool:
        return bool(self._parts)

    def slacks(self, q: Array) -> Slacks:
        """Six conditions for each constraint at the configurations (k, n)."""
        located = {(c.link, c.frame): self._locate(q, c.link, c.frame) for c in self._parts}
        parts = [
            _position(c, *located[c.link, c.frame])
            if isinstance(c, PositionConstraint)
            else _orientation(c, *located[c.link, c.frame])
            for c in self._parts
        ]
        return Slacks(*(np.concatenate(column, axis=1) for column in zip(*parts, strict=True)))

    def holds(self, q: Array) -> Mask:
        """Which of the configurations (k, n) meet all constraints."""
        if not self:
            return np.ones(len(q), bool)
        return np.asarray((self.slacks(q).values >= -1e-9).all(axis=1))

    def worst(self, q: Array) -> str:
        """The constraint that one configuration misses most, in words."""
        values = self.slacks(q[None]).values[0]
        part = self._parts[int(values.argmin()) // 6]
        kind, unit = (
            ("position", "m") if isinstance(part, PositionConstraint) else ("orientation", "rad")
        )
        return f"the {kind} constraint on '{part.link}' by {-values.min():.3g} {unit}"

    def _locate(self, q: Array, link: str, frame: str | None) -> tuple[Array, Array]:
        poses, jacobians = self._world.locate(q, link)
        if frame is None:
            return poses, jacobians
        bases, base_jacobians = self._world.locate(q, frame)
        jacobians = jacobians - base_jacobians
        jacobians[:, :3] -= _spin(base_jacobians, poses[:, :3, 3] - bases[:, :3, 3])
        back = bases[:, None, :3, :3].swapaxes(2, 3)
        turned = back @ jacobians.reshape(len(q), 2, 3, -1)
        return np.linalg.inv(bases) @ poses, turned.reshape(jacobians.shape)


def _skew(vectors: Array) -> Array:
    matrices = np.zeros((len(vectors), 3, 3))
    matrices[:, [2, 0, 1], [1, 2, 0]] = vectors
    return matrices - matrices.swapaxes(1, 2)


def _spin(jacobians: Array, arms: Array) -> Array:
    """The velocity (k, 3, n) that the angular part of Jacobians gives to points at `arms`."""
    return np.asarray(-_skew(arms) @ jacobians[:, 3:])


def _position(constraint: PositionConstraint, poses: Array, jacobians: Array) -> Slacks:
    arms = poses[:, :3, :3] @ constraint.offset
    points, velocities = poses[:, :3, 3] + arms, jacobians[:, :3] + _spin(jacobians, arms)
    options = []
    for region in constraint.regions:
        rotation = region.pose[:3, :3]
        values, normals, rooms = region_slacks(
            region.shape, (points - region.pose[:3, 3]) @ rotation
        )
        options.append(Slacks(values, normals @ rotation.T @ velocities, rooms))
    if len(options) == 1:
        return options[0]
    best = (
        np.argmax([option.values.min(axis=1) for option in options], axis=0),
        np.arange(len(points)),
    )
    return Slacks(*(np.array(column)[best] for column in zip(*options, strict=True)))


def _orientation(constraint: OrientationConstraint, poses: Array, jacobians: Array) -> Slacks:
    errors = constraint.target.T @ poses[:, :3, :3] @ constraint.offset
    spins = constraint.target.T @ jacobians[:, 3:]
    if constraint.parameterization == "euler":
        angles, rates = _euler_angles(errors)
    else:
        angles, rates = _rotation_vectors(errors)
        angles, rates = angles @ constraint.axes.T, constraint.axes @ rates
    bounds = np.where(constraint.tolerances >= np.pi, _NO_BOUND, constraint.tolerances)
    return two_sided(angles, rates @ spins, bounds)


def _euler_angles(rotations: Array) -> tuple[Array, Array]:
    """Intrinsic x-y-z angles (k, 3), and the matrices that take angular velocity to their rates."""
    r = rotations.transpose(1, 2, 0)
    x, z = np.arctan2(-r[1, 2], r[2, 2]), np.arctan2(-r[0, 1], r[0, 0])
    sin_y = r[0, 2].clip(-1, 1)
    cos_y = np.maximum(np.sqrt(1 - sin_y**2), 1e-2)
    rates = np.zeros_like(rotations)
    rates[:, 1, 1], rates[:, 1, 2] = np.cos(x), np.sin(x)
    rates[:, 2, 1], rates[:, 2, 2] = -np.sin(x) / cos_y, np.cos(x) / cos_y
    rates[:, 0] = [1, 0, 0] - sin_y[:, None] * rates[:, 2]
    return np.column_stack([x, np.arcsin(sin_y), z]), rates


def _rotation_vectors(rotations: Array) -> tuple[Array, Array]:
    """Rotation vectors (k, 3), and the matrices that take angular velocity to their rates."""
    from scipy.spatial.transform import Rotation

    vectors = Rotation.from_matrix(rotations).as_rotvec()
    angles = np.maximum(np.linalg.norm(vectors, axis=1), 1e-3)[:, None, None]
    skew = _skew(vectors)
    bend = (1 - angles / 2 / np.tan(angles / 2)) / angles**2
    return vectors, np.eye(3) - skew / 2 + bend * (skew @ skew)
