"""Obstacles of every kind, attached objects, allowed contacts, and grasping."""

from dataclasses import replace

import numpy as np
import pytest
import trimesh
from fcl_reference import poses_at
from planning_checks import DOWN, LEFT, RIGHT, RISKS, Solved, ball_and_wall, refused
from sample_robots import floater, mesh_of, open_bin

from moveit_pchekov import Box, Cone, Cylinder, Plane, Planner, Request, Scene, Sphere, pose_goal
from moveit_pchekov.model.poses import make_pose
from moveit_pchekov.model.resolve import resolve
from moveit_pchekov.model.shapes import Geometry, Voxels

pytestmark = pytest.mark.parametrize("risk", RISKS)

PAST = Request("x,y,z", {"x": -0.8}, [0.8, 0, 0])
FINGERS = ["left_finger", "right_finger"]


def wall_of_cells():
    centres = (np.indices((1, 6, 6)).reshape(3, -1).T - [0, 2.5, 2.5]) * 0.1
    return Voxels(centres, np.full(len(centres), 0.1))


@pytest.mark.parametrize(
    ("shape", "least_detour"),
    [
        (Box((0.1, 0.6, 0.6)), 0.35),
        (Sphere(0.3), 0.35),
        (Cylinder(0.3, 0.6), 0.35),
        (Cone(0.4, 0.6), 0.17),
        (mesh_of(trimesh.creation.box((0.1, 0.6, 0.6))), 0.35),
        (wall_of_cells(), 0.35),
    ],
)
def test_the_way_leads_around_each_kind_of_obstacle(risk, shape, least_detour):
    solved = Solved(floater(), ball_and_wall().with_object("wall", shape), PAST, risk)
    assert least_detour <= np.linalg.norm(solved.q[:, 1:], axis=1).max() < 0.65


def test_a_plane_closes_the_short_way(risk):
    slot = ball_and_wall().with_object("wall", Box((0.1, 9, 1)), (0, 0, 0.4))
    assert Solved(floater(), slot, PAST, risk).q[:, 2].min() < -0.15
    floored = slot.with_object("floor", Plane((0, 0, 2, 0.3)))
    assert Solved(floater(), floored, PAST, risk).q[:, 2].max() > 0.95


def test_the_arm_reaches_into_a_bin(risk, demo_robot):
    scene = Scene().with_object("bin", open_bin((0.3, 0.3, 0.2), 1), (0.45, 0.3, 0.15))
    request = Request("arm", RIGHT, pose_goal((0.45, 0.3, 0.12), DOWN))
    assert Solved(demo_robot, scene, request, risk).pose()[2, 3] == pytest.approx(0.12, abs=1e-3)


def test_an_objects_pose_is_composed_with_its_shapes(risk):
    shape = Geometry(Sphere(0.1), make_pose((0, -0.5, 0)))
    scene = ball_and_wall().with_object("wall", [shape], (0.3, 0, 0), (0, 0, 1, 1))
    refused(floater(), scene, PAST, risk, "goal_in_collision", "'ball'", "'wall'")


def test_diffs_and_the_matrix_are_read_afresh(risk):
    def detours(scene):
        return Solved(floater(), scene, PAST, risk).trajectory.length > 1.7

    def diff(**fields):
        return scene.apply({"is_diff": True, "robot_state": {"is_diff": True}, **fields})

    scene = ball_and_wall()
    assert detours(scene)
    assert not detours(diff(world={"collision_objects": [{"id": "wall", "operation": 1}]}))
    assert not detours(scene.with_allowed("ball", "wall"))
    assert detours(scene.with_allowed("ball", "wall").with_allowed("ball", "wall", False))
    default = {"default_entry_names": ["wall"], "default_entry_values": [True]}
    assert not detours(diff(allowed_collision_matrix=default))
    assert detours(scene)


@pytest.mark.parametrize(("padding", "scale"), [(0.1, 1), (0, 3), (0.05, 2)])
def test_padding_and_scale_widen_the_way(risk, padding, scale):
    def nearest(scene):
        return np.linalg.norm(Solved(floater(), scene, PAST, risk).q, axis=1).min()

    scene = ball_and_wall().with_object("wall", Sphere(0.2))
    assert nearest(scene) < 0.35 < nearest(scene.with_padding("body", padding, scale))


