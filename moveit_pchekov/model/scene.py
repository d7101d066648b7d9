"""What surrounds the robot, and what it holds."""

from __future__ import annotations

from collections.abc import Iterable, Mapping, Sequence
from dataclasses import dataclass, field, replace
from typing import Any

from numpy.typing import ArrayLike

from ..errors import InputError
from .contacts import Allowances
from .edits import Edit, Editor
from .files import FilePath
from .objects import SceneObject
from .poses import IDENTITY, ORIGIN, UNROTATED, make_pose
from .shapes import Geometry, Shape
from .state import FixedFrames, State, joint_values
from .validation import number, positive

Shapes = Shape | Sequence[Shape | Geometry]


@dataclass(frozen=True, eq=False, repr=False)
class Scene:
    """A planning scene. It never changes: `apply` and the `with...` methods return a new one.

    Positions are in metres, and orientations are quaternions (x, y, z, w).

    Attributes:
        objects, attached: The objects in the world and on the robot, by name.
        state: The robot's state. A request's start overrides it.
        padding, scale: By name of link, where they are not 0 and 1.
        source: The file that the scene came from, for errors.
    """

    name: str = ""
    objects: Mapping[str, SceneObject] = field(default_factory=dict)
    attached: Mapping[str, SceneObject] = field(default_factory=dict)
    state: State = field(default_factory=State)
    fixed_frames: FixedFrames = field(default_factory=dict)
    allowed: Allowances = field(default_factory=Allowances)
    padding: Mapping[str, float] = field(default_factory=dict)
    scale: Mapping[str, float] = field(default_factory=dict)
    robot_name: str = ""
    source: str = "scene"

    def __repr__(self) -> str:
        return f"Scene(objects={list(self.objects)}, attached={list(self.attached)})"

    @staticmethod
    def load(path: FilePath, package_path: FilePath | Sequence[FilePath] = ()) -> Scene:
        """Read a PlanningScene as YAML or JSON, or the .scene text that RViz exports."""
        from .scene_reader import load_scene

        return load_scene(path, package_path)

    @staticmethod
    def from_message(message: Any) -> Scene:
        """The scene of a moveit_msgs/PlanningScene, given as a message or as plain dicts."""
        return Scene().apply(message)

    def apply(self, message: Any) -> Scene:
        """The scene after a PlanningScene diff. With `is_diff` false, that replaces everything."""
        from .scene_reader import apply_message

        return apply_message(self, message)

    def with_object(
        self,
        name: str,
        shape: Shapes,
        position: ArrayLike = ORIGIN,
        orientation: ArrayLike = UNROTATED,
        frame: str = "",
        subframes: Mapping[str, ArrayLike] | None = None,
    ) -> Scene:
        """Add or replace an object, posed in the world or in a link, object or subframe.

        `subframes` gives positions in the object's own frame.
        """
        points = {key: make_pose(point) for key, point in (subframes or {}).items()}
        item = SceneObject(
            name, _geometry(shape), make_pose(position, orientation), points, origin=("scene", name)
        )
        return self._edited(Edit("add", item, frame))

    def with_moved(
        self, name: str, position: ArrayLike, orientation: ArrayLike = UNROTATED, frame: str = ""
    ) -> Scene:
        """Move an object of the world."""
        item = SceneObject(name, (), make_pose(position, orientation), origin=("scene", name))
        return self._edited(Edit("move", item, frame))

    def with_attached(
        self,
        name: str,
        link: str,
        shape: Shapes = (),
        position: ArrayLike = ORIGIN,
        orientation: ArrayLike = UNROTATED,
        touch_links: Iterable[str] = (),
    ) -> Scene:
        """Fix a shape to a link, posed in that link. With no shape, pick up the world's object."""
        item = SceneObject(
            name,
            _geometry(shape),
            make_pose(position, orientation),
            link=link,
            touch_links=frozenset(_names(touch_links)),
            origin=("scene", name),
        )
        return self._edited(Edit("add", item))

    def with_detached(self, name: str) -> Scene:
        """Leave an attached object in the world, where the scene's state has it."""
        if name not in self.attached:
            raise InputError(f"'{name}' is not attached", "scene", choices=self.attached)
        return self._edited(Edit("remove", SceneObject(name, (), IDENTITY, link="")))

    def without(self, name: str) -> Scene:
        """Remove an object from the world or from the robot."""
        if name not in self.objects and name not in self.attached:
            choices = (*self.objects, *self.attached)
            raise InputError(f"unknown object '{name}'", "scene", choices=choices)
        return replace(
            self,
            objects={key: item for key, item in self.objects.items() if key != name},
            attached={key: item for key, item in self.attached.items() if key != name},
            allowed=self.allowed.without({name}),
        )

    def with_allowed(self, name: str, others: str | Iterable[str], allowed: bool = True) -> Scene:
        """Let a link or object touch one or several others, or forbid it."""
        pairs = ((name, other) for other in _names(others))
        return replace(self, allowed=self.allowed.with_pairs(pairs, bool(allowed)))

    def with_state(self, positions: Mapping[str, float]) -> Scene:
        """Set joint positions. Objects are attached and detached in this state from now on."""
        return replace(self, state=self.state.updated(State(joint_values(positions, "positions"))))

    def with_padding(self, link: str, padding: float, scale: float = 1.0) -> Scene:
        """Scale a link's collision geometry, and grow it by a padding in metres."""
        paddings = {**self.padding, link: number(padding, "padding", 0.0)}
        scales = {**self.scale, link: positive(scale, "scale")}
        return replace(
            self,
            padding={name: value for name, value in paddings.items() if value != 0},
            scale={name: value for name, value in scales.items() if value != 1},
        )

    def _edited(self, edit: Edit) -> Scene:
        editor = Editor(self.objects, self.attached, self.state, self.fixed_frames)
        editor.apply(edit)
        return replace(self, objects=editor.objects, attached=editor.attached)


def _names(names: str | Iterable[str]) -> Iterable[str]:
    return [names] if isinstance(names, str) else names


def _geometry(shapes: Shapes) -> tuple[Geometry, ...]:
    pieces = shapes if isinstance(shapes, Sequence) else [shapes]
    for piece in pieces:
        if not isinstance(piece, Shape | Geometry):
            choices = ["Box", "Sphere", "Cylinder", "Cone", "Plane", "Mesh", "Voxels"]
            raise InputError(f"{piece!r} is no shape", "scene", "shape", choices)
    return tuple(p if isinstance(p, Geometry) else Geometry(p, IDENTITY) for p in pieces)
