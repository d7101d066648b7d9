"""The certificate against a case whose risk is known: a ball that slides along a wall."""

from functools import cache

import numpy as np
import pytest
from sample_robots import joint, link, robot_of
from scipy import stats

from moveit_pchekov import Box, NoiseModel, Planner, Request, Scene, Settings, Trajectory, demo
from moveit_pchekov.collision.world import World
from moveit_pchekov.model.resolve import resolve
from moveit_pchekov.risk import bounds
from moveit_pchekov.risk.certificate import Certifier
from moveit_pchekov.risk.estimators.linearized import linearized
from moveit_pchekov.risk.executions import Executions, sample_errors
from moveit_pchekov.risk.forecast import Forecast
from moveit_pchekov.risk.importance import near_misses
from moveit_pchekov.stopping import Deadline

SIGMA = 0.01
# Nothing corrects the initial error, so the ball hits the wall with the chance Phi(-gap / SIGMA).
FROZEN = NoiseModel(
    initial_position=SIGMA, process_position=0, process_velocity=0, effort_weight=1e6,
    position_weight=1e-6, velocity_weight=1e-6,
)  # fmt: skip
SLIDE = Trajectory(
    ("x", "y"), np.array([0, 0.5]), np.array([[0, 0], [0, 0.2]]), *np.zeros((2, 2, 2))
)


@cache
def slider(x_span=(-3, 3)):
    return robot_of(
        [
            *(link("ground"), link("rail"), link("ball", 'sphere radius="0.05"')),
            joint("x", "prismatic", "ground", "rail", "1 0 0", span=x_span),
            joint("y", "prismatic", "rail", "ball", "0 1 0"),
        ]
    )


def wall(gap):
    return Scene().with_object("wall", Box((0.2, 2, 2)), position=(0.15 + gap, 0, 0))


def along_wall(risk, noise=FROZEN, robot=None):
    problem = resolve(robot or slider(), wall(stats.norm.isf(risk) * SIGMA), Request("all"))
    return Forecast.of(problem, World(problem), noise, SLIDE)


def verdicts(forecast, limit, confidence, count):
    certifiers = (Certifier(confidence, seed, Deadline()) for seed in range(count))
    return [certifier.examine(forecast, limit, 0.0) for certifier in certifiers]


def at_most_as_often(wrong, runs, chance):
    return stats.binom.sf(wrong - 1, runs, chance) > 1e-3


@pytest.mark.parametrize(("hits", "trials"), [(0, 100), (3, 200), (40, 50), (7, 100_000)])
def test_the_bounds_are_clopper_and_pearsons(hits, trials):
    interval = stats.binomtest(hits, trials).proportion_ci(0.98)
    assert bounds.upper_bound(hits, trials, 0.01) == pytest.approx(interval.high)
    assert bounds.lower_bound(hits, trials, 0.01) == pytest.approx(interval.low)


@pytest.mark.parametrize(
    ("risk", "limit"), [(0.02, 0.05), (0.052, 0.05), (4e-4, 1e-3), (1.04e-3, 1e-3), (5e-6, 1e-5)]
)
def test_the_bound_covers_the_true_risk(risk, limit):
    forecast = along_wall(risk)
    assert (near_misses(forecast, limit) is not None) or limit > 0.01
    found = verdicts(forecast, limit, 0.8, 60)
    assert at_most_as_often(sum(v.upper_bound < risk for v in found), 60, 0.1)
    assert at_most_as_often(sum(v.lower_bound > risk for v in found), 60, 0.1)
    pooled = np.average([v.estimate for v in found], weights=[v.executions for v in found])
    assert pooled == pytest.approx(risk, rel=0.12)
    if risk < 0.6 * limit:
        assert sum(v.upper_bound <= limit for v in found) >= 55


def test_asking_again_and_again_does_not_certify_a_risk_above_the_limit():
    forecast, fooled = along_wall(0.31), 0
    for seed in range(40):
        certifier = Certifier(0.8, seed, Deadline())
        fooled += any(certifier.examine(forecast, 0.3, 0.0).upper_bound <= 0.3 for _ in range(10))
    assert at_most_as_often(fooled, 40, 0.2)


def test_the_linearized_estimate_is_exact_along_a_wall():
    assert linearized(along_wall(0.03)) == pytest.approx(np.full(6, 0.03), rel=1e-3)


@pytest.mark.parametrize("observation", ["joint", "end_effector"])
def test_sampled_errors_have_the_covariances_of_lqg_mp(observation):
    loop = along_wall(0.01, NoiseModel(observation=observation)).loop
    errors = sample_errors(loop, 40_000, seed=1).reshape(12, -1)
    expected = loop.cross_covariances().reshape(12, 12)
    assert np.abs(np.cov(errors) - expected).max() < 0.03 * expected.max()
    assert stats.kstest(errors[-1] / expected[-1, -1] ** 0.5, "norm").pvalue > 1e-3


def test_near_misses_give_the_chance_that_any_step_crosses_the_wall():
    forecast = along_wall(0.015, NoiseModel())
    across = forecast.loop.cross_covariances()[:, 0, :, 0]
    gap = stats.norm.isf(0.015) * SIGMA
    # Two steps hardly ever cross at once, so the sum is within a few percent of the union.
    union = stats.norm.sf(gap / np.sqrt(np.diag(across))).sum()
    trials = near_misses(forecast, 1e-3)
    found = trials.weight * len(trials.run(16_000, seed=0).times) / 16_000
    assert found == pytest.approx(union, rel=0.12)


def test_a_joint_limit_that_stops_the_ball_short_of_the_wall_removes_the_risk():
    forecast = along_wall(0.1, robot=slider((-3, 0.005)))
    assert len(Executions(forecast).run(1600, seed=0).times) == 0


def test_near_misses_agree_with_plain_executions_on_an_arm():
    robot, scene, request = demo.load()
    plan = Planner(robot).plan(scene, request, risk=0.005)
    problem = resolve(robot, scene, request)
    louder = NoiseModel(process_position=0.006)
    forecast = Forecast.of(problem, World(problem), louder, plan.trajectory)
    plain = sum(len(Executions(forecast).run(4000, seed).times) for seed in range(25))
    trials = near_misses(forecast, 0.001, worthwhile=np.inf)
    rare = sum(len(trials.run(4000, seed).times) for seed in range(10))
    assert plain >= 20
    assert trials.weight * bounds.upper_bound(
        rare, 40_000, 1e-3
    ) + trials.rest > bounds.lower_bound(plain, 100_000, 1e-3)
    assert trials.weight * bounds.lower_bound(rare, 40_000, 1e-3) < bounds.upper_bound(
        plain, 100_000, 1e-3
    )


@pytest.mark.parametrize("limit", [0.1, 0.01, 1e-3, 1e-5])
def test_a_plan_keeps_its_limit_and_its_allocation_sums_to_no_more(limit):
    robot, scene, request = demo.load()
    plan = Planner(robot, settings=Settings(seed=1)).plan(scene, request, risk=limit)
    assert plan.success
    assert plan.risk.estimate <= plan.risk.upper_bound <= limit
    assert sum(plan.risk.allocation) <= limit
    assert (
        len(plan.risk.per_step)
        == len(plan.risk.allocation)
        == 1 + np.ceil(plan.trajectory.duration / 0.1)
    )
