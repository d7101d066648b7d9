"""Spreading jobs over any `concurrent.futures.Executor`."""

from __future__ import annotations

import multiprocessing
import os
import signal
from collections import deque
from collections.abc import Callable, Iterable, Iterator
from concurrent.futures import Executor, Future, ProcessPoolExecutor
from contextlib import contextmanager
from typing import TypeVar

Job = TypeVar("Job")
Answer = TypeVar("Answer")
Progress = Callable[[int, int], None]

_AHEAD = 1024
"""How many jobs are handed over before their answers are needed."""


def answers(
    executor: Executor | None, work: Callable[[Job], Answer], jobs: Iterable[Job]
) -> Iterator[Answer]:
    """The answer to each job, in order. With no executor, the work is done in this thread."""
    if executor is None:
        yield from map(work, jobs)
        return
    waiting: deque[Future[Answer]] = deque()
    try:
        for job in jobs:
            waiting.append(executor.submit(work, job))
            if len(waiting) > _AHEAD:
                yield waiting.popleft().result()
        while waiting:
            yield waiting.popleft().result()
    finally:
        for future in waiting:
            future.cancel()


def map_jobs(
    executor: Executor | None,
    work: Callable[[Job], Answer],
    jobs: Iterable[Job],
    progress: Progress,
) -> list[Answer]:
    """All the answers, with `progress(done, total)` called as they come."""
    listed, done = list(jobs), []
    progress(0, len(listed))
    for answer in answers(executor, work, listed):
        done.append(answer)
        progress(len(done), len(listed))
    return done


def cores() -> int:
    """How many processors this process may use."""
    return len(os.sched_getaffinity(0)) if hasattr(os, "sched_getaffinity") else os.cpu_count() or 1


@contextmanager
def local_pool(workers: int) -> Iterator[Executor | None]:
    """That many processes, which leave Ctrl-C to this one. One worker needs no pool."""
    if workers == 1:
        yield None
        return
    os.environ.setdefault("OPENBLAS_NUM_THREADS", "1")  # For the workers, which fill the cores.
    context, deaf = multiprocessing.get_context("spawn"), (signal.SIGINT, signal.SIG_IGN)
    pool = ProcessPoolExecutor(workers, context, signal.signal, deaf)
    try:
        yield pool
    finally:
        pool.shutdown(cancel_futures=True)
