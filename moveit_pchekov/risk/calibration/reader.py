"""Tell a bag from a table, and read it."""

from __future__ import annotations

import os
from collections.abc import Sequence
from pathlib import Path

from ...errors import InputError
from .recording import Recording
from .table import read_table


def read_recording(
    path: str | os.PathLike[str], topic: str | None = None, joints: Sequence[str] | None = None
) -> Recording:
    """Read a ROS 2 bag (its folder, or one .mcap or .db3 file) or a CSV file.

    Args:
        path: The recording.
        topic: The controller's state topic, where the recording holds several.
        joints: The joints to read. Where a table only numbers its joints, their names in order.
    """
    path = Path(path)
    try:
        if path.name == "metadata.yaml":
            path = path.parent
        if path.suffix == ".bag" and path.is_file():
            raise InputError("this is a ROS 1 bag: convert it with rosbags-convert")
        if path.is_dir() or path.suffix in (".mcap", ".db3"):
            from .bag import read_bag  # Only bags need the optional package.

            return read_bag(path, topic, joints)
        return read_table(path, topic, joints)
    except InputError as error:
        raise InputError(error.reason, str(path), error.field, error.choices) from error.__cause__
