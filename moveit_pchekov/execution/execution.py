"""One motion from its first plan to its end."""

from __future__ import annotations

import time
from collections.abc import Callable, Iterator, Mapping
from dataclasses import replace
from threading import Event

import numpy as np
from numpy.typing import ArrayLike

from ..errors import InputError
from ..loop.refinement import shorten
from ..model.arrays import Array
from ..model.plan import Plan
from ..model.request import GoalLike, Request
from ..model.resolve import resolve
from ..model.scene import Scene
from ..model.trajectory import Trajectory
from ..model.validation import number, positive, risk_limit, vector
from ..planner import Planner
from ..stopping import Deadline, Refusal
from .account import Account
from .course import Course, Reading
from .helm import Helm, Update
from .work import certified_plan, improve, react


class Execution:
    """Plans a motion, and keeps it short and within the risk limit while the robot moves.

    One thread calls `work` again and again. Any thread may call the other methods.

    Args:
        refine: Whether to shorten the path on the way.
        lead_time: How many seconds ahead a new trajectory takes over: the time to plan it.
        latency: The seconds that a trajectory needs to reach the robot's controller.
        cancel: Ends the planning of the first plan.

    Attributes:
        plan: The first plan. Only a success can be started.
    """

    def __init__(
        self,
        planner: Planner,
        scene: Scene,
        request: Request,
        risk: float | None = 0.05,
        *,
        refine: bool = True,
        lead_time: float = 0.2,
        latency: float = 0.02,
        cancel: Event | None = None,
    ) -> None:
        deadline, limit = Deadline(cancel=cancel), risk_limit(risk)
        if limit is None:
            raise InputError("an execution needs a limit", field="risk")
        if planner.settings.mode != "certified":
            raise InputError("an execution needs certified plans", field="mode")
        lead_time, latency = positive(lead_time, "lead_time"), positive(latency, "latency")
        if lead_time <= latency:
            raise InputError(f"{lead_time:g} s leaves no time after the latency", field="lead_time")
        problem = resolve(planner.robot, scene, request)
        deadline.seconds = problem.planning_time
        course = Course.at_start(problem, planner.noise)
        self._helm = Helm(Account(planner, limit), course, lead_time, latency)
        self._robot, self._refine, self._scene = planner.robot, refine, scene
        self._request = self._starting_at(replace(request, group=problem.group.name), problem.start)
        self._job: Iterator[None] | None = None
        self.plan = replace(self._first_plan(deadline), planning_time=deadline.elapsed)

    @property
    def updates(self) -> tuple[Update, ...]:
        """Every decision so far. The robot follows the last one's trajectory."""
        return tuple(self._helm.updates)

    @property
    def finished(self) -> bool:
        """Whether the motion's time is over. `work` may still have its last word to say."""
        return self._helm.clock() >= self._helm.course.horizon - 1e-9

    def start(
        self, send: Callable[[Trajectory], None], clock: Callable[[], float] | None = None
    ) -> None:
        """Send the first trajectory now, and each later one as it is decided.

        Args:
            send: Hands a whole trajectory, from time 0, to the robot. It must return quickly.
            clock: The seconds since time 0. By default that is now, on the system's clock.
        """
        if not self.plan.success:
            raise InputError(f"there is no plan to execute: {self.plan.message}")
        if self._job is not None:
            raise InputError("the execution has been started already")
        helm, begin = self._helm, time.monotonic()
        with helm.lock:
            helm.send, helm.clock = send, clock or (lambda: time.monotonic() - begin)
            self._job = improve(helm) if self._refine else iter(())
            send(helm.updates[-1].trajectory)

    def work(self) -> bool:
        """Work towards the next decision. False if there was nothing to do."""
        helm = self._helm
        if self._job is None:
            raise InputError("the execution has not been started")
        with helm.lock:
            disturbed = helm.interrupt.is_set()
            if disturbed:
                helm.interrupt.clear()
                self._job = self._recover()
        decisions = len(helm.updates)
        try:
            next(self._job, None)
        except Refusal:  # The next disturbance has come.
            return True
        except Exception as error:
            helm.stop(f"Planning failed: {error}")
            raise
        return disturbed or len(helm.updates) > decisions

    def set_scene(self, scene: Scene) -> None:
        """The scene is another one from now on."""
        helm = self._helm
        with helm.lock:
            problem = resolve(self._robot, scene, self._request)
            self._scene = scene
            if self._is_open():
                helm.disturb("The scene has changed.", helm.course.in_scene(helm.clock(), problem))

    def set_goal(self, *goals: GoalLike) -> None:
        """Go to another goal, or to one of several, in any form that a Request takes."""
        helm = self._helm
        if not goals:
            raise InputError("no goal is given", field="goals")
        with helm.lock:
            course = helm.course
            here = course.trajectory.sample(helm.clock())
            request = self._starting_at(
                replace(self._request, goals=Request(goals=goals).goals),
                here.clip(course.problem.lower, course.problem.upper),
            )
            problem = replace(
                course.problem, goals=resolve(self._robot, self._scene, request).goals
            )
            self._request = request
            if helm.updates:
                helm.disturb("The goal has changed.", replace(course, problem=problem))

    def observe(self, time: float, positions: ArrayLike) -> None:
        """The group's joints were measured there. A `Controller` reports its own measurements."""
        helm, time = self._helm, number(time, "time")
        with helm.lock:
            course = helm.course
            joints = course.problem.group.joints
            error = vector(positions, len(joints), "positions") - course.trajectory.sample(time)
            turning = np.isinf(course.problem.lower)
            error = np.where(turning, (error + np.pi) % (2 * np.pi) - np.pi, error)
            deviations = course.noise.deviations("observation_position", joints)
            if helm.updates:
                helm.observe(Reading(time, error, np.eye(len(joints)), deviations))

    def stop(self, reason: str = "The execution was cancelled.") -> None:
        """Brake along the path. The trajectory has been sent when this returns."""
        if self._helm.updates:
            self._helm.stop(reason)

    def _first_plan(self, deadline: Deadline) -> Plan:
        helm = self._helm
        query = helm.account.takeover(helm.course, 0, deadline)
        try:
            deadline.check()
            candidate = certified_plan(query)
            if query.settings.refine_time:
                candidate = shorten(query, candidate, query.limit)
        except Refusal as refusal:
            return refusal.plan
        plan = candidate.plan(query.limit, query.settings.confidence)
        helm.adopt("planned", plan.message, 0.0, *query.whole(candidate))
        return plan

    def _recover(self) -> Iterator[None]:
        yield from react(self._helm)
        if self._refine and self._helm.updates[-1].arrives:
            yield
            yield from improve(self._helm)

    def _is_open(self) -> bool:
        return bool(self._helm.updates) and not self.finished

    def _starting_at(self, request: Request, q: Array) -> Request:
        """Goals are resolved from the start, so a later scene's state must not move it."""
        given = dict(request.start) if isinstance(request.start, Mapping) else {}
        joints = self._helm.course.problem.group.joints
        return replace(request, start=given | dict(zip(joints, q.tolist(), strict=True)))
