"""Digests of what a learned risk depends on. They ignore order, and the last digits."""

from __future__ import annotations

import hashlib
from collections.abc import Iterable

import numpy as np

from ...model.problem import Problem
from ...model.shapes import Geometry, Mesh, Voxels

_FINE, _COARSE = 1e-4, 1e-2


def robot_fingerprint(problem: Problem) -> str:
    """Of the group, the kinematics, the position limits and the links' shapes."""
    robot, group = problem.robot, problem.group
    parts: list[object] = [group.joints, group.tip, _rounded(problem.lower, problem.upper)]
    for name, joint in sorted(robot.joints.items()):
        parts += joint.parent, joint.child, _rounded(joint.transform_joint_to_parent)
        if name in group.joints:
            parts.append(_rounded(joint.axis))
    parts += [(name, _shapes(shapes)) for name, shapes in sorted(robot.links.items()) if shapes]
    return _digest(parts)


def scene_fingerprint(problem: Problem) -> str:
    """Of the objects, the allowed pairs, the padding, and where the rest of the robot is."""
    bodies = sorted((*problem.objects, *problem.attached), key=lambda body: body.name)
    links = sorted(name for name, shapes in problem.robot.links.items() if shapes)
    names = links + [body.name for body in bodies]
    carried = links + [body.name for body in bodies if body.link]
    others = sorted(set(problem.positions) - set(problem.group.joints))
    placements = [pose for _, pose in sorted(problem.placements.items())]
    return _digest(
        [
            [(body.name, body.link, _shapes(body.geometry)) for body in bodies],
            problem.allowed.matrix(carried, names).tobytes(),
            _rounded([(problem.padding.get(n, 0), problem.scale.get(n, 1)) for n in links]),
            _rounded(problem.transform_root_to_world, *placements),
            _rounded([problem.positions[name] for name in others], unit=_COARSE),
        ]
    )


def _shapes(geometries: Iterable[Geometry]) -> list[tuple[str, bytes]]:
    found = []
    for geometry in geometries:
        shape = geometry.shape
        if isinstance(shape, Mesh | Voxels):
            points = shape.vertices[shape.triangles] if isinstance(shape, Mesh) else shape.centres
            points = points.reshape(-1, 3)
            sizes = (
                [points.min(axis=0), points.mean(axis=0), points.max(axis=0)] if len(points) else []
            )
        else:
            sizes = list(vars(shape).values())
        found.append((type(shape).__name__, _rounded(geometry.pose, *sizes)))
    return sorted(found)


def _rounded(*values: object, unit: float = _FINE) -> bytes:
    """The borders between bins lie where no round number does."""
    numbers = np.concatenate([np.ravel(np.asarray(value, float)) for value in values])
    return bytes(np.floor(numbers / unit + 1 / np.e).tobytes())


def _digest(parts: list[object]) -> str:
    return hashlib.sha256(repr(parts).encode()).hexdigest()[:24]
