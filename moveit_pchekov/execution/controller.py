"""The Kalman filter and the LQR that the certificate assumes, as a controller."""

from __future__ import annotations

import numpy as np
from numpy.typing import ArrayLike
from scipy.spatial.transform import Rotation

from ..errors import InputError
from ..model.arrays import Array
from .course import Course, Reading, invert_sensor
from .execution import Execution


class Controller:
    """Tracks an execution's trajectory through all takeovers, and reports the error to it."""

    def __init__(self, execution: Execution) -> None:
        self._helm = execution._helm
        self._step = 0
        self._prediction = np.zeros(2 * len(self._helm.course.problem.start))

    def command(self, measurement: ArrayLike) -> Array:
        """The joint accelerations (n,) to add to the trajectory's own until the next step.

        Call it at the times 0, step, 2 step, ... until the execution has finished.

        Args:
            measurement: With joint sensing, the positions and the velocities, (2, n). With
                end-effector sensing, the tip's pose in the world, (4, 4).
        """
        with self._helm.lock:
            course, step = self._helm.course, self._step
            if step >= course.steps:
                raise InputError(f"the execution has ended after {course.steps} steps")
            error = _sensed_error(course, step, measurement)
            estimate = self._correct(course, error) if step else self._prediction
            command = -course.loop.control_gains[step] @ estimate
        position, velocity = np.split(estimate, 2)
        h = course.noise.step
        self._prediction = np.concatenate(
            [position + h * velocity + h**2 / 2 * command, velocity + h * command]
        )
        self._step += 1
        return np.asarray(command)

    def _correct(self, course: Course, error: Array) -> Array:
        noise, joints, step = course.noise, course.problem.group.joints, self._step
        sensor, n = course.loop.sensors[step - 1], len(joints)
        if noise.observation == "joint":
            deviations = noise.deviations("observation_position", joints)
        else:
            deviations = np.repeat([noise.observation_translation, noise.observation_rotation], 3)
        seen = sensor[: len(deviations), :n]
        if self._helm.observe(Reading(step * noise.step, error[: len(seen)], seen, deviations)):
            # The trajectory has moved to the robot, as `Course.displaced` describes.
            position, velocity = np.split(self._prediction, 2)
            return np.concatenate([position - invert_sensor(seen) @ seen @ position, velocity])
        innovation = error - sensor @ self._prediction
        return np.asarray(self._prediction + course.loop.filter_gains[step - 1] @ innovation)


def _sensed_error(course: Course, step: int, measurement: ArrayLike) -> Array:
    time, trajectory = step * course.noise.step, course.trajectory
    by_joint = course.noise.observation == "joint"
    shape = (2, len(trajectory.joint_names)) if by_joint else (4, 4)
    measured = np.asarray(measurement, float)
    if measured.shape != shape or not np.isfinite(measured).all():
        raise InputError(f"expected finite numbers in the shape {shape}", field="measurement")
    if by_joint:
        return np.ravel(measured - [trajectory.sample(time), trajectory.sample(time, 1)])
    pose = course.world.locate(trajectory.sample([time]), course.problem.group.tip)[0][0]
    turn = Rotation.from_matrix(measured[:3, :3] @ pose[:3, :3].T).as_rotvec()
    return np.concatenate([measured[:3, 3] - pose[:3, 3], turn])
