"""Which configurations collide, against FCL."""

import numpy as np
import pytest
from collision_cases import (
    cluttered,
    configurations,
    on_each_instruction_set,
    poses_around,
    shape_pair,
    straddle,
)
from fcl_reference import Reference, poses_at
from sample_robots import FIXED_SHAPES, MOVING_SHAPES, floater, open_bin, two_arms

from moveit_pchekov import Box, InputError, Request, Scene, Sphere
from moveit_pchekov.collision.world import World
from moveit_pchekov.model.resolve import resolve


def assert_agrees(problem, q):
    """At the configurations, and a fraction of a millimetre to each side of contact."""
    world, reference = World(problem), Reference(problem)
    inside = world.touching(q)
    count = min(inside.sum(), (~inside).sum(), 12)
    assert count >= 4
    free, colliding = q[~inside][:count], q[inside][:count]
    direction = (colliding - free) / np.linalg.norm(colliding - free, axis=1, keepdims=True)
    free, colliding = straddle(world.touching, free, colliding, 30)
    q = np.vstack([q, free - 1e-3 * direction, colliding + 1e-3 * direction])
    expected = [reference.touching(row) for row in q]
    for bodies in on_each_instruction_set(world.kernel.touching, q):
        assert (bodies[:, 0] >= 0).tolist() == [bool(pairs) for pairs in expected]
        for (a, b), pairs in zip(bodies, expected, strict=True):
            assert a < 0 or {world.names[a], world.names[b]} in pairs


@pytest.mark.parametrize("fixed", FIXED_SHAPES)
@pytest.mark.parametrize("moving", MOVING_SHAPES)
def test_every_pair_of_shapes(moving, fixed):
    problem, random = (
        shape_pair(MOVING_SHAPES[moving], FIXED_SHAPES[fixed]),
        np.random.default_rng(1),
    )
    assert_agrees(problem, np.vstack([poses_around(random, 35, reach) for reach in (0.2, 0.4)]))


@pytest.mark.parametrize("name", ["demo", "all", "arms", "left"])
def test_whole_robots(name):
    problem = cluttered(name)
    assert_agrees(problem, configurations(problem, np.random.default_rng(2), 150))


def test_a_robot_far_from_the_origin():
    far = np.array([900.0, -700.0, 3.0])
    transform = {"translation": far.tolist(), "rotation": [0, 0, 0.6, 0.8]}
    placed = {"joint_names": ["placement"], "transforms": [transform]}
    scene = Scene.from_message({"robot_state": {"multi_dof_joint_state": placed}})
    scene = scene.with_object("wall", Box((0.01, 2, 2)), far + np.array([0.5, 0, 0]))
    problem = resolve(two_arms(), scene, Request("all"))
    assert_agrees(problem, configurations(problem, np.random.default_rng(3), 80))


def test_meshes_are_hollow_and_primitives_are_solid():
    centre = np.zeros((1, 6))
    small, closed = Sphere(0.005), MOVING_SHAPES["rock"]
    assert not World(shape_pair(small, open_bin((0.5, 0.5, 0.5)))).touching(centre)[0]
    assert not World(shape_pair(open_bin((0.5, 0.5, 0.5)), small)).touching(centre)[0]
    assert World(shape_pair(closed, Box((1, 1, 1)))).touching(centre)[0]
    assert World(shape_pair(Box((1, 1, 1)), closed)).touching(centre)[0]


def test_two_links_with_no_joint_between_them_touch_everywhere():
    scene = Scene().with_attached("rod", "left_hand", Box((0.5, 0.02, 0.02)))
    problem = resolve(two_arms(), scene, Request("left1"))
    assert Reference(problem).touching([0.0]) == {frozenset({"rod", "left_lower"})}
    assert set(World(problem).contact(np.zeros(1))[1:]) == {"rod", "left_lower"}


@pytest.mark.parametrize("shape", ["plane", "octomap"])
def test_a_plane_or_an_octomap_cannot_be_carried(shape):
    with pytest.raises(InputError, match="load"):
        scene = Scene().with_attached("load", "body", FIXED_SHAPES[shape])
        World(resolve(floater(), scene, Request("all")))


@pytest.mark.parametrize("link", ["left_hand", "right_hand", "base"])
def test_poses_and_jacobians(link):
    problem = cluttered("all")
    q = configurations(problem, np.random.default_rng(4), 5)
    for row, pose, jacobian in zip(q, *World(problem).locate(q, link), strict=True):
        np.testing.assert_allclose(pose, poses_at(problem, row)[link], atol=1e-12)
        for step, column in zip(1e-6 * np.eye(len(row)), jacobian.T, strict=True):
            rate = (
                poses_at(problem, row + step)[link] - poses_at(problem, row - step)[link]
            ) / 2e-6
            spin = rate[:3, :3] @ pose[:3, :3].T
            expected = [*rate[:3, 3], spin[2, 1], spin[0, 2], spin[1, 0]]
            np.testing.assert_allclose(column, expected, atol=1e-7)
