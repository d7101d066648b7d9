"""p-Chekov: motion planning with a certified limit on the chance of collision."""

from __future__ import annotations

from collections.abc import Callable
from dataclasses import replace
from functools import partial
from os import PathLike
from threading import Event

from .collision.linkage import prepare_links
from .errors import InputError
from .loop import audit
from .loop.paper import plan_as_published
from .loop.query import Query
from .loop.refinement import shorten
from .loop.screening import Screening, screen
from .loop.search import candidates_along, find_certified, plan_nominal
from .model.plan import Plan
from .model.problem import Problem
from .model.request import Request
from .model.resolve import resolve
from .model.robot import Group, Robot
from .model.scene import Scene
from .model.trajectory import Trajectory
from .model.validation import risk_limit, warn_once
from .nominal.roadmap import Roadmap
from .nominal.roadmap_store import bare_roadmap, fingerprint, load_roadmap
from .risk.estimators import make_estimator
from .risk.noise import NoiseModel
from .settings import Settings
from .stopping import Deadline, Refusal


def solve(query: Query, limit: float | None) -> Plan:
    """The way of a request. Each step raises a Refusal that says why it cannot go on."""
    if limit is not None and query.settings.mode == "paper":
        return plan_as_published(query, limit)
    ends = screen(query, limit)
    routes = query.routes(ends.goals)
    if limit is None:
        return plan_nominal(query, routes)
    candidates = candidates_along(query, routes, limit, ends.unavoidable)
    certified = find_certified(query, candidates, limit)
    if query.settings.refine_time:
        certified = shorten(query, certified, limit)
    return certified.plan(limit, query.settings.confidence)


class Planner:
    """Plans for one robot under one noise model. Several threads may use it at once.

    Args:
        noise: By default Baxter's worst-case accuracy, with joint encoders.
        roadmap: A file from `pchekov roadmap build`. Groups that it was not built for, and all
            groups if there is none, get a roadmap of the bare robot, which is cached.
    """

    def __init__(
        self,
        robot: Robot,
        noise: NoiseModel | None = None,
        settings: Settings | None = None,
        roadmap: str | PathLike[str] | None = None,
    ) -> None:
        self.robot, self.noise, self.settings = robot, noise or NoiseModel(), settings or Settings()
        for value, kind in ((robot, Robot), (self.noise, NoiseModel), (self.settings, Settings)):
            if not isinstance(value, kind):
                raise InputError(f"expected a {kind.__name__}, not a {type(value).__name__}")
        self._estimator = make_estimator(
            self.settings.estimator, self.settings.model, self.settings.seed
        )
        self._roadmap = None if roadmap is None else _own_roadmap(robot, roadmap)
        prepare_links(robot)

    def plan(
        self, scene: Scene, request: Request, risk: float | None = 0.05, cancel: Event | None = None
    ) -> Plan:
        """A trajectory that collides with a chance of at most `risk` (None: any), or why not.

        Setting `cancel` from another thread ends planning with the status `cancelled`.
        """
        deadline, limit = Deadline(cancel=cancel), risk_limit(risk)
        problem = resolve(self.robot, scene, request)
        deadline.seconds = problem.planning_time
        return _answer(deadline, partial(solve, self._query(problem, deadline), limit))

    def check(
        self,
        scene: Scene,
        trajectory: Trajectory,
        risk: float | None = None,
        request: Request | None = None,
    ) -> Plan:
        """The risk of a trajectory from any planner, which is left as it is.

        The status is `risk_not_met` above the limit, and `no_path` if it collides without noise.
        A request supplies the group, the other joints and the attached objects.
        """
        deadline, limit = Deadline(), risk_limit(risk)
        problem, trajectory = audit.audit_problem(self.robot, scene, trajectory, request)
        return _answer(
            deadline, partial(audit.check, self._query(problem, deadline), trajectory, limit)
        )

    def repair(
        self,
        scene: Scene,
        request: Request,
        trajectory: Trajectory,
        risk: float = 0.05,
        cancel: Event | None = None,
    ) -> Plan:
        """The trajectory itself if it keeps the limit, or else one that is made from it."""
        deadline, limit = Deadline(request.planning_time, cancel), risk_limit(risk)
        if limit is None:
            raise InputError("a repair needs a limit", field="risk")
        problem, trajectory = audit.audit_problem(self.robot, scene, trajectory, request)
        return _answer(
            deadline, partial(audit.repair, self._query(problem, deadline), trajectory, limit)
        )

    def screen(self, scene: Scene, request: Request, risk: float | None = 0.05) -> Screening:
        """Which of a request's goals can meet the limit, judged by its ends alone."""
        deadline = Deadline(request.planning_time)
        query = self._query(resolve(self.robot, scene, request), deadline)
        try:
            return screen(query, risk_limit(risk)).screening()
        except Refusal as refusal:
            return Screening((), replace(refusal.plan, planning_time=deadline.elapsed), 0.0, ())

    def prepare(self, group: str) -> None:
        """Load or build a group's roadmap now, so that no request has to wait for it."""
        self._roadmap_for(self.robot.group(group), Deadline())

    def _query(self, problem: Problem, deadline: Deadline) -> Query:
        roadmap = partial(self._roadmap_for, problem.group, deadline)
        return Query(problem, self.noise, self.settings, self._estimator, roadmap, deadline)

    def _roadmap_for(self, group: Group, deadline: Deadline) -> Roadmap | None:
        if self._roadmap is not None:
            if self._roadmap.joints == group.joints:
                return self._roadmap
            warn_once(f"The roadmap is not for the group '{group.name}', which gets a bare one.")
        return deadline.wait_for(bare_roadmap(self.robot, group))


def _answer(deadline: Deadline, work: Callable[[], Plan]) -> Plan:
    try:
        deadline.check()
        plan = work()
    except Refusal as refusal:
        plan = refusal.plan
    return replace(plan, planning_time=deadline.elapsed)


def _own_roadmap(robot: Robot, path: str | PathLike[str]) -> Roadmap:
    roadmap = load_roadmap(path)
    if roadmap.fingerprint != fingerprint(robot, Group("", roadmap.joints, "")):
        raise InputError(
            f"this roadmap was built for another robot ('{roadmap.robot}'), or before the joints"
            f" or shapes of '{robot.name}' changed; build it again with `pchekov roadmap build`",
            str(path),
        )
    return roadmap
