"""One call from the plugin, and the ways to answer it."""

from __future__ import annotations

import threading
from collections.abc import Mapping
from dataclasses import dataclass, field
from typing import Any

from .channel import Channel, Frame


@dataclass(frozen=True)
class Call:
    """The plugin's frame, with the robot and the parts of the scene as they were then."""

    frame: Frame
    parts: Mapping[str, bytes]
    channel: Channel
    cancel: threading.Event = field(default_factory=threading.Event)

    def allow_setup(self) -> None:
        """Tell the plugin that loading comes next, which no request's deadline covers."""
        self.reply({"wait": self.frame.header["startup_timeout"]})

    def allow(self, seconds: float) -> None:
        """Tell the plugin when the answer is due. Much later than that, the worker has hung."""
        self.reply({"wait": seconds + self.frame.header["grace_time"]})

    def reply(self, header: Mapping[str, Any], **blobs: bytes) -> None:
        """Send a frame under this call's id."""
        self.channel.send(Frame({**header, "id": self.frame.header["id"]}, blobs))

    def publish(self, **blobs: bytes) -> None:
        """Have the plugin publish a "report" (JSON) or "markers" (CDR)."""
        self.channel.send(Frame({}, blobs))
