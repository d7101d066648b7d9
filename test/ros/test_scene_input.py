"""Whatever an application puts into the scene or the request reaches the planner whole."""

import struct

import numpy as np
import pytest
from geometry_msgs.msg import Pose, Transform, TransformStamped, Vector3
from moveit_harness import curve, dense_positions
from moveit_msgs import msg
from octomap_msgs.msg import Octomap
from panda_messages import (
    ARM,
    LEFT,
    READY,
    RIGHT,
    box,
    held,
    hollow_box,
    joint_goal,
    pointing_down,
    pose,
    pose_goal,
    position_goal,
    post,
    request,
    solid,
)
from ros_processes import wait_until
from sensor_msgs.msg import JointState, MultiDOFJointState
from shape_msgs.msg import Plane, SolidPrimitive
from std_msgs.msg import Header
from tf2_msgs.msg import TFMessage

AT_THE_GOAL = (0.36, 0.37, 0.44)
WORLD = Header(frame_id="world")


def edit(name, operation, **fields):
    return msg.CollisionObject(header=WORLD, id=name, operation=operation, **fields)


def detour(move_group, direct, wanted=None):
    """Plan where the direct motion collides by now. MoveIt judges the new plan."""
    wanted = wanted or request()
    assert move_group.collides(wanted, direct)
    return move_group.solve(wanted)[0]


@pytest.fixture(scope="module")
def direct(shared_move_group):
    return shared_move_group.solve(request())[0]


def test_an_object_is_added_moved_attached_and_removed(move_group, direct):
    move_group.change_scene(post())
    detour(move_group, direct)

    move_group.change_scene(edit("post", msg.CollisionObject.MOVE, pose=pose(*AT_THE_GOAL)))
    assert "post" in move_group.refusal(request())

    # Picked up from below the hand in READY, it would hit a kerb that the bare hand clears.
    move_group.change_scene(box("post", (0.03, 0.03, 0.1), (0.307, 0.0, 0.42)))
    move_group.change_scene(box("kerb", (0.3, 0.04, 0.34), (0.53, 0.0, 0.17)))
    assert not move_group.collides(request(), direct)
    move_group.change_scene(attached=[held(edit("post", msg.CollisionObject.ADD))])
    detour(move_group, direct)

    move_group.change_scene(attached=[held(edit("post", msg.CollisionObject.REMOVE))])
    move_group.change_scene(edit("", msg.CollisionObject.REMOVE))
    np.testing.assert_allclose(
        dense_positions(move_group.solve(request())[0]), dense_positions(direct), atol=1e-3
    )


@pytest.mark.parametrize(
    ("kind", "size"),
    [
        (SolidPrimitive.SPHERE, [0.08]),
        (SolidPrimitive.CYLINDER, [0.3, 0.04]),
        (SolidPrimitive.CONE, [0.3, 0.08]),
    ],
)
def test_primitives_posed_inside_their_object_are_avoided(move_group, direct, kind, size):
    obstacle = solid("obstacle", kind, size, (0.53, 1.0, 0.0))
    obstacle.primitive_poses = [pose(0.0, -1.0, 0.35)]
    move_group.change_scene(obstacle)
    detour(move_group, direct)


@pytest.mark.parametrize(("offset", "blocked"), [(0.7, LEFT), (-0.7, RIGHT)])
def test_a_plane_stands_where_moveit_checks_it(move_group, offset, blocked):
    wall = Plane(coef=[0.0, 2.0, 0.0, offset])
    move_group.change_scene(
        edit("wall", msg.CollisionObject.ADD, planes=[wall], plane_poses=[Pose()])
    )
    assert not move_group.validity(request(), ARM, blocked).valid
    assert "wall" in move_group.refusal(request(joint_goal(blocked), start=READY))
    move_group.solve(request(joint_goal(LEFT if blocked is RIGHT else RIGHT), start=READY))


def test_a_bin_stays_hollow(move_group):
    move_group.change_scene(hollow_box("bin", (0.36, 0.36, 0.2), (0.45, 0.3, 0.15), lid=False))
    move_group.solve(request(pose_goal((0.45, 0.3, 0.23))))


