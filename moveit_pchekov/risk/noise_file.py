"""The noise file: how its sections map to the fields of a NoiseModel."""

from __future__ import annotations

import json
from collections.abc import Callable, Mapping
from typing import Any

import yaml

from ..errors import InputError
from ..model.fields import Fields

FORMAT = 1

_SECTIONS = {
    "initial": {"position": "initial_position", "velocity": "initial_velocity"},
    "process": {"position": "process_position", "velocity": "process_velocity"},
    "observation": {
        "model": "observation",
        "position": "observation_position",
        "velocity": "observation_velocity",
        "translation": "observation_translation",
        "rotation": "observation_rotation",
    },
    "controller": {name: name for name in ("position_weight", "velocity_weight", "effort_weight")},
}
_UNUSED = {"joint": ("translation", "rotation"), "end_effector": ("position", "velocity")}


def noise_arguments(content: Any, source: str, check: Callable[[str, Any], Any]) -> dict[str, Any]:
    """The fields that a file gives, each passed through `check(field, value)`."""
    document = Fields(content, source).required().only(f"format step {' '.join(_SECTIONS)}")
    document.check_format(FORMAT)
    places = {"step": document["step"]}
    for section, names in _SECTIONS.items():
        document[section].only(" ".join(names))
        places |= {name: document[section][key] for key, name in names.items()}
    arguments = {}
    for name, place in places.items():
        try:
            if place.given:
                arguments[name] = check(name, place.value)
        except InputError as error:
            field = place.path + error.field.removeprefix(name)
            raise InputError(error.reason, source, field, error.choices) from None
    model = arguments.get("observation", "joint")
    for key in _UNUSED[model]:
        if document["observation"][key].given:
            used = [other for other in _SECTIONS["observation"] if other not in _UNUSED[model]]
            document["observation"][key].fail(f"the model '{model}' does not observe this", used)
    return arguments


def noise_document(values: Mapping[str, Any]) -> dict[str, Any]:
    """The content of the file for a model's fields."""
    document: dict[str, Any] = {"format": FORMAT, "step": values["step"]}
    for section, names in _SECTIONS.items():
        unused = _UNUSED[values["observation"]] if section == "observation" else ()
        document[section] = {
            key: dict(value) if isinstance(value := values[name], Mapping) else value
            for key, name in names.items()
            if key not in unused
        }
    return document


def noise_text(document: Mapping[str, Any], as_json: bool) -> str:
    """The text of the file."""
    if as_json:
        return json.dumps(document, indent=2) + "\n"
    return yaml.safe_dump(document, sort_keys=False)
