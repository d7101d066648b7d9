"""Bags of every storage and every layout of the controller's state."""

import sqlite3
from contextlib import closing

import numpy as np
import pytest
from rosbags.rosbag2 import CompressionFormat, CompressionMode, StoragePlugin, Writer
from rosbags.typesys import Stores, get_types_from_msg, get_typestore
from synthetic_recordings import swinging, wandering

from moveit_pchekov.errors import InputError
from moveit_pchekov.risk.calibration import read_recording

STATE = "control_msgs/msg/JointTrajectoryControllerState"
OLD, NEW = ["desired", "actual", "error"], ["reference", "feedback", "error", "output"]
LAYOUTS = {
    "foxy": (OLD, OLD[:2], False, False),
    "early_humble": (OLD, OLD[:2], True, False),
    "humble": (NEW + OLD[:2], NEW[:2], True, False),
    "humble_with_old_controller": (NEW + OLD[:2], OLD[:2], True, False),
    "iron": (NEW, NEW[:2], True, False),
    "jazzy": (NEW, NEW[:2], True, True),
}
"""The points, the two that are filled, and whether multi-DOF points and speed scaling follow."""
RECORDING = swinging([wandering(0.4, 1e-3, 0.3, seed) for seed in range(3)])
TOPIC = "/arm/controller_state"


def write_bag(path, layout="jazzy", storage="MCAP", topics=(TOPIC,), stamped=True, **options):
    points, filled, multi_dof, scaling = LAYOUTS[layout]
    lines = ["std_msgs/Header header", "string[] joint_names"]
    lines += [f"trajectory_msgs/JointTrajectoryPoint {name}" for name in points]
    if multi_dof:
        lines += ["string[] multi_dof_joint_names"]
        lines += [f"trajectory_msgs/MultiDOFJointTrajectoryPoint multi_dof_{p}" for p in points]
    lines += ["float64 speed_scaling_factor"] * scaling
    store = get_typestore(Stores.ROS2_JAZZY)
    store.register(get_types_from_msg("\n".join(lines), STATE))
    kinds = {name.split("/")[-1]: kind for name, kind in store.types.items()}
    zero, empty = kinds["Duration"](0, 0), np.zeros(0)

    writer = Writer(path, version=8, storage_plugin=StoragePlugin[storage])
    if mode := options.get("compression"):
        writer.set_compression(CompressionMode[mode], CompressionFormat.ZSTD)
    with writer:
        connections = [writer.add_connection(topic, STATE, typestore=store) for topic in topics]
        text = writer.add_connection("/chatter", "std_msgs/msg/String", typestore=store)
        writer.write(text, 1, store.serialize_cdr(kinds["String"]("hi"), "std_msgs/msg/String"))
        for i, time in enumerate(RECORDING.times):
            nanoseconds = 1_700_000_000 * 10**9 + round(time * 1e9)
            stamp = kinds["Time"](*divmod(nanoseconds * stamped, 10**9))
            values = dict(zip(filled, (RECORDING.desired[i], RECORDING.measured[i]), strict=True))
            fields = [kinds["Header"](stamp, ""), list(RECORDING.joints)]
            fields += [
                kinds["JointTrajectoryPoint"](values.get(name, empty), empty, empty, empty, zero)
                for name in points
            ]
            no_point = kinds["MultiDOFJointTrajectoryPoint"]([], [], [], zero)
            fields += [[], *[no_point] * len(points)] * multi_dof + [1.0] * scaling
            data = store.serialize_cdr(
                store.types[STATE](*fields), STATE, little_endian=not options.get("big_endian")
            )
            for connection in connections:
                writer.write(connection, nanoseconds + stamped * (i % 3) * 10**6, data)
    return path


def assert_is_the_recording(recording):
    assert recording.joints == RECORDING.joints
    assert recording.times == pytest.approx(RECORDING.times, abs=1e-9)
    assert np.array_equal(recording.desired, RECORDING.desired)
    assert np.array_equal(recording.measured, RECORDING.measured)


@pytest.mark.parametrize("storage", ["MCAP", "SQLITE3"])
@pytest.mark.parametrize("layout", LAYOUTS)
def test_every_layout_is_read(tmp_path, layout, storage):
    assert_is_the_recording(read_recording(write_bag(tmp_path / "bag", layout, storage)))


@pytest.mark.parametrize("layout", ["foxy", "humble"])
def test_a_bag_without_message_definitions_is_read(tmp_path, layout):
    bag = write_bag(tmp_path / "bag", layout, "SQLITE3")
    with closing(sqlite3.connect(bag / "bag.db3")) as database:
        database.executescript(
            "DROP TABLE message_definitions; UPDATE schema SET schema_version = 3;"
        )
    assert_is_the_recording(read_recording(bag))


@pytest.mark.parametrize(
    "options",
    [{"stamped": False}, {"big_endian": True}, {"compression": "FILE"}, {"compression": "MESSAGE"}],
)
def test_other_ways_to_record_are_read(tmp_path, options):
    assert_is_the_recording(read_recording(write_bag(tmp_path / "bag", **options)))


@pytest.mark.parametrize(("storage", "name"), [("MCAP", "bag.mcap"), ("SQLITE3", "bag.db3")])
def test_the_files_of_a_bag_are_read_without_its_metadata(tmp_path, storage, name):
    bag = write_bag(tmp_path / "bag", storage=storage)
    assert_is_the_recording(read_recording(bag / "metadata.yaml"))
    (bag / "metadata.yaml").unlink()
    assert_is_the_recording(read_recording(bag))
    assert_is_the_recording(read_recording(bag / name))


def test_a_topic_is_asked_for_only_among_different_controllers(tmp_path):
    copied = write_bag(tmp_path / "one", topics=["/arm/state", TOPIC])
    assert_is_the_recording(read_recording(copied))
    two = write_bag(tmp_path / "two", topics=[TOPIC, "/hand/controller_state"])
    with pytest.raises(InputError, match=r"--topic.*/arm/controller_state, /hand"):
        read_recording(two)
    assert_is_the_recording(read_recording(two, topic="hand/controller_state"))
    with pytest.raises(InputError, match="'/chatter'"):
        read_recording(two, topic="/chatter")


def test_joints_are_chosen_by_name(tmp_path):
    bag = write_bag(tmp_path / "bag")
    recording = read_recording(bag, joints=["c", "a"])
    assert np.array_equal(recording.measured, RECORDING.measured[:, [2, 0]])
    with pytest.raises(InputError, match=r"no joint 'z'.*a, b, c"):
        read_recording(bag, joints=["z"])


def test_what_is_no_recording_is_refused_by_name(tmp_path):
    with pytest.raises(InputError, match="no bag"):
        read_recording(tmp_path)
    with pytest.raises(InputError, match="no such file"):
        read_recording(tmp_path / "absent.mcap")
    with pytest.raises(InputError, match=r"controller_state topic.*/chatter"):
        read_recording(write_bag(tmp_path / "chatter", topics=[]))


@pytest.mark.parametrize(("storage", "name"), [("MCAP", "bag.mcap"), ("SQLITE3", "bag.db3")])
def test_a_damaged_bag_is_bad_input(tmp_path, storage, name):
    file = write_bag(tmp_path / "bag", storage=storage) / name
    file.write_bytes(file.read_bytes()[:3000])
    with pytest.raises(InputError, match="cannot be read") as raised:
        read_recording(file)
    assert raised.value.source == str(file)
