"""Find the time and each joint's desired and measured position among a table's headings."""

from __future__ import annotations

import math
import re
from collections.abc import Sequence
from dataclasses import dataclass

from ...errors import InputError
from .recording import choose_joints, choose_topic

_TIME_NAMES = ("time", "t", "timestamp", "time stamp", "stamp", "seconds")
_TIME_UNITS = {"": 1.0, "s": 1.0, "sec": 1.0, "seconds": 1.0, "ms": 1e-3, "us": 1e-6, "ns": 1e-9}
_DEGREE = math.pi / 180
_POSITION_UNITS = {"": 1.0, "rad": 1.0, "m": 1.0, "mrad": 1e-3, "mm": 1e-3}
_POSITION_UNITS |= {"deg": _DEGREE, "degrees": _DEGREE, "°": _DEGREE}

_DESIRED = "desired|reference|commanded|command|target|setpoint"
_ROLE = rf"(?:(?P<desired>{_DESIRED})|measured|actual|feedback)"
_GAP = r"[\s_./:-]+"
_POSITION = "(?:positions?|pos)"
_AFTER = rf"(?:{_GAP}{_POSITION})?"
_NUMBERED = re.compile(
    rf"(?:(?P<topic>.*)[/.])?{_ROLE}[/.]positions(?:\[|\.)?(?P<joint>\d+)\]?", re.IGNORECASE
)
_NAMED = [
    re.compile(pattern, re.IGNORECASE)
    for pattern in (
        rf"{_ROLE}{_AFTER}(?P<joint>)",
        rf"(?:{_POSITION}{_GAP})?{_ROLE}{_AFTER}{_GAP}(?P<joint>.+?){_AFTER}",
        rf"(?P<joint>.+?){_AFTER}{_GAP}{_ROLE}{_AFTER}",
    )
]
_OTHER_QUANTITY = re.compile(
    r"(?<![a-z])(vel|velocity|velocities|acc|accelerations?|efforts?|torques?|time)(?![a-z])",
    re.IGNORECASE,
)
_UNIT = re.compile(r"\s*[\[(]\s*([^\d\[\]()]+?)\s*[\])]$")


@dataclass(frozen=True)
class Column:
    """A column's place, its heading, and the factor that turns it into s, rad or m."""

    index: int
    heading: str
    factor: float


@dataclass(frozen=True)
class Columns:
    """The columns that a recording is made of, with one desired and one measured for each joint."""

    joints: tuple[str, ...]
    time: Column
    desired: list[Column]
    measured: list[Column]


def is_header(cells: Sequence[str]) -> bool:
    """Whether a row names a time and a position."""
    names = [_split_unit(cell)[0] for cell in cells]
    return any(map(_is_time, names)) and any(map(_match_position, names))


def find_columns(
    headings: Sequence[str], topic: str | None, joints: Sequence[str] | None
) -> Columns:
    """The columns of a row that `is_header`."""
    names = [_split_unit(heading)[0] for heading in headings]
    time = next(i for i, name in enumerate(names) if _is_time(name))
    matches = {i: match for i, name in enumerate(names) if (match := _match_position(name))}
    numbered = {i: match for i, match in matches.items() if match.re is _NUMBERED}
    if numbered:
        matches = _of_one_controller(numbered, topic)

    desired: dict[str, Column] = {}
    measured: dict[str, Column] = {}
    for i, match in matches.items():
        columns = desired if match["desired"] else measured
        if other := columns.get(match["joint"]):
            raise InputError(f"the columns {other.heading!r} and {headings[i]!r} mean the same")
        columns[match["joint"]] = _column(i, headings[i], _POSITION_UNITS)

    found = list(desired | measured)
    if numbered or found == [""]:
        keys = sorted(found, key=lambda key: int(key or 0))
        if len(joints or ()) != len(keys):
            raise InputError(
                f"the columns hold {len(keys)} joint(s) without names: give that many with "
                "--joints, in the order of the controller's `joints` parameter"
            )
    else:
        keys = [found[i] for i in choose_joints(found, joints)]
    for key in keys:
        if key not in desired or key not in measured:
            lacking = "measured" if key in desired else "desired"
            heading = (desired | measured)[key].heading
            raise InputError(f"the column {heading!r} has no {lacking} position to go with it")
    return Columns(
        tuple(joints or keys),
        _column(time, headings[time], _TIME_UNITS),
        [desired[key] for key in keys],
        [measured[key] for key in keys],
    )


def _of_one_controller(
    matches: dict[int, re.Match[str]], topic: str | None
) -> dict[int, re.Match[str]]:
    """One topic's columns, under the new field names where Humble gives the old ones too."""
    topic = choose_topic(sorted({match["topic"] or "" for match in matches.values()}), topic)
    matches = {i: match for i, match in matches.items() if (match["topic"] or "") == topic}
    new = {i: m for i, m in matches.items() if re.search("(reference|feedback).positions", m[0])}
    return new if len({bool(match["desired"]) for match in new.values()}) == 2 else matches


def _split_unit(heading: str) -> tuple[str, str]:
    heading = heading.strip()
    match = _UNIT.search(heading) or re.search(r"(?<=time)_(s|ms|us|ns)$", heading, re.IGNORECASE)
    return (heading[: match.start()], match[1].lower()) if match else (heading, "")


def _is_time(name: str) -> bool:
    return name.lstrip("_#% ").lower() in _TIME_NAMES


def _match_position(name: str) -> re.Match[str] | None:
    if match := _NUMBERED.fullmatch(name):
        return match
    if _OTHER_QUANTITY.search(name):
        return None
    return next((match for pattern in _NAMED if (match := pattern.fullmatch(name))), None)


def _column(index: int, heading: str, units: dict[str, float]) -> Column:
    unit = _split_unit(heading)[1]
    if unit not in units:
        raise InputError(f"unknown unit {unit!r}", field=heading, choices=filter(None, units))
    return Column(index, heading.strip(), units[unit])
