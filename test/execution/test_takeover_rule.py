"""What has been executed and what remains stay within the limit together."""

from itertools import pairwise

import numpy as np
import pytest
from gantry import (
    RADIUS,
    assert_smooth,
    assert_takes_over,
    execution_in,
    kinds,
    slalom,
    with_post,
    with_rail,
)
from scipy.special import ndtr

from moveit_pchekov import NoiseModel, Scene
from moveit_pchekov.execution import Simulation
from moveit_pchekov.execution.course import Reading
from moveit_pchekov.risk import certificate
from moveit_pchekov.risk.bounds import lower_bound
from moveit_pchekov.risk.executions import sample_errors

NOISY = NoiseModel(process_position=0.03)


def run_errors(course, runs, seed=0):
    """Position errors (steps + 1, runs, n) from a filter and a regulator that are written out."""
    random, noise, loop, h = np.random.default_rng(seed), course.noise, course.loop, 0.1
    drift, push = np.kron([[1, h], [0, 1]], np.eye(2)), np.kron([[h * h / 2], [h]], np.eye(2))

    def draw(source):
        deviations = getattr(noise, f"{source}_position"), getattr(noise, f"{source}_velocity")
        return random.normal(0, np.repeat(deviations, 2), (runs, 4))

    state, estimate = draw("initial"), np.zeros((runs, 4))
    errors = [state[:, :2]]
    for control, gain in zip(loop.control_gains, loop.filter_gains, strict=True):
        effect = -estimate @ control.T @ push.T
        state, estimate = state @ drift.T + effect + draw("process"), estimate @ drift.T + effect
        estimate = estimate + (state + draw("observation") - estimate) @ gain.T
        errors.append(state[:, :2])
    return np.array(errors)


def hits_post(course, errors, centre, radius, begin=0.0, end=np.inf):
    """Which executions touch a sphere between two times, by dense sampling."""
    steps = np.arange(0, course.steps, 1 / 16)
    steps = steps[(begin <= steps * 0.1) & (steps * 0.1 <= end)]
    before, share = steps.astype(int), (steps % 1)[:, None, None]
    offsets = (1 - share) * errors[before] + share * errors[before + 1]
    positions = course.trajectory.sample(steps * 0.1)[:, None] + offsets
    return (np.linalg.norm(positions - centre, axis=2) < radius + RADIUS).any(axis=0)


def test_refinement_takes_over_smoothly_and_keeps_the_limit():
    execution = execution_in(slalom(), 0.1, NOISY)
    Simulation(execution).run()
    assert "refined" in kinds(execution)
    for earlier, later in pairwise(execution.updates):
        assert_takes_over(earlier, later)
        assert later.trajectory.length < earlier.trajectory.length
        assert later.upper_bound <= 0.1
    course = execution._helm.course
    assert_smooth(course.trajectory)
    errors = run_errors(course, 2000)
    hit = hits_post(course, errors, (-0.7, 0.05), 0.2) | hits_post(
        course, errors, (0.9, -0.05), 0.2
    )
    assert 0.01 < hit.mean() <= execution.updates[-1].upper_bound


def test_many_changes_of_plan_share_one_limit():
    """Each crossing is refined to use what it may, so a fresh limit for each would add up."""
    execution = execution_in(with_post(Scene(), 0, 0.02, 0.4), 0.1, NOISY)
    robot = Simulation(execution)
    for goal in (-2, 2, -2, 2, -2):
        robot.run(until=execution.updates[-1].trajectory.duration - 0.6)
        execution.set_goal([goal, 0])
        robot.run(until=robot.time + 1)
    robot.run()
    assert kinds(execution).count("replanned") == 5
    assert execution.updates[-1].arrives
    assert all(update.upper_bound <= 0.1 for update in execution.updates if update.arrives)
    course = execution._helm.course
    hits = int(hits_post(course, run_errors(course, 1500), (0, 0.02), 0.4).sum())
    assert hits > 15
    assert lower_bound(hits, 1500, 0.01) <= execution.updates[-1].upper_bound


