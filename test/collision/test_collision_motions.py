"""Motions and noisy executions are followed continuously: dense sampling finds nothing more."""

import numpy as np
import pytest
from collision_cases import (
    cluttered,
    configurations,
    curve,
    near_misses,
    on_each_instruction_set,
    poses_around,
    shape_pair,
)
from fcl_reference import Reference
from sample_robots import FIXED_SHAPES, MOVING_SHAPES, floater, joint, link, robot_of

from moveit_pchekov import Box, Cylinder, NoiseModel, Plane, Request, Scene, Sphere
from moveit_pchekov.collision.world import Clearance, World
from moveit_pchekov.model.resolve import resolve
from moveit_pchekov.risk.executions import collide, sample_errors, watchlist
from moveit_pchekov.risk.forecast import Forecast


def is_in_contact(world, q):
    """To within what the search of a motion resolves."""
    return world.touching(q[None])[0] or len(world.contacts(q[None], 2e-5).distance) > 0


@pytest.mark.parametrize("obstacle", [Box((0, 1, 1)), Plane((1, 0, 0, 0)), Cylinder(1e-5, 1)])
def test_a_thin_obstacle_cannot_slip_between_samples(obstacle):
    scene = Scene().with_attached("bead", "body", Sphere(1e-4))
    for x in np.random.default_rng(0).uniform(-2, 2, 10):
        problem = resolve(floater(), scene.with_object("thin", obstacle, (x, 0, 0)), Request("all"))
        world, ends = World(problem), np.outer([-2.5, 2.5], np.eye(6)[0])
        assert not any(on_each_instruction_set(world.line_free, *ends))
        trajectory = curve(problem, [0, 1], ends)
        for hit in on_each_instruction_set(world.hit, trajectory):
            assert hit[1:] == ("bead", "thin")
            assert trajectory.sample(hit.time)[0] == pytest.approx(x, abs=3e-4)


@pytest.mark.parametrize(("gap", "free"), [(-2e-5, False), (2e-5, True)])
def test_the_tip_of_a_long_arm_grazes_a_speck(gap, free):
    parts = [link("base"), link("tip", 'sphere radius="0.001"', "2 0 0")]
    robot = robot_of([*parts, joint("turn", "continuous", "base", "tip")])
    for angle in np.random.default_rng(1).uniform(-3, 3, 10):
        at = (2.002 + gap) * np.array([np.cos(angle), np.sin(angle), 0])
        problem = resolve(robot, Scene().with_object("speck", Sphere(0.001), at), Request("all"))
        world, ends = World(problem), np.array([[-3.1], [3.1]])
        assert set(on_each_instruction_set(world.line_free, *ends)) == {free}
        assert (world.hit(curve(problem, [0, 1], ends)) is None) == free


def test_a_curve_that_bulges_between_two_free_points():
    scene = Scene().with_attached("ball", "body", Sphere(0.1))
    scene = scene.with_object("wall", Box((0.2, 9, 9)), (0.7, 0, 0))
    problem = resolve(floater(), scene, Request("all"))
    for speed, expected in ((1.999, False), (2.001, True)):  # It gets as far as speed / 4.
        trajectory = curve(
            problem, [0, 1], np.zeros((2, 6)), np.outer([speed, -speed], np.eye(6)[0])
        )
        assert (World(problem).hit(trajectory) is not None) == expected


def test_a_line_keeps_the_clearance_that_is_asked_for():
    scene = Scene().with_attached("ball", "body", Sphere(0.1))
    scene = scene.with_object("post", Cylinder(0.1, 1), (0.123, 0.25, 0))
    world, ends = World(resolve(floater(), scene, Request("all"))), np.outer([-1, 1], np.eye(6)[0])
    assert world.line_free(*ends, Clearance(0.0499, []))
    assert not world.line_free(*ends, Clearance(0.0501, []))


@pytest.mark.parametrize("name", ["demo", "all"])
def test_lines_and_curves_against_dense_sampling(name):
    problem, random = cluttered(name), np.random.default_rng(2)
    world, outcomes = World(problem), []
    begins = configurations(problem, random, 120)
    for begin in begins[~world.touching(begins)][:40]:
        points = np.array([begin, *(begin + random.normal(0, 0.2, (2, len(begin))))])
        points = points.clip(problem.lower, problem.upper)
        trajectory = curve(problem, [0, 0.4, 1], points, random.normal(0, 0.5, points.shape))
        sampled = world.touching(trajectory.sample(np.linspace(0, 1, 600))).any()
        for hit in on_each_instruction_set(world.hit, trajectory):
            assert is_in_contact(world, trajectory.sample(hit.time)) if hit else not sampled
        on_line = world.touching(np.linspace(*points[:2], 600)).any()
        assert set(on_each_instruction_set(world.line_free, *points[:2])) == {not on_line}
        outcomes.append(sampled)
    assert 4 <= sum(outcomes) <= len(outcomes) - 4


