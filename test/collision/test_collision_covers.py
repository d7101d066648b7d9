"""The coarse levels enclose the real geometry, and padding grows it as MoveIt does."""

import numpy as np
import pytest
import trimesh
from fcl_reference import Reference
from hypothesis import given, settings
from hypothesis import strategies as st
from sample_robots import MOVING_SHAPES, floater, mesh_of, rock, two_arms
from scipy.optimize import nnls

from moveit_pchekov import Box, Cone, Cylinder, Mesh, Request, Scene, Sphere
from moveit_pchekov.collision.padding import padded
from moveit_pchekov.collision.pieces import pieces_of
from moveit_pchekov.collision.spheres import cover_box, cover_hull
from moveit_pchekov.collision.world import World
from moveit_pchekov.model.resolve import resolve

seeded = settings(max_examples=25, deadline=None, derandomize=True, database=None)
sides = st.sampled_from([0.0, 1e-4, 0.03]) | st.floats(0.001, 2)
seeds = st.integers(0, 1000)


def assert_enclosed(points, spheres):
    gaps = np.linalg.norm(points[:, None] - spheres[:, :3], axis=2) - spheres[:, 3]
    assert gaps.min(axis=1).max() <= 1e-9


def points_among(corners, random, count=1500):
    """Corners, and points on the lines, triangles and tetrahedra between them."""
    chosen = corners[random.integers(len(corners), size=(count, 4))]
    mixed = np.einsum("kc,kci->ki", random.dirichlet([0.3] * 4, count), chosen)
    return np.vstack([corners, mixed])


@seeded
@given(sides, sides, sides, seeds)
def test_spheres_enclose_a_box(x, y, z, seed):
    half = np.array([x, y, z])
    points = np.random.default_rng(seed).uniform(-1.5, 1.5, (2000, 3)).clip(-1, 1) * half
    assert_enclosed(points, cover_box(half))


@seeded
@given(sides, sides, seeds)
def test_spheres_enclose_a_cylinder(radius, half_height, seed):
    points = np.random.default_rng(seed).uniform(-1.5, 1.5, (2000, 3)).clip(-1, 1)
    points[:, :2] /= np.linalg.norm(points[:, :2], axis=1, keepdims=True).clip(1)
    half = np.array([radius, radius, half_height])
    assert_enclosed(points * half, cover_box(half, round_sides=True))


@seeded
@given(sides, sides, sides, st.integers(1, 60), seeds)
def test_spheres_enclose_a_hull_however_flat(x, y, z, count, seed):
    random = np.random.default_rng(seed)
    turn = np.linalg.qr(random.normal(size=(3, 3)))[0]
    corners = (random.uniform(-1, 1, (count, 3)) * [x, y, z]) @ turn + 1
    spheres = cover_hull(corners, 8)
    assert len(spheres) <= 8
    assert_enclosed(points_among(corners, random), spheres)


def awkward_meshes():
    random = np.random.default_rng(5)
    square = np.array([[0, 0, 0], [1, 0, 0], [1, 1, 0], [0, 1, 0.0]])
    return {
        "soup": Mesh(random.uniform(-0.3, 0.3, (60, 3)), np.arange(60).reshape(-1, 3)),
        "sheet": Mesh(square, np.array([[0, 1, 2], [0, 2, 3]])),
        "sliver": Mesh(square, np.array([[0, 1, 1]])),
        "dot": Mesh(square, np.array([[2, 2, 2]])),
    } | {name: MOVING_SHAPES[name] for name in ("rock", "ring", "bin")}


@pytest.mark.parametrize("name", awkward_meshes())
def test_pieces_hold_every_triangle_inside_hull_and_spheres(name):
    mesh = awkward_meshes()[name]
    pieces, convex = pieces_of(mesh)
    assert convex == (name == "rock")
    held = np.vstack([triangles for triangles, _, _ in pieces]).reshape(-1, 9)
    assert sorted(held.tolist()) == sorted(mesh.vertices[mesh.triangles].reshape(-1, 9).tolist())
    for triangles, hull, spheres in pieces:
        assert_enclosed(points_among(hull, np.random.default_rng(0)), spheres)
        for vertex in np.unique(triangles.reshape(-1, 3), axis=0):
            assert nnls(np.vstack([hull.T, np.ones(len(hull))]), [*vertex, 1])[1] < 1e-9


def test_primitives_are_scaled_and_then_padded():
    assert padded(Box((1, 2, 3)), 2, 0.25) == Box((2.5, 4.5, 6.5))
    assert padded(Sphere(1), 2, 0.25) == Sphere(2.25)
    assert padded(Cylinder(1, 3), 2, 0.25) == Cylinder(2.25, 6.5)
    assert padded(Cone(1, 3), 2, 0.25) == Cone(2.25, 6.5)


def test_a_mesh_is_scaled_about_its_mean_vertex_and_padded_along_its_normals():
    plank = trimesh.creation.box((2, 0.2, 0.02))
    outward = np.sign(plank.vertices) / np.sqrt(3)
    expected = 5 + 1.5 * plank.vertices + 0.1 * outward
    grown = padded(Mesh(plank.vertices + 5, np.array(plank.faces)), 1.5, 0.1)
    np.testing.assert_allclose(grown.vertices, expected, atol=1e-12)

    stone = rock(3)
    normals = trimesh.Trimesh(stone.vertices, stone.triangles, process=False).vertex_normals
    np.testing.assert_allclose(padded(stone, 1, 0.02).vertices, stone.vertices + 0.02 * normals)


def test_padding_reaches_a_carried_mesh():
    plank = mesh_of(trimesh.creation.box((2, 0.2, 0.02)))
    scene = Scene().with_attached("plank", "body", plank).with_padding("body", 0.1)
    scene = scene.with_object("floor", Box((5, 5, 1)), (0, 0, -0.5))
    heights = 0.01 + 0.1 / np.sqrt(3) + np.array([-1e-4, 1e-4])
    world = World(resolve(floater(), scene, Request("all")))
    assert world.touching(np.outer(heights, np.eye(6)[2])).tolist() == [True, False]


def test_padding_counts_against_the_world_and_not_against_the_robot():
    scene = Scene().with_padding("left_hand", 0.4)
    problem = resolve(two_arms(), scene, Request("left"))
    q = np.zeros(3)
    assert Reference(problem).distances(q)[frozenset({"left_hand", "right_hand"})] < 0.4
    assert World(problem).contact(q) is None
    for gap, expected in ((0.399, True), (0.401, False)):
        near = scene.with_object("dot", Sphere(0), (0.06 + 0.045 + gap, 0, 0), frame="left_hand")
        assert World(resolve(two_arms(), near, Request("left"))).touching(q[None])[0] == expected