def cube_octomap(corner):
    """One occupied cube of 16 cm, as a full map: each node's log-odds, then its children's bits."""
    data = struct.pack("<fB", 2.0, 1 << 7) + struct.pack("<fB", 2.0, 1) * 12
    data += struct.pack("<fB", 2.0, 0)
    octomap = Octomap(
        header=WORLD, id="OcTree", resolution=0.02, data=np.frombuffer(data, np.int8).tolist()
    )
    world = msg.PlanningSceneWorld()
    world.octomap.header, world.octomap.origin, world.octomap.octomap = (
        WORLD,
        pose(*corner),
        octomap,
    )
    return world


def test_an_octomap_is_avoided_wherever_it_is_put(move_group, direct):
    move_group.change_scene(world=cube_octomap((0.45, -0.08, 0.25)))
    detour(move_group, direct)
    move_group.change_scene(world=cube_octomap((0.3, 0.3, 0.35)))
    assert "octomap" in move_group.refusal(request())


def test_an_object_attached_by_the_start_state_counts(move_group, direct):
    move_group.change_scene(box("kerb", (0.3, 0.04, 0.34), (0.53, 0.0, 0.17)))
    wanted = request()
    tool = box("tool", (0.03, 0.03, 0.2), (0.0, 0.0, 0.14), "panda_hand")
    wanted.start_state.attached_collision_objects = [held(tool)]
    detour(move_group, direct, wanted)
    wanted.start_state.attached_collision_objects[0].touch_links = []
    wanted.start_state.attached_collision_objects[0].object.primitives[0].dimensions[1] = 0.1
    assert "finger" in move_group.refusal(wanted)


def test_padding_and_scale_count(move_group):
    move_group.change_scene(box("shelf", (0.2, 0.2, 0.02), (0.36, 0.37, 0.35)))
    move_group.solve(request())
    for link, padding, scale in (("panda_leftfinger", 0.08, 1.0), ("panda_rightfinger", 0.0, 4.0)):
        move_group.change_scene(
            link_padding=[msg.LinkPadding(link_name=link, padding=padding)],
            link_scale=[msg.LinkScale(link_name=link, scale=scale)],
        )
        assert not move_group.validity(request(), ARM, LEFT).valid
        assert link in move_group.refusal(request())
        move_group.change_scene(link_padding=[msg.LinkPadding(link_name=link)])


def test_the_matrix_and_its_defaults_are_read_afresh(move_group):
    move_group.change_scene(box("zone", (0.1, 0.1, 0.02), (0.36, 0.37, 0.41)))
    assert "zone" in move_group.refusal(request())
    before = move_group.scene().allowed_collision_matrix

    move_group.allow("zone", ["panda_hand", "panda_leftfinger", "panda_rightfinger"])
    move_group.solve(request())
    move_group.change_scene(allowed_collision_matrix=before)
    assert "zone" in move_group.refusal(request())

    before.default_entry_names, before.default_entry_values = ["zone"], [True]
    move_group.change_scene(allowed_collision_matrix=before)
    move_group.solve(request())


def test_pose_goals_in_the_frames_of_the_world_a_subframe_and_tf(move_group):
    marker = box("marker", (0.02, 0.02, 0.02), (0.4, 0.3, 0.05))
    marker.subframe_names, marker.subframe_poses = ["above"], [pose(z=0.3)]
    move_group.change_scene(post(), marker)
    expected = pose_goal((0.4, 0.3, 0.35))
    camera = TransformStamped(header=WORLD, child_frame_id="camera")
    camera.transform.translation = Vector3(x=0.4, y=0.3, z=1.0)
    move_group.frames.publish(TFMessage(transforms=[move_group.base, camera]))
    wait_until(
        lambda: "camera" in str(move_group.scene().fixed_frame_transforms), "the camera's frame"
    )
    for at, frame in (
        ((0.4, 0.3, 0.35), ""),
        ((0, 0, 0), "marker/above"),
        ((0, 0, -0.65), "camera"),
    ):
        response = move_group.plan(request(pose_goal(at, frame or "world")), judge=False)
        assert response.trajectory.joint_trajectory.points, response.error_code.message
        move_group.judge(request(expected), response.trajectory)


