"""The flags that several subcommands share, each with the function that reads its value."""

from __future__ import annotations

import os
import tempfile
from argparse import ArgumentParser, ArgumentTypeError, Namespace
from collections.abc import Container
from dataclasses import fields
from pathlib import Path

from ..errors import InputError
from ..model.robot import Robot
from ..model.scene import Scene
from ..model.validation import positive, risk_limit
from ..risk.estimators import NAMES
from ..risk.noise import NoiseModel
from ..settings import Settings

DEFAULT_RISK = 0.05


def add_robot(parser: ArgumentParser, required: bool = True) -> None:
    """The files that describe a robot."""
    group = parser.add_argument_group("robot")
    group.add_argument("--urdf", type=Path, required=required, metavar="FILE", help="URDF or xacro")
    group.add_argument("--srdf", type=Path, metavar="FILE", help="groups and allowed contacts")
    group.add_argument(
        "--joint-limits", type=Path, metavar="FILE", help="MoveIt's joint_limits.yaml"
    )
    group.add_argument(
        "--package-path",
        action="append",
        default=[],
        metavar="FOLDER",
        help="where package:// names are found; may be repeated",
    )
    group.add_argument(
        "--xacro-arg",
        type=_xacro_argument,
        action="append",
        default=[],
        metavar="NAME:=VALUE",
        help="an argument of a xacro file; may be repeated",
    )


def _xacro_argument(text: str) -> tuple[str, str]:
    name, separator, value = text.partition(":=")
    if not (name and separator):
        raise ArgumentTypeError(f"{text!r} is not of the form NAME:=VALUE")
    return name, value


def load_robot(arguments: Namespace) -> Robot:
    """The robot of `add_robot`'s flags."""
    files = arguments.urdf, arguments.srdf, arguments.joint_limits
    return Robot.load(*files, _package_path(arguments), xacro_arguments=dict(arguments.xacro_arg))


def _package_path(arguments: Namespace) -> list[Path]:
    paths = getattr(arguments, "package_path", ())
    folders = [Path(part).expanduser() for path in paths for part in path.split(os.pathsep)]
    for folder in folders:
        if not folder.is_dir():
            raise InputError(f"{folder} is not a folder", field="--package-path")
    return folders


def add_scene(parser: ArgumentParser, required: bool = False) -> None:
    """The file that describes the robot's surroundings."""
    parser.add_argument(
        "--scene",
        type=Path,
        required=required,
        metavar="FILE",
        help="a PlanningScene as YAML or JSON, or a .scene file from RViz",
    )


def load_scene(arguments: Namespace) -> Scene:
    """The scene of `--scene`, or an empty one."""
    if arguments.scene is None:
        return Scene()
    return Scene.load(arguments.scene, _package_path(arguments))


def add_request(parser: ArgumentParser, text: str, required: bool) -> None:
    """The file that holds a MotionPlanRequest."""
    parser.add_argument("--request", type=Path, required=required, metavar="FILE", help=text)


def add_noise(parser: ArgumentParser) -> None:
    """The file that describes how closely the robot follows a trajectory."""
    parser.add_argument(
        "--noise",
        type=Path,
        metavar="FILE",
        help="the noise model (default: 0.0044 rad on every joint, as on Baxter)",
    )


def load_noise(arguments: Namespace) -> NoiseModel:
    """The noise model of `--noise`, or the default one."""
    return NoiseModel.load(arguments.noise) if arguments.noise else NoiseModel()


def add_risk(parser: ArgumentParser, default: float | None = DEFAULT_RISK) -> None:
    """The limit on the chance of collision, which becomes a number or None."""
    parser.add_argument(
        "--risk",
        type=_risk,
        default=default,
        metavar="LIMIT",
        help="the highest chance of collision, as 0.01 or 1%%, or none (default: %(default)s)",
    )


def _risk(text: str) -> float | None:
    try:
        return None if text.lower() == "none" else risk_limit(text)
    except InputError as error:
        raise ArgumentTypeError(f"{error.reason} (valid: such as 0.05, 5% or none)") from None


def positive_number(text: str) -> float:
    """The type of a flag that takes a number above zero."""
    try:
        return positive(text)
    except InputError as error:
        raise ArgumentTypeError(error.reason) from None


def add_settings(parser: ArgumentParser, only: Container[str] | None = None) -> None:
    """A flag for each field of `Settings`, or only for the named ones."""
    group = parser.add_argument_group("settings")
    default = Settings()
    for name, kind, metavar, text in (
        ("confidence", float, "LEVEL", "the confidence of the bounds on the risk"),
        ("estimator", str, "NAME", f"the estimate that guides the search: {', '.join(NAMES)}"),
        ("model", Path, "FILE", "the learned estimator's model, from `pchekov learn`"),
        ("mode", str, "NAME", "certified, or paper: the paper's procedure, with no certificate"),
        ("refine_time", float, "SECONDS", "the time to spend on shortening a plan"),
        ("seed", int, "N", "the seed of every random choice"),
    ):
        if only is not None and name not in only:
            continue
        value = getattr(default, name)
        text += "" if value is None else " (default: %(default)s)"
        flag = "--" + name.replace("_", "-")
        group.add_argument(flag, type=kind, default=value, metavar=metavar, help=text)


def load_settings(arguments: Namespace) -> Settings:
    """The settings of `add_settings`'s flags."""
    given = vars(arguments)
    return Settings(**{f.name: given[f.name] for f in fields(Settings) if f.name in given})


def require_writable(path: str | os.PathLike[str], arguments: Namespace | None = None) -> None:
    """Refuse, before any work, an output that cannot be written or that is an input file."""
    path = Path(path).expanduser()
    for name, value in vars(arguments or Namespace()).items():
        is_input = name != "output" and isinstance(value, Path) and value.is_file()
        if is_input and path.exists() and path.samefile(value):
            raise InputError(f"the output would overwrite the {name} file", str(path))
    if path.is_dir():
        raise InputError("cannot be written: it is a folder", str(path))
    if path.exists() and not os.access(path, os.W_OK):
        raise InputError("cannot be written: it is read-only", str(path))
    if path.exists() and not path.is_file():
        return  # A device or a pipe needs no room in its folder.
    if not path.parent.is_dir():
        raise InputError(f"cannot be written: there is no folder {path.parent}", str(path))
    try:
        tempfile.TemporaryFile(dir=path.parent).close()
    except OSError as error:
        raise InputError(f"cannot be written: {error.strerror}", str(path)) from None
