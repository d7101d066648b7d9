"""Reading and writing files: encodings, size limits, atomic writes and the cache folder."""

from __future__ import annotations

import codecs
import contextlib
import io
import json
import os
import re
import stat
import zipfile
from collections.abc import Mapping
from pathlib import Path
from typing import Any

import numpy as np
from numpy.typing import ArrayLike, NDArray

from ..errors import InputError
from .limits import MAX_DOCUMENT_BYTES, MAX_FILE_BYTES, MAX_UNPACKED_BYTES, require_at_most
from .validation import located
from .yaml_text import parse_yaml, unique_keys

FilePath = str | os.PathLike[str]

_BYTE_ORDER_MARKS = (
    (codecs.BOM_UTF32_LE, "utf-32"),
    (codecs.BOM_UTF32_BE, "utf-32"),
    (codecs.BOM_UTF16_LE, "utf-16"),
    (codecs.BOM_UTF16_BE, "utf-16"),
)
_XML_ENCODING = re.compile(rb"\s*<\?xml[^>]*encoding=[\"']((?!utf)[\w.-]+)", re.IGNORECASE)


def read_bytes(path: FilePath, limit: int = MAX_FILE_BYTES) -> bytes:
    """The content of a file or pipe of at most `limit` bytes."""
    if not isinstance(path, str | os.PathLike):
        raise InputError(f"expected the path of a file, not a {type(path).__name__}")
    try:
        with open(os.path.expanduser(path), "rb") as file:
            status = os.fstat(file.fileno())
            if status.st_size <= limit:
                data = file.read() if stat.S_ISREG(status.st_mode) else file.read(limit + 1)
                if len(data) <= limit:
                    return data
    except OSError as error:
        raise InputError(f"cannot be read: {error.strerror}", str(path)) from None
    raise InputError(f"the file is larger than the limit of {limit >> 20} MiB", str(path))


def decode(data: bytes) -> str:
    """Text in UTF-8, UTF-16, UTF-32 or an encoding that XML declares, with plain line ends."""
    encoding = next((name for mark, name in _BYTE_ORDER_MARKS if data.startswith(mark)), None)
    if encoding is None and b"\0" in data[:2]:
        encoding = "utf-16-be" if data[0] == 0 else "utf-16-le"
    if encoding is None and (declared := _XML_ENCODING.match(data)):
        encoding = declared[1].decode()
    try:
        text = data.decode(encoding or "utf-8")
    except LookupError:
        raise InputError(f"unknown encoding '{encoding}': save the file as UTF-8") from None
    except UnicodeDecodeError as error:
        line = data.count(b"\n", 0, error.start) + 1
        reason = f"byte {data[error.start]:#x} is not {error.encoding}: save the file as UTF-8"
        raise InputError(reason, field=f"line {line}") from None
    return text.lstrip("\ufeff").replace("\r\n", "\n").replace("\r", "\n")


def read_text(path: FilePath) -> str:
    """The text of a file, whatever its byte-order mark and line ends."""
    with located(str(path)):
        return decode(read_bytes(path, MAX_DOCUMENT_BYTES))


def parse_document(text: str) -> Any:
    """The one YAML or JSON document in a text, as plain dicts and lists."""
    if text.lstrip()[:1] in ("{", "["):
        # YAML's flow style begins like JSON, and the YAML parser explains any failure.
        with contextlib.suppress(ValueError, RecursionError):
            return json.loads(text, object_pairs_hook=unique_keys)
    return parse_yaml(text)


def read_document(path: FilePath) -> Any:
    """The one YAML or JSON document in a file, as plain dicts and lists."""
    with located(str(path)):
        return parse_document(read_text(path))


def write_atomically(path: FilePath, data: bytes | str) -> None:
    """Write a file so that a reader, or a crash, finds the old content or all of the new."""
    content = data.encode() if isinstance(data, str) else data
    given = Path(os.path.expanduser(path))
    try:
        if given.exists() and not given.is_file():
            given.write_bytes(content)  # a pipe or a device must not be replaced
        else:
            _replace(given.resolve(), content)
    except OSError as error:
        raise InputError(f"cannot be written: {error.strerror}", str(path)) from None


def _replace(target: Path, content: bytes) -> None:
    temporary = target.with_name(f".{target.name[:100]}.{os.urandom(6).hex()}.tmp")
    try:
        with temporary.open("xb") as file:
            if target.exists():
                temporary.chmod(stat.S_IMODE(target.stat().st_mode))
            file.write(content)
            file.flush()
            os.fsync(file.fileno())
        temporary.replace(target)
    finally:
        temporary.unlink(missing_ok=True)


def write_arrays(
    path: FilePath, format: int, arrays: Mapping[str, ArrayLike], compress: bool = False
) -> None:
    """Write named arrays and the number of their format to an .npz file, atomically."""
    content = io.BytesIO()
    method = zipfile.ZIP_DEFLATED if compress else zipfile.ZIP_STORED
    with zipfile.ZipFile(content, "w") as archive:
        for name, values in {**arrays, "format": format}.items():
            member = io.BytesIO()
            np.save(member, values, allow_pickle=False)
            archive.writestr(zipfile.ZipInfo(f"{name}.npy"), member.getvalue(), method)
    write_atomically(path, content.getvalue())


def read_arrays(path: FilePath, format: int) -> dict[str, NDArray[Any]]:
    """The arrays that `write_arrays` stored in that format. Checksums reveal any damage."""
    data = read_bytes(path)
    try:
        with zipfile.ZipFile(io.BytesIO(data)) as archive:
            size = sum(member.file_size for member in archive.infolist())
            require_at_most(size, MAX_UNPACKED_BYTES, "unpacked bytes", str(path))
            arrays = {
                name.removesuffix(".npy"): np.load(io.BytesIO(archive.read(name)))
                for name in archive.namelist()
            }
        found = int(arrays.pop("format"))
    except InputError:
        raise
    except Exception:  # zipfile, zlib and numpy each raise their own kinds for damaged data
        reason = "the file is cut short, damaged, or not one that this package wrote"
        raise InputError(reason, str(path)) from None
    if found != format:
        raise InputError(f"this version reads format {format}, not format {found}", str(path))
    return arrays


def cache_folder() -> Path | None:
    """The folder for caches, or None where it cannot be made. It may be read-only."""
    try:
        if chosen := os.environ.get("PCHEKOV_CACHE"):
            folder = Path(chosen).expanduser()
        else:
            base = os.environ.get("XDG_CACHE_HOME") or Path.home() / ".cache"
            folder = Path(base, "moveit_pchekov")
        folder.mkdir(parents=True, exist_ok=True)
    except (OSError, RuntimeError):
        return None
    return folder
