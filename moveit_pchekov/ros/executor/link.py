"""The FollowJointTrajectory goals of one motion.

joint_trajectory_controller drops its whole trajectory when it accepts a new one, and cancels the
old goal. It samples the new one at the time since its stamp, so a replacement carries the stretch
before the takeover too, with a stamp in the past. A rejected goal leaves the old one running. On
a cancel or an abort it holds the measured position at once, without braking.
"""

from __future__ import annotations

import math
from collections import deque
from collections.abc import Callable
from functools import partial
from threading import RLock

import numpy as np
from action_msgs.msg import GoalStatus
from control_msgs.action import FollowJointTrajectory
from rclpy.action import ActionClient
from rclpy.action.client import ClientGoalHandle
from rclpy.duration import Duration
from rclpy.task import Future
from rclpy.time import Time
from trajectory_msgs.msg import JointTrajectory, JointTrajectoryPoint

from ...execution.braking import brake
from ...execution.splicing import held, splice, tail
from ...model.arrays import Array
from ...model.problem import Problem
from ...model.trajectory import Trajectory
from ...nominal.timing import standstill
from .cell import Cell
from .configuration import Configuration

_SETTLING_TIME = 3.0
"""How long after a trajectory's end the controller may take to report."""


class Link:
    """Sends trajectories whose time 0 is a latency from now, and stops the robot if that fails.

    Attributes:
        failure: What went wrong. After it, only the link's own stop is sent.
        done: Whether nothing more is to be heard from the controller.
    """

    def __init__(
        self, client: ActionClient, cell: Cell, problem: Problem, configuration: Configuration
    ) -> None:
        self._client, self._cell, self._problem = client, cell, problem
        self._latency, self._timeout = configuration.latency, configuration.timeout
        self.begin = cell.now() + self._latency
        self.failure, self.done = "", False
        self._lock = RLock()
        self._latest = 0
        self._outbox: deque[tuple[FollowJointTrajectory.Goal, Callable[[Future], None]]] = deque()
        self._due = math.inf
        self._running: tuple[ClientGoalHandle, Trajectory] | None = None

    def clock(self) -> float:
        """The seconds since time 0."""
        return self._cell.now() - self.begin

    def send(self, trajectory: Trajectory) -> None:
        """Replace the controller's trajectory."""
        with self._lock:
            if not self.failure:
                self._send(trajectory)

    def watch(self) -> None:
        """Give up on a controller that is overdue."""
        with self._lock:
            if not self.done and self.clock() > self._due:
                self._fail("The controller does not answer, or does not finish.", self._brake)

    def _send(self, trajectory: Trajectory) -> None:
        now = self.clock()
        since = max(now - self._latency, 0.0)
        # The controller rejects a trajectory that ends before it arrives.
        rest = tail(held(trajectory, now + 2 * self._latency), since)
        message = trajectory_message(rest)
        message.header.stamp = Time(seconds=self.begin + since).to_msg()
        self._request(message, trajectory)

    def _request(self, message: JointTrajectory, trajectory: Trajectory) -> None:
        self._latest += 1
        self.done, self._due = False, self.clock() + self._timeout
        on_answer = partial(self._on_answer, self._latest, trajectory)
        self._outbox.append((FollowJointTrajectory.Goal(trajectory=message), on_answer))
        self._cell.call_soon(self._flush)

    def _flush(self) -> None:
        """On the spinning thread: rclpy can lose the answer to a goal that another thread sends."""
        while self._outbox:
            goal, on_answer = self._outbox.popleft()
            self._client.send_goal_async(goal).add_done_callback(on_answer)

    def _on_answer(self, number: int, trajectory: Trajectory, answer: Future) -> None:
        handle = answer.result()
        with self._lock:
            if not handle.accepted:
                if number == self._latest or not self.failure:
                    self._fail("The controller rejected the trajectory.", self._brake)
                return
            self._running = handle, trajectory
            if self.failure and self.done:  # It was given up on, and must not run unwatched.
                handle.cancel_goal_async()
            elif number == self._latest:
                self._due = max(trajectory.duration, self.clock()) + _SETTLING_TIME
            handle.get_result_async().add_done_callback(partial(self._on_result, number))

    def _on_result(self, number: int, answer: Future) -> None:
        status, result = answer.result().status, answer.result().result
        with self._lock:
            if number != self._latest:
                return
            self._running = None
            if status == GoalStatus.STATUS_ABORTED:
                reason = f"{result.error_string} (code {result.error_code})"
                self._fail(f"The controller aborted the trajectory: {reason}", self._hold)
                return
            if status == GoalStatus.STATUS_CANCELED:  # Whoever did that is in command now.
                self.failure = self.failure or "Another client took the controller over."
            self.done = True

    def _fail(self, reason: str, stop: Callable[[], None]) -> None:
        """Try one stop. If that fails too, all that is left is to cancel."""
        if not self.failure:
            self.failure = reason
            stop()
            return
        if self._running:
            self._running[0].cancel_goal_async()
        self.done = True

    def _brake(self) -> None:
        """Along the trajectory that the controller is known to follow."""
        if self._running is None:
            self._hold()
            return
        trajectory, time = self._running[1], max(self.clock() + self._latency, 0.0)
        self._send(
            splice(trajectory, time, brake(trajectory, time, self._problem.max_acceleration))
        )

    def _hold(self) -> None:
        """Where the robot is, since it has left its trajectory."""
        here: Array = np.array([self._cell.positions[j] for j in self._problem.group.joints])
        still = standstill(self._problem, here)
        self._request(trajectory_message(held(still, self._latency)), still)


def trajectory_message(trajectory: Trajectory) -> JointTrajectory:
    """With no stamp, which means: from now."""
    columns = trajectory.times, trajectory.positions, trajectory.velocities
    points = [
        JointTrajectoryPoint(
            time_from_start=Duration(nanoseconds=round(time * 1e9)).to_msg(),
            positions=positions,
            velocities=velocities,
            accelerations=accelerations,
        )
        for time, positions, velocities, accelerations in zip(
            *(column.tolist() for column in (*columns, trajectory.accelerations)), strict=True
        )
    ]
    return JointTrajectory(joint_names=list(trajectory.joint_names), points=points)
