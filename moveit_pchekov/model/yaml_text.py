"""YAML as plain data, with bounded nesting and aliases, and no key given twice.

Values are built straight from the parser's events: PyYAML's own loaders bound neither nesting nor
aliases, keep only the last of two equal keys, and read `1e-3` as text and `no` as false.
"""

from __future__ import annotations

import base64
import re
from collections.abc import Iterable
from typing import Any

import yaml

from ..errors import InputError
from .limits import MAX_ALIASED_VALUES, MAX_NESTING, require_at_most

_NUMBER = re.compile(
    r"[-+]?(?:(?P<whole>0|[1-9][0-9]{0,17})|(?:[0-9]+\.[0-9]*|\.[0-9]+)(?:[eE][-+]?[0-9]+)?"
    r"|[0-9]+[eE][-+]?[0-9]+)"
)
_WORDS: dict[str, Any] = {
    spelling: value
    for word, value in {
        "": None,
        "~": None,
        "null": None,
        "true": True,
        "false": False,
        ".nan": float("nan"),
        ".NaN": float("nan"),
        ".inf": float("inf"),
        "+.inf": float("inf"),
        "-.inf": float("-inf"),
    }.items()
    for spelling in (word, word.title(), word.upper())
}
_STANDARD_TAG = "tag:yaml.org,2002:"


def unique_keys(pairs: Iterable[tuple[Any, Any]]) -> dict[Any, Any]:
    """The pairs as a dict. A repeated key would hide a value, so it is refused."""
    result: dict[Any, Any] = {}
    for key, value in pairs:
        if isinstance(key, list | dict):
            raise InputError("a key must be a plain value")
        if key in result:
            raise InputError(f"the key '{key}' is given twice")
        result[key] = value
    return result


def parse_yaml(text: str) -> Any:
    """The one document of the text. Empty ones, as after a trailing `---`, do not count.

    Keys are always text.
    """
    try:
        documents = _Builder(text).documents()
    except yaml.MarkedYAMLError as error:
        index = error.problem_mark.line if error.problem_mark else 0
        line = "".join(text.split("\n")[index : index + 1])[:60]
        reason = f"not valid YAML or JSON: {error.problem}" + (f", in {line!r}" if line else "")
        raise InputError(reason, field=f"line {index + 1}") from None
    except yaml.YAMLError as error:
        raise InputError(f"not valid YAML or JSON: {str(error).splitlines()[0]}") from None
    if not documents:
        raise InputError("the file is empty")
    if len(documents) > 1:
        raise InputError(
            f"the file holds {len(documents)} documents, separated by '---': keep one, "
            "or record it with `ros2 topic echo --once --full-length`"
        )
    return documents[0]


class _Builder:
    def __init__(self, text: str) -> None:
        parser = getattr(yaml, "CBaseLoader", yaml.BaseLoader)(text)
        self._next = parser.get_event
        self._anchors: dict[str, tuple[Any, int]] = {}
        self._values = 0
        self._aliased = 0

    def documents(self) -> list[Any]:
        found = []
        while not isinstance(event := self._next(), yaml.StreamEndEvent):
            if isinstance(event, yaml.DocumentStartEvent):
                found.append(self._value(self._next(), 0))
        return [document for document in found if document is not None]

    def _value(self, event: Any, depth: int) -> Any:
        before = self._values
        self._values += 1
        try:
            if isinstance(event, yaml.ScalarEvent):
                value = _scalar(event)
            elif isinstance(event, yaml.AliasEvent):
                return self._alias(event)
            else:
                value = self._collection(event, depth + 1)
        except InputError as error:
            raise InputError(
                error.reason, field=error.field or f"line {event.start_mark.line + 1}"
            ) from None
        if event.anchor:
            self._anchors[event.anchor] = value, self._values - before
        return value

    def _alias(self, event: Any) -> Any:
        if event.anchor not in self._anchors:
            raise InputError(f"the alias *{event.anchor} follows no complete anchor of that name")
        value, size = self._anchors[event.anchor]
        self._values += size
        self._aliased += size
        require_at_most(self._aliased, MAX_ALIASED_VALUES, "values repeated by YAML aliases")
        return value

    def _collection(self, start: Any, depth: int) -> Any:
        require_at_most(depth, MAX_NESTING, "levels of nesting")
        if start.tag not in (None, f"{_STANDARD_TAG}map", f"{_STANDARD_TAG}seq"):
            raise InputError(f"the YAML tag {start.tag} is not supported")
        items: list[Any] = []
        is_list = isinstance(start, yaml.SequenceStartEvent)
        while not isinstance(event := self._next(), yaml.CollectionEndEvent):
            value = self._value(event, depth)
            is_key = not is_list and len(items) % 2 == 0 and isinstance(event, yaml.ScalarEvent)
            items.append(event.value if is_key else value)
        if is_list:
            return items
        mapping = unique_keys(zip(items[::2], items[1::2], strict=True))
        merged = mapping.pop("<<", [])
        for defaults in merged if isinstance(merged, list) else [merged]:
            if not isinstance(defaults, dict):
                raise InputError("only mappings can be merged with '<<'")
            mapping = defaults | mapping
        return mapping


def _scalar(event: Any) -> Any:
    text, tag = event.value, event.tag and event.tag.removeprefix(_STANDARD_TAG)
    if tag == "binary":
        try:
            return base64.b64decode(text)
        except ValueError:
            raise InputError("the !!binary value is not base64") from None
    if tag == "str" or (tag is None and event.style):
        return text
    if tag not in (None, "int", "float", "bool", "null"):
        raise InputError(f"the YAML tag {tag} is not supported")
    if match := _NUMBER.fullmatch(text):
        return int(text) if match["whole"] else float(text)
    return _WORDS.get(text, text)
