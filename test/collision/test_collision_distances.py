"""Distances against FCL, and their gradients against finite differences."""

import numpy as np
import pytest
from collision_cases import (
    cluttered,
    configurations,
    on_each_instruction_set,
    poses_around,
    shape_pair,
)
from fcl_reference import Reference
from sample_robots import FIXED_SHAPES, MOVING_SHAPES

from moveit_pchekov import Box, Plane, Sphere
from moveit_pchekov.collision.world import World

RANGE = 0.15


def exact_contacts(world, q, swept=False):
    """With no hull standing in for a mesh."""
    return type(world.contacts(q[:1], 0))(*world.kernel.contacts(q, swept, RANGE, 1e-9, 10.0))


def nearest(world, near):
    """The row of the nearest contact, by configuration and pair of names."""
    rows = {}
    for row in np.argsort(-near.distance):
        names = frozenset(world.names[body[row]] for body in (near.first, near.second))
        rows[near.index[row], names] = row
    return rows


def assert_distances(problem, q):
    world, reference = World(problem), Reference(problem)
    q = q[~world.touching(q)]
    expected = {
        (i, names): distance
        for i, row in enumerate(q)
        for names, distance in reference.distances(row).items()
    }
    close = {key for key, distance in expected.items() if distance < 0.9 * RANGE}
    assert len(close) >= 4
    for near in on_each_instruction_set(exact_contacts, world, q):
        found = nearest(world, near)
        assert close <= found.keys()
        ours, theirs = np.array([(near.distance[row], expected[k]) for k, row in found.items()]).T
        # A search among triangles stops within 5%, and FCL's on curved shapes millimetres early.
        assert (ours <= 1.051 * theirs + 1e-5).all() and (ours >= 0.95 * theirs - 1e-3).all()
        assert np.median(np.abs(ours - theirs)) < 5e-4
    usual = world.contacts(q, RANGE)
    for key, row in nearest(world, usual).items():
        assert min(expected[key], 0.002) - 1e-4 <= usual.distance[row]
        assert usual.distance[row] <= 1.051 * expected[key] + 5e-4


@pytest.mark.parametrize("fixed", FIXED_SHAPES)
@pytest.mark.parametrize("moving", MOVING_SHAPES)
def test_distances_of_every_pair_of_shapes(moving, fixed):
    problem = shape_pair(MOVING_SHAPES[moving], FIXED_SHAPES[fixed])
    assert_distances(problem, poses_around(np.random.default_rng(1), 24, 0.36))


@pytest.mark.parametrize("name", ["demo", "all"])
def test_distances_of_whole_robots(name):
    problem = cluttered(name)
    assert_distances(problem, configurations(problem, np.random.default_rng(2), 16))


@pytest.mark.parametrize("floor", [Box((2, 2, 0)), Plane((0, 0, 3, 0))])
@pytest.mark.parametrize("height", [0.2, 0.101, 0.099, 0.06])
def test_the_signed_distance_of_a_ball_from_a_floor(floor, height):
    problem = shape_pair(Sphere(0.1), floor)
    pose = problem.objects[0].geometry[0].pose
    centre = pose[:3, 3] + height * pose[:3, 2] - problem.attached[0].geometry[0].pose[:3, 3]
    near = World(problem).contacts(np.array([[*centre, 0, 0, 0]]), RANGE)
    np.testing.assert_allclose(near.distance, [height - 0.1], atol=3e-5)
    np.testing.assert_allclose(near.gradient[0, :3], pose[:3, 2], atol=1e-2)


@pytest.mark.parametrize("swept", [False, True])
@pytest.mark.parametrize("name", ["demo", "all", "arms"])
def test_gradients(name, swept):
    problem, random = cluttered(name), np.random.default_rng(3)
    world, errors, pairs = World(problem), [], set()
    for begin in configurations(problem, random, 60):
        q = np.array([begin, begin + random.normal(0, 0.04, len(begin))])[: 1 + swept]
        step = 1e-5 * random.normal(size=len(begin))
        near, ahead, behind = (
            world.contacts(q + sign * step, RANGE, swept, 1e-10) for sign in (0, 1, -1)
        )
        after, before = nearest(world, ahead), nearest(world, behind)
        for key, row in nearest(world, near).items():
            if 1e-3 < near.distance[row] < 0.9 * RANGE:
                change = (ahead.distance[after[key]] - behind.distance[before[key]]) / 2
                errors.append(abs(change - near.gradient[row] @ step) / 1e-5)
                pairs.add(key[1])
    assert len(errors) > 40
    assert any(pair <= {*problem.robot.links, "ring", "rock"} for pair in pairs)
    # A distance has kinks where its nearest points jump.
    assert np.quantile(errors, 0.97) < 5e-3


def test_a_swept_distance_is_the_least_along_the_span():
    problem, random = (
        shape_pair(MOVING_SHAPES["box"], FIXED_SHAPES["rock"]),
        np.random.default_rng(4),
    )
    world, reference, compared = World(problem), Reference(problem), 0
    for begin in poses_around(random, 30):
        end = begin + np.append(random.normal(0, 0.1, 3), np.zeros(3))
        along = [min(reference.distances(q).values()) for q in np.linspace(begin, end, 41)]
        if 1e-3 < min(along) < 0.9 * RANGE:
            near = world.contacts(np.array([begin, end]), RANGE, swept=True)
            assert near.distance.min() == pytest.approx(min(along), abs=1e-3)
            at = begin + near.fraction[near.distance.argmin()] * (end - begin)
            assert min(reference.distances(at).values()) == pytest.approx(min(along), abs=1e-3)
            compared += 1
    assert compared >= 8
