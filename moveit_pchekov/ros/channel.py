"""Frames on the socket between the plugin and the worker.

A frame is the length of its header (four bytes, native order), the header in JSON, and the blobs
that the header lists under "blobs" as [name, size]. The plugin's headers have an "id" and an
"operation". For each id the worker sends any number of {"wait": seconds}, each a promise to speak
again within that time, and then one reply. A frame without an id is something to publish.
"""

from __future__ import annotations

import json
import socket
import struct
import threading
from collections.abc import Mapping
from dataclasses import dataclass, field
from typing import Any

_LENGTH = struct.Struct("=I")


@dataclass(frozen=True)
class Frame:
    """A header and named blobs."""

    header: Mapping[str, Any]
    blobs: Mapping[str, bytes] = field(default_factory=dict)


class Channel:
    """One thread receives, and any may send."""

    def __init__(self, connection: socket.socket) -> None:
        self._connection = connection
        self._reader = connection.makefile("rb")
        self._send_lock = threading.Lock()

    def receive(self) -> Frame:
        """The next frame. Raises EOFError when the plugin is gone."""
        (length,) = _LENGTH.unpack(self._read(_LENGTH.size))
        header = json.loads(self._read(length))
        return Frame(header, {name: self._read(size) for name, size in header.pop("blobs")})

    def send(self, frame: Frame) -> None:
        """Write the frame whole."""
        sizes = [[name, len(blob)] for name, blob in frame.blobs.items()]
        header = json.dumps({**frame.header, "blobs": sizes}, allow_nan=False).encode()
        data = b"".join([_LENGTH.pack(len(header)), header, *frame.blobs.values()])
        with self._send_lock:
            self._connection.sendall(data)

    def _read(self, size: int) -> bytes:
        data = self._reader.read(size)
        if len(data) < size:
            raise EOFError
        return data
