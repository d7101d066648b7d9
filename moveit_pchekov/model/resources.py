"""Finding the files that a description names: package://, file:// and relative paths."""

from __future__ import annotations

import os
import re
from collections.abc import Iterator, Sequence
from pathlib import Path
from urllib.parse import unquote

from ..errors import InputError
from .files import FilePath


class Resources:
    """Where to look for the files that a file in `folder` refers to."""

    def __init__(
        self, folder: FilePath | None = None, package_path: FilePath | Sequence[FilePath] = ()
    ) -> None:
        self.folder = Path(os.path.abspath(os.path.expanduser(folder or ".")))
        if isinstance(package_path, str | os.PathLike):
            package_path = os.fspath(package_path).split(os.pathsep)
        self._given = [Path(os.path.expanduser(path)).absolute() for path in package_path if path]

    def find_file(self, address: str) -> Path:
        """The file that a mesh's address means."""
        scheme, separator, rest = address.partition("://")
        if not separator:
            candidates = iter([self.folder / address])
        elif scheme == "file":
            candidates = iter([self.folder / rest, self.folder / unquote(rest)])
        elif scheme in ("package", "model"):
            package, _, inside = rest.lstrip("/").partition("/")
            candidates = (folder / inside.lstrip("/") for folder in self._packages(package))
        else:
            schemes = ["package://", "file://", "a path"]
            raise InputError(f"'{address}' is not a local file", choices=schemes)
        if found := next((path for path in candidates if os.path.isfile(path)), None):
            return found
        reason = f"the mesh '{address}' was not found from {self.folder}"
        if scheme == "package":
            reason += ": add the folder that holds its package to the package path (--package-path)"
        raise InputError(reason)

    def find_package(self, package: str) -> Path:
        """The folder of a package."""
        if found := next((path for path in self._packages(package) if os.path.isdir(path)), None):
            return found
        raise InputError(
            f"the package '{package}' was not found: add the folder that holds it to the "
            "package path (--package-path)"
        )

    def _packages(self, package: str) -> Iterator[Path]:
        """Folders that may be the package, the most deliberate first."""
        installed = [Path(prefix, "share") for prefix in _listed("AMENT_PREFIX_PATH")]
        listed = [Path(folder) for folder in _listed("ROS_PACKAGE_PATH")]
        for folder in (*self._given, self.folder, *installed, *listed, *self.folder.parents):
            if folder.name == package or _manifest_name(folder) == package:
                yield folder
            yield folder / package


def _listed(variable: str) -> list[str]:
    return [path for path in os.environ.get(variable, "").split(os.pathsep) if path]


def _manifest_name(folder: Path) -> str | None:
    try:
        match = re.search(rb"<name>\s*([\w-]+)", (folder / "package.xml").read_bytes())
    except OSError:
        return None
    return match[1].decode() if match else None
