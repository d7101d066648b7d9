"""Fit a noise file to a recording of your robot."""

from __future__ import annotations

from argparse import ArgumentParser, ArgumentTypeError, Namespace
from collections.abc import Sequence
from pathlib import Path
from typing import TYPE_CHECKING

from ..errors import InputError
from .options import positive_number, require_writable

if TYPE_CHECKING:
    from ..risk.calibration import Calibration


def add_arguments(parser: ArgumentParser) -> None:
    """The flags of `pchekov calibrate`."""
    parser.add_argument(
        "recording",
        type=Path,
        help="a ROS 2 bag with a trajectory controller's state, or a CSV file of time, desired "
        "and measured positions",
    )
    parser.add_argument(
        "--output", type=Path, metavar="FILE", help="the noise file to write (default: only report)"
    )
    parser.add_argument("--topic", help="the controller's state topic, if several were recorded")
    parser.add_argument(
        "--joints",
        nargs="+",
        metavar="NAME",
        help="the joints to fit; where the columns only number them, their names in order",
    )
    parser.add_argument(
        "--accuracy",
        type=_accuracy,
        action="append",
        default=[],
        metavar="[JOINT=]SIZE",
        help="the error that encoders cannot see, such as backlash, in rad or m; may be repeated",
    )
    parser.add_argument(
        "--step",
        type=positive_number,
        default=0.1,
        metavar="SECONDS",
        help="the noise model's time step (default: %(default)s)",
    )


def run(arguments: Namespace) -> int:
    """Fit, write and report. Warnings leave the exit status at 0: the file allows for them."""
    from ..risk.calibration import calibrate, read_recording

    if arguments.output:
        require_writable(arguments.output, arguments)
        _refuse_bag_file(arguments.output, arguments.recording)
    joints = [name for names in arguments.joints or () for name in names.split(",") if name]
    recording = read_recording(arguments.recording, arguments.topic, joints or None)
    stated = dict(arguments.accuracy)
    accuracy = dict.fromkeys(recording.joints, stated.pop("", 0.0)) | stated
    calibration = calibrate(recording, arguments.step, accuracy)
    if arguments.output:
        calibration.noise.save(arguments.output)

    print(report(calibration))
    if not arguments.accuracy:
        print("\nEncoders cannot see backlash or flex: add those with --accuracy.")
    print(f"Wrote {arguments.output}" if arguments.output else "Give --output to write the file.")
    return 0


def report(calibration: Calibration) -> str:
    """The fit beside the held-out data, and the warnings."""
    from ..risk.calibration.fit import FITTED_SHARE, REPORTED_LAGS

    lags = ", ".join(f"{lag * calibration.noise.step:g}" for lag in REPORTED_LAGS)
    width = max(len(joint) for joint in (*calibration.joints, "joint"))
    row = "{:{width}} {:>7} {:>8} {:>8} {:>8} {:>6}  {:18} {}"
    headings = ("joint", "motion", "fitted", "held out", "written", "beyond", "fitted", "held out")
    lines = [
        f"Fitted on the first {FITTED_SHARE:.0%} of each joint's motion; the rest is held out.",
        "",
        f"{'':{width + 11}}{'rms error, mrad or mm':33}correlation after {lags} s",
        row.format(*headings, width=width),
    ]
    for joint, fit in calibration.joints.items():
        sizes = (fit.fitted_size, fit.held_out_size, fit.written_size)
        cells = [joint, f"{fit.duration:.0f} s", *(f"{1000 * size:.3f}" for size in sizes)]
        cells += [f"{fit.held_out_beyond:.1%}", _series(fit.fitted_correlations)]
        lines.append(row.format(*cells, _series(fit.held_out_correlations), width=width))
    lines += ["", "beyond: held-out errors over twice the written size; the model allows 4.6%."]
    if calibration.warnings:
        lines += ["", "The model does not hold everywhere, so the written sizes are larger:"]
    for finding in calibration.warnings:
        lines.append(f"warning: {finding.joint or 'all joints'}: {finding.message}.")
    return "\n".join(lines)


def _series(correlations: Sequence[float]) -> str:
    return " ".join(f"{correlation:5.2f}" for correlation in correlations)


def _accuracy(text: str) -> tuple[str, float]:
    joint, _, size = text.rpartition("=")
    try:
        return joint, float(size)
    except ValueError:
        raise ArgumentTypeError(f"{text!r} is no accuracy: write 0.001 or elbow=0.001") from None


def _refuse_bag_file(output: Path, recording: Path) -> None:
    of_bag = output.name == "metadata.yaml" or output.suffix in (".mcap", ".db3", ".zstd")
    folder = recording if recording.is_dir() else recording.parent
    if of_bag and output.exists() and output.resolve().parent == folder.resolve():
        raise InputError("the output would overwrite a file of the bag", str(output))
