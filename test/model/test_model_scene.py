"""Shapes, poses, frames, diffs and attached objects."""

import math
import pickle

import numpy as np
import pytest
from model_samples import (
    QUARTER_MATRIX,
    QUARTER_TURN,
    TETRAHEDRON,
    assert_close,
    box,
    centres,
    holding,
    joint_state,
    pose,
    problem_of,
    refusal,
    world,
)

from moveit_pchekov.model.request import Request
from moveit_pchekov.model.scene import Scene
from moveit_pchekov.model.shapes import Box, Cone, Cylinder, Plane, Sphere

TURNED = joint_state(left_shoulder=math.pi / 2)  # puts the left hand at (0, 0.8, 1)
TRANSFORM = {"translation": [1, 2, 3], "rotation": QUARTER_TURN}


def where(scene, request=None):
    """The link of each object, and the centres of its shapes in that link or the world."""
    problem = problem_of(scene, request)
    bodies = (*problem.objects, *problem.attached)
    return {body.name: (body.link, *map(tuple, centres(body).round(9))) for body in bodies}


def test_every_shape_with_its_dimensions_in_the_right_order(caplog):
    sizes = [[1, 2, 3], [4], [5, 6], [7, 8]]
    item = {
        "id": "all",
        "primitives": [{"type": i + 1, "dimensions": size} for i, size in enumerate(sizes)],
        "meshes": [TETRAHEDRON],
        "planes": [{"coef": [0, 0, 1, -2]}],
    }
    *primitives, mesh, plane = (p.shape for p in problem_of(world(item)).objects[0].geometry)
    assert primitives == [Box((1, 2, 3)), Sphere(4), Cylinder(6, 5), Cone(8, 7)]
    assert plane == Plane((0, 0, 1, -2)) and "takes d with the other sign" in caplog.text
    assert {key: value.tolist() for key, value in vars(mesh).items()} == TETRAHEDRON


def test_the_object_pose_is_composed_with_the_shape_pose():
    item = box("a", pose(1, 0, 0, [0, 0, 3, 3]), pose=pose(0, 0, 2, QUARTER_TURN))
    (piece,) = problem_of(world(item)).objects[0].geometry
    assert_close(piece.pose[:3], np.c_[QUARTER_MATRIX @ QUARTER_MATRIX, [0, 1, 2]])


def test_an_object_pose_of_seven_zeros_is_unset_as_in_ros_1():
    assert where(world(box("a", pose(1), pose=pose(orientation=[0] * 4)))) == {
        "a": (None, (1, 0, 0))
    }


@pytest.mark.parametrize(
    ("frame", "centre"),
    [
        ("map", (1, 0, 0)),
        ("/world", (1, 0, 0)),
        ("left_hand", (0, 1.8, 1)),
        ("camera", (1, 3, 3)),
        ("dock", (1, 3, 3)),
        ("table", (5, 1, 0)),
        ("table/corner", (5, 3, 0)),
        ("cup", (0, 1.9, 1)),
    ],
)
def test_objects_in_any_known_frame(frame, centre):
    table = box(
        "table", pose(5, 0, 0, QUARTER_TURN), subframe_names=["corner"], subframe_poses=[pose(2)]
    )
    scene = world(
        table,
        box("a", pose(1), frame),
        robot_state=TURNED | holding(box("cup", pose(0.1))),
        fixed_frame_transforms=[
            {"header": {"frame_id": "camera"}, "child_frame_id": "map", "transform": TRANSFORM},
            {"header": {"frame_id": "map"}, "child_frame_id": "dock", "transform": TRANSFORM},
        ],
    )
    assert where(scene, {"start_state": joint_state(left_shoulder=-1)})["a"] == (None, centre)


def test_the_virtual_joint_places_the_robot_and_objects_in_its_frames():
    placed = {"multi_dof_joint_state": {"joint_names": ["mount"], "transforms": [TRANSFORM]}}
    scene = world(box("near", pose(1), "base"), box("far", pose(1), "map"), robot_state=placed)
    assert_close(problem_of(scene).transform_root_to_world[:3], np.c_[QUARTER_MATRIX, [1, 2, 3]])
    assert where(scene) == {"near": (None, (1, 3, 3)), "far": (None, (1, 0, 0))}
    assert_close(problem_of({}, {"start_state": placed}).transform_root_to_world[:3, 3], [1, 2, 3])


