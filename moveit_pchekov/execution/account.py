"""The risk of one execution: one limit and one confidence, however often the plan changes."""

from __future__ import annotations

from dataclasses import dataclass, fields, replace
from functools import cached_property
from typing import cast
from weakref import WeakKeyDictionary

import numpy as np
from scipy.special import ndtri

from ..collision.world import World
from ..loop.candidate import Candidate, percent
from ..loop.query import Query
from ..model.trajectory import Trajectory
from ..planner import Planner
from ..risk.certificate import Certifier, Verdict
from ..risk.executions import Collisions, Executions, sample_errors
from ..risk.forecast import Forecast
from ..stopping import Deadline, Refusal
from .course import Course, Reading

_FALSE_ALARMS = 1e-3
"""The share of the limit that is set aside for the chance that mere noise raises an alarm. That
is the only decision which depends on the noise, so every such execution is counted as lost."""


@dataclass(frozen=True, eq=False, kw_only=True)
class _Runs(Executions):
    """Executions of a whole course."""

    course: Course
    deadline: Deadline

    def run(self, count: int, seed: int) -> Collisions:
        """The collisions among that many fresh ones, in whole blocks."""
        self.deadline.check()
        return self.course.collide(sample_errors(self.course.loop, count, seed))


class Account:
    """Certifies courses, and remembers when the executions of the adopted one collided."""

    def __init__(self, planner: Planner, limit: float) -> None:
        self.planner, self.limit = planner, limit
        self._reserve = _FALSE_ALARMS * limit
        self._certifier = Certifier(planner.settings.confidence, planner.settings.seed, Deadline())
        self.adopted: Verdict | None = None

    def spent(self, time: float) -> float:
        """An estimate of the risk that is run before a time. It guides, and certifies nothing."""
        if self.adopted is None:
            return 0.0
        early = int((self.adopted.collisions.times < time).sum())
        return min(early / self.adopted.executions, 0.9 * self.limit)

    def examine(self, course: Course, expected: float, deadline: Deadline) -> Verdict:
        """Bound the risk of a whole course, false alarms included."""
        whole = Forecast(
            course.problem, course.world, course.trajectory, course.noise.step, course.loop
        )
        trials = _Runs(whole, rest=self._reserve, course=course, deadline=deadline)
        return self._certifier.examine(whole, self.limit, expected, trials=trials)

    def is_alarming(self, course: Course, reading: Reading) -> bool:
        """Whether the error leaves what the model allows. It may be asked once for each step."""
        step, sensor = course.step_after(reading.time), reading.sensor
        around = course.loop.covariances[step - 1 : step + 1]
        variances = np.einsum("ij,tjk,ik->ti", sensor, around, sensor).max(axis=0)
        chance = self._reserve / (step * (step + 1)) / (2 * len(sensor))
        allowed = -ndtri(chance) * np.sqrt(variances + np.square(reading.deviations))
        return bool((np.abs(reading.error) > allowed + 1e-9).any())

    def takeover(self, course: Course, step: int, deadline: Deadline) -> Takeover:
        """The query for a trajectory that takes a course over at a step."""
        problem, time = course.problem, step * course.noise.step
        if step:
            start = course.trajectory.sample(time)
            problem = replace(
                problem,
                start=start,
                start_velocity=course.trajectory.sample(time, 1),
                lower=np.minimum(problem.lower, start),
                upper=np.maximum(problem.upper, start),
                max_duration=problem.max_duration - time,
            )
        plain = self.planner._query(problem, deadline)
        values = {field.name: getattr(plain, field.name) for field in fields(Query)}
        return Takeover(**values, account=self, course=course, step=step)


@dataclass(frozen=True, eq=False, kw_only=True)
class Takeover(Query):
    """A query that begins in the middle of a course.

    The planner sees what remains: a moving start, the error of the running loop, and `limit`.
    Each certificate is that of the whole course from time 0, less the estimate `spent`, so it is
    within `limit` exactly when the whole is within the user's.
    """

    account: Account
    course: Course
    step: int

    @property
    def time(self) -> float:
        """When the new trajectory begins."""
        return self.step * self.noise.step

    @cached_property
    def spent(self) -> float:
        """About the risk that is run before then."""
        return self.account.spent(self.time)

    @property
    def limit(self) -> float:
        """What is left for the new trajectory."""
        return self.account.limit - self.spent

    @cached_property
    def world(self) -> World:
        """The course's own."""
        return self.course.world

    @cached_property
    def certifier(self) -> Certifier:
        """This query itself, whose `examine` draws on the execution's confidence."""
        return cast(Certifier, self)

    @cached_property
    def courses(self) -> WeakKeyDictionary[Forecast, Course]:
        """The whole course that each forecast is the end of."""
        return WeakKeyDictionary()

    @cached_property
    def verdicts(self) -> WeakKeyDictionary[Forecast, Verdict]:
        """On the whole course, for each forecast that has been examined."""
        return WeakKeyDictionary()

    def whole(self, candidate: Candidate) -> tuple[Course, Verdict]:
        """The course that an examined candidate would make, and the verdict on it."""
        return self.courses[candidate.forecast], self.verdicts[candidate.forecast]

    def forecast(self, trajectory: Trajectory) -> Forecast:
        """LQG-MP along a trajectory, from the error at the takeover."""
        course = self.course.taken_over(self.time, trajectory)
        forecast = replace(course.ahead(self.step), problem=self.problem, trajectory=trajectory)
        self.courses[forecast] = course
        return forecast

    def examine(self, forecast: Forecast, limit: float, expected: float, least: int = 0) -> Verdict:
        """The verdict on the whole course, in the terms of what remains."""
        course = self.courses[forecast]
        whole = self.account.examine(course, self.spent + expected, self.deadline)
        self.verdicts[forecast] = whole
        times, bodies = whole.collisions
        ahead = times > self.time if self.step else times >= 0
        if (before := int((~ahead).sum()) / whole.executions) > self.account.limit:
            message = f"The motion up to the takeover alone has a risk of about {percent(before)}."
            raise Refusal("risk_not_met", message)
        return replace(
            whole,
            estimate=int(ahead.sum()) / whole.executions,
            upper_bound=whole.upper_bound - self.spent,
            lower_bound=max(whole.lower_bound - self.spent, 0.0),
            collisions=Collisions(times[ahead] - self.time, bodies[ahead]),
        )
