"""The controller gives a simulated robot the error that the certificate assumes."""

import copy

import numpy as np
import pytest
from gantry import execution_in, with_post

from moveit_pchekov import InputError, NoiseModel, Planner, Request, Scene
from moveit_pchekov.cli.execute import run_demo
from moveit_pchekov.execution import Controller, Execution, Simulation

SHORT = Request(start=[-0.4, 0], goal=[0.4, 0], planning_time=600)


def twins(execution, count):
    """Executions of the same first plan, without planning it again."""
    for _ in range(count):
        twin = copy.copy(execution)
        twin._helm = copy.copy(execution._helm)
        twin._helm.updates = list(execution.updates)
        yield twin


def whitened(robot, course, first=0):
    """The robot's errors from a step on, in standard deviations of the course's own."""
    errors = robot.positions - course.trajectory.sample(np.arange(course.steps + 1) / 10)
    roots = np.linalg.cholesky(course.loop.covariances)
    return np.linalg.solve(roots, errors[..., None])[first:, :, 0]


@pytest.mark.parametrize("observation", ["joint", "end_effector"])
def test_the_error_has_the_forecast_covariance(demo_robot, demo_scene, demo_request, observation):
    planner = Planner(demo_robot, NoiseModel(observation=observation))
    execution = Execution(planner, demo_scene, demo_request, 0.2, refine=False)
    errors = []
    for seed, twin in enumerate(twins(execution, 30)):
        robot = Simulation(twin, seed)
        robot.run()
        assert len(twin.updates) == 1
        errors.append(whitened(robot, twin._helm.course))
    assert np.mean(np.square(errors)) == pytest.approx(1, abs=0.12)


def test_the_error_after_a_push_has_the_forecast_covariance():
    noise = NoiseModel(observation_position=0.02)
    execution, errors = execution_in(Scene(), noise=noise, request=SHORT, refine=False), []
    for seed, twin in enumerate(twins(execution, 120)):
        twin.work = lambda: False
        robot = Simulation(twin, seed)
        robot.run(until=0.3)
        robot.push([0.5, -0.5])
        robot.run()
        errors.append(whitened(robot, twin._helm.course, first=4))
    assert twin._helm.course.loop.covariances[4, 0, 0] == pytest.approx(0.02**2)
    np.testing.assert_allclose(np.mean(np.square(errors), axis=(0, 2)), 1, atol=0.3)


def test_simulated_robots_collide_as_often_as_certified():
    noise, scene = NoiseModel(process_position=0.03), with_post(Scene(), 0, 0.1, 0.1)
    execution = execution_in(scene, 0.4, noise, SHORT, refine=False)
    collided = []
    for seed, twin in enumerate(twins(execution, 150)):
        robot = Simulation(twin, seed)
        robot.run()
        collided.append(robot.collision is not None)
    risk = execution.plan.risk
    assert 0 < np.mean(collided) <= risk.upper_bound
    assert np.mean(collided) >= risk.lower_bound / 2


def test_a_bad_measurement_is_refused():
    controller = Controller(execution_in(Scene(), request=SHORT))
    for measurement in ([0, 0], [[np.nan, 0], [0, 0]]):
        with pytest.raises(InputError, match=r"shape \(2, 2\)"):
            controller.command(measurement)


def test_the_demo_shows_every_reaction(demo_robot, demo_scene, demo_request, capsys):
    assert run_demo(Planner(demo_robot), demo_scene, demo_request, 0.05) == 0
    text = capsys.readouterr().out
    assert text.count("The arm ") == 5
    for words in ("refined", "replanned", "stopped", "is in the way", "tracking error"):
        assert words in text
