"""PlanningScene messages and files, whole or as diffs."""

from __future__ import annotations

from collections.abc import Mapping, Sequence
from pathlib import Path
from typing import Any

import numpy as np

from .contacts import Allowances
from .edits import Edit, Editor
from .fields import Fields
from .files import FilePath, parse_document, read_text
from .objects import OCTOMAP, SceneObject
from .octomap import read_octomap
from .poses import IDENTITY
from .resources import Resources
from .scene import Scene
from .scene_text import is_scene_text, parse_scene_text
from .shapes import Geometry
from .state_reader import object_list, read_object, read_state
from .validation import located, positive

_SCENE_KEYS = (
    "name robot_state robot_model_name fixed_frame_transforms allowed_collision_matrix "
    "link_padding link_scale object_colors world is_diff"
)


def load_scene(path: FilePath, package_path: FilePath | Sequence[FilePath]) -> Scene:
    """The scene in a YAML, JSON or .scene file."""
    text, source = read_text(path), str(path)
    with located(source):
        if source.lower().endswith(".scene") or is_scene_text(text):
            return parse_scene_text(text, source)
        document = Fields(parse_document(text), source)
    return _apply(Scene(source=source), document, Resources(Path(path).parent, package_path))


def apply_message(scene: Scene, message: Any) -> Scene:
    """The scene after a message. Plain dicts that leave `is_diff` out are diffs."""
    fields = Fields(message, "scene").required()
    return _apply(scene if fields["is_diff"].flag(True) else Scene(), fields, Resources())


def _apply(scene: Scene, message: Fields, resources: Resources) -> Scene:
    message.only(_SCENE_KEYS)
    fixed = dict(scene.fixed_frames)
    for item in message["fixed_frame_transforms"].items():
        item.only("header child_frame_id transform")
        frames = item.frame(), item["child_frame_id"].text().lstrip("/")
        fixed[frames] = item["transform"].transform()
    update = read_state(message["robot_state"], resources)
    state = scene.state.updated(update.state)
    held = scene.attached
    if update.complete:
        named = {edit.item.name for edit in update.edits}
        held = {name: item for name, item in held.items() if name in named or "" in named}
    editor = Editor(scene.objects, held, state, fixed)
    world = message["world"].only("collision_objects octomap")
    edits = [read_object(item, resources) for item in object_list(world["collision_objects"])]
    if not message["is_diff"].flag():
        _refuse_twins(edits, world["collision_objects"])
        _refuse_twins(update.edits, message["robot_state"]["attached_collision_objects"])
    # MoveIt edits the robot first. An object that this very message adds to the world can be
    # picked up, or serve as a frame, only afterwards.
    added = {edit.item.name for edit in edits if edit.operation == "add"} - scene.objects.keys()
    early = [edit for edit in update.edits if not _needs(edit, added)]
    late = [edit for edit in update.edits if _needs(edit, added)]
    for edit in (*early, *edits, *late):
        editor.apply(edit)
    _set_octomap(editor, world["octomap"])
    allowed = _read_matrix(message["allowed_collision_matrix"], scene.allowed)
    return Scene(
        name=message["name"].text() or scene.name,
        objects=editor.objects,
        attached=editor.attached,
        state=state,
        fixed_frames=fixed,
        allowed=allowed.without(editor.removed) if editor.removed else allowed,
        padding=_by_link(scene.padding, message["link_padding"], "padding", 0.0),
        scale=_by_link(scene.scale, message["link_scale"], "scale", 1.0),
        robot_name=message["robot_model_name"].text() or scene.robot_name,
        source=scene.source,
    )


def _needs(edit: Edit, added: set[str]) -> bool:
    picks_up = edit.operation == "add" and not edit.item.geometry and edit.item.name in added
    return picks_up or edit.frame in added or edit.frame.rpartition("/")[0] in added


def _refuse_twins(edits: Sequence[Edit], place: Fields) -> None:
    names: set[str] = set()
    for edit in edits:
        if edit.operation == "add" and edit.item.name in names:
            place.fail(f"two objects have the id '{edit.item.name}', so one would be lost")
        if edit.operation == "remove":
            names -= {edit.item.name} if edit.item.name else set(names)
        else:
            names.add(edit.item.name)


def _set_octomap(editor: Editor, message: Fields) -> None:
    octomap = message.only("header origin octomap")["octomap"]
    if voxels := read_octomap(octomap):
        geometry, origin = (Geometry(voxels, IDENTITY),), (message.source, message.path)
        item = SceneObject(OCTOMAP, geometry, message["origin"].pose(), origin=origin)
        editor.apply(Edit("add", item, message.frame() or octomap.frame()))
    elif octomap["id"].text():
        editor.objects.pop(OCTOMAP, None)


def _by_link(old: Mapping[str, float], items: Fields, key: str, neutral: float) -> dict[str, float]:
    values = dict(old)
    for item in items.items():
        value = item.only(f"link_name {key}")[key].required()
        size = value.call(positive, value.value) if key == "scale" else value.number(minimum=0.0)
        values[item["link_name"].text()] = size
    return {link: value for link, value in values.items() if value != neutral}


def _read_matrix(message: Fields, old: Allowances) -> Allowances:
    """A matrix with entries replaces the old one. Its upper triangle counts, as in MoveIt."""
    message.only("entry_names entry_values default_entry_names default_entry_values")
    pairs = message.paired("default_entry_names", "default_entry_values")
    defaults = {name: item.flag() for name, item in pairs}
    if not (rows := message.paired("entry_names", "entry_values")):
        return Allowances(old.entries, {**old.defaults, **defaults}, old.listed)
    names = [name for name, _ in rows]
    enabled = np.array([_read_row(row, len(rows)) for _, row in rows], bool)
    always = np.array([defaults.get(name) is True for name in names])
    never = np.array([defaults.get(name) is False for name in names])
    by_default = (always[:, None] | always) & ~(never[:, None] | never)
    allowed = Allowances({}, defaults, frozenset(names))
    for value in (True, False):
        cells = np.argwhere(np.triu((enabled == value) & (by_default != value), 1)).tolist()
        allowed = allowed.with_pairs(((names[i], names[j]) for i, j in cells), value)
    _ = allowed.table  # built now, so that planning does not wait for it
    return allowed


def _read_row(row: Fields, size: int) -> Sequence[bool]:
    if not isinstance(row.value, list | tuple | np.ndarray):
        row = row.only("enabled")["enabled"]
    if len(values := row.values()) != size:
        row.fail(f"{len(values)} values do not match the {size} of 'entry_names'")
    return values if set(map(type, values)) == {bool} else [item.flag() for item in row.items()]
