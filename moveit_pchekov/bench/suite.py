"""What a suite is given, and what it gives back."""

from __future__ import annotations

from collections.abc import Callable, Iterable, Mapping, Sequence
from concurrent.futures import Executor
from contextlib import AbstractContextManager, nullcontext
from dataclasses import dataclass, field
from functools import partial
from importlib import import_module
from pathlib import Path
from typing import Any, TypeVar

from ..parallel import Progress, map_jobs
from .cases import Case, make_case
from .scenes import SCENES

SUITES = {
    "deterministic": "deterministic",
    "risk": "risks",
    "refinement": "refinement",
    "execution": "executions",
}
"""By name, modules beside this one, each with `run(bench: Bench) -> Result`."""

Job = TypeVar("Job")
Answer = TypeVar("Answer")
Record = dict[str, Any]


@dataclass(frozen=True)
class Table:
    """Rows of figures by heading. Under a heading that ends in "%", they are given as fractions."""

    title: str
    rows: Sequence[Mapping[str, str | int | float | None]]
    note: str = ""


@dataclass(frozen=True)
class Result:
    """A suite's tables, and the record of each run that they sum up."""

    tables: Sequence[Table]
    records: Sequence[Record] = ()


def _silent(label: str) -> AbstractContextManager[Progress]:
    return nullcontext(lambda done, total: None)


@dataclass(eq=False)
class Bench:
    """The size of a run, and the means to do it.

    Attributes:
        executor: Any, such as a Dask client's `get_executor()`; None works in this thread.
        size: "quick", "paper" (the combinations that the paper reports) or "full" (all).
        queries: In each scene.
        rival_queries, time_limit: For OMPL's planners: queries a scene, and seconds for each.
        models: Files of the learned estimator; each is used in the scene that it is for.
        progress: Opens a progress bar with a label.
    """

    executor: Executor | None = None
    size: str = "quick"
    scenes: Sequence[str] = SCENES
    queries: int = 3
    rival_queries: int = 1
    time_limit: float = 0.1
    models: Sequence[Path] = ()
    seed: int = 0
    progress: Callable[[str], AbstractContextManager[Progress]] = _silent
    _cases: dict[str, list[Case]] = field(default_factory=dict, init=False, repr=False)

    def cases(self, scene: str) -> list[Case]:
        """A scene's queries. A smaller run has the first ones of a larger."""
        if scene not in self._cases:
            draw = partial(make_case, scene, seed=self.seed)
            self._cases[scene] = self.map(f"Drawing queries: {scene}", draw, range(self.queries))
        return self._cases[scene]

    def map(self, label: str, work: Callable[[Job], Answer], jobs: Iterable[Job]) -> list[Answer]:
        """The answer to each job, in order. The work and the jobs must survive pickling."""
        with self.progress(label) as progress:
            return map_jobs(self.executor, work, jobs, progress)

    def run(self, suite: str) -> Result:
        """Run one of the SUITES."""
        result: Result = import_module(f".{SUITES[suite]}", __package__).run(self)
        return result


def mean(values: Iterable[float]) -> float | None:
    """The mean, or None of nothing."""
    listed = list(values)
    return sum(listed) / len(listed) if listed else None


def grouped(records: Iterable[Record], *keys: str) -> dict[tuple[Any, ...], list[Record]]:
    """The records by their values under the keys, in the order in which those first appear."""
    groups: dict[tuple[Any, ...], list[Record]] = {}
    for record in records:
        groups.setdefault(tuple(record[key] for key in keys), []).append(record)
    return groups
