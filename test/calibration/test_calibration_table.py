"""CSV as PlotJuggler, spreadsheets and scripts write it."""

import numpy as np
import pytest

from moveit_pchekov.errors import InputError
from moveit_pchekov.risk.calibration import read_recording

PLAIN = "time,a_desired,a_measured\n0.0,0.5,0.25\n0.5,1.5,1.25\n1.0,-2.5,-2.25\n"
ROWS = PLAIN.split("\n", 1)[1]


@pytest.fixture
def read(tmp_path):
    def read(text, encoding="utf-8", **options):
        path = tmp_path / "recording.csv"
        path.write_bytes(text.encode(encoding))
        return read_recording(path, **options)

    return read


def assert_is_plain(recording, joint="a"):
    assert recording.joints == (joint,)
    assert recording.times.tolist() == [0, 0.5, 1]
    assert recording.desired[:, 0] == pytest.approx([0.5, 1.5, -2.5])
    assert recording.measured[:, 0] == pytest.approx([0.25, 1.25, -2.25])


@pytest.mark.parametrize("encoding", ["utf-8", "utf-8-sig", "utf-16"])
@pytest.mark.parametrize(
    "text",
    [
        PLAIN,
        PLAIN.replace("\n", "\r\n"),
        PLAIN.replace("\n", "\r"),
        PLAIN.replace(",", "\t"),
        PLAIN.replace(",", ", "),
        PLAIN.replace("\n", ",\n") + ",,,\n",
        "sep=;\n" + PLAIN.replace(",", ";").replace(".", ","),
        "Run 3, left arm\n\n" + PLAIN + "\n# end\n",
        PLAIN.replace("0.25", '"0,25"').replace("-", "\N{MINUS SIGN}"),
        PLAIN.replace("\n0.5,", "\n0.25,1,#N/A\n0.5,"),
        "\n".join(["time,a_desired,a_measured", *ROWS.split()[::-1]]),
    ],
)
def test_the_ways_to_save_a_table_give_one_recording(read, text, encoding):
    assert_is_plain(read(text, encoding))


@pytest.mark.parametrize(
    "header",
    [
        "t,desired_Joint_1,measured_Joint_1",
        "Time (s),Joint_1 desired [rad],Joint_1 actual [rad]",
        "timestamp,Joint_1/reference/position,Joint_1/feedback/position",
        "time_s,Desired position Joint_1,Measured position Joint_1",
        "# time,Joint_1.pos.command,Joint_1.pos.measured,Joint_1_velocity_desired",
    ],
)
def test_usual_headings_are_understood(read, header):
    assert_is_plain(read(f"{header}\n{ROWS}"), "Joint_1")


def test_units_in_the_headings_are_converted(read):
    header = "time [ms],a_desired (deg),a_measured (°),b_desired [mm],b_measured [m]\n"
    recording = read(header + "100,180,90,5,1\n120,0,0,0,0\n")
    assert recording.times == pytest.approx([0, 0.02])
    assert recording.desired[0] == pytest.approx([np.pi, 0.005])
    assert recording.measured[0] == pytest.approx([np.pi / 2, 1])


def plotjuggler(fields, index="[{}]", topics=("/arm/controller_state",)):
    """Eleven joints in columns sorted as text, and rows of another topic between the states."""
    columns = {"/joint_states/a/position": None}
    for topic in topics:
        for field, offset in fields.items():
            for joint in range(11):
                columns[f"{topic}/{field}/positions{index.format(joint)}"] = joint + offset
                columns[f"{topic}/{field}/velocities{index.format(joint)}"] = 99
            columns[f"{topic}/{field}/time_from_start/sec"] = 0
    names = sorted(columns)
    lines = [",".join(["__time", *names])]
    for time in (1700000000.0, 1700000000.5):
        cells = ["" if columns[name] is None else str(columns[name]) for name in names]
        lines.append(",".join([f"{time:.6f}", *cells]))
        lines.append(",".join([f"{time + 0.1:.6f}", *("" if cell else "7" for cell in cells)]))
    return "\n".join(lines)


NAMES = [f"j{i}" for i in range(11)]


@pytest.mark.parametrize(
    "text",
    [
        plotjuggler({"reference": 0.5, "feedback": 0.25, "error": 9, "output": 9}),
        plotjuggler({"desired": 0.5, "actual": 0.25, "error": 9}, index=".{}"),
        plotjuggler({"reference": 0.5, "feedback": 0.25, "desired": 9, "actual": 9}),
        plotjuggler({"desired": 0.5, "actual": 0.25}, topics=["/a/state", "/a/controller_state"]),
    ],
    ids=["new", "old", "both", "copied"],
)
def test_plotjuggler_exports_are_read(read, text):
    recording = read(text, joints=NAMES)
    assert recording.joints == tuple(NAMES)
    assert recording.times.tolist() == [0, 0.5]
    assert np.array_equal(recording.desired, np.tile(np.arange(11) + 0.5, (2, 1)))
    assert np.array_equal(recording.measured, recording.desired - 0.25)


def test_numbered_joints_need_names_and_two_controllers_a_topic(read):
    text = plotjuggler({"reference": 0.5, "feedback": 0.25}, topics=["/a/state", "/b/state"])
    with pytest.raises(InputError, match="--topic"):
        read(text, joints=NAMES)
    with pytest.raises(InputError, match=r"11 joint.*--joints"):
        read(text, topic="/b/state")
    assert read(text, topic="/b/state", joints=NAMES).desired.shape == (2, 11)
    assert_is_plain(read("time,desired,measured\n" + ROWS, joints=["a"]))


def test_columns_on_rows_of_their_own_are_interpolated_but_not_across_gaps(read):
    rows = [f"{t},{t},\n" + f"{t + 0.5},,{t + 0.75}\n" * (not 4 <= t < 7) for t in range(10)]
    recording = read("time,a_desired,a_measured\n" + "".join(rows))
    errors = (recording.measured - recording.desired)[:, 0]
    assert np.flatnonzero(np.isnan(errors)).tolist() == [0, 4, 5, 6, 7]
    assert errors[[1, 2, 3, 8, 9]] == pytest.approx(0.25)


@pytest.mark.parametrize(
    ("text", "reason"),
    [
        ("", "no header|empty"),
        (ROWS, "no header"),
        ("time,a_desired,a_measured\n", "fewer than two"),
        (PLAIN.replace("a_measured", "b_measured"), "'a_desired' has no measured"),
        (PLAIN.replace("a_measured", "a_target"), "mean the same"),
        (PLAIN.replace("a_measured", "a_measured [ticks]"), "unknown unit 'ticks'"),
        (PLAIN.replace("1.25", "oops"), "line 3, column 'a_measured': 'oops'"),
        (PLAIN.replace("1.25", "1,25"), "line 3.*decimal comma"),
    ],
)
def test_a_bad_table_is_refused_with_the_cause(read, text, reason):
    with pytest.raises(InputError, match=reason) as raised:
        read(text)
    assert raised.value.source.endswith("recording.csv")
