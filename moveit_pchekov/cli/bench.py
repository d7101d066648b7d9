"""Reproduce the paper's tables with Baxter's left arm, and print them as Markdown."""

from __future__ import annotations

from argparse import ArgumentParser, Namespace
from pathlib import Path

from ..bench.results import as_json, as_markdown
from ..bench.risks import scene_of
from ..bench.roadmaps import roadmap_file
from ..bench.scenes import SCENES
from ..bench.suite import SUITES, Bench
from ..errors import InputError
from ..model.files import write_atomically
from ..parallel import cores, local_pool
from . import options
from .counts import whole_number
from .progress import progress_bar

SIZES = {"quick": (3, 1, 0.1), "paper": (500, 50, 1.0), "full": (500, 500, 1.0)}
"""The queries a scene, those of them that OMPL's planners get, and the seconds for each."""


def add_arguments(parser: ArgumentParser) -> None:
    """Declare the flags."""
    parser.add_argument(
        "--size",
        choices=SIZES,
        default="paper",
        help="quick: 3 queries a scene; paper: 500, in the combinations that the paper reports;"
        " full: 500, in all combinations (default: %(default)s)",
    )
    for flag, choices in (("suite", SUITES), ("scene", SCENES)):
        text = f"only this {flag}; may be repeated"
        parser.add_argument(f"--{flag}", action="append", choices=choices, help=text)
    for flag, least, default, text in (
        ("--queries", 1, None, "how many queries in each scene (default: by the size)"),
        ("--rival-queries", 0, None, "how many of them OMPL's planners get (default: by the size)"),
        ("--workers", 1, cores(), "how many processes (default: one for each core)"),
        ("--seed", 0, 0, "the seed of the queries (default: 0)"),
    ):
        kind = whole_number(least)
        parser.add_argument(flag, type=kind, default=default, metavar="N", help=text)
    parser.add_argument(
        "--time-limit",
        type=options.positive_number,
        metavar="SECONDS",
        help="the CPU time of each of OMPL's planners for a query (default: by the size)",
    )
    for flag, text in (
        ("--model", "from `pchekov learn --bench-scene`, to run the learned estimator too"),
        ("--output", "write the tables as Markdown, or with every run if the name ends in .json"),
    ):
        text += "; may be repeated"
        parser.add_argument(flag, type=Path, action="append", default=[], metavar="FILE", help=text)


def run(arguments: Namespace) -> int:
    """Run the suites. The files are written after each, so an interruption loses only one."""
    for path in arguments.output:
        options.require_writable(path)
        if path.resolve() in map(Path.resolve, arguments.model):
            raise InputError("the output would overwrite a model file", str(path))
    queries, rival_queries, time_limit = SIZES[arguments.size]
    scenes = tuple(dict.fromkeys(arguments.scene or SCENES))
    for model in arguments.model:
        scene_of(model)
    for scene in scenes:
        roadmap_file(scene)
    results = {}
    with local_pool(arguments.workers) as executor:
        bench = Bench(
            executor=executor,
            size=arguments.size,
            scenes=scenes,
            queries=arguments.queries or queries,
            rival_queries=rival_queries
            if arguments.rival_queries is None
            else arguments.rival_queries,
            time_limit=arguments.time_limit or time_limit,
            models=arguments.model,
            seed=arguments.seed,
            progress=progress_bar,
        )
        for suite in dict.fromkeys(arguments.suite or SUITES):
            results[suite] = bench.run(suite)
            print(as_markdown({suite: results[suite]}), flush=True)
            for path in arguments.output:
                is_json = path.suffix.lower() == ".json"
                write_atomically(path, as_json(bench, results) if is_json else as_markdown(results))
    return 0
