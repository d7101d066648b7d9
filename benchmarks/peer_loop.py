"""The side of peers.py that runs in a peer's environment, where the project is not installed."""

import json
import os
import sys
import time
from collections.abc import Callable
from typing import Any

Planning = Callable[[], list[list[float]]]
"""Gives the corners of a path, or none."""


def serve(prepare: Callable[[dict[str, Any]], Planning]) -> None:
    """Answer each problem. `prepare` sets up its scene, which is not timed."""
    answers = os.fdopen(os.dup(1), "w")
    os.dup2(2, 1)  # The libraries print.
    for line in sys.stdin:
        plan = prepare(json.loads(line))
        wall, cpu = time.perf_counter(), time.process_time()
        path = plan()
        wall, cpu = time.perf_counter() - wall, time.process_time() - cpu
        print(json.dumps({"path": path, "wall": wall, "cpu": cpu}), file=answers, flush=True)
