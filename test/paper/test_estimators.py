"""The sampling estimators, against closed forms."""

from dataclasses import replace
from types import SimpleNamespace

import numpy as np
import pytest
from paper_problems import setting, slider, wall
from scipy.special import ndtr

from moveit_pchekov import InputError, Planner, Settings
from moveit_pchekov.risk.estimators import make_estimator
from moveit_pchekov.risk.estimators.sampled import hermite_rule, square_roots

SIGMA = 0.01
ROUND = SIGMA**2 * np.eye(2)


def risks(name, deviations_away, covariance=ROUND, scene=None, robot=None):
    problem, world = setting(scene or wall(), robot)
    means = np.array([[-SIGMA * distance, 0.0] for distance in deviations_away])
    covariances = np.tile(covariance, (len(means), 1, 1))
    forecast = SimpleNamespace(problem=problem, world=world, means=means, covariances=covariances)
    return make_estimator(name)(forecast)


def test_two_points_see_one_deviation_out():
    assert risks("quadrature", [0.5, 0.99, 1.01, 30]) == pytest.approx([0.5, 0.5, 0, 0])


def test_three_points_see_the_root_of_three_out():
    assert risks("quadrature3", [-0.1, 0.5, 1.72, 1.74]) == pytest.approx([5 / 6, 1 / 6, 1 / 6, 0])


def test_monte_carlo_follows_the_normal_distribution():
    distances = np.array([0.0, 1.0, 2.0, 8.0])
    exact = ndtr(-distances)
    assert (abs(risks("monte_carlo", distances) - exact) <= 4 * np.sqrt(exact / 1000)).all()


@pytest.mark.parametrize("name", ["quadrature", "quadrature3", "monte_carlo"])
def test_a_joint_limit_stops_the_error(name):
    assert risks(name, [0.5])[0] > 0.1
    assert risks(name, [0.5], robot=slider((-1, -0.001)))[0] == 0


@pytest.mark.parametrize("name", ["quadrature", "quadrature3", "monte_carlo"])
def test_errors_that_run_along_the_wall_are_harmless(name):
    slanted = wall(angle=np.pi / 4)
    along = SIGMA**2 * np.array([[1.0, -1.0], [-1.0, 1.0]])
    assert risks(name, [0.5], ROUND, slanted)[0] > 0.1
    assert risks(name, [0.5], along, slanted)[0] == 0


@pytest.mark.parametrize("points", [2, 3])
def test_the_nodes_have_the_covariance_that_was_asked_for(points):
    factor = np.random.default_rng(0).normal(size=(4, 4))
    nodes, weights = hermite_rule(points, 4)
    errors = nodes @ square_roots(factor @ factor.T)
    assert weights.sum() == pytest.approx(1)
    assert errors.T * weights @ errors == pytest.approx(factor @ factor.T)


def test_too_many_joints_for_a_quadrature_are_refused():
    with pytest.raises(InputError, match="4,782,969 checks"):
        hermite_rule(3, 14)


@pytest.mark.parametrize("name", ["quadrature", "quadrature3", "monte_carlo"])
def test_the_certificate_has_the_last_word(name, demo_robot, demo_scene, demo_request):
    planner = Planner(demo_robot, settings=Settings(estimator=name))
    plan = planner.plan(demo_scene, replace(demo_request, planning_time=120), 0.05)
    assert plan.success and plan.risk.certified
    assert plan.risk.executions > 0 and plan.risk.upper_bound <= 0.05