def test_diffs_add_replace_move_append_and_remove():
    first = Scene.from_message(world(box("a", pose(1)), box("b", pose(), pose=pose(2))))

    def after(*objects):
        return where(first.apply(world(*objects, is_diff=True)))

    assert after(box("a", pose(7)))["a"] == (None, (7, 0, 0))
    assert after({"id": "a", "operation": "move", "pose": pose(0, 4)})["a"] == (None, (0, 4, 0))
    reshaped = {"id": "b", "operation": 3, "pose": pose(3), "primitive_poses": [pose(0, 1)]}
    assert after(reshaped)["b"] == (None, (3, 1, 0))
    assert after(box("a", pose(0, 1), operation=2))["a"] == (None, (1, 0, 0), (0, 1, 0))
    assert after(box("b", pose(0, 1), operation=2))["b"] == (None, (2, 0, 0), (2, 1, 0))
    assert after(box("b", pose=pose(9), operation=2))["b"] == (None, (2, 0, 0), (9, 0, 0))
    assert list(after(box("c", operation="append"))) == ["a", "b", "c"]
    assert list(after({"id": "a", "operation": b"\x01"})) == ["b"]
    assert after({"operation": "remove"}) == {}
    assert list(first.apply(world(box("c"), is_diff=False)).objects) == ["c"]
    assert where(first) == {"a": (None, (1, 0, 0)), "b": (None, (2, 0, 0))}


def test_pick_carry_and_place():
    scene = Scene.from_message(world(box("cup", pose(0, 0.9, 1)), robot_state=TURNED))
    picked = scene.apply({"robot_state": holding({"id": "cup"})})
    assert where(picked) == {"cup": ("left_hand", (0.1, 0, 0))}
    carried = picked.apply({"robot_state": joint_state(left_shoulder=0) | {"is_diff": True}})
    assert where(carried) == where(picked)
    placed = carried.apply({"robot_state": holding({"id": "cup", "operation": 1}, link="")})
    assert where(placed.with_state({"left_shoulder": 1})) == {"cup": (None, (0.6, 0.3, 1))}


def test_the_builders_pick_and_place_too():
    scene = Scene().with_object("cup", Sphere(0.02), (0, 0.9, 1))
    picked = scene.with_attached("cup", "left_hand")
    assert where(picked, {"start_state": TURNED}) == {"cup": ("left_hand", (0.1, 0, 0))}
    handed = picked.with_attached("cup", "right_hand")
    assert where(handed) == {"cup": ("right_hand", (-0.5, 1.2, 0))}
    held = Scene().with_attached("cup", "left_hand", Sphere(0.02), (0.1, 0, 0))
    placed = held.with_state({"left_shoulder": math.pi / 2}).with_detached("cup")
    assert where(placed) == where(scene)
    assert where(placed.with_moved("cup", (1, 2, 3))) == {"cup": (None, (1, 2, 3))}
    assert where(held.without("cup")) == where(scene.without("cup")) == {}


def test_attached_shapes_can_be_posed_in_the_world_and_appended_to():
    scene = Scene.from_message({"robot_state": TURNED | holding(box("cup", pose(0, 1, 1), "map"))})
    assert where(scene) == {"cup": ("left_hand", (0.2, 0, 0))}
    more = holding(box("cup", pose(0, 2, 1), "map", operation="append"), touch_links=["thumb"])
    longer = scene.apply({"robot_state": more})
    assert where(longer) == {"cup": ("left_hand", (0.2, 0, 0), (1.2, 0, 0))}
    assert longer.attached["cup"].touch_links == {"thumb"}


def test_one_message_can_add_an_object_and_pick_it_up():
    scene = world(box("cup", pose(0, 0.9, 1)), robot_state=TURNED | holding({"id": "cup"}))
    assert where(scene) == {"cup": ("left_hand", (0.1, 0, 0))}


def test_only_a_state_that_is_declared_whole_replaces_the_attached_objects(caplog):
    scene = Scene.from_message({"robot_state": holding(box("held"))})
    assert list(where(scene, {"start_state": TURNED})) == ["held"]
    assert list(where(scene, {"start_state": {"is_diff": False}})) == ["held"]
    added = TURNED | holding(box("new"))
    assert list(where(scene, {"start_state": added | {"is_diff": True}})) == ["held", "new"]
    assert where(scene, {"start_state": holding({"id": "held", "operation": 1})}) == {}
    assert not caplog.text
    assert list(where(scene, {"start_state": added | {"is_diff": False}})) == ["new"]
    assert "does not list 'held'" in caplog.text
    assert list(scene.apply({"robot_state": added | {"is_diff": False}}).attached) == ["new"]


