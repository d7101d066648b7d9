"""One motion of the real robot: an Execution between the cell and the controller."""

from __future__ import annotations

import math
import time
from collections.abc import Callable
from dataclasses import replace
from threading import Event, RLock

from moveit_msgs.msg import MoveItErrorCodes as Codes
from rclpy.action import ActionClient

from ...errors import InputError
from ...execution import Execution, Update
from ...model.request import Request
from ...model.resolve import resolve
from ...model.trajectory import Trajectory
from ..messages import ERROR_CODES
from .cell import Cell
from .configuration import Configuration
from .link import Link

_PAUSE = 0.005
_CONTROLLER_PATIENCE = 2.0
_OTHER_JOINTS_PERIOD = 0.25
"""In seconds. A closing gripper must leave time to certify between two changes of the scene."""

Outcome = tuple[int, str]
"""A MoveItErrorCodes value, and the reason in words."""


class Motion:
    """`run` has a thread of its own. The other methods are for the node's callbacks."""

    def __init__(
        self, configuration: Configuration, cell: Cell, client: ActionClient, request: Request
    ) -> None:
        self._configuration, self._cell, self._client = configuration, cell, client
        self._request = replace(request, max_duration=configuration.max_duration)
        self._scene, self._passed_on = cell.scene, -math.inf
        self._problem = resolve(configuration.planner.robot, self._scene, self._request)
        self._joints = self._problem.group.joints
        self._lock, self._cancel = RLock(), Event()
        self._stopped: Outcome | None = None
        self._moving: tuple[Execution, Link] | None = None

    @property
    def trajectory(self) -> Trajectory | None:
        """The latest that was planned, from its beginning."""
        return self._moving[0].updates[-1].trajectory if self._moving else None

    def run(self, report: Callable[[Update], None]) -> Outcome:
        """Plan from where the robot stands, and execute until it is at rest again."""
        configuration = self._configuration
        configuration.planner.prepare(self._problem.group.name)
        if not self._client.wait_for_server(_CONTROLLER_PATIENCE):
            return Codes.CONTROL_FAILED, f"There is no action '{configuration.controller}'."
        self._await_joint_states()
        self._require_cell()
        self._scene = self._cell.scene
        execution = Execution(
            configuration.planner,
            self._scene,
            self._request,
            configuration.risk,
            refine=configuration.refine,
            lead_time=configuration.lead_time,
            latency=configuration.latency,
            cancel=self._cancel,
        )
        with self._lock:
            self._require_cell()
            if self._stopped or not execution.plan.success:
                return self._stopped or (ERROR_CODES[execution.plan.status], execution.plan.message)
            self._pass_scene_on(execution)
            if moved := self._moved_since(execution):
                return Codes.START_STATE_INVALID, f"'{moved}' moved while the motion was planned."
            link = Link(self._client, self._cell, self._problem, configuration)
            self._moving = execution, link
            execution.start(link.send, link.clock)
        try:
            self._see_through(execution, link, report)
        finally:
            while not link.done:
                time.sleep(_PAUSE)
        return self._outcome(execution.updates[-1], link)

    def stop(self, code: int, reason: str) -> None:
        """Brake, or give up planning."""
        with self._lock:
            self._stopped = self._stopped or (code, reason)
            self._cancel.set()
            if self._moving:
                self._moving[0].stop(reason)

    def redirect(self, request: Request) -> bool:
        """Whether the robot is under way, and now heads for the request's goals."""
        with self._lock:
            if self._moving is None or self._stopped or self._moving[1].failure:
                return False
            execution = self._moving[0]
            if execution.finished or execution.updates[-1].kind == "stopped":
                return False
            execution.set_goal(*request.goals)
            return True

    def watch(self) -> None:
        """Stop if the cell or the controller has fallen silent."""
        if self._moving:
            self._require_cell()
            self._moving[1].watch()

    def follow(self) -> None:
        """Pass the cell's news on to the execution."""
        with self._lock:
            if self._moving is None or self._moving[1].failure:
                return
            (execution, link), cell = self._moving, self._cell
            stamp = min(cell.stamps[joint] for joint in self._joints)
            execution.observe(
                max(stamp - link.begin, 0.0), [cell.positions[j] for j in self._joints]
            )
            try:
                self._pass_scene_on(execution)
            except InputError as error:
                self.stop(Codes.FAILURE, f"The planning scene cannot be used: {error}")

    def _pass_scene_on(self, execution: Execution) -> None:
        cell = self._cell
        due = cell.now() > self._passed_on + _OTHER_JOINTS_PERIOD
        if cell.is_rearranged(self._scene) or (
            due and cell.others_moved(self._scene, self._joints)
        ):
            self._scene, self._passed_on = cell.scene, cell.now()
            execution.set_scene(self._scene)

    def _await_joint_states(self) -> None:
        """Older ones may be from before the previous motion came to rest."""
        cell, begin = self._cell, self._cell.now()
        patience = time.monotonic() + self._configuration.timeout
        while cell.staleness(self._joints, cell.now() - begin) and time.monotonic() < patience:
            time.sleep(_PAUSE)

    def _require_cell(self) -> None:
        if self._cell.trouble:
            self.stop(Codes.UNABLE_TO_AQUIRE_SENSOR_DATA, self._cell.trouble)
        elif stale := self._cell.staleness(self._joints, self._configuration.timeout):
            self.stop(Codes.ROBOT_STATE_STALE, stale)

    def _see_through(
        self, execution: Execution, link: Link, report: Callable[[Update], None]
    ) -> None:
        reported = 0
        while not link.failure:
            over = execution.finished and link.done
            busy = execution.work()
            for update in execution.updates[reported:]:
                report(update)
                reported += 1
            if over and not busy:
                return
            time.sleep(0 if busy else _PAUSE)

    def _moved_since(self, execution: Execution) -> str:
        """A joint that is further from the plan's start than the noise model allows, if any."""
        noise, start = self._configuration.planner.noise, execution.updates[0].trajectory.positions
        room = 0.01 + 4 * noise.deviations("initial_position", self._joints)
        away = abs(start[0] - [self._cell.positions[joint] for joint in self._joints]) > room
        return self._joints[int(away.argmax())] if away.any() else ""

    def _outcome(self, last: Update, link: Link) -> Outcome:
        if link.failure:
            return Codes.CONTROL_FAILED, link.failure
        if self._stopped and not last.arrives:
            return self._stopped[0], last.message
        if not last.arrives:
            return Codes.MOTION_PLAN_INVALIDATED_BY_ENVIRONMENT_CHANGE, last.message
        return Codes.SUCCESS, f"The chance of collision was at most {100 * last.upper_bound:.3g}%."
