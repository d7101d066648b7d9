import numpy as np
import pytest
from sample_robots import joint, link, robot_of
from scipy.optimize import minimize

from moveit_pchekov import Box, Cylinder, Request, Scene, _kernel
from moveit_pchekov.collision.world import World
from moveit_pchekov.model.resolve import resolve
from moveit_pchekov.nominal import spline
from moveit_pchekov.nominal.goals import Goal
from moveit_pchekov.nominal.optimizer import Margins, Optimizer
from moveit_pchekov.nominal.space import Space
from moveit_pchekov.stopping import Deadline

PUCK = robot_of(
    [
        *(link("ground"), link("rail"), link("puck", 'sphere radius="0.05"')),
        joint("x", "prismatic", "ground", "rail", "1 0 0"),
        joint("y", "prismatic", "rail", "puck", "0 1 0"),
    ]
)
POLE = Scene().with_object("pole", Cylinder(0.25, 1))


def optimized(scene, corners, margins):
    corners = np.array(corners, float)
    problem = resolve(PUCK, scene, Request("all", start=corners[0]))
    goal = Goal(0, corners[-1], None, corners[-1], corners[-1])
    optimizer = Optimizer(Space(problem, World(problem)), goal, margins)
    return spline.basis(14, 30) @ optimizer.improve(spline.fit(corners, 14), Deadline(), 40, 1e-4)


@pytest.mark.parametrize("seed", range(5))
def test_the_banded_solver_finds_the_minimum_that_scipy_finds(seed):
    random, points, joints, hinges = np.random.default_rng(seed), 8, 3, 25
    differences = np.diff(np.eye(points), axis=0)
    cost = differences.T @ differences + 0.1 * np.eye(points)
    slope = random.normal(size=(points, joints))
    low, high = -random.uniform(0, 1, (2, points, joints)) * [[[1]], [[-1]]]
    low[0] = high[0] = 0
    first = random.integers(points - 3, size=hinges)
    weights, gradients = random.random((hinges, 4)), random.normal(size=(hinges, joints))
    shortfall, stiffness = random.normal(0, 0.3, hinges), random.uniform(1, 100, hinges)

    rows = np.zeros((hinges, points, joints))
    rows[np.arange(hinges)[:, None], first[:, None] + np.arange(4)] = (
        weights[..., None] * gradients[:, None]
    )

    def objective(flat):
        x = flat.reshape(points, joints)
        penalty = stiffness @ np.maximum(shortfall - np.tensordot(rows, x), 0) ** 2
        return (np.vdot(x, cost @ x) + penalty) / 2 + np.vdot(slope, x)

    x, value = _kernel.solve_hinges(
        cost, slope, low, high, first, weights, gradients, shortfall, stiffness
    )
    best = minimize(
        objective, np.zeros(x.size), bounds=np.column_stack([low.ravel(), high.ravel()]), tol=1e-10
    )
    assert value == pytest.approx(best.fun, abs=1e-3)
    assert objective(x) == pytest.approx(best.fun, abs=1e-3)
    assert ((low <= x) & (x <= high)).all()


@pytest.mark.parametrize("seed", [[[-1, 0], [0, 0.9], [1, 0]], [[-1, 0], [0, 0.1], [1, 0]]])
def test_a_loose_or_colliding_seed_becomes_the_taut_way_round_a_pole(seed):
    path, radius = optimized(POLE, seed, Margins.uniform(0.02)), 0.32
    taut = 2 * np.sqrt(1 - radius**2) + 2 * radius * np.arcsin(radius)
    assert spline.length(path) == pytest.approx(taut, rel=0.01)
    assert np.linalg.norm(path, axis=1).min() == pytest.approx(
        radius, abs=0.007
    )  # hinges give a little


def test_a_spread_gives_a_margin_in_the_direction_of_the_contact():
    spreads = np.diag([0.2, 0.06])[None] ** 2
    path = optimized(POLE, [[-1, 0], [0, 0.9], [1, 0]], Margins(np.zeros(0), np.zeros(1), spreads))
    assert 0.35 < path[:, 1].max() < 0.45


def test_a_gap_too_narrow_for_the_margin_is_passed_in_its_middle():
    scene = Scene()
    for name, y in (("left", 0.56), ("right", -0.56)):
        scene = scene.with_object(name, Box((0.4, 1, 1)), position=(0, y, 0))
    path = optimized(scene, [[-1, 0.2], [-0.4, 0], [0.4, 0], [1, 0.2]], Margins.uniform(0.05))
    assert np.abs(path[np.abs(path[:, 0]) < 0.2, 1]).max() < 0.01
