"""A ball on two slides, whose collisions can be worked out by hand."""

from functools import cache

import numpy as np
from sample_robots import joint, link, robot_of

from moveit_pchekov import Box, Planner, Request, Scene, Sphere
from moveit_pchekov.execution import Execution

RADIUS = 0.05
ACROSS = Request(start=[-2.0, 0.0], goal=[2.0, 0.0], planning_time=600)
MAX_VELOCITY, MAX_ACCELERATION = 2.0, 4.0


@cache
def gantry():
    return robot_of(
        [
            link("ground"),
            link("bridge"),
            link("ball", f'sphere radius="{RADIUS}"'),
            joint("x", "prismatic", "ground", "bridge", "1 0 0"),
            joint("y", "prismatic", "bridge", "ball", "0 1 0"),
        ]
    )


def with_post(scene, x, y=0.0, radius=0.2, name="post"):
    return scene.with_object(name, Sphere(radius), (x, y, 0))


def with_rail(scene, begin, end, gap, name="rail"):
    """Beside the straight way, at a gap from the ball."""
    centre = ((begin + end) / 2, RADIUS + gap + 0.05, 0)
    return scene.with_object(name, Box((end - begin, 0.1, 1)), centre)


def slalom():
    return with_post(with_post(Scene(), -0.7, 0.05, name="first"), 0.9, -0.05, name="second")


def execution_in(scene, risk=0.05, noise=None, request=ACROSS, settings=None, **options):
    execution = Execution(Planner(gantry(), noise, settings), scene, request, risk, **options)
    assert execution.plan.success, execution.plan.message
    return execution


def kinds(execution):
    return [update.kind for update in execution.updates]


def assert_smooth(trajectory, max_velocity=MAX_VELOCITY, max_acceleration=MAX_ACCELERATION):
    """A jump in position or velocity would show as an acceleration beyond all limits."""
    times = trajectory.times
    assert (np.diff(times) > 1e-8).all()
    inside = (times[:-1, None] + np.diff(times)[:, None] * [1e-6, 0.5, 1 - 1e-6]).ravel()
    assert (np.abs(trajectory.sample(inside, 1)) <= np.multiply(max_velocity, 1.003)).all()
    assert (np.abs(trajectory.sample(inside, 2)) <= np.multiply(max_acceleration, 1.001)).all()
    assert not trajectory.velocities[-1].any()


def assert_takes_over(earlier, later):
    """The later update changes nothing that the robot may have executed already."""
    assert later.takeover >= later.time
    times = np.linspace(0, later.takeover, 200)
    for order in (0, 1):
        np.testing.assert_allclose(
            later.trajectory.sample(times, order),
            earlier.trajectory.sample(times, order),
            atol=1e-6,
        )


def distance_from_path(points, trajectory):
    path = trajectory.sample(np.linspace(0, trajectory.duration, 20_000))
    return max(np.linalg.norm(path - point, axis=1).min() for point in points)
