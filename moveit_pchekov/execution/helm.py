"""The course that the robot follows now, and the one way to change it."""

from __future__ import annotations

import math
from collections.abc import Callable
from dataclasses import dataclass
from threading import Event, RLock
from typing import Literal

from ..model.trajectory import Trajectory
from ..risk.certificate import Verdict
from ..stopping import Deadline, Refusal
from .account import Account
from .braking import brake
from .course import Course, Reading
from .splicing import held, tail

Kind = Literal["planned", "refined", "confirmed", "replanned", "braking", "stopped"]

LIKELY = 0.5
"""A stop with a higher estimate is taken to collide."""
_ALARM = "The tracking error has left what the noise model allows."
_MOST_ALARMS = 3
_ALARM_STEPS = 10
"""A robot that raises the most alarms within this many steps does not follow its commands."""


@dataclass(frozen=True, eq=False)
class Update:
    """One decision of an execution. Times are in seconds since the motion began.

    Attributes:
        kind: "braking" is a precaution while a plan is sought, and "stopped" is final.
        time: When it was decided.
        takeover: Up to this time the trajectory is the previous one, unless the robot was pushed.
        trajectory: The whole nominal motion, from time 0.
        upper_bound: On the chance of a collision anywhere in it; 1 if it has not been examined.
    """

    kind: Kind
    message: str
    time: float
    takeover: float
    trajectory: Trajectory
    upper_bound: float

    @property
    def arrives(self) -> bool:
        """Whether the trajectory is certified and ends at the goal."""
        return self.kind not in ("braking", "stopped")


class Cutoff(Deadline):
    """A deadline that also passes at a time on the execution's clock."""

    def __init__(self, helm: Helm, until: float) -> None:
        super().__init__(helm.course.problem.planning_time, helm.interrupt)
        self._clock, self._until = helm.clock, until

    def check(self) -> None:
        """Raise a Refusal if planning must stop."""
        if self._clock() > self._until:
            raise Refusal("timed_out", "No certified plan was ready in time.")
        super().check()


class Helm:
    """Any thread may disturb the course. That interrupts the work on it, and voids the result.

    Attributes:
        cause, disturbed_at: The latest disturbance, and the time of the first since the course
            was last certified.
        halt: Why the robot is being stopped for good, if it is.
        astray: Whether the robot has left the course, and its controller is to pull it back.
    """

    def __init__(self, account: Account, course: Course, lead_time: float, latency: float) -> None:
        self.account, self.course = account, course
        self.lead_time, self.latency = lead_time, latency
        self.clock: Callable[[], float] = lambda: 0.0
        self.send: Callable[[Trajectory], None] = lambda _: None
        self.lock, self.interrupt = RLock(), Event()
        self.updates: list[Update] = []
        self.cause, self.disturbed_at, self.halt = "", math.inf, ""
        self.astray = False
        self._alarms: list[int] = []
        self._observed = 0

    @property
    def soonest(self) -> float:
        """The earliest time at which the robot can follow another trajectory."""
        return max(self.clock() + self.latency, 0.0)

    def adopt(
        self, kind: Kind, message: str, takeover: float, course: Course, verdict: Verdict | None
    ) -> None:
        """Follow another course, unless it was worked out for one that has been disturbed since."""
        with self.lock:
            if self.interrupt.is_set():
                raise Refusal("cancelled", "Planning was cancelled.")
            if kind in ("refined", "replanned"):
                Cutoff(self, takeover - self.latency).check()
            self._announce(kind, message, takeover, course, verdict)

    def disturb(self, cause: str, course: Course) -> None:
        """The course no longer has a certificate. The caller holds the lock."""
        self.course, self.cause = course, cause
        self.disturbed_at = min(self.disturbed_at, self.clock())
        self.interrupt.set()

    def observe(self, reading: Reading) -> bool:
        """Whether a reading raises an alarm that moves the course to where the robot is."""
        with self.lock:
            course, step = self.course, self.course.step_after(reading.time)
            if self.astray or not self._observed < step <= course.steps:
                return False
            self._observed = step
            if not self.account.is_alarming(course, reading):
                return False
            displaced = course.displaced(reading)
            if not self._can_stop(displaced, reading.time):
                self.astray = True
                self.disturb(_ALARM, course)
                self.stop(f"{_ALARM} An obstacle or a joint limit is too near to go on.")
                return False
            self.disturb(_ALARM, displaced)
            self._alarms = [*(at for at in self._alarms if at > step - _ALARM_STEPS), step]
            if len(self._alarms) >= _MOST_ALARMS:
                self.stop("The robot does not follow its trajectory.")
            return True

    def stop(self, reason: str) -> None:
        """Brake at once and for good. This waits for no planning."""
        with self.lock:
            if self.halt:
                return
            self.halt, time = reason, self.soonest
            if time < self.course.horizon:
                self.disturb(reason, self.braked(self.course, time))
                self._announce("stopped", reason, time, self.course, None)
            elif not self.updates[-1].arrives:
                self.disturb(reason, self.course)

    def braked(self, course: Course, time: float, until: float = 0.0) -> Course:
        """The course with a stop from a time on, which then waits until another."""
        stop = brake(course.trajectory, time, course.problem.max_acceleration)
        return course.taken_over(time, held(stop, until - time))

    def _can_stop(self, course: Course, now: float) -> bool:
        """Whether the quickest stop keeps the joint limits, and is not likely to collide."""
        stopping = self.braked(course, min(self.soonest, course.horizon))
        q, problem = tail(stopping.trajectory, now).positions, course.problem
        inside = ((problem.lower <= q) & (q <= problem.upper)).all()
        return bool(inside) and stopping.estimate_from(now) <= LIKELY

    def _announce(
        self, kind: Kind, message: str, takeover: float, course: Course, verdict: Verdict | None
    ) -> None:
        bound = verdict.upper_bound if verdict else 1.0
        update = Update(kind, message, self.clock(), takeover, course.trajectory, bound)
        changed = not self.updates or self.updates[-1].trajectory is not course.trajectory
        self.course, self.account.adopted = course, verdict or self.account.adopted
        self.updates.append(update)
        if update.arrives:
            self.disturbed_at = math.inf
        if changed:
            self.send(course.trajectory)
