"""A progress bar for the long jobs."""

from __future__ import annotations

import sys
from collections.abc import Callable, Iterator
from contextlib import contextmanager

from tqdm import tqdm

LOG_INTERVAL = 10.0
"""Seconds between updates where standard error is a log and not a terminal."""


@contextmanager
def progress_bar(label: str) -> Iterator[Callable[[int, int], None]]:
    """Give a function of (done, total) that draws a bar on standard error."""
    with tqdm(
        desc=label,
        total=1,
        bar_format="{l_bar}{bar}| {elapsed}<{remaining}",
        mininterval=0.1 if sys.stderr.isatty() else LOG_INTERVAL,
    ) as bar:

        def update(done: int, total: int) -> None:
            bar.total = total
            bar.update(done - bar.n)

        yield update
