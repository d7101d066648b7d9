"""Examples to learn from: configurations and deviations, labelled by Monte Carlo."""

from __future__ import annotations

from collections.abc import Iterator
from concurrent.futures import Executor
from dataclasses import dataclass
from functools import partial

import numpy as np

from ...collision.world import World
from ...errors import InputError
from ...model.arrays import Array
from ...model.problem import Problem
from ...parallel import answers
from ..estimators.sampled import touching_share
from .fingerprints import robot_fingerprint, scene_fingerprint

BATCH = 240
"""The examples of one job."""
_MOST_DRAWS = 200

_worlds: dict[str, World] = {}
"""A worker's last world. Each job brings a copy of the problem, which would be prepared anew."""


@dataclass(frozen=True)
class Sampling:
    """How examples are made.

    Attributes:
        examples: As in the paper, a third are anywhere (its set 1) and the rest are free (set 2).
            Set 1 is every third example, from the first on.
        samples: Of the error, for each label.
        deviations: The least and the largest standard deviation of a joint, in rad or m.
    """

    examples: int = 60_000
    samples: int = 1000
    deviations: tuple[float, float] = (0.001, 0.05)
    seed: int = 0


def label(
    problem: Problem, sampling: Sampling, executor: Executor | None = None, done: int = 0
) -> Iterator[Array]:
    """Batches of rows (configuration, deviations, risk), after the first `done` examples.

    A batch depends on its place alone, so that work can be shared out, stopped and resumed.
    """
    key = robot_fingerprint(problem) + scene_fingerprint(problem)
    firsts = range(done, sampling.examples, BATCH)
    return answers(executor, partial(_batch, key, problem, sampling), firsts)


def split(rows: Array) -> tuple[Array, Array, Array]:
    """The configurations (k, n), the deviations (k, n) and the risks (k,) of examples."""
    q, deviations = np.hsplit(rows[:, :-1], 2)
    return np.ascontiguousarray(q), deviations, rows[:, -1]


def _batch(key: str, problem: Problem, sampling: Sampling, first: int) -> Array:
    if (world := _worlds.get(key)) is None:
        _worlds.clear()
        world = _worlds[key] = World(problem)
    random = np.random.default_rng([sampling.seed, first])
    q = _configurations(problem, world, min(BATCH, sampling.examples - first), random)
    # Each example has a ceiling of its own, or hardly any would have small errors in all joints.
    ceilings = random.uniform(*sampling.deviations, (len(q), 1))
    deviations = random.uniform(sampling.deviations[0], ceilings, q.shape)
    weights = np.full(sampling.samples, 1 / sampling.samples)
    risks = [
        touching_share(
            problem, world, random.normal(mean, spread, (len(weights), len(mean))), weights
        )
        for mean, spread in zip(q, deviations, strict=True)
    ]
    return np.column_stack([q, deviations, risks])


def _configurations(
    problem: Problem, world: World, count: int, random: np.random.Generator
) -> Array:
    lower = np.where(np.isfinite(problem.lower), problem.lower, -np.pi)
    upper = np.where(np.isfinite(problem.upper), problem.upper, np.pi)
    q = random.uniform(lower, upper, (count, len(lower)))
    unsure = np.flatnonzero(np.arange(count) % 3)
    for _ in range(_MOST_DRAWS):
        if not len(unsure := unsure[world.touching(q[unsure])]):
            return q
        example, q[unsure] = q[unsure[0]].copy(), random.uniform(lower, upper, q[unsure].shape)
    hit = world.contact(example)
    assert hit is not None
    raise InputError(
        f"hardly any configuration of '{problem.group.name}' is free in this scene: for example,"
        f" '{hit.link}' touches '{hit.object}'"
    )
