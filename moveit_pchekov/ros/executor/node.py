"""The action `~/move`, which plans a motion and sees it through."""

from __future__ import annotations

import copy
import traceback
from concurrent.futures import ThreadPoolExecutor
from dataclasses import dataclass, field
from threading import RLock
from typing import Any

from control_msgs.action import FollowJointTrajectory
from moveit_msgs.action import MoveGroup
from moveit_msgs.msg import MoveItErrorCodes as Codes
from moveit_msgs.msg import RobotState
from rclpy.action import ActionClient, ActionServer, CancelResponse
from rclpy.action.server import ServerGoalHandle
from rclpy.callback_groups import ReentrantCallbackGroup
from rclpy.node import Node
from rclpy.task import Future

from ...errors import InputError
from ...execution import Update
from ...model.request import Request
from ...model.trajectory import Trajectory
from ..messages import input_error_code
from .cell import Cell
from .configuration import configure
from .link import trajectory_message
from .motion import Motion, Outcome

_WATCH_PERIOD = 0.02
_REPLACED = Codes.PREEMPTED, "A newer goal has taken its place."
_SHUTDOWN = Codes.PREEMPTED, "The executor is shutting down."
_CANCELLED = Codes.PREEMPTED, "The goal was cancelled."


@dataclass(eq=False)
class _Order:
    """A client's goal. The first answer counts."""

    handle: ServerGoalHandle
    request: Request
    result: Future = field(default_factory=Future)

    def answer(self, outcome: Outcome, trajectory: Trajectory | None = None) -> None:
        if not self.result.done():
            self.result.set_result(_result(outcome, trajectory))

    def continues(self, other: _Order) -> bool:
        """Whether only the goal is another, so that the robot need not stop."""
        names = "group_name path_constraints max_velocity_scaling_factor"
        mine, theirs = self.handle.request.request, other.handle.request.request
        return all(
            getattr(mine, name) == getattr(theirs, name)
            for name in (*names.split(), "max_acceleration_scaling_factor")
        )


class ExecutorNode(Node):  # type: ignore[misc]
    """Motions run one after the other on a thread, so that no callback waits for planning."""

    def __init__(self) -> None:
        super().__init__("pchekov_executor", automatically_declare_parameters_from_overrides=True)
        given = self.get_parameters_by_prefix("")
        self._configuration = configure({name: given[name].value for name in given})
        self._lock, self._thread = RLock(), ThreadPoolExecutor(1)
        self._orders: list[_Order] = []
        self._current: tuple[_Order, Motion] | None = None
        self._queued, self._closed = 0, False
        self._cell = Cell(self, self._configuration.planner.robot, self._on_news)
        self._client = ActionClient(self, FollowJointTrajectory, self._configuration.controller)
        self._server = ActionServer(
            self,
            MoveGroup,
            "~/move",
            self._execute,
            cancel_callback=lambda _: CancelResponse.ACCEPT,
            callback_group=ReentrantCallbackGroup(),
        )
        self.create_timer(_WATCH_PERIOD, self._watch)
        self.get_logger().info(f"Ready, with the controller {self._configuration.controller}")

    @property
    def is_idle(self) -> bool:
        """Whether every goal has its answer and the robot has been seen to rest."""
        return not self._orders and not self._queued

    def close(self) -> None:
        """Stop the robot and refuse further goals. Spin on until the node is idle."""
        with self._lock:
            self._closed = True
            self._end(self._orders, _SHUTDOWN)

    async def _execute(self, handle: ServerGoalHandle) -> Any:
        try:
            order = _Order(handle, _request(handle.request))
            self._take(order)
        except InputError as error:
            result = _result((input_error_code(error), str(error)))
        else:
            await order.result
            result = order.result.result()
            self._orders.remove(order)
        if result.error_code.val == Codes.SUCCESS:
            handle.succeed()
        else:
            self.get_logger().warning(result.error_code.message)
            handle.canceled() if handle.is_cancel_requested else handle.abort()
        return result

    def _take(self, order: _Order) -> None:
        with self._lock:
            current = self._current
            if self._closed:
                order.answer(_SHUTDOWN)
            elif current and order.continues(current[0]) and current[1].redirect(order.request):
                current[0].answer(_REPLACED)
                self._current = order, current[1]
            else:
                self._end(self._orders, _REPLACED)
                self._queued += 1
                self._thread.submit(self._run, order)
            self._orders.append(order)

    def _end(self, orders: list[_Order], outcome: Outcome) -> None:
        """The order that is under way is answered once the robot is at rest."""
        for order in orders:
            if self._current and order is self._current[0]:
                self._current[1].stop(*outcome)
            else:
                order.answer(outcome)

    def _run(self, order: _Order) -> None:
        try:
            outcome = self._move(order)
        except InputError as error:
            outcome = input_error_code(error), str(error)
        except Exception as error:
            self.get_logger().error(traceback.format_exc())
            outcome = Codes.CRASH, f"The executor failed: {error!r}"
        with self._lock:
            if self._current:  # Its order may be a later one by now.
                self._current[0].answer(outcome, self._current[1].trajectory)
            order.answer(outcome)
            self._current = None
            self._queued -= 1

    def _move(self, order: _Order) -> Outcome:
        with self._lock:
            if order.result.done():
                return _REPLACED
            if self._cell.trouble:
                return Codes.UNABLE_TO_AQUIRE_SENSOR_DATA, self._cell.trouble
            motion = Motion(self._configuration, self._cell, self._client, order.request)
            self._current = order, motion
        return motion.run(self._report)

    def _report(self, update: Update) -> None:
        state = f"{update.kind}: {update.message}"
        self.get_logger().info(f"{update.time:.2f} s, {state}")
        with self._lock:
            if self._current:
                self._current[0].handle.publish_feedback(MoveGroup.Feedback(state=state))

    def _on_news(self) -> None:
        if current := self._current:
            current[1].follow()

    def _watch(self) -> None:
        with self._lock:
            self._end([o for o in self._orders if o.handle.is_cancel_requested], _CANCELLED)
            if self._current:
                self._current[1].watch()


def _request(goal: Any) -> Request:
    """The motion begins where the robot is, in the scene as it is."""
    options = goal.planning_options
    if options.plan_only:
        raise InputError("this action executes; plan with move_group", field="plan_only")
    diff = options.planning_scene_diff
    if diff.world.collision_objects or diff.robot_state.attached_collision_objects:
        raise InputError("apply it to move_group's scene instead", field="planning_scene_diff")
    message = copy.copy(goal.request)
    message.start_state = RobotState(is_diff=True)
    return Request.from_message(message)


def _result(outcome: Outcome, trajectory: Trajectory | None = None) -> Any:
    result = MoveGroup.Result(
        error_code=Codes(val=outcome[0], message=outcome[1], source="pchekov")
    )
    if trajectory is not None:
        result.planned_trajectory.joint_trajectory = trajectory_message(trajectory)
    return result