def test_a_goal_for_the_tip_of_an_attached_tool(move_group):
    tool = box("tool", (0.02, 0.02, 0.1), (0.0, 0.0, 0.12), "panda_hand")
    tool.subframe_names, tool.subframe_poses = ["tip"], [pose(z=0.05)]
    move_group.change_scene(attached=[held(tool)])
    response = move_group.plan(request(position_goal((0.4, 0.3, 0.2), "tool/tip")), judge=False)
    expected = position_goal((0.4, 0.3, 0.2))
    expected.position_constraints[0].target_point_offset.z = 0.17
    move_group.judge(request(expected), response.trajectory)


def test_path_constraints_hold_all_along(move_group, direct):
    move_group.change_scene(post())
    level = msg.Constraints(orientation_constraints=[pointing_down(tilt=0.05, turn=3.2)])
    detour(move_group, direct, request(path_constraints=level))


def test_the_robot_stands_where_its_virtual_joint_puts_it(move_group, direct):
    raised = request()
    raised.start_state.multi_dof_joint_state = MultiDOFJointState(
        header=WORLD,
        joint_names=["virtual_joint"],
        transforms=[Transform(translation=Vector3(z=1.0))],
    )
    move_group.change_scene(box("lamp", (0.1, 0.1, 0.1), (0.53, 0.0, 1.38)))
    detour(move_group, direct, raised)


def test_starts_that_move_lie_just_outside_a_limit_or_are_the_goal(move_group):
    moving = request()
    moving.start_state.joint_state.velocity = [0.3, 0.2, *[0.0] * 5]
    spline = curve(move_group.solve(moving)[0])
    np.testing.assert_allclose(spline(0.0, 1), moving.start_state.joint_state.velocity, atol=1e-9)

    outside = [*RIGHT[:6], 2.9]
    assert (
        list(move_group.solve(request(start=outside))[0].joint_trajectory.points[0].positions)
        == outside
    )

    there = move_group.solve(request(joint_goal(RIGHT)))[0]
    np.testing.assert_allclose(there.joint_trajectory.points[-1].positions, RIGHT, atol=1e-4)


def start(**fields):
    return {"start_state": msg.RobotState(is_diff=True, joint_state=JointState(**fields))}


SEEN = msg.Constraints(visibility_constraints=[msg.VisibilityConstraint()])
LOOSE = msg.AttachedCollisionObject(link_name="paw", object=post())


@pytest.mark.parametrize(
    ("fields", "words"),
    [
        ({"group_name": "leg"}, ["leg", "panda_arm"]),
        ({"planner_id": "RRT"}, ["RRT", "PChekov1Percent"]),
        ({"goal_constraints": []}, ["goal"]),
        ({"goal_constraints": [joint_goal([0.0], ["knee"])]}, ["knee", "panda_joint1"]),
        ({"goal_constraints": [joint_goal([np.nan], ARM[:1])]}, ["position", "nan"]),
        ({"goal_constraints": [pose_goal((0, 0, 0), "moon")]}, ["moon", "world"]),
        ({"path_constraints": SEEN}, ["visibility"]),
        (start(name=["knee"], position=[0.0]), ["knee", "panda_joint1"]),
        (start(name=ARM, position=[0.0]), ["start_state", "differ"]),
        (start(name=ARM[:1], position=[np.nan]), ["start_state", "nan"]),
        (
            {"start_state": msg.RobotState(is_diff=True, attached_collision_objects=[LOOSE])},
            ["paw"],
        ),
    ],
)
def test_a_bad_request_is_named(move_group, fields, words):
    message = move_group.refusal(request(**fields))
    assert all(word in message for word in words), message
    assert "internal error" not in message


def test_a_bad_object_fails_requests_until_it_is_removed(move_group):
    move_group.change_scene(post(), box("ghost", (0.1, np.nan, 0.1), (1.0, 1.0, 1.0)))
    for _ in range(2):
        assert "ghost" in move_group.refusal(request())
    move_group.change_scene(edit("ghost", msg.CollisionObject.REMOVE))
    move_group.solve(request())
