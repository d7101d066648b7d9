"""A progress bar for the long jobs."""

from __future__ import annotations

import sys
from collections.abc import Callable, Iterator
from contextlib import ExitStack, contextmanager

from tqdm import tqdm

FORMAT = "{l_bar}{bar}| {elapsed}<{remaining}"
LOG_INTERVAL = 10.0
"""Seconds between updates where standard error is a log and not a terminal."""


@contextmanager
def progress_bar(label: str) -> Iterator[Callable[[int, int], None]]:
    """Give a function of (done, total) that draws a bar on standard error."""
    with ExitStack() as stack:
        bar = None

        def update(done: int, total: int) -> None:
            nonlocal bar
            # Opened by the first update, so that bad input is reported with no bar above it.
            if bar is None:
                interval = 0.1 if sys.stderr.isatty() else LOG_INTERVAL
                bar = stack.enter_context(
                    tqdm(desc=label, total=total, bar_format=FORMAT, mininterval=interval)
                )
            bar.total = total
            bar.update(done - bar.n)

        yield update
