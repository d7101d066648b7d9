"""What is done while the robot moves. Each job is a generator that pauses after a decision."""

from __future__ import annotations

import math
from collections.abc import Iterator

from ..loop.candidate import Candidate, percent
from ..loop.refinement import refine
from ..loop.screening import screen
from ..loop.search import candidates_along, find_certified
from ..model.arrays import Array
from ..nominal.goals import Goal, goal_at
from ..stopping import Deadline, Refusal
from .account import Takeover
from .course import Course
from .helm import LIKELY, Cutoff, Helm
from .splicing import tail

_HARMLESS = 0.25
"""A stop may wait for the takeover if its estimate is within this share of the risk left."""
_HOPELESS = ("goal_in_collision", "goal_unreachable", "too_long")


def certified_plan(query: Takeover) -> Candidate:
    """The planner's own search, from the takeover on."""
    ends = screen(query, query.limit)
    candidates = candidates_along(query, query.routes(ends.goals), query.limit, ends.unavoidable)
    return find_certified(query, candidates, query.limit)


def improve(helm: Helm) -> Iterator[None]:
    """Iterative risk allocation on what remains. A takeover that comes too soon is put off."""
    lead = helm.lead_time
    while True:
        course = helm.course
        query = _takeover(helm, course, course.step_after(helm.clock() + lead))
        if query.time >= course.trajectory.duration - helm.lead_time:
            return
        rest, length = tail(course.trajectory, query.time), course.trajectory.length
        try:
            first, goal = (
                Candidate.of(query, rest, query.limit),
                _goal_at(query, rest.positions[-1]),
            )
            for candidate in refine(query, first, query.limit, goal):
                shorter, verdict = query.whole(candidate)
                message = f"The path is {percent(1 - shorter.trajectory.length / length)} shorter."
                helm.adopt("refined", message, query.time, shorter, verdict)
                length = shorter.trajectory.length
                yield
            return
        except Refusal as refusal:
            _pass_on_interruption(refusal)
        if helm.course is course:
            lead *= 2


def react(helm: Helm) -> Iterator[None]:
    """After a disturbance: keep the course if it is still certified, or else replan, or stop."""
    if helm.halt:
        _conclude(helm, helm.halt)
        return
    trouble = _confirm(helm) if helm.updates[-1].arrives else helm.updates[-1].message
    if not trouble:
        return
    if helm.soonest >= helm.course.horizon:
        _conclude(helm, f"{trouble} The motion has ended.")
        return
    if helm.clock() - helm.disturbed_at > helm.course.problem.planning_time:
        helm.stop(f"{trouble} The disturbances left no time to plan.")
    with (
        helm.lock
    ):  # However fast the disturbances come, they cannot keep the stop from being sent.
        if helm.halt:
            return
        helm.interrupt.clear()
        step = _fall_back(helm, trouble)
    yield
    for attempt in (step, helm.course.steps):  # The second begins at rest.
        query = _takeover(helm, helm.course, attempt)
        try:
            course, verdict = query.whole(certified_plan(query))
            helm.adopt("replanned", trouble, query.time, course, verdict)
            return
        except Refusal as refusal:
            _pass_on_interruption(refusal)
            failure = refusal.plan
        if failure.status in _HOPELESS:
            break
    _conclude(helm, f"{trouble} {failure.message}")


def _confirm(helm: Helm) -> str:
    """Certify the course anew. Gives what is wrong with it, if anything."""
    course = helm.course
    step = course.step_before(helm.clock())
    query = helm.account.takeover(course, step, Cutoff(helm, helm.disturbed_at + helm.lead_time))
    rest = tail(course.trajectory, query.time)
    if _goal_at(query, rest.positions[-1]) is None or not query.space.contains(rest):
        return helm.cause
    if hit := course.world.hit(rest):
        return f"'{hit.object}' is in the way of '{hit.link}'."
    try:
        expected = helm.account.spent(math.inf)
        verdict = helm.account.examine(course, expected, query.deadline)
    except Refusal as refusal:
        _pass_on_interruption(refusal)
        return f"{helm.cause} The trajectory could not be certified again in time."
    if verdict.upper_bound > helm.account.limit:
        return f"{helm.cause} The risk is now about {percent(verdict.estimate)}."
    helm.adopt("confirmed", helm.cause, helm.clock(), course, verdict)
    return ""


def _fall_back(helm: Helm, trouble: str) -> int:
    """Commit to a stop, so that the robot is safe if no plan comes. Gives the takeover's step."""
    course, now = helm.course, helm.clock()
    step = course.step_after(now + helm.lead_time)
    takeover = step * course.noise.step
    until, time = takeover + helm.lead_time, min(takeover, course.horizon)
    stopping = helm.braked(course, time, until)
    risk = stopping.estimate_from(now)
    harmless = risk <= _HARMLESS * (helm.account.limit - helm.account.spent(now))
    if not harmless or time < helm.soonest:
        soonest = min(helm.soonest, course.horizon)
        early = helm.braked(course, soonest, until)
        if time < soonest or risk > LIKELY or early.estimate_from(now) <= risk:
            time, stopping = soonest, early
    helm.adopt("braking", trouble, time, stopping, None)
    return step


def _conclude(helm: Helm, reason: str) -> None:
    """Stay on the stop, and say what risk the whole motion has run."""
    course = helm.course
    if helm.astray:
        if helm.updates[-1].upper_bound < 1:  # It was stopping already, and that bound is void.
            helm.adopt("stopped", f"{reason} {helm.cause}", helm.clock(), course, None)
        return
    if course.trajectory is not helm.updates[-1].trajectory:  # It has been pushed meanwhile.
        helm.adopt("stopped", reason, helm.clock(), course, None)
    deadline = Deadline(cancel=helm.interrupt)
    verdict = helm.account.examine(course, helm.account.spent(math.inf), deadline)
    message = reason
    if verdict.upper_bound > helm.account.limit:
        message += (
            f" With the stop, the risk is about {percent(verdict.estimate)},"
            " which cannot be certified."
        )
    with helm.lock:
        helm.adopt("stopped", message, helm.updates[-1].takeover, course, verdict)
        helm.halt = reason


def _takeover(helm: Helm, course: Course, step: int) -> Takeover:
    cutoff = Cutoff(helm, step * course.noise.step - helm.latency)
    return helm.account.takeover(course, step, cutoff)


def _goal_at(query: Takeover, end: Array) -> Goal | None:
    """The first goal that a configuration meets, if any."""
    goals = (goal_at(query.space, index, end) for index in range(len(query.problem.goals)))
    return next(filter(None, goals), None)


def _pass_on_interruption(refusal: Refusal) -> None:
    if refusal.plan.status == "cancelled":
        raise refusal
