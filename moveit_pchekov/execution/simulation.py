"""A noisy robot that a Controller drives through an execution, in simulated time."""

from __future__ import annotations

import math
from collections.abc import Callable

import numpy as np
from numpy.typing import ArrayLike
from scipy.spatial.transform import Rotation

from ..model.arrays import Array
from ..model.validation import vector
from .controller import Controller
from .course import Course
from .execution import Execution

_CHORDS = 20
"""The straight lines that stand for the robot's motion in one step."""
_DECISION_TIME = 0.05


class Simulation:
    """Starts an execution, and does its work while the robot moves.

    Args:
        seed: Of the noise.
        timer: What measures the time that the work takes, such as `time.thread_time`. Without
            one, each decision is made at once and followed by a pause of 50 ms, so that a run
            can be repeated exactly.

    Attributes:
        positions: The robot's joint positions at each step so far.
        collision: The time of the first collision, if there has been one.
    """

    def __init__(
        self, execution: Execution, seed: int = 0, timer: Callable[[], float] | None = None
    ) -> None:
        self._execution, self._helm, self._timer = execution, execution._helm, timer
        self._random = np.random.default_rng(seed)
        self._controller = Controller(execution)
        self._now = 0.0
        self._working_since: float | None = None
        self._error = self._draw("initial")
        self._push = np.zeros_like(self._error)
        self.positions = [self._helm.course.problem.start + self._error[0]]
        self.collision: float | None = None
        execution.start(lambda _: None, self._clock)

    @property
    def time(self) -> float:
        """How many seconds the robot has moved."""
        return (len(self.positions) - 1) * self._helm.course.noise.step

    def push(self, offset: ArrayLike) -> None:
        """Displace the joints by so much (n,) during the next step, on top of the noise."""
        self._push[0] += vector(offset, self._push.shape[1], "offset")

    def run(self, until: float = math.inf) -> None:
        """Go on to the first step from that time on with no work under way, or to the end."""
        h = self._helm.course.noise.step
        while self.time < self._helm.course.horizon - h / 2:
            if self.time > max(until, self._now) - 1e-9:
                return
            self._advance(working=self.time < until - 1e-9)
        while self._work():
            pass

    def _advance(self, working: bool) -> None:
        """One step: measure, command, work meanwhile, and move."""
        time, course = self.time, self._helm.course
        h = course.noise.step
        command = self._controller.command(self._measure(course))
        self._error[0] += course.trajectory.sample(time) - self._helm.course.trajectory.sample(time)
        while working and self._now < time + h - 1e-9 and self._work():
            pass
        self._now = max(self._now, time + h)

        position, velocity = before = self._error
        moved = np.array([position + h * velocity + h**2 / 2 * command, velocity + h * command])
        self._error = moved + self._draw("process") + self._push
        self._push[:] = 0
        self._move(self._helm.course, before[0])

    def _move(self, course: Course, error: Array) -> None:
        shares = np.linspace(0, 1, _CHORDS + 1)
        times = self.time + shares * course.noise.step
        path = course.trajectory.sample(times) + error + np.outer(shares, self._error[0] - error)
        path = path.clip(course.problem.lower, course.problem.upper)
        if self.collision is None:
            free = course.world.lines_free(path[:-1], path[1:])
            self.collision = None if free.all() else float(times[free.argmin()])
        self.positions.append(path[-1])

    def _measure(self, course: Course) -> Array:
        noise, trajectory = course.noise, course.trajectory
        state = self._error + np.array([trajectory.sample(self.time, order) for order in (0, 1)])
        if noise.observation == "joint":
            return np.asarray(state + self._draw("observation"))
        pose = course.world.locate(state[:1], course.problem.group.tip)[0][0]
        turn = Rotation.from_rotvec(self._random.normal(0, noise.observation_rotation, 3))
        pose[:3, :3] = turn.as_matrix() @ pose[:3, :3]
        pose[:3, 3] += self._random.normal(0, noise.observation_translation, 3)
        return np.asarray(pose)

    def _draw(self, source: str) -> Array:
        """Noise on the positions and the velocities, (2, n)."""
        noise, joints = self._helm.course.noise, self._helm.course.problem.group.joints
        parts = [noise.deviations(f"{source}_{part}", joints) for part in ("position", "velocity")]
        return self._random.normal(0, np.array(parts))

    def _work(self) -> bool:
        self._working_since = self._timer() if self._timer else None
        busy = self._execution.work()
        self._now = self._clock() + (_DECISION_TIME if busy and not self._timer else 0)
        self._working_since = None
        return busy

    def _clock(self) -> float:
        if self._timer is None or self._working_since is None:
            return self._now
        return self._now + self._timer() - self._working_since