def test_the_past_keeps_its_risk_when_its_obstacle_is_gone():
    execution = execution_in(with_post(Scene(), -1, 0.02), 0.2, NOISY)
    robot = Simulation(execution)
    robot.run(until=1.6)
    execution.set_scene(Scene())
    robot.run()
    course = execution._helm.course
    rate = hits_post(course, run_errors(course, 2000), (-1, 0.02), 0.2, end=1.6).mean()
    assert 0.02 < rate <= execution.updates[-1].upper_bound
    hits = len(course.collide(sample_errors(course.loop, 4000, 0)).times)
    assert hits / 4000 == pytest.approx(rate, abs=0.025)


def test_an_obstacle_behind_the_robot_does_not_count():
    execution = execution_in(Scene())
    robot = Simulation(execution)
    robot.run(until=1.5)
    execution.set_scene(with_post(Scene(), -1.5))
    robot.run()
    assert kinds(execution) == ["planned", "confirmed"]
    assert robot.collision is None


def test_a_near_obstacle_that_is_not_in_the_way_is_avoided_too():
    execution = execution_in(Scene(), refine=False)
    robot = Simulation(execution)
    robot.run(until=0.3)
    execution.set_scene(with_rail(Scene(), 0.5, 1.5, gap=0.004))
    robot.run()
    assert kinds(execution) == ["planned", "braking", "replanned"]
    assert "The risk is now about" in execution.updates[-1].message


def test_a_takeover_begins_with_the_running_loops_error():
    weak = NoiseModel(initial_position=0.0, position_weight=1.0, effort_weight=1.0)
    helm = execution_in(Scene(), noise=weak)._helm
    query = helm.account.takeover(helm.course, 15, None)
    at_takeover = query.forecast(helm.course.ahead(15).trajectory).covariances[0]
    np.testing.assert_allclose(at_takeover, helm.course.loop.covariances[15])
    assert at_takeover[0, 0] > 0.01**2


def test_the_past_keeps_the_gains_of_its_own_horizon():
    helm = execution_in(Scene(), noise=NoiseModel(position_weight=1.0, effort_weight=1.0))._helm
    old = helm.course
    step = old.steps - 2
    longer = helm.braked(old, step * 0.1, until=old.horizon + 3)
    np.testing.assert_array_equal(longer.loop.control_gains[:step], old.loop.control_gains[:step])
    assert longer.loop.control_gains[step].max() > 2 * old.loop.control_gains[step].max()
    variances = run_errors(longer, 4000).var(axis=1)
    np.testing.assert_allclose(variances, np.einsum("tii->ti", longer.loop.covariances), rtol=0.12)


def test_all_certificates_share_one_confidence(monkeypatch):
    doubts, bound = [], certificate.upper_bound

    def recorded(hits, trials, doubt):
        doubts.append(doubt)
        return bound(hits, trials, doubt)

    monkeypatch.setattr(certificate, "upper_bound", recorded)
    execution = execution_in(slalom(), 0.1, NOISY)
    robot = Simulation(execution)
    for step in range(1, 15):
        robot.run(until=step / 10)
        execution.set_scene(with_post(slalom(), step / 10, 2.0))
    robot.run()
    assert len(doubts) > 10
    assert sum(doubts) <= 0.01


def test_noise_alone_raises_hardly_any_alarm():
    helm = execution_in(Scene(), 0.5)._helm
    course, deviations = helm.course, np.full(2, 0.0044)

    def alarming(step, size):
        error = np.array([size * np.hypot(course.loop.covariances[step, 0, 0] ** 0.5, 0.0044), 0])
        return helm.account.is_alarming(course, Reading(step / 10, error, np.eye(2), deviations))

    sizes = np.arange(0, 9, 0.02)
    thresholds = [next(z for z in sizes if alarming(k, z)) for k in range(1, course.steps + 1)]
    assert (4 * ndtr(-np.array(thresholds))).sum() <= 0.5 / 1000
