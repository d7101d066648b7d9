"""Chooses the subcommand, and turns what goes wrong into one message and an exit status."""

from __future__ import annotations

import argparse
import importlib
import logging
import os
import sys
import warnings
from collections.abc import Sequence
from typing import NoReturn

from ..errors import InputError, PChekovError

FAILED, BAD_INPUT, INTERRUPTED, PIPE_CLOSED = 1, 2, 130, 141

COMMANDS = {
    "demo": "plan for a built-in arm, with and without a risk limit",
    "plan": "plan a motion whose chance of collision stays within a limit",
    "check": "find the collision risk of a trajectory from any planner",
    "roadmap": "build a roadmap for a fixed scene, or describe one",
    "calibrate": "fit a noise file to a recording of your robot",
    "learn": "train the learned estimator for a robot in one scene",
    "bench": "reproduce the paper's tables with Baxter's left arm",
}
"""Each is a module beside this one, with `add_arguments(parser)` and `run(arguments)`."""

EXTRAS = {
    "torch": "learn",
    "sklearn": "bench",
    "ompl": "bench",
    "example_robot_data": "bench",
    "rosbags": "calibrate",
}
"""The extra that installs each optional module."""


class Parser(argparse.ArgumentParser):
    """Reports a bad command line as any other bad input."""

    def error(self, message: str) -> NoReturn:
        raise InputError(f"{message} (see `{self.prog} --help`)")


def main(argv: Sequence[str] | None = None) -> int:
    """Run the command and return its exit status."""
    _report_warnings()
    try:
        status = _dispatch(list(sys.argv[1:] if argv is None else argv))
        sys.stdout.flush()
        return status
    except InputError as error:
        return _fail(str(error), BAD_INPUT)
    except PChekovError as error:
        return _fail(str(error), FAILED)
    except ModuleNotFoundError as error:
        module = str(error.name).partition(".")[0]
        if module not in EXTRAS:
            raise
        mend = f'run pip install ".[{EXTRAS[module]}]" in the clone of moveit_pchekov'
        return _fail(f"this needs the module {module}: {mend}", BAD_INPUT)
    except BrokenPipeError:
        # Python flushes once more as it exits, which would fail again.
        os.dup2(os.open(os.devnull, os.O_WRONLY), sys.stdout.fileno())
        return PIPE_CLOSED
    except OSError as error:
        return _fail(str(error), BAD_INPUT)
    except KeyboardInterrupt:
        return _fail("interrupted", INTERRUPTED)


def _dispatch(argv: list[str]) -> int:
    parser = Parser(
        prog="pchekov",
        description="Motion planning with a certified limit on the chance of collision.",
        epilog="Exit status: 0 for success, 1 for no plan or too much risk, 2 for bad input.",
        allow_abbrev=False,
    )
    parser.add_argument("--version", action="store_true", help="show the version and exit")
    commands = parser.add_subparsers(title="commands", metavar="COMMAND")
    for name, summary in COMMANDS.items():
        command = commands.add_parser(name, help=summary, allow_abbrev=False)
        # Only the chosen command pays for its imports.
        if argv[:1] == [name]:
            module = importlib.import_module(f".{name}", __package__)
            command.description = module.__doc__
            module.add_arguments(command)
            return int(module.run(command.parse_args(argv[1:])))
    if parser.parse_args(argv).version:
        print(parser.prog, _version())
        return 0
    parser.print_help(sys.stderr)
    return BAD_INPUT


def _version() -> str:
    from importlib import metadata

    try:
        return metadata.version("moveit_pchekov")
    except metadata.PackageNotFoundError:
        return "(not installed by pip: see the version in package.xml)"


def _report_warnings() -> None:
    """Show each warning of the library as one line."""
    logging.basicConfig(format="pchekov: warning: %(message)s", level=logging.WARNING)
    warnings.formatwarning = lambda message, *_, **__: f"pchekov: warning: {message}\n"


def _fail(message: str, status: int) -> int:
    print(f"pchekov: {message}", file=sys.stderr)
    return status
