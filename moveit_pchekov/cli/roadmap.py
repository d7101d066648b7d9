"""Build a roadmap for a robot and the fixed part of its scene, or describe a roadmap file."""

from __future__ import annotations

from argparse import ArgumentParser, Namespace
from pathlib import Path

from ..nominal.roadmap_store import build_roadmap, load_roadmap, save_roadmap
from . import options
from .output import print_table
from .progress import progress_bar


def add_arguments(parser: ArgumentParser) -> None:
    """Declare the actions and their flags."""
    actions = parser.add_subparsers(title="actions", dest="action", required=True)
    build = actions.add_parser(
        "build", help="build a roadmap for `pchekov plan --roadmap`", allow_abbrev=False
    )
    options.add_robot(build)
    options.add_scene(build)
    build.add_argument("--group", required=True, metavar="NAME", help="the planning group")
    build.add_argument("--output", type=Path, required=True, metavar="FILE", help="the roadmap")
    for flag, default, text in (
        ("--nodes", 1000, "how many configurations"),
        ("--neighbours", 10, "how many nearest nodes each is joined to"),
        ("--alternatives", 3, "how many routes are kept between two nodes"),
        ("--seed", 0, "the seed of the configurations"),
    ):
        text += " (default: %(default)s)"
        build.add_argument(flag, type=int, default=default, metavar="N", help=text)
    info = actions.add_parser("info", help="describe a roadmap file", allow_abbrev=False)
    info.add_argument("file", type=Path, help="the roadmap")


def run(arguments: Namespace) -> int:
    """Build or load the roadmap, and print its summary."""
    if arguments.action == "info":
        roadmap = load_roadmap(arguments.file)
    else:
        options.require_writable(arguments.output, arguments)
        robot, scene = options.load_robot(arguments), options.load_scene(arguments)
        with progress_bar("Building the roadmap") as progress:
            roadmap = build_roadmap(
                robot,
                arguments.group,
                scene,
                nodes=arguments.nodes,
                neighbours=arguments.neighbours,
                alternatives=arguments.alternatives,
                seed=arguments.seed,
                progress=progress,
            )
        save_roadmap(roadmap, arguments.output)
    print_table([(name, _text(value)) for name, value in roadmap.summary().items()])
    return 0


def _text(value: object) -> str:
    if isinstance(value, list | tuple):
        return ", ".join(map(str, value))
    return f"{value:.4g}" if isinstance(value, float) else str(value)
