"""XML with bounded entities, and the attributes that URDF and SRDF share."""

from __future__ import annotations

import re
from collections import Counter
from xml.etree.ElementTree import Element, ParseError, fromstring
from xml.parsers import expat

from ..errors import InputError
from .limits import MAX_DOCUMENT_BYTES, MAX_XML_ENTITIES, require_at_most
from .validation import number, vector

_REFERENCE = re.compile(r"&([^\s&;#]+);")
_PREDEFINED = {"amp", "lt", "gt", "quot", "apos"}


class _EndOfDeclarations(Exception):
    pass


def parse_xml(text: str, root: str) -> Element:
    """The root element, which must have the given tag, in any namespace."""
    text = text.lstrip("\ufeff \t\r\n")
    try:
        if "<!ENTITY" in text:
            _check_entities(text)
        element = fromstring(text)
    except (ParseError, expat.ExpatError) as error:
        raise InputError(f"not valid XML: {error}") from None
    if (found := local_name(element)) != root:
        raise InputError(f"expected a <{root}> element, not <{found}>")
    return element


def local_name(element: Element) -> str:
    """The tag without its namespace."""
    return element.tag.rpartition("}")[2]


def _check_entities(text: str) -> None:
    lengths: dict[str, int] = {}

    def declare(name: str, is_parameter: bool, value: str | None, *_: str | None) -> None:
        if value is None or is_parameter or set(_REFERENCE.findall(value)) - _PREDEFINED:
            raise InputError(f"the XML entity '{name}' refers to a file or to another entity")
        lengths[name] = len(value)
        require_at_most(len(lengths), MAX_XML_ENTITIES, "XML entities")

    def stop(*_: object) -> None:
        raise _EndOfDeclarations

    parser = expat.ParserCreate()
    parser.EntityDeclHandler = declare
    parser.EndDoctypeDeclHandler = parser.StartElementHandler = stop
    try:
        parser.Parse(text, True)
    except _EndOfDeclarations:
        uses = Counter(_REFERENCE.findall(text))
        size = sum(length * uses[name] for name, length in lengths.items())
        require_at_most(size, MAX_DOCUMENT_BYTES, "characters from XML entities")


def attribute(element: Element, name: str) -> str:
    """An attribute that must be there."""
    if not (value := element.get(name, "").strip()):
        raise InputError(f"<{element.tag}> has no '{name}'")
    return value


def child(element: Element, tag: str) -> Element:
    """A child element that must be there."""
    if (found := element.find(tag)) is None:
        raise InputError(f"<{element.tag}> has no <{tag}>")
    return found


def scalar(element: Element | None, name: str, default: float) -> float:
    """A number in an attribute, where the element and the attribute are there."""
    if element is None or name not in element.attrib:
        return default
    return number(element.attrib[name], f"{element.tag}.{name}", -float("inf"), float("inf"))


def triple(element: Element | None, name: str, default: str) -> tuple[float, ...]:
    """Three numbers in an attribute, where the element and the attribute are there."""
    if element is None:
        return vector(default.split(), 3)
    return vector(element.get(name, default).split(), 3, f"{element.tag}.{name}")