def test_every_attached_object_keeps_clear(risk, demo_robot, demo_scene):
    scene = (
        demo_scene.with_attached("rod", "tool", Box((0.01, 0.3, 0.01)), touch_links=FINGERS)
        .with_attached("camera", "flange", Sphere(0.03), (-0.08, 0, 0.05))
        .with_attached("cup", "tool", open_bin((0.05, 0.05, 0.04)), (0, 0, 0.05))
    )
    solved = Solved(demo_robot, scene, Request("arm", RIGHT, LEFT), risk)
    assert len(solved.problem.attached) == 3
    loose = scene.with_attached("rod", "tool", Box((0.01, 0.3, 0.01)))
    refused(demo_robot, loose, Request("arm", RIGHT, LEFT), risk, "start_in_collision", "'rod'")


def test_an_attached_object_counts_in_the_risk(risk):
    scene = ball_and_wall(x=0.8 + 0.05 + 0.025 + 0.004)
    if risk is None:
        Solved(floater(), scene, PAST, risk)
        return
    plan = refused(floater(), scene, PAST, risk, "risk_not_met", "goal", "'ball'", "'wall'")
    assert plan.risk.estimate == pytest.approx(0.25, abs=0.1)  # 4 mm, at a deviation of 6 mm


def block_under_the_tool(robot, gap):
    """The open fingers are around a block, which is `gap` above a table."""
    tool = poses_at(resolve(robot, Scene(), Request("arm")), RIGHT)["tool"][:3, 3]
    scene = Scene().with_state(dict(zip(robot.group("arm").joints, RIGHT, strict=True)))
    scene = scene.with_state({"left_finger_joint": 0.04})
    scene = scene.with_object("block", Box((0.04, 0.076, 0.1)), (0, 0, 0.03), frame="tool")
    table = tool - [0, 0, 0.08 + 0.05 + gap]
    return scene.with_object("table", Box((0.3, 0.3, 0.1)), table), tool


def test_fingers_around_the_object_to_be_picked(risk, demo_robot):
    scene, _ = block_under_the_tool(demo_robot, 0)
    request = Request("arm", "home", RIGHT)
    if risk is not None:
        plan = refused(demo_robot, scene, request, risk, "risk_not_met", "'block'", "allow")
        assert plan.risk.hazards[0].link in FINGERS
        scene = scene.with_allowed("block", FINGERS)
    solved = Solved(demo_robot, scene, request, risk)
    assert risk is None or not any(
        hazard.link in FINGERS and hazard.object == "block" for hazard in solved.plan.risk.hazards
    )


@pytest.mark.parametrize("gap", [-0.001, 0.0005])
def test_lifting_an_object_from_its_table_and_placing_it(risk, demo_robot, gap):
    scene, tool = block_under_the_tool(demo_robot, gap)
    scene = scene.with_attached("block", "hand", touch_links=FINGERS)
    lift = Request("arm", RIGHT, pose_goal(tool + np.array([0, 0, 0.15]), DOWN))
    if gap < 0 or risk is not None:
        status = "start_in_collision" if gap < 0 else "risk_not_met"
        refused(demo_robot, scene, lift, risk, status, "start", "'block'", "'table'", "allow")
        scene = scene.with_allowed("block", "table")
    above = Solved(demo_robot, scene, lift, risk).end
    placed = Solved(demo_robot, scene, replace(lift, start=above, goals=[RIGHT]), risk)
    np.testing.assert_allclose(placed.pose()[:3, 3], tool, atol=1e-9)


def test_an_allowed_contact_carries_no_risk(risk):
    scene = ball_and_wall().with_allowed("ball", "wall")
    trajectory = Solved(floater(), scene, PAST, risk).trajectory
    audit = Planner(floater()).check(scene, trajectory)
    assert audit.risk.estimate == 0 and not audit.risk.hazards
