"""The process that the MoveIt plugins start, with their socket as file descriptor 3.

It is no embedded interpreter, because moveit_py holds the GIL while its planners run.
"""

from __future__ import annotations

import contextlib
import os
import socket
import threading
import traceback

from moveit_msgs.msg import MoveItErrorCodes

from .calls import Call
from .channel import Channel, Frame
from .service import Service

_SOCKET = 3
_PART = "part/"


class Worker:
    """Runs each call on a thread of its own, with the scene as it was when the call came."""

    def __init__(self, channel: Channel) -> None:
        self._channel = channel
        self._service = Service()
        self._parts: dict[str, bytes] = {}
        self._running: dict[int, Call] = {}

    def serve(self) -> None:
        """Answer calls until the plugin is gone."""
        with contextlib.suppress(EOFError, ConnectionError):
            while True:
                self._accept(self._channel.receive())

    def _accept(self, frame: Frame) -> None:
        if frame.header["operation"] == "cancel":
            if cancelled := self._running.get(frame.header["id"]):
                cancelled.cancel.set()
            return
        for name in frame.header.get("removed", ()):
            del self._parts[name]
        for name, blob in frame.blobs.items():
            if name.startswith(_PART):
                self._parts[name.removeprefix(_PART)] = blob
        call = self._running[frame.header["id"]] = Call(frame, dict(self._parts), self._channel)
        threading.Thread(target=self._answer, args=(call,), daemon=True).start()

    def _answer(self, call: Call) -> None:
        try:
            self._service.answer(call)
        except Exception as error:
            traceback.print_exc()
            message = f"an internal error of p-Chekov, with its traceback in the log: {error!r}"
            call.reply({"code": MoveItErrorCodes.FAILURE, "message": message, "source": "pchekov"})
        finally:
            del self._running[call.frame.header["id"]]


if __name__ == "__main__":
    Worker(Channel(socket.socket(fileno=_SOCKET))).serve()
    # Threads may be inside the kernel, where an orderly shutdown would abort.
    os._exit(0)
