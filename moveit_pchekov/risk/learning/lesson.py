"""From a problem to a trained network, with a checkpoint that an interruption leaves behind."""

from __future__ import annotations

import time
from collections.abc import Mapping
from concurrent.futures import Executor
from dataclasses import dataclass
from pathlib import Path

import numpy as np

from ...collision.world import World
from ...errors import InputError
from ...model.arrays import Array
from ...model.files import read_arrays, write_arrays
from ...model.problem import Problem
from ...parallel import Progress
from .examples import Sampling, label, split
from .features import features
from .fingerprints import robot_fingerprint, scene_fingerprint
from .network import Network
from .training import Schedule, Trainer

FORMAT = 1
_HELD_OUT = 2000
_SAVE_EVERY = 5.0
"""In seconds."""


@dataclass(frozen=True)
class Score:
    """The mean squared error of predictions, and the share of the variance that they explain."""

    mse: float
    r2: float

    @staticmethod
    def of(predicted: Array, risks: Array) -> Score:
        """Against the labels."""
        mse = float(np.square(predicted - risks).mean())
        return Score(mse, 1 - mse / max(float(risks.var()), 1e-12))


class Lesson:
    """Labels examples, then trains on them. Both go on from the checkpoint, if there is one.

    Attributes:
        rows: The examples so far, of which the first `held_out` are never trained on.
    """

    def __init__(self, problem: Problem, sampling: Sampling, checkpoint: Path) -> None:
        self._problem, self._sampling, self._checkpoint = problem, sampling, checkpoint
        self._prints = robot_fingerprint(problem), scene_fingerprint(problem)
        self._key = repr((*self._prints, sampling))
        self._stored = read_arrays(checkpoint, FORMAT) if checkpoint.exists() else {}
        if checkpoint.exists() and str(self._stored.get("key")) != self._key:
            raise InputError(
                "this holds unfinished work for another robot, scene or set of examples: finish"
                " that, delete the file, or choose another output",
                str(checkpoint),
            )
        self.rows = self._stored.get("rows", np.zeros((0, 2 * len(problem.start) + 1)))
        self.held_out = min(_HELD_OUT, sampling.examples // 5)
        self._saved = time.monotonic()

    def label(self, executor: Executor | None, progress: Progress) -> None:
        """Make the examples that are still missing."""
        before = len(self.rows)
        progress(before, self._sampling.examples)
        try:
            for batch in label(self._problem, self._sampling, executor, before):
                self.rows = np.vstack([self.rows, batch])
                progress(len(self.rows), self._sampling.examples)
                if self._is_due():
                    self._save({})
        finally:
            if len(self.rows) > before:
                self._save({})

    def inputs(self) -> Array:
        """The `features` of all examples."""
        q, deviations, _ = split(self.rows)
        covariances = np.square(deviations)[:, None] * np.eye(q.shape[1])
        return features(self._problem, World(self._problem), q, covariances)

    def train(self, schedule: Schedule, progress: Progress) -> tuple[Network, Score]:
        """The network, and how it does on the examples that were held out."""
        inputs, risks, held = self.inputs(), self.rows[:, -1], self.held_out
        trainer = Trainer(inputs[held:], risks[held:], schedule)
        if str(self._stored.get("schedule")) == repr(schedule):
            trainer.restore(self._stored)
        state = {}
        progress(trainer.epoch, schedule.epochs)
        try:
            while trainer.epoch < schedule.epochs:
                trainer.train_epoch()
                state = trainer.state() | {"schedule": np.array(repr(schedule))}
                progress(trainer.epoch, schedule.epochs)
                if self._is_due():
                    self._save(state)
        finally:
            if state:
                self._save(state)
        network = trainer.network(*self._prints)
        return network, Score.of(network.predict(inputs[:held]), risks[:held])

    def _is_due(self) -> bool:
        return time.monotonic() > self._saved + _SAVE_EVERY

    def _save(self, state: Mapping[str, Array]) -> None:
        write_arrays(self._checkpoint, FORMAT, {"key": self._key, "rows": self.rows, **state})
        self._saved = time.monotonic()
