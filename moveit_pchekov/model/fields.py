"""One way to read a ROS message object and the same message as plain dicts and lists."""

from __future__ import annotations

import array
import reprlib
from collections.abc import Callable, Mapping, Sequence
from typing import Any, NoReturn, TypeVar

import numpy as np

from ..errors import InputError
from .arrays import Pose
from .limits import MAX_MAGNITUDE
from .poses import IDENTITY, make_pose
from .validation import number, vector

T = TypeVar("T")

_ECHO_TEXT_LENGTH = 128
_CUT_SHORT = (
    "the output of `ros2 topic echo` was cut short here ('...'): record it again with "
    "`ros2 topic echo --once --full-length`"
)
_FLAGS = {"true": True, "yes": True, "on": True, "1": True}
_FLAGS |= {"false": False, "no": False, "off": False, "0": False}


class Fields:
    """A value inside a message. It knows its place, so that every error can name it.

    A missing field reads as its default, as in a ROS message.
    """

    __slots__ = ("path", "source", "value")

    def __init__(self, value: Any, source: str, path: str = "") -> None:
        self.value, self.source, self.path = value, source, path

    def __getitem__(self, name: str) -> Fields:
        if isinstance(self.value, Mapping):
            value = self.value.get(name)
        elif isinstance(self.value, str | bytes | int | float | list | tuple):
            self.fail(f"expected named fields such as '{name}', not {reprlib.repr(self.value)}")
        else:
            value = getattr(self.value, name, None)
        return Fields(value, self.source, f"{self.path}.{name}" if self.path else name)

    @property
    def given(self) -> bool:
        """Whether the field is there."""
        return self.value is not None

    def fail(self, reason: str, choices: Sequence[str] = ()) -> NoReturn:
        """Refuse this value."""
        raise InputError(reason, self.source, self.path, choices)

    def call(self, function: Callable[..., T], *arguments: Any) -> T:
        """The function's result, with this place named in any InputError that it raises."""
        try:
            return function(*arguments)
        except InputError as error:
            raise error.within(self.source, self.path) from None

    def only(self, names: str) -> Fields:
        """Refuse keys other than the space-separated names: a typing slip must lose nothing."""
        if isinstance(self.value, Mapping):
            known = names.split()
            for key in self.value:
                if key not in known:
                    self.fail(f"unknown field '{key}'", known)
        return self

    def required(self) -> Fields:
        """Refuse a field that is missing."""
        if self.value is None:
            self.fail("this field is missing")
        return self

    def check_format(self, newest: int) -> None:
        """Refuse a file that a later version wrote."""
        if (version := self["format"].number(newest)) not in range(1, newest + 1):
            choices = [str(known) for known in range(1, newest + 1)]
            self["format"].fail(f"this version cannot read format {version:g}", choices)

    def values(self) -> Sequence[Any]:
        """The items of a list, as they are."""
        value = self.value
        if value is None:
            return ()
        if isinstance(value, np.ndarray | array.array):
            value = value.tolist()
        if isinstance(value, str) and value.startswith(("<sequence", "<array")):
            self.fail("`ros2 topic echo --no-arr` left this list out: use `--full-length` instead")
        if not isinstance(value, list | tuple):
            self.fail(f"expected a list, not {reprlib.repr(value)}")
        if value and isinstance(value[-1], str) and value[-1] == "...":
            self.fail(_CUT_SHORT)
        return value

    def items(self) -> list[Fields]:
        """The items of a list."""
        source, path = self.source, self.path
        return [Fields(value, source, f"{path}[{i}]") for i, value in enumerate(self.values())]

    def text(self) -> str:
        """A name. Names such as 7 are often written without quotes."""
        value = self.value
        if not isinstance(value, str | int | float | None):
            self.fail(f"expected a name, not {reprlib.repr(value)}")
        text = "" if value is None else str(value)
        if len(text) == _ECHO_TEXT_LENGTH + 3 and text.endswith("..."):
            self.fail(_CUT_SHORT)
        return text

    def texts(self) -> tuple[str, ...]:
        """A list of names."""
        return tuple(item.text() for item in self.items())

    def number(
        self, default: float = 0.0, minimum: float = -MAX_MAGNITUDE, maximum: float = MAX_MAGNITUDE
    ) -> float:
        """A number between the bounds."""
        if self.value is None:
            return default
        return self.call(number, self.value, "", minimum, maximum)

    def numbers(self, size: int | None = None) -> tuple[float, ...]:
        """A list of numbers."""
        return self.call(vector, self.values(), size)

    def flag(self, default: bool = False) -> bool:
        """A truth value."""
        if self.value is None:
            return default
        if (flag := _FLAGS.get(str(self.value).lower())) is None:
            self.fail(f"{reprlib.repr(self.value)} is not a truth value", ["true", "false"])
        return flag

    def choice(self, names: Mapping[int, str]) -> str:
        """A constant, given by name, by number, or as the one byte that `byte` fields are."""
        value = 0 if self.value is None else self.value
        if isinstance(value, str | bytes) and len(value) == 1 and not value.isalnum():
            value = ord(value)
        for code, name in names.items():
            if str(value).lower() in (name, str(code), f"{code}.0"):
                return name
        choices = [f"{name} ({code})" for code, name in names.items()]
        self.fail(f"{reprlib.repr(value)} is not supported", choices)

    def components(self, axes: str = "xyz") -> tuple[float, ...]:
        """A point ("xyz") or a quaternion ("xyzw"), as a list or with named fields."""
        if isinstance(self.value, list | tuple | np.ndarray):
            return self.numbers(len(axes))
        self.only(" ".join(axes))
        if isinstance(self.value, Mapping):
            return self.call(vector, [self.value.get(a, float(a == "w")) for a in axes], None)
        return tuple([self[axis].number(float(axis == "w")) for axis in axes])

    def pose(self, position: str = "position", orientation: str = "orientation") -> Pose:
        """A geometry_msgs/Pose."""
        if self.value is None:
            return IDENTITY
        self.only(f"{position} {orientation}")
        return self.call(
            make_pose, self[position].components(), self[orientation].components("xyzw")
        )

    def transform(self) -> Pose:
        """A geometry_msgs/Transform."""
        return self.pose("translation", "rotation")

    def frame(self) -> str:
        """The frame in this message's header."""
        return self["header"].only("seq stamp frame_id")["frame_id"].text().lstrip("/")

    def paired(self, names: str, values: str) -> list[tuple[str, Fields]]:
        """A list of names, none twice, each with its item of a list of the same length."""
        keys, items = self[names].texts(), self[values].items()
        if len(keys) != len(items):
            self[values].fail(f"{len(items)} values do not match the {len(keys)} of '{names}'")
        if len(set(keys)) < len(keys):
            self[names].fail(f"'{next(k for k in keys if keys.count(k) > 1)}' is listed twice")
        return list(zip(keys, items, strict=True))