def test_unchanged_geometry_keeps_its_identity():
    rock = {"id": "rock", "meshes": [TETRAHEDRON]}
    scene = Scene.from_message(world(rock, box("a", pose(1), "left_hand"), box("b", frame="map")))
    before = problem_of(scene).objects
    assert problem_of(scene.apply(world(box("c")))).objects[:3] == before
    for change in ({"id": "rock", "operation": "move", "pose": pose(1)}, rock):
        after = problem_of(scene.apply(world(change))).objects[0]
        assert after is not before[0] and after.geometry[0].shape is before[0].geometry[0].shape


def test_padding_and_scale_reach_the_problem():
    paddings = [{"link_name": "base", "padding": 0.01}, {"link_name": "thumb", "padding": 0}]
    scene = Scene.from_message({"link_padding": paddings}).with_padding("finger", 0.02, 1.5)
    problem = problem_of(scene.apply({"link_scale": [{"link_name": "base", "scale": 2}]}))
    assert problem.padding == {"base": 0.01, "finger": 0.02}
    assert problem.scale == {"base": 2, "finger": 1.5}


def test_scenes_and_requests_survive_pickling():
    scene = Scene.from_message(world(box("a", pose(1), "left_hand")))
    copies = pickle.loads(pickle.dumps((scene, Request("left", [math.pi / 2, 0]))))
    assert where(*copies) == {"a": (None, (0, 1.8, 1))}


@pytest.mark.parametrize(
    ("scene", "message"),
    [
        (world(box("a", pose(math.nan))), "[0].primitive_poses[0].position: nan is not a number"),
        (world(box("a", pose(orientation=[0] * 4))), "orientation: the quaternion is zero"),
        (world(box("a", pose=pose(1, orientation=[0] * 4))), "pose.orientation: the quaternion"),
        (world(box("a", frame="moon")), "[0].header: unknown frame 'moon' (valid: map, base, "),
        (world(box("a", primitives=[{"type": 2, "dimensions": [-1]}])), "-1 must not be negative"),
        (world(box("a", primitives=[{"type": 2, "dimensions": [math.inf]}])), "inf must not be"),
        (world(box("a", primitives=[{"type": 3, "dimensions": [1]}])), "[height, radius]"),
        (world(box("a", primitives=[{"type": 5}])), "5 is not supported (valid: box (1), sphere"),
        (world(box("a", primitives=[])), "1 poses for 0 primitives"),
        (world(box("a", primitive_pose=[])), "unknown field 'primitive_pose' (valid: header"),
        (world(box("a"), box("a")), "two objects have the id 'a'"),
        (world(box("<octomap>")), "reserved"),
        (world({"id": "a"}), "has no primitives, meshes or planes"),
        (world(box("a"), {"id": "b", "operation": 3}), "[1].id: unknown object 'b' (valid: a)"),
        (world({"id": "a", "planes": [{"coef": [0, 0, 0, 1]}]}), "normal (a, b, c) is zero"),
        (world({"id": "a", "meshes": [TETRAHEDRON | {"triangles": [[0, 1, 4]]}]}), "vertex 4"),
        (world(*[{}] * 20_001), "20,001 objects are more than the limit of 20,000"),
        ({"robot_state": holding(box("a"), "foot")}, "unknown link 'foot' (valid: base"),
        ({"robot_state": holding({"id": "a"})}, "'a' has no shapes, and is no object of the world"),
        ({"robot_state": joint_state(knee=0)}, "robot_state.joint_state: unknown joint 'knee'"),
        ({"link_padding": [{"link_name": "foot", "padding": 1}]}, "unknown link 'foot'"),
        ({"link_scale": [{"link_name": "base", "scale": 0}]}, "0 must be more than zero"),
        ({"world": [1]}, "world: expected named fields"),
    ],
)
def test_bad_scenes_are_refused_with_the_field(scene, message):
    found = refusal(problem_of, scene)
    assert found.startswith("scene: ") and message in found
