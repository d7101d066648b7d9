"""Stops along a path, and the seams between trajectories."""

import numpy as np
import pytest
from gantry import assert_smooth, distance_from_path
from scipy.interpolate import BPoly

from moveit_pchekov import Planner, Request
from moveit_pchekov.execution.braking import brake
from moveit_pchekov.execution.splicing import held, splice, tail
from moveit_pchekov.model.resolve import resolve


@pytest.fixture(scope="module")
def problem(demo_robot, demo_scene, demo_request):
    return resolve(demo_robot, demo_scene, demo_request)


@pytest.fixture(scope="module")
def curved(demo_robot, demo_scene, demo_request):
    return Planner(demo_robot).plan(demo_scene, demo_request).trajectory


def test_a_stop_keeps_the_path_and_the_limits(problem, curved):
    times = [*np.random.default_rng(0).uniform(0, curved.duration, 30), *curved.times[[0, 1, -2]]]
    for time in times:
        stop = brake(curved, time, problem.max_acceleration)
        stopped = splice(curved, time, stop)
        assert_smooth(stopped, problem.max_velocity, problem.max_acceleration)
        assert distance_from_path(stop.sample(np.linspace(0, stop.duration, 9)), curved) < 3e-4
        assert stopped.length <= curved.length + 1e-6


def test_a_stop_can_be_braked_again(problem, curved):
    stopped = splice(curved, 0.6, brake(curved, 0.6, problem.max_acceleration))
    for time in np.linspace(0.5, stopped.duration + 0.1, 12):
        again = splice(stopped, time, brake(stopped, time, problem.max_acceleration))
        assert_smooth(again, problem.max_velocity, problem.max_acceleration)


def test_a_straight_stop_takes_the_textbook_distance(demo_robot, demo_scene, problem):
    start = np.array([-2.5, 0, 0, 0, 0, 0, 0])
    request = Request("arm", start, start * -1)
    line = Planner(demo_robot).plan(demo_scene, request, None).trajectory
    speed = line.sample(line.duration / 2, 1)[0]
    stop = brake(line, line.duration / 2, problem.max_acceleration)
    assert stop.length == pytest.approx(speed**2 / 2 / problem.max_acceleration[0], rel=0.03)


def test_cutting_and_joining_keep_the_curve(curved):
    times = np.linspace(0, curved.duration + 1, 500)
    for cut in (0.0, 0.333, curved.times[7], curved.duration, curved.duration + 0.5):
        joined = held(splice(curved, cut, tail(curved, cut)), times[-1])
        assert joined.duration == pytest.approx(times[-1])
        for order in (0, 1):
            np.testing.assert_allclose(
                joined.sample(times, order), curved.sample(times, order), atol=1e-9
            )


def test_the_controllers_quintic_is_the_same_curve(problem, curved):
    stopped = splice(curved, 0.41, brake(curved, 0.41, problem.max_acceleration))
    derivatives = np.stack([stopped.positions, stopped.velocities, stopped.accelerations], 1)
    times = np.linspace(0, stopped.duration, 5000)
    quintic = BPoly.from_derivatives(stopped.times, derivatives)
    np.testing.assert_allclose(quintic(times), stopped.sample(times), atol=5e-5)
