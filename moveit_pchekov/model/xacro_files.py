"""URDF and SRDF files, expanded where they use xacro."""

from __future__ import annotations

import threading
from collections.abc import Mapping, Sequence
from pathlib import Path

from ..errors import InputError
from .files import FilePath, read_text
from .resources import Resources
from .validation import located
from .xml_text import parse_xml

_XACRO_LOCK = threading.Lock()  # xacro keeps its state in globals


def read_description(
    path: FilePath, package_path: FilePath | Sequence[FilePath], arguments: Mapping[str, str] | None
) -> str:
    """The plain XML of a description."""
    text = read_text(path)
    named_xacro = str(path).endswith(".xacro")
    if not named_xacro and "<xacro:" not in text:
        return text
    with located(str(path)):
        tags = (element.tag for element in parse_xml(text, "robot").iter())
        if not named_xacro and not any("xacro" in tag.rpartition("}")[0] for tag in tags):
            return text
        file = Path(path).expanduser().absolute()
        return _expand(text, file, Resources(file.parent, package_path), arguments or {})


def _expand(text: str, file: Path, resources: Resources, arguments: Mapping[str, str]) -> str:
    import xacro
    from xacro import substitution_args

    def find(package: str) -> str:
        return str(resources.find_package(package))

    with _XACRO_LOCK:
        # xacro has no hook for $(find ...), and its own search needs a sourced ROS.
        original = substitution_args._eval_find
        substitution_args._eval_find = substitution_args._eval_dict["find"] = find
        try:
            xacro.init_stacks(str(file))
            document = xacro.parse(text.lstrip())
            xacro.process_doc(document, mappings={k: str(v) for k, v in arguments.items()})
            return str(document.toxml())
        except Exception as error:  # expressions in the file can raise anything
            raise InputError(f"xacro failed: {' '.join(str(error).split())}") from None
        finally:
            substitution_args._eval_find = substitution_args._eval_dict["find"] = original
