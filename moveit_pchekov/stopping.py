"""How planning ends early: with a refusal, at the deadline, or when it is cancelled."""

from __future__ import annotations

import math
import time
from concurrent.futures import Future, wait
from threading import Event
from typing import TypeVar

from .model.plan import Plan, Risk, Status
from .model.trajectory import Trajectory

T = TypeVar("T")


class Refusal(Exception):
    """Carries an unsuccessful plan out of the search. Users get the plan, never this."""

    def __init__(
        self,
        status: Status,
        message: str,
        trajectory: Trajectory | None = None,
        risk: Risk | None = None,
    ) -> None:
        super().__init__(message)
        self.plan = Plan(status, message, trajectory=trajectory, risk=risk)


class Deadline:
    """A time limit that began when it was made, and an event that ends it sooner."""

    def __init__(self, seconds: float = math.inf, cancel: Event | None = None) -> None:
        self.seconds, self.cancel = seconds, cancel
        self._begin = time.perf_counter()

    @property
    def elapsed(self) -> float:
        """In seconds."""
        return time.perf_counter() - self._begin

    def check(self) -> None:
        """Raise a Refusal if planning must stop."""
        if self.cancel is not None and self.cancel.is_set():
            raise Refusal("cancelled", "Planning was cancelled.")
        if self.elapsed > self.seconds:
            raise Refusal("timed_out", f"No plan was found within {self.seconds:g} s.")

    def wait_for(self, future: Future[T]) -> T | None:
        """The result of other work, unless that takes more than half of the time."""
        while not future.done():
            self.check()
            if self.elapsed > self.seconds / 2:
                return None
            wait([future], 0.005)
        return future.result()
