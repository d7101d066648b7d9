from dataclasses import replace

import numpy as np
import pytest
from sample_robots import floater
from scipy.interpolate import BPoly, BSpline, CubicHermiteSpline

from moveit_pchekov import Request, Scene
from moveit_pchekov.model.resolve import resolve
from moveit_pchekov.nominal import spline
from moveit_pchekov.nominal.timing import LEAD_TIME, time_corners, time_path


@pytest.fixture
def problem():
    plain = resolve(floater(), Scene(), Request("all"))
    return replace(plain, max_velocity=np.linspace(1, 2, 6), max_acceleration=np.linspace(5, 2, 6))


def random_path(seed, points=9):
    return np.random.default_rng(seed).normal(0, 0.3, (points, 6)).cumsum(axis=0)


def demands(problem, trajectory):
    curve = CubicHermiteSpline(trajectory.times, trajectory.positions, trajectory.velocities)
    at = np.linspace(0, trajectory.duration, 5000)
    speed = np.abs(curve(at, 1)) / problem.max_velocity
    return speed.max(axis=1), (np.abs(curve(at, 2)) / problem.max_acceleration).max(axis=1)


@pytest.mark.parametrize("points", [5, 6, 12])
@pytest.mark.parametrize("derivative", [0, 1, 2])
def test_a_path_is_a_clamped_b_spline(points, derivative):
    control = random_path(0, points)
    knots = np.arange(-3, points + 1).clip(0, points - 3)
    at = np.linspace(0, points - 3, 41)
    assert spline.evaluate(control, at, derivative) == pytest.approx(
        BSpline(knots, control, 3)(at, derivative)
    )


def test_a_fit_shares_the_ends_and_stays_near_the_corners():
    corners = np.array([[0.0, 0], [1, 0], [1, 1]])
    path = spline.basis(12, 20) @ spline.fit(corners, 12)
    assert path[[0, -1]] == pytest.approx(corners[[0, -1]])
    assert np.minimum(np.abs(path[:, 1]), np.abs(path[:, 0] - 1)).max() < 0.04


@pytest.mark.parametrize("seed", range(10))
def test_the_limits_hold_all_along_and_one_of_them_is_nearly_always_reached(problem, seed):
    control = random_path(seed)
    trajectory = time_path(problem, control).trajectory
    speed, push = demands(problem, trajectory)
    assert max(speed.max(), push.max()) <= 1 + 1e-9
    assert np.median(np.maximum(speed, push)) > 0.93
    assert (trajectory.positions[[0, -1]] == control[[0, -1]]).all()
    assert not trajectory.velocities[[0, -1]].any()


@pytest.mark.parametrize(("distance", "optimum"), [(0.1, 2 * (0.1 / 5) ** 0.5), (2.0, 2.0 + 1 / 5)])
def test_a_straight_move_takes_about_as_long_as_the_trapezoid(problem, distance, optimum):
    control = spline.fit(np.outer([0, distance], np.eye(6)[0]), 6)
    assert optimum <= time_path(problem, control).trajectory.duration <= 1.04 * optimum


def test_the_quintic_of_a_trajectory_controller_is_the_same_curve(problem):
    trajectory = time_path(problem, random_path(1)).trajectory
    at = np.linspace(0, trajectory.duration, 999)
    states = np.stack([trajectory.positions, trajectory.velocities, trajectory.accelerations], 1)
    quintic = BPoly.from_derivatives(trajectory.times, states[..., 2])
    assert quintic(at) == pytest.approx(trajectory.sample(at)[:, 2], abs=1e-12)


def test_a_moving_start_is_continued_or_found_too_fast(problem):
    velocity = 0.9 * np.eye(6)[0]
    begin = LEAD_TIME * velocity
    trajectory = time_path(
        problem, spline.fit(np.array([begin, begin + velocity]), 7), velocity
    ).trajectory
    assert trajectory.positions[0] == pytest.approx(np.zeros(6))
    assert trajectory.velocities[0] == pytest.approx(velocity)
    assert max(map(np.max, demands(problem, trajectory))) <= 1 + 1e-4
    assert (
        time_path(problem, spline.fit(np.array([begin, begin + velocity / 20]), 7), velocity)
        is None
    )


def test_corners_are_followed_exactly(problem):
    corners = np.array([np.zeros(6), np.eye(6)[0], np.eye(6)[0] + np.eye(6)[1]])
    trajectory = time_corners(problem, corners, np.zeros(6))
    q = trajectory.sample(np.linspace(0, trajectory.duration, 500))
    assert np.minimum(np.abs(q[:, 1]), np.abs(q[:, 0] - 1)).max() < 1e-9
    assert (np.diff(trajectory.times) > 0).all()
    assert max(map(np.max, demands(problem, trajectory))) <= 1 + 1e-9
