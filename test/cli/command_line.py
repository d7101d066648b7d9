"""Running the command in this process, on the demo's files."""

import contextlib
import io
from collections import namedtuple

from moveit_pchekov import demo
from moveit_pchekov.cli.main import main

ROBOT = ["--urdf", demo.URDF, "--srdf", demo.SRDF, "--joint-limits", demo.JOINT_LIMITS]
SCENE = [*ROBOT, "--scene", demo.SCENE]
PROBLEM = [*SCENE, "--request", demo.REQUEST]

Result = namedtuple("Result", "status out err")


def pchekov(*arguments):
    """The exit status and the output. Where a flag is given twice, the later one counts."""
    out, err = io.StringIO(), io.StringIO()
    with contextlib.redirect_stdout(out), contextlib.redirect_stderr(err):
        try:
            status = main([str(argument) for argument in arguments])
        except SystemExit as stop:
            status = stop.code
    return Result(status, out.getvalue(), err.getvalue())


def cells(text):
    """The printed tables as {first cell: the other cells}."""
    rows = [
        [cell.strip() for cell in line.split("   ") if cell.strip()] for line in text.split("\n")
    ]
    return {row[0]: row[1:] for row in rows if row}
