"""The triangles that are drawn have the size and the place of the shapes."""

import math

import numpy as np
import pytest
import trimesh

from moveit_pchekov.model.poses import make_pose
from moveit_pchekov.model.shapes import Box, Cone, Cylinder, Geometry, Mesh, Plane, Sphere, Voxels
from moveit_pchekov.report.meshes import MAX_CUBES, triangulate

QUARTER_TURN_ABOUT_X = (math.sqrt(0.5), 0, 0, math.sqrt(0.5))
TETRAHEDRON = Mesh(
    np.array([(0, 0, 0), (1, 0, 0), (0, 1, 0), (0, 0, 1)], float),
    np.array([(0, 2, 1), (0, 1, 3), (0, 3, 2), (1, 2, 3)]),
)


def drawn(*shapes, pose=None, focus=(0, 0, 0), detail=1000):
    parts = [Geometry(shape, make_pose() if pose is None else pose) for shape in shapes]
    mesh = triangulate(parts, np.array(focus, float), detail)
    return trimesh.Trimesh(mesh.vertices, mesh.triangles, process=False)


@pytest.mark.parametrize(
    ("shape", "volume", "centre"),
    [
        (Box((1, 2, 3)), 6, (0, 0, 0)),
        (Sphere(0.5), math.pi / 6, (0, 0, 0)),
        (Cylinder(0.5, 2), math.pi / 2, (0, 0, 0)),
        (Cone(0.5, 2), math.pi / 6, (0, 0, -0.5)),
        (TETRAHEDRON, 1 / 6, (0.25, 0.25, 0.25)),
        (Voxels(np.array([(0.5, 0.5, 0.5), (5, 5, 5)]), np.array([1.0, 2.0])), 9, (4.5, 4.5, 4.5)),
    ],
)
def test_a_posed_shape_has_its_volume_and_centre_of_mass(shape, volume, centre):
    mesh = drawn(shape, pose=make_pose((1, 2, 3), QUARTER_TURN_ABOUT_X))
    x, y, z = centre
    assert mesh.volume == pytest.approx(volume, rel=0.04)
    assert mesh.center_mass == pytest.approx((1 + x, 2 - z, 3 + y), abs=1e-6)


def test_the_shapes_of_one_body_are_all_drawn():
    assert drawn(Box((1, 1, 1)), TETRAHEDRON, Box((1, 1, 2))).volume == pytest.approx(3 + 1 / 6)


def test_a_plane_is_cut_out_nearest_the_focus():
    # 2 z - 1 = 0, turned and shifted, is y = 1.5.
    pose = make_pose((1, 2, 3), QUARTER_TURN_ABOUT_X)
    square = drawn(Plane((0, 0, 2, -1)), pose=pose, focus=(10, 20, 30))
    assert square.vertices[:, 1] == pytest.approx(1.5)
    assert square.centroid == pytest.approx((10, 1.5, 30))


def test_a_large_octomap_is_drawn_as_fewer_cubes_that_enclose_it():
    centres = (np.indices((40, 40, 10)).reshape(3, -1).T - 20 + 0.5) * 0.05
    mesh = drawn(Voxels(centres, np.full(len(centres), 0.05)))
    assert len(mesh.faces) <= 12 * MAX_CUBES < 12 * len(centres)
    assert mesh.bounds == pytest.approx(np.array([(-1, -1, -1), (1, 1, -0.5)]))
    assert mesh.volume == pytest.approx(2.0)


def test_a_fine_mesh_is_thinned_and_keeps_its_shape():
    ball = trimesh.creation.icosphere(subdivisions=5)
    mesh = drawn(Mesh(np.array(ball.vertices), np.array(ball.faces)), detail=2000)
    assert 500 < len(mesh.faces) <= 2000 < len(ball.faces)
    assert np.linalg.norm(mesh.vertices, axis=1) == pytest.approx(1)
    assert mesh.volume == pytest.approx(ball.volume, rel=0.03)
