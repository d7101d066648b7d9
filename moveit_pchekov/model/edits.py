"""Adding, moving, attaching and removing objects, by the rules of MoveIt's planning scene."""

from __future__ import annotations

from collections.abc import Mapping
from dataclasses import dataclass, replace

from ..errors import InputError
from .arrays import Pose
from .limits import MAX_OBJECTS, require_at_most
from .objects import OCTOMAP, FrameChange, SceneObject, find_frame
from .poses import inverse
from .shapes import Geometry
from .state import FixedFrames, State
from .validation import located, warn_once


@dataclass(frozen=True, eq=False)
class Edit:
    """One CollisionObject or (where `item.link` is not None) AttachedCollisionObject message.

    Attributes:
        operation: "add", "remove", "append" or "move".
        item: What the message describes, posed in `frame`.
        posed: Whether the message gave the object a pose.
        shape_poses: For "move", the new poses of all shapes, if any.
    """

    operation: str
    item: SceneObject
    frame: str = ""
    posed: bool = True
    shape_poses: tuple[Pose, ...] = ()


class Editor:
    """A working copy of a scene's objects, with the robot in one state.

    Attributes:
        removed: The names of the objects that were removed from the world.
    """

    def __init__(
        self,
        objects: Mapping[str, SceneObject],
        attached: Mapping[str, SceneObject],
        state: State,
        fixed: FixedFrames,
    ) -> None:
        self.objects, self.attached = dict(objects), dict(attached)
        self.removed: set[str] = set()
        self._state, self._fixed = state, fixed
        self._changes: dict[tuple[str, str], tuple[FrameChange, ...]] = {}

    def apply(self, edit: Edit) -> None:
        """Carry out one edit."""
        with located(*edit.item.origin):
            if edit.item.link is None:
                self._edit_world(edit)
            elif edit.operation == "remove":
                for item in self.take_attached(edit):
                    self._store(self._carried(item, None))
            else:
                self.attach(edit)
                self.objects.pop(edit.item.name, None)

    def attach(self, edit: Edit) -> None:
        """Fix an object to a link. Without shapes, it is the world's object of that name."""
        item = edit.item
        if edit.operation == "move":
            choices = ["add", "remove", "append"]
            raise InputError("an attached object cannot be moved", "", "operation", choices)
        if not item.link:
            raise InputError("no link is named to attach the object to", field="link_name")
        if edit.operation == "append" and item.name in self.attached:
            self._store(self._appended(self.attached[item.name], edit))
        elif item.geometry:
            self._store(self._placed(item, edit.frame))
        elif old := self.objects.pop(item.name, None) or self.attached.get(item.name):
            old = replace(old, touch_links=item.touch_links, origin=item.origin)
            self._store(self._carried(old, item.link))
        else:
            reason = f"'{item.name}' has no shapes, and is no object of the world"
            raise InputError(reason, choices=self.objects)

    def take_attached(self, edit: Edit) -> list[SceneObject]:
        """Take one object off the robot or, with no name, all of a link or of the robot."""
        name, link = edit.item.name, edit.item.link
        if not name:
            names = [key for key, item in self.attached.items() if link in ("", item.link)]
        elif name not in self.attached:
            warn_once(f"The object '{name}' is not attached, so it cannot be detached.")
            names = []
        elif link not in ("", held_by := self.attached[name].link):
            reason = f"'{name}' is not attached to '{link}'"
            raise InputError(reason, field="link_name", choices=[str(held_by)])
        else:
            names = [name]
        return [self.attached.pop(key) for key in names]

    def _edit_world(self, edit: Edit) -> None:
        name = edit.item.name
        if edit.operation == "remove":
            names = {name} if name else self.objects.keys() - {OCTOMAP}
            if name and name not in self.objects and name not in self.attached:
                warn_once(f"The object '{name}' is not in the scene, so it cannot be removed.")
            self.removed.update(key for key in names if self.objects.pop(key, None))
        elif edit.operation == "move":
            if name not in self.objects:
                raise InputError(f"unknown object '{name}'", field="id", choices=self.objects)
            self._store(self._moved(self.objects[name], edit))
        elif not edit.item.geometry:
            raise InputError(f"the object '{name}' has no primitives, meshes or planes")
        elif edit.operation == "append" and name in self.objects:
            self._store(self._appended(self.objects[name], edit))
        else:
            self._store(self._placed(edit.item, edit.frame))

    def _store(self, item: SceneObject) -> None:
        (self.objects if item.link is None else self.attached)[item.name] = item
        require_at_most(len(self.objects) + len(self.attached), MAX_OBJECTS, "objects")
        _ = item.body  # composed now, so that planning does not wait for it

    def _change(self, source: str | None, target: str | None) -> tuple[FrameChange, ...]:
        key = source or "", target or ""
        if key[0] != key[1] and key not in self._changes:
            self._changes[key] = (FrameChange(*key, self._state, self._fixed),)
        return self._changes.get(key, ())

    def _carried(self, item: SceneObject, link: str | None) -> SceneObject:
        """The item where it is now, but fixed to another link or to the world."""
        return replace(item, link=link, route=item.route + self._change(item.link, link))

    def _placed(self, item: SceneObject, frame: str) -> SceneObject:
        """The item, whose pose is given in the frame. No frame means its link, or the world."""
        if not frame or frame == item.link:
            return item
        if found := find_frame(frame, self.attached, self.objects):
            base, offset = found
            route = base.route + self._change(base.link, item.link)
            return replace(item, pose=base.pose @ offset @ item.pose, route=route)
        return replace(item, route=self._change(frame, item.link))

    def _moved(self, old: SceneObject, edit: Edit) -> SceneObject:
        geometry = old.geometry
        if edit.shape_poses:
            if len(edit.shape_poses) != len(geometry):
                count = len(edit.shape_poses)
                raise InputError(f"{count} poses do not match the object's {len(geometry)} shapes")
            shapes = (piece.shape for piece in geometry)
            geometry = tuple(map(Geometry, shapes, edit.shape_poses))
        moved = replace(edit.item, geometry=geometry, subframes=old.subframes)
        return self._placed(moved, edit.frame)

    def _appended(self, old: SceneObject, edit: Edit) -> SceneObject:
        new = self._placed(edit.item, edit.frame)
        begins = [item.route[0].source if item.route else item.link for item in (old, new)]
        if edit.posed:
            same = all(frame in (None, "world") for frame in begins) or begins[0] == begins[1]
            if not same or len(old.route) > 1 or len(new.route) > 1:
                reason = f"append to '{old.name}' with no pose, or in the frame it was added in"
                raise InputError(reason, field="header.frame_id")
            transform = inverse(old.pose) @ new.pose
        else:
            transform = old.shape_origin @ edit.item.pose
        subframes = {name: transform @ pose for name, pose in new.subframes.items()}
        return replace(
            old,
            geometry=(*old.geometry, *(piece.moved(transform) for piece in new.geometry)),
            subframes={**old.subframes, **subframes},
            touch_links=old.touch_links | new.touch_links,
        )
