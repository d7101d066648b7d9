"""The plugin's scene, put together from parts that are each decoded once."""

from __future__ import annotations

import threading
from collections.abc import Mapping
from dataclasses import replace
from typing import Any

import numpy as np
from moveit_msgs.msg import AttachedCollisionObject, CollisionObject, PlanningScene
from octomap_msgs.msg import OctomapWithPose
from rclpy.serialization import deserialize_message

from ..errors import InputError
from ..model.fields import Fields
from ..model.scene import Scene


class SceneCache:
    """While a part, or the whole scene, is unchanged, it is the very same Python object."""

    def __init__(self) -> None:
        self._lock = threading.Lock()
        self._parts: Mapping[str, bytes] = {}
        self._pieces: dict[str, Scene] = {}
        self._scene = Scene()

    def scene(self, parts: Mapping[str, bytes]) -> Scene:
        """The scene of "rules", "frames", "octomap", "object/ID" and "attached/ID" in CDR."""
        with self._lock:
            if parts != self._parts:
                self._pieces = {
                    name: self._pieces[name] if self._parts.get(name) == data else _read(name, data)
                    for name, data in parts.items()
                }
                self._parts, self._scene = parts, _assemble(self._pieces)
            return self._scene


def _assemble(pieces: Mapping[str, Scene]) -> Scene:
    ordered = [pieces[name] for name in sorted(pieces)]
    return replace(
        pieces["rules"],
        fixed_frames=pieces["frames"].fixed_frames,
        objects={name: item for piece in ordered for name, item in piece.objects.items()},
        attached={name: item for piece in ordered for name, item in piece.attached.items()},
    )


def _read(name: str, data: bytes) -> Scene:
    """A scene that holds only this part. MoveIt keeps its world in the planning frame."""
    kind, _, object_id = name.partition("/")
    message = PlanningScene()
    if kind == "object":
        item = deserialize_message(data, CollisionObject)
        item.header.frame_id = ""
        _place_planes(item)
        message.world.collision_objects = [item]
    elif kind == "attached":
        attached = deserialize_message(data, AttachedCollisionObject)
        _place_planes(attached.object)
        message.robot_state.attached_collision_objects = [attached]
    elif kind == "octomap":
        message.world.octomap = deserialize_message(data, OctomapWithPose)
        message.world.octomap.header.frame_id = ""
    else:
        message = deserialize_message(data, PlanningScene)
    try:
        return Scene.from_message(message)
    except InputError as error:
        if not object_id:
            raise
        field = error.field.partition("[0].")[2]
        raise InputError(error.reason, f"the object '{object_id}'", field, error.choices) from None


def _place_planes(item: Any) -> None:
    """Put planes where MoveIt checks them: at a x + b y + c z = d, against shape_msgs' sign."""
    for plane, pose in zip(item.planes, item.plane_poses, strict=True):
        normal, offset = plane.coef[:3], plane.coef[3]
        if offset and normal.any():
            placed = Fields(pose, item.id).pose() @ np.append(
                normal * offset / (normal @ normal), 1
            )
            pose.position.x, pose.position.y, pose.position.z = placed[:3].tolist()
            plane.coef[3] = 0.0
