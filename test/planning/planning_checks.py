"""What every plan must satisfy, checked with none of the planner's own geometry."""

from dataclasses import replace

import numpy as np
from fcl_reference import Reference, poses_at
from scipy.interpolate import CubicHermiteSpline
from scipy.spatial.transform import Rotation

from moveit_pchekov import Box, Planner, Request, Scene, Sphere
from moveit_pchekov.model.resolve import resolve

RISKS = [None, 0.05]
DOWN = (0.0, 1.0, 0.0, 0.0)
"""The demo arm's tool, pointing at the floor."""
RIGHT = np.array([-0.644, 0.737, 0.0, 1.346, 0.0, 1.059, -0.644])
LEFT = RIGHT * [-1, 1, 1, 1, 1, 1, -1]
"""The demo arm with its tool pointing down, to either side of the pole."""


def patient(request):
    """So that no outcome depends on how busy the machine is."""
    return replace(request, planning_time=600)


class Solved:
    """A successful plan that begins at the start, keeps its limits and touches nothing."""

    def __init__(self, robot, scene, request, risk, **options):
        self.plan = plan = Planner(robot, **options).plan(scene, patient(request), risk)
        assert plan.status == "success", plan.message
        self.problem = problem = resolve(robot, scene, request)
        self.trajectory = trajectory = plan.trajectory
        assert trajectory.joint_names == problem.group.joints
        np.testing.assert_allclose(trajectory.positions[0], problem.start, atol=1e-9)
        np.testing.assert_allclose(trajectory.velocities[0], problem.start_velocity, atol=1e-9)
        np.testing.assert_allclose(trajectory.velocities[-1], 0, atol=1e-9)
        self.end, self.q = trajectory.positions[-1], trajectory.positions
        if len(self.q) > 1:
            self._check_curve()
        reference = Reference(problem)
        assert not any(map(reference.touching, self.q[:: 1 + len(self.q) // 25]))
        if risk is not None:
            assert plan.risk.certified and plan.risk.estimate <= plan.risk.upper_bound <= risk

    def _check_curve(self):
        problem, trajectory = self.problem, self.trajectory
        curve = CubicHermiteSpline(trajectory.times, trajectory.positions, trajectory.velocities)
        times = np.linspace(0, trajectory.duration, 600)
        self.q = curve(times)
        assert (self.q >= problem.lower - 1e-7).all() and (self.q <= problem.upper + 1e-7).all()
        assert (np.abs(curve(times, 1)) <= 1.002 * problem.max_velocity).all()
        assert (np.abs(curve(times, 2)) <= 1.000001 * problem.max_acceleration).all()

    def pose(self, link="tool"):
        """At the end."""
        return poses_at(self.problem, self.end)[link]

    def poses(self, link="tool"):
        """All along the motion, (k, 4, 4)."""
        return np.array([poses_at(self.problem, q)[link] for q in self.q[::3]])


def refused(robot, scene, request, risk, status, *words):
    """A plan with that status, whose message has all the words."""
    plan = Planner(robot).plan(scene, patient(request), risk)
    assert plan.status == status, plan.message
    assert not plan.success and all(word in plan.message for word in words), plan.message
    return plan


def rotation_error(target, poses):
    """From a quaternion to the rotation of one or more poses, in the quaternion's frame."""
    return Rotation.from_quat(target).inv() * Rotation.from_matrix(poses[..., :3, :3])


def ball_and_wall(x=0.0, size=(0.05, 1.0, 1.0)):
    """For the floater: it carries a ball, and a wall stands across the x axis."""
    ball = Scene().with_attached("ball", "body", Sphere(0.05))
    return ball.with_object("wall", Box(size), (x, 0, 0))


ALONG_X = patient(Request("x", [-1], [1]))
ACROSS = patient(Request("x,y,z", {"x": -1}, [1, 0, 0]))
SEALED = ball_and_wall(size=(0.05, 9, 9))
