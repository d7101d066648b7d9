"""Read a trajectory controller's state from a ROS 2 bag.

Every release of control_msgs starts JointTrajectoryControllerState with a header, the joint
names, the desired point and the measured one, whatever it calls them. Only that start is
decoded, so a bag needs no message definitions and may come from any distribution.
"""

from __future__ import annotations

import struct
from collections.abc import Iterator, Sequence
from contextlib import contextmanager
from functools import cache
from pathlib import Path
from typing import Any

import numpy as np
from rosbags.rosbag2 import Reader
from rosbags.typesys import Stores, get_types_from_msg, get_typestore
from rosbags.typesys.store import Typestore

from ...errors import InputError
from .recording import Recording, choose_joints, choose_topic

STATE_TYPE = "control_msgs/msg/JointTrajectoryControllerState"

_POINT = "trajectory_msgs/JointTrajectoryPoint"
_USUAL, _DEPRECATED = "pchekov/msg/State", "pchekov/msg/DeprecatedState"
_POINTS_BEFORE = {_USUAL: 0, _DEPRECATED: 4}
"""Humble keeps the old fields behind four new ones, and its early controllers fill only those."""


def read_bag(path: Path, topic: str | None, joints: Sequence[str] | None) -> Recording:
    """The desired and measured positions on one controller's state topic."""
    names: list[str] = []
    times, desired, measured = [], [], []
    for received, data in _messages(path, topic):
        state = _decode(data)
        if state is None:
            continue
        names = names or [state.joint_names[i] for i in choose_joints(state.joint_names, joints)]
        order = choose_joints(state.joint_names, names)
        stamp = state.header.stamp
        times.append((stamp.sec * 10**9 + stamp.nanosec, received))
        desired.append(state.desired.positions[order])
        measured.append(state.measured.positions[order])
    if not names:
        raise InputError("no state message holds both desired and measured positions")
    stamps, receptions = np.array(times).T
    nanoseconds = stamps if np.ptp(stamps) > 0 else receptions
    seconds = (nanoseconds - nanoseconds[0]) / 1e9
    return Recording(tuple(names), seconds, np.array(desired), np.array(measured))


def _messages(path: Path, topic: str | None) -> Iterator[tuple[int, bytes]]:
    if not path.exists():
        raise InputError("there is no such file")
    # A recorder that was killed leaves its data files and no metadata.
    loose = path.is_dir() and not (path / "metadata.yaml").exists()
    parts = [*path.glob("*.mcap"), *path.glob("*.db3")] if loose else [path]
    if not parts:
        raise InputError("this folder is no bag: it holds no metadata.yaml, .mcap or .db3 file")
    for part in sorted(parts, key=lambda part: (len(part.name), part.name)):
        with _open(part) as reader:
            states = [c for c in reader.connections if c.msgtype == STATE_TYPE and c.msgcount]
            if not states:
                topics = ", ".join(c.topic for c in reader.connections if c.msgcount) or "nothing"
                raise InputError(
                    f"the bag holds no {STATE_TYPE}: record the trajectory controller's "
                    f"controller_state topic (it holds {topics})"
                )
            topic = choose_topic(sorted({c.topic for c in states}), topic)
            for _, received, data in reader.messages([c for c in states if c.topic == topic]):
                yield received, data


@contextmanager
def _open(path: Path) -> Iterator[Reader]:
    try:
        with Reader(path) as reader:
            yield reader
    except InputError:
        raise
    except Exception as error:  # Damage surfaces as the errors of SQLite, zstd, lz4 or struct.
        raise InputError(f"the bag cannot be read: {error}") from error


def _decode(data: bytes) -> Any:
    """The start of a message, or None if it lacks positions."""
    store = _typestore()
    for layout in _POINTS_BEFORE:
        definition: Any = store.get_msgdef(layout)
        little_endian = data[1:2] == b"\x01"
        decode = definition.deserialize_cdr_le if little_endian else definition.deserialize_cdr_be
        try:
            state, _ = decode(data[4:], 0, definition.cls, store)
        except (struct.error, ValueError, AssertionError) as error:
            if layout == _USUAL:
                raise InputError(f"a state message is damaged: {error}") from error
            break
        count = len(state.joint_names)
        if count and len(state.desired.positions) == len(state.measured.positions) == count:
            return state
    return None


@cache
def _typestore() -> Typestore:
    store = get_typestore(Stores.ROS2_JAZZY)
    for layout, count in _POINTS_BEFORE.items():
        points = [*(f"unused{i}" for i in range(count)), "desired", "measured"]
        fields = ["std_msgs/Header header", "string[] joint_names"]
        fields += [f"{_POINT} {name}" for name in points]
        store.register(get_types_from_msg("\n".join(fields), layout))
    return store
