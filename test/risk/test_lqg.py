"""LQG-MP against a step-by-step simulation of the plant, the filter and the controller."""

from dataclasses import replace

import numpy as np
import pytest
from scipy.linalg import solve_discrete_are

from moveit_pchekov.errors import InputError
from moveit_pchekov.risk.lqg import closed_loop
from moveit_pchekov.risk.noise import NoiseModel

JOINTS = ("a", "b", "c")
UNEVEN = NoiseModel(
    step=0.05,
    initial_position={"a": 0.01, "b": 0.002, "c": 0.0},
    initial_velocity=0.02,
    process_position={"a": 0.001, "b": 0.004, "c": 0.002},
    process_velocity=0.03,
    observation_position={"a": 0.02, "b": 0.001, "c": 0.005},
    observation_rotation=0.02,
    position_weight=300.0,
    effort_weight=0.1,
)
SOURCES = ("initial", "process", "observation")
DEVIATIONS = [f"{source}_{part}" for source in SOURCES for part in ("position", "velocity")]
DEVIATIONS += ["observation_translation", "observation_rotation"]


def random_jacobians(steps, n=3):
    return np.random.default_rng(1).normal(size=(steps + 1, 6, n))


def simulate(noise, steps, jacobians, first, draws):
    """Position errors (steps + 1, n, executions) for given standard normal draws."""
    n, h = len(JOINTS), noise.step
    initial, process, sensor = (
        np.r_[noise.deviations(f"{s}_position", JOINTS), noise.deviations(f"{s}_velocity", JOINTS)]
        for s in SOURCES
    )
    if noise.observation == "end_effector":
        sensor = np.repeat([noise.observation_translation, noise.observation_rotation], 3)
    a, b = np.kron([[1, h], [0, 1]], np.eye(n)), np.kron([[h * h / 2], [h]], np.eye(n))
    s = q = np.diag(np.repeat([noise.position_weight, noise.velocity_weight], n))
    gains = []
    for _ in range(steps):
        gains.insert(0, np.linalg.inv(noise.effort_weight * np.eye(n) + b.T @ s @ b) @ b.T @ s @ a)
        s = q + a.T @ s @ (a - b @ gains[0])
    x = initial[:, None] * first
    estimate, p, errors = np.zeros_like(x), np.diag(initial**2), [x[:n]]
    for t in range(steps):
        u = -gains[t] @ estimate
        x = a @ x + b @ u + process[:, None] * draws[t, : 2 * n]
        c = np.eye(2 * n)
        if noise.observation == "end_effector":
            c = jacobians[t + 1] @ c[:n]
        reading = c @ x + sensor[:, None] * draws[t, 2 * n :]
        estimate, p = a @ estimate + b @ u, a @ p @ a.T + np.diag(process**2)
        k = p @ c.T @ np.linalg.pinv(c @ p @ c.T + np.diag(sensor**2), 1e-11)
        estimate, p = estimate + k @ (reading - c @ estimate), p - k @ c @ p
        errors.append(x[:n])
    return np.array(errors)


def test_the_default_noise_gives_the_known_deviations():
    deviations = np.sqrt(closed_loop(NoiseModel(), ["a"], 30).covariances[:, 0, 0])
    assert deviations[[0, 1, 2, 30]] == pytest.approx(
        [0.0044, 0.006223, 0.006345, 0.005959], abs=5e-7
    )


@pytest.mark.parametrize("observation", ["joint", "end_effector"])
@pytest.mark.parametrize("zeroed", [[], *([name] for name in DEVIATIONS), DEVIATIONS[4:]])
def test_every_draw_moves_the_error_as_in_a_simulation(observation, zeroed):
    noise = replace(UNEVEN, observation=observation, **dict.fromkeys(zeroed, 0.0))
    steps, jacobians = 12, random_jacobians(12)
    loop = closed_loop(noise, JOINTS, steps, jacobians)
    # One execution for each unit draw gives the exact response, and so the exact covariance.
    units = np.eye(6 + steps * 12)
    first, draws = units[:6], units[6:].reshape(steps, 12, -1)
    response = simulate(noise, steps, jacobians, first, draws)

    state = loop.initial @ first
    for t in range(steps):
        state = loop.transitions[t] @ state + loop.inputs[t] @ draws[t]
        assert np.allclose(state[:3], response[t + 1], rtol=0, atol=1e-7)
    expected = np.einsum("siw,tjw->sitj", response, response)
    assert np.allclose(loop.cross_covariances(), expected, rtol=0, atol=1e-9)
    assert np.allclose(loop.covariances, np.einsum("titj->tij", expected), rtol=0, atol=1e-9)


@pytest.mark.parametrize("observation", ["joint", "end_effector"])
def test_no_noise_gives_no_error(observation):
    noise = NoiseModel(observation=observation, **dict.fromkeys(DEVIATIONS, 0.0))
    loop = closed_loop(noise, JOINTS, 5, random_jacobians(5))
    assert np.isfinite(loop.transitions).all()
    assert not loop.cross_covariances().any()


@pytest.mark.parametrize("observation", ["joint", "end_effector"])
def test_no_steps_leave_the_initial_error(observation):
    loop = closed_loop(replace(UNEVEN, observation=observation), JOINTS, 0, random_jacobians(0))
    assert loop.transitions.shape == (0, 12, 12)
    assert np.allclose(loop.cross_covariances()[0, :, 0], np.diag([1e-4, 4e-6, 0]), atol=0)


def test_joints_stay_exactly_apart_under_joint_sensing():
    loop = closed_loop(UNEVEN, JOINTS, 8)
    apart = np.tile(np.eye(3), (4, 4)) == 0
    assert not loop.transitions[:, apart].any()
    assert not loop.inputs[:, apart].any()


def test_a_long_horizon_starts_with_the_stationary_controller():
    a, b = np.array([[1, 0.1], [0, 1]]), np.array([[0.005], [0.1]])
    s = solve_discrete_are(a, b, np.diag([1000.0, 1.0]), 0.01)
    loop = closed_loop(NoiseModel(), JOINTS, 1000)
    assert np.allclose(loop.control_gains[0, 0, ::3], b.T @ s @ a / (0.01 + b.T @ s @ b))


def test_equal_noise_shares_one_loop_that_nobody_can_change():
    loop = closed_loop(UNEVEN, JOINTS, 9)
    assert closed_loop(replace(UNEVEN), list(JOINTS), 9) is loop
    assert closed_loop(UNEVEN, JOINTS[::-1], 9).covariances[0, 2, 2] == loop.covariances[0, 0, 0]
    with pytest.raises(ValueError, match="read-only"):
        loop.covariances[0] = 0


def test_end_effector_sensing_needs_jacobians():
    with pytest.raises(InputError, match=r"\(5, 6, 3\)"):
        closed_loop(NoiseModel(observation="end_effector"), JOINTS, 4)