def executed(forecast, errors, times):
    """One execution, as the noise model defines it, for errors (steps + 1, n)."""
    offsets = np.column_stack([np.interp(times, forecast.times, column) for column in errors.T])
    q = forecast.trajectory.sample(times) + offsets
    return q.clip(forecast.problem.lower, forecast.problem.upper)


def count_collisions(problem, world, trajectory, deviation, count=48, samples=320):
    """After checking the verdict on each execution."""
    noise = NoiseModel(initial_position=deviation, process_position=deviation)
    forecast = Forecast.of(problem, world, noise, trajectory)
    errors = sample_errors(forecast.loop, count, seed=7)
    dense = np.union1d(forecast.times, np.linspace(0, forecast.times[-1], samples))
    sampled = [
        world.touching(executed(forecast, e, dense)).any() for e in errors.transpose(2, 0, 1)
    ]

    def judge():
        return watchlist(forecast, np.abs(errors).max(axis=2)).judge(errors)

    for times, bodies in on_each_instruction_set(judge):
        hit = bodies[:, 0] >= 0
        assert hit[sampled].all()
        for i in np.flatnonzero(hit):
            assert is_in_contact(world, executed(forecast, errors[..., i], times[i : i + 1])[0])
    np.testing.assert_array_equal(collide(forecast, errors).times, times[hit])
    return int(hit.sum())


def assert_executions_agree(problem, q, deviation, curves=3):
    world = World(problem)
    found = near_misses(problem, world, np.random.default_rng(3), q)
    counts = [count_collisions(problem, world, next(found), deviation) for _ in range(curves)]
    assert 0 < sum(counts) < 48 * curves


@pytest.mark.parametrize("deviation", [0.012, 0.06])
@pytest.mark.parametrize("name", ["demo", "all", "arms"])
def test_executions_of_whole_robots(name, deviation):
    problem = cluttered(name)
    assert_executions_agree(
        problem, configurations(problem, np.random.default_rng(4), 99), deviation
    )


@pytest.mark.parametrize(
    ("moving", "fixed"),
    [("ring", "bin"), ("bin", "ring"), ("cone", "octomap"), ("rock", "plane"), ("sphere", "cone")],
)
def test_executions_of_awkward_shapes(moving, fixed):
    problem = shape_pair(MOVING_SHAPES[moving], FIXED_SHAPES[fixed])
    assert_executions_agree(problem, poses_around(np.random.default_rng(5), 99), 0.008)


@pytest.mark.parametrize(("wall", "reached"), [(0.999, True), (1.001, False)])
def test_a_joint_limit_stops_executions_short_of_a_wall(wall, reached):
    parts = [link("base"), link("cart", 'sphere radius="0.1"')]
    robot = robot_of([*parts, joint("x", "prismatic", "base", "cart", "1 0 0", span=(0, 1))])
    scene = Scene().with_object("wall", Box((0.2, 1, 1)), (wall + 0.2, 0, 0))
    problem = resolve(robot, scene, Request("all"))
    trajectory = curve(problem, [0, 0.55], [[0.2], [0.99]])
    assert (count_collisions(problem, World(problem), trajectory, 0.03) > 0) == reached


def test_executions_that_ride_along_joint_limits():
    problem, random = cluttered("all"), np.random.default_rng(6)
    q = configurations(problem, random, 200)
    for name in ("lift", "left3"):
        q[:, problem.group.joints.index(name)] = 0
    assert_executions_agree(problem, q, 0.03)


def test_fcl_confirms_the_reported_contacts():
    problem, random = cluttered("all"), np.random.default_rng(7)
    world, reference = World(problem), Reference(problem)
    trajectory = next(near_misses(problem, world, random, configurations(problem, random, 99)))
    forecast = Forecast.of(problem, world, NoiseModel(process_position=0.04), trajectory)
    errors = sample_errors(forecast.loop, 32, seed=1)
    times, bodies = watchlist(forecast, np.abs(errors).max(axis=2)).judge(errors)
    assert (bodies[:, 0] >= 0).any()
    for i in np.flatnonzero(bodies[:, 0] >= 0):
        distances = reference.distances(executed(forecast, errors[..., i], times[i : i + 1])[0])
        assert distances[frozenset(world.names[body] for body in bodies[i])] < 1e-4
