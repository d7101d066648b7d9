"""Train the learned estimator for one robot in one scene. Run it again to resume."""

from __future__ import annotations

from argparse import ArgumentParser, Namespace
from pathlib import Path

from ..bench.cases import setting
from ..bench.scenes import SCENES
from ..errors import InputError
from ..model.problem import Problem
from ..model.request import Request
from ..model.resolve import resolve
from ..parallel import cores, local_pool
from ..risk.learning.examples import Sampling
from ..risk.learning.network import DEFAULT_WIDTHS, PAPER_WIDTHS
from . import options
from .counts import whole_number
from .output import print_table
from .progress import progress_bar

MOST_LAYERS = 16


def add_arguments(parser: ArgumentParser) -> None:
    """Declare the flags."""
    options.add_robot(parser, required=False)
    options.add_scene(parser)
    parser.add_argument("--group", default="", metavar="NAME", help="the planning group")
    parser.add_argument(
        "--request",
        type=Path,
        metavar="FILE",
        help="supplies the group, the positions of the other joints and the attached objects",
    )
    parser.add_argument(
        "--bench-scene", choices=SCENES, help="learn for Baxter in a scene of `pchekov bench`"
    )
    parser.add_argument("--output", type=Path, required=True, metavar="FILE", help="the model")
    for flag, bounds, default, text in (
        ("--examples", (10, 10**6), Sampling.examples, "how many configurations to label"),
        ("--samples", (1, 10**6), Sampling.samples, "how many random errors make a label"),
        ("--epochs", (1, 10**5), 20, "how many passes over the examples"),
        ("--workers", (1, 1024), cores(), "how many processes label"),
        ("--seed", (0, 2**63 - 1), 0, "the seed of the examples and the network"),
    ):
        text += " (default: %(default)s)"
        kind = whole_number(*bounds)
        parser.add_argument(flag, type=kind, default=default, metavar="N", help=text)
    parser.add_argument(
        "--deviations",
        type=options.positive_number,
        nargs=2,
        default=Sampling.deviations,
        metavar=("LEAST", "MOST"),
        help="the range of a joint's standard deviation, in rad or m (default: %(default)s)",
    )
    parser.add_argument(
        "--layers",
        type=_widths,
        default=",".join(map(str, DEFAULT_WIDTHS)),
        metavar="WIDTHS",
        help="of the hidden layers, or paper for 1024 and nine of 512 (default: %(default)s)",
    )


def run(arguments: Namespace) -> int:
    """Label, train, write the model, and print how good it is."""
    output, problem = arguments.output.expanduser(), _problem(arguments)
    options.require_writable(output, arguments)
    # Only now, since torch takes seconds to import.
    from ..risk.learning.lesson import Lesson
    from ..risk.learning.training import Schedule

    checkpoint = output.with_name(output.name + ".partial")
    least, most = sorted(arguments.deviations)
    sampling = Sampling(arguments.examples, arguments.samples, (least, most), arguments.seed)
    lesson = Lesson(problem, sampling, checkpoint)
    if len(lesson.rows):
        print(f"Resuming from {checkpoint}.", flush=True)
    with local_pool(arguments.workers) as executor, progress_bar("Labelling") as progress:
        lesson.label(executor, progress)
    with progress_bar("Training") as progress:
        schedule = Schedule(arguments.layers, arguments.epochs, arguments.seed)
        network, score = lesson.train(schedule, progress)
    network.save(output)
    checkpoint.unlink()
    print_table(
        [
            ("Examples", f"{sampling.examples:,}, of which {lesson.held_out:,} were held out"),
            ("Mean squared error", f"{score.mse:.2g}"),
            ("R squared", f"{score.r2:.3f}"),
            ("Use it with", f"--estimator learned --model {output}"),
        ]
    )
    return 0


def _problem(arguments: Namespace) -> Problem:
    own = arguments.urdf, arguments.scene, arguments.request, arguments.group
    if arguments.bench_scene and not any(own):
        return setting(arguments.bench_scene)[0]
    if arguments.bench_scene or not arguments.urdf:
        raise InputError("give either a robot (--urdf) and its scene, or --bench-scene")
    if arguments.request and arguments.group:
        raise InputError("give either --request or --group: a request names its group")
    request = Request.load(arguments.request) if arguments.request else Request(arguments.group)
    return resolve(options.load_robot(arguments), options.load_scene(arguments), request)


def _widths(text: str) -> tuple[int, ...]:
    if text == "paper":
        return PAPER_WIDTHS
    # Anything after the last layer that is allowed stays in its text, and is refused with it.
    return tuple(map(whole_number(1, 1024), text.split(",", MOST_LAYERS - 1)))
