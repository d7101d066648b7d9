"""What the planner and the two adapters do with a request, under its options."""

from __future__ import annotations

import threading
import time
from dataclasses import dataclass, replace

from ..model.plan import Plan
from ..model.request import Request
from ..model.scene import Scene
from ..model.trajectory import Trajectory
from ..planner import Planner
from .parameters import Options

# A request with a planning time of 0 would get the default time.
_LEAST_TIME = 1e-3


@dataclass(frozen=True)
class Job:
    """One request. Its planning time runs from `begin`, a reading of time.monotonic()."""

    planner: Planner
    options: Options
    scene: Scene
    request: Request
    begin: float
    cancel: threading.Event

    @property
    def time_left(self) -> float:
        """Of the planning time, in seconds."""
        return max(self.request.planning_time - (time.monotonic() - self.begin), _LEAST_TIME)

    def accepts(self, plan: Plan) -> bool:
        """Whether MoveIt gets the plan's trajectory."""
        return plan.success or (self._tolerates(plan) and plan.trajectory is not None)

    def screen(self) -> tuple[list[int], Plan | None]:
        """The indices of the goals to keep, or the refusal."""
        every_goal = list(range(len(self.request.goals)))
        if self.options.risk is None:
            return every_goal, None
        screening = self.planner.screen(self.scene, self._timed(), self.options.risk)
        if screening.refusal and self._tolerates(screening.refusal):
            return every_goal, None
        return [int(index) for index in screening.goals], screening.refusal

    def plan(self) -> Plan:
        """The plan, or with `on_unmet: warn` at least a whole motion and its risk."""
        plan = self.planner.plan(self.scene, self._timed(), self.options.risk, self.cancel)
        if not self._tolerates(plan) or _is_motion(plan):
            return plan
        plan = self.planner.plan(self.scene, self._timed(), None, self.cancel)
        return self._check(plan.trajectory) if plan.success and plan.trajectory else plan

    def enforce(self, trajectory: Trajectory, keep_shape: bool) -> Plan:
        """The verdict on any planner's trajectory, with a repaired one where that is allowed."""
        risk = self.options.risk
        if keep_shape or not self.options.repair or risk is None:
            return self._check(trajectory)
        plan = self.planner.repair(self.scene, self._timed(), trajectory, risk, self.cancel)
        return self._check(trajectory) if self._tolerates(plan) and not _is_motion(plan) else plan

    def _check(self, trajectory: Trajectory) -> Plan:
        return self.planner.check(self.scene, trajectory, self.options.risk, self._timed())

    def _timed(self) -> Request:
        return replace(
            self.request, planning_time=self.time_left, max_duration=self.options.max_duration
        )

    def _tolerates(self, plan: Plan) -> bool:
        return plan.status == "risk_not_met" and self.options.on_unmet == "warn"


def _is_motion(plan: Plan) -> bool:
    """Where the start or the goal alone is too risky, a plan holds just that configuration."""
    return plan.trajectory is not None and len(plan.trajectory.times) > 1
