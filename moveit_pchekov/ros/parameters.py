"""The ROS parameters of a pipeline, each declared once, and the options that they add up to."""

from __future__ import annotations

import math
from collections.abc import Callable, Iterator, Mapping, Sequence
from dataclasses import dataclass
from pathlib import Path
from typing import Any

from ament_index_python import get_package_share_directory

from ..errors import InputError
from ..model.validation import number, risk_limit
from ..risk.noise import NoiseModel
from ..settings import Settings

Layer = Mapping[str, Any]
"""Parameter values by dotted name, such as `risk` or `noise.process.position`."""


def _seconds(value: Any) -> float:
    return number(value, minimum=0.0, maximum=math.inf)


def _risk(value: Any) -> float | None:
    return None if str(value).lower() == "none" else risk_limit(value)


def _flag(value: Any) -> bool:
    if not isinstance(value, bool):
        raise InputError(f"{value!r} is not a truth value", choices=("true", "false"))
    return value


def _on_unmet(value: Any) -> str:
    if value not in ("fail", "warn"):
        raise InputError(f"unknown value {value!r}", choices=("fail", "warn"))
    return str(value)


def _file(value: Any) -> Path | None:
    text = str(value)
    if not text:
        return None
    path = Path(text).expanduser()
    if text.startswith("package://"):
        package, _, rest = text.removeprefix("package://").partition("/")
        try:
            path = Path(get_package_share_directory(package), rest)
        except (KeyError, ValueError):
            raise InputError(f"there is no package {package!r}") from None
    if not path.is_file():
        raise InputError(f"there is no file {path}")
    return path


@dataclass(frozen=True)
class Parameter:
    """`read` checks a value and converts it."""

    default: Any
    read: Callable[[Any], Any]
    description: str


PARAMETERS = {
    "risk": Parameter(0.05, _risk, "The limit on the chance of collision, in (0, 1), or none."),
    "on_unmet": Parameter("fail", _on_unmet, "When the limit is not met: fail, or warn."),
    "repair": Parameter(True, _flag, "Whether the response adapter may change a trajectory."),
    "estimator": Parameter(Settings.estimator, str, "The risk estimator that guides planning."),
    "model": Parameter("", _file, "The file of the learned estimator."),
    "confidence": Parameter(Settings.confidence, number, "Of the certificate, in (0, 1)."),
    "refine_time": Parameter(Settings.refine_time, _seconds, "Seconds spent shortening a plan."),
    "max_duration": Parameter(0.0, _seconds, "The longest motion in seconds, or 0 for any."),
    "roadmap": Parameter("", _file, "A file from `pchekov roadmap`, in place of the cached one."),
    "noise_file": Parameter("", _file, "The noise model's file. Values under noise amend it."),
}


@dataclass(frozen=True, eq=False)
class Options:
    """What holds for the requests of one group and planner id.

    Attributes:
        shown: The values as RViz's table shows them.
    """

    risk: float | None
    on_unmet: str
    repair: bool
    max_duration: float
    roadmap: Path | None
    noise_file: Path | None
    noise: NoiseModel
    settings: Settings
    shown: Mapping[str, str]


def read_value(name: str, value: Any) -> Any:
    """The checked value of one parameter. The noise can be checked only as a whole."""
    if name.startswith("noise."):
        return value
    if name not in PARAMETERS:
        raise InputError("unknown parameter", choices=(*PARAMETERS, "noise.*"))
    return PARAMETERS[name].read(value)


def combine(layers: Sequence[Layer]) -> Options:
    """The options when each layer overrides those before it."""
    given = {name: parameter.default for name, parameter in PARAMETERS.items()}
    for layer in layers:
        given |= {name: layer[name] for name in PARAMETERS if name in layer}
    values = {name: read_value(name, value) for name, value in given.items()}
    noise = _noise(layers)
    given |= dict(_flatten(noise.to_dict(), "noise."))
    given.pop("noise.format", None)
    return Options(
        risk=values["risk"],
        on_unmet=values["on_unmet"],
        repair=values["repair"],
        max_duration=values["max_duration"] or math.inf,
        roadmap=values["roadmap"],
        noise_file=values["noise_file"],
        noise=noise,
        settings=Settings(
            estimator=values["estimator"],
            confidence=values["confidence"],
            model=values["model"],
            refine_time=values["refine_time"],
        ),
        shown={name: _show(value) for name, value in given.items()},
    )


def _noise(layers: Sequence[Layer]) -> NoiseModel:
    """A layer's file replaces the noise of earlier layers, and its values amend the result."""
    document = NoiseModel().to_dict()
    for layer in layers:
        if "noise_file" in layer:
            path = _file(layer["noise_file"])
            document = (NoiseModel.load(path) if path else NoiseModel()).to_dict()
        sensor = layer.get("noise.observation.model")
        if sensor not in (None, document["observation"]["model"]):
            document["observation"] = {}
        for name, value in layer.items():
            if name.startswith("noise."):
                _put(document, name.split(".", 3)[1:], value)
    return NoiseModel.from_dict(document)


def _put(document: dict[str, Any], keys: Sequence[str], value: Any) -> None:
    for key in keys[:-1]:
        if not isinstance(document.get(key), dict):
            document[key] = {}
        document = document[key]
    document[keys[-1]] = value


def _flatten(document: Mapping[str, Any], prefix: str) -> Iterator[tuple[str, Any]]:
    for key, value in document.items():
        if isinstance(value, Mapping):
            yield from _flatten(value, f"{prefix}{key}.")
        else:
            yield prefix + key, value


def _show(value: Any) -> str:
    """RViz takes "0" for an integer and then refuses fractions, so numbers get a point."""
    if isinstance(value, bool):
        return str(value).lower()
    return str(float(value) if isinstance(value, int) else value)
