"""Every kind of joint, groups of two arms, placed robots, and starts as real robots report them."""

from dataclasses import replace

import numpy as np
import pytest
from fcl_reference import poses_at
from planning_checks import LEFT, RIGHT, RISKS, Solved, ball_and_wall, refused
from sample_robots import floater, two_arms

from moveit_pchekov import (
    Box,
    Constraints,
    Cylinder,
    InputError,
    JointConstraint,
    Planner,
    Request,
    Robot,
    Scene,
    Sphere,
    pose_goal,
)
from moveit_pchekov.model.resolve import resolve

pytestmark = pytest.mark.parametrize("risk", RISKS)

SPREAD = {"left1": 0.5, "right1": -0.5, "lift": 0.1}


def column(solved, joint):
    return solved.q[:, solved.trajectory.joint_names.index(joint)]


@pytest.mark.parametrize(
    ("start", "goal", "end"),
    [(3.0, -3.0, 2 * np.pi - 3), (-20.0, 0.0, -6 * np.pi), (0.5, 1 + 4 * np.pi, 1.0)],
)
def test_a_continuous_joint_goes_the_short_way_from_the_real_start(risk, start, goal, end):
    request = Request("all", SPREAD | {"waist": start}, {"waist": goal})
    waist = column(Solved(two_arms(), Scene(), request, risk), "waist")
    assert (waist[0], waist[-1]) == pytest.approx((start, end))
    assert np.abs(np.diff(waist)).sum() == pytest.approx(abs(end - start))


def test_a_continuous_joint_goes_the_short_way_to_a_pose_and_past_an_obstacle(risk):
    start = SPREAD | {"waist": 3.0 + 8 * np.pi}
    turned = resolve(two_arms(), Scene(), Request("all", SPREAD | {"waist": -2.0}))
    spot = poses_at(turned, turned.start)["left_hand"][:3, 3]
    scene = Scene().with_object("post", Cylinder(0.03, 2), (-0.25, -0.6, 0.5))
    solved = Solved(
        two_arms(), scene, Request("all", start, pose_goal(spot, link="left_hand")), risk
    )
    assert np.ptp(column(solved, "waist")) < np.pi
    assert np.linalg.norm(solved.pose("left_hand")[:3, 3] - spot) <= 1e-3


@pytest.mark.parametrize("barrier", ["post", "constraint"])
def test_a_continuous_joint_goes_the_long_way_where_the_short_is_barred(risk, barrier):
    scene, request = Scene(), Request("waist", {"waist": -1.2, "lift": 0.1}, [1.2])
    if barrier == "post":
        scene = scene.with_object("post", Cylinder(0.03, 2), (0.55, 0, 0.5))
    else:
        behind = Constraints((JointConstraint("waist", np.pi, 2.2, 2.2),))
        request = replace(request, path_constraints=behind)
    assert Solved(two_arms(), scene, request, risk).end == pytest.approx([1.2 - 2 * np.pi])


def test_a_mimic_joint_moves_its_link_into_an_obstacle(risk, demo_robot):
    scene = Scene().with_object("pin", Sphere(0.003), (0, -0.046, 0.08), frame="hand")
    request = Request("gripper", "closed", "open")
    refused(demo_robot, scene, request, risk, "goal_in_collision", "'right_finger'", "'pin'")
    assert Solved(demo_robot, Scene(), request, risk).end == pytest.approx([0.04])


def test_joints_in_any_order(risk, demo_robot, demo_scene):
    names = demo_robot.group("arm").joints
    start, goal = (dict(zip(names[::-1], q[::-1], strict=True)) for q in (RIGHT, LEFT))
    solved = Solved(demo_robot, demo_scene, Request("arm", start, goal), risk)
    np.testing.assert_allclose(solved.q[[0, -1]], [RIGHT, LEFT], atol=1e-12)


def test_two_arms_reach_two_positions_past_each_other(risk):
    goal = {"left1": -0.2, "left2": 0.5, "left3": 0.1, "right1": -0.9, "right2": -0.3}
    wanted = resolve(two_arms(), Scene(), Request("arms", goal | {"lift": 0.1}))
    hands = {
        name: poses_at(wanted, wanted.start)[name][:3, 3] for name in ("left_hand", "right_hand")
    }
    both = sum((pose_goal(spot, link=name).positions for name, spot in hands.items()), ())
    start = {"left1": 0.9, "right1": 0.3, "right2": -0.5, "lift": 0.1}
    solved = Solved(two_arms(), Scene(), Request("arms", start, Constraints(positions=both)), risk)
    for name, spot in hands.items():
        assert np.linalg.norm(solved.pose(name)[:3, 3] - spot) <= 1e-3


def test_joints_outside_the_group_stay_where_the_start_has_them(risk):
    across = {"left1": -0.6, "left2": 0, "left3": 0}
    scene = Scene().with_attached("ball", "right_hand", Sphere(0.15), touch_links=["right_lower"])
    Solved(two_arms(), scene, Request("left", SPREAD | {"right1": -1.5}, across), risk)
    request = Request("left", SPREAD | {"right1": 0}, across)
    refused(two_arms(), scene, request, risk, "goal_in_collision", "'left_", "'ball'")


def test_a_start_that_touches_the_robot_itself_points_to_the_srdf(risk, demo_robot):
    request = Request("arm", [0, 2, 0, 2.3, 0, 0.5, 0], RIGHT)
    refused(demo_robot, Scene(), request, risk, "start_in_collision", "'base'", "SRDF")


def test_a_robot_placed_by_its_virtual_joint(risk):
    transform = {"translation": [10, 20, 0], "rotation": [0, 0, 1, 1]}
    placed = {"joint_names": ["placement"], "transforms": [transform]}
    scene = Scene.from_message({"robot_state": {"multi_dof_joint_state": placed}})
    scene = scene.with_object("where the robot is not", Box((2, 2, 2)))
    request = Request("all", SPREAD, pose_goal((9.6, 20.4, 0.7), link="left_hand"))
    hand = Solved(two_arms(), scene, request, risk).pose("left_hand")
    np.testing.assert_allclose(hand[:3, 3], (9.6, 20.4, 0.7), atol=1e-3)


def test_a_floating_joint_in_the_group_is_refused_by_name(risk):
    with pytest.raises(InputError, match="floating joint 'placement'"):
        Planner(two_arms()).plan(Scene(), Request("mobile", goal={"left1": 1}), risk)


def test_a_xacro_robot(risk, tmp_path):
    (tmp_path / "cart.urdf.xacro").write_text("""
        <robot name="cart" xmlns:xacro="http://www.ros.org/wiki/xacro">
          <xacro:property name="rail" value="2"/>
          <link name="rail"/>
          <link name="cart"><collision><geometry><sphere radius="1"/></geometry></collision></link>
          <joint name="x" type="prismatic"><parent link="rail"/><child link="cart"/>
            <limit lower="0" upper="${rail}" velocity="${rail / 4}" effort="1"/></joint>
        </robot>""")
    robot = Robot.load(tmp_path / "cart.urdf.xacro")
    solved = Solved(robot, Scene(), Request(start=[0], goal=[2]), risk)
    assert solved.trajectory.duration == pytest.approx(2 / 0.5 + 0.5 / 1, rel=0.05)


def test_a_start_a_hair_outside_a_limit(risk, demo_robot, demo_scene):
    start = np.append(RIGHT[:6], 3.002)
    solved = Solved(demo_robot, demo_scene, Request("arm", start, LEFT), risk)
    assert solved.q[0, 6] == pytest.approx(3.002) == solved.q[:, 6].max()


def test_a_start_in_contact_is_named_and_not_jumped_out_of(risk):
    request = Request("x,y,z", {"x": -0.0749}, [-1, 0, 0])
    plan = refused(floater(), ball_and_wall(), request, risk, "start_in_collision", "ball", "wall")
    assert plan.trajectory.positions.tolist() == [[-0.0749, 0, 0]]


@pytest.mark.parametrize("velocity", [(0.5, 0, 0, 0, 0, 0, 0), (-1, -0.4, 0.3, 0, 0, 0.5, 0.2)])
@pytest.mark.parametrize("goal", [LEFT, RIGHT, pose_goal((0.45, 0.33, 0.35))])
def test_a_moving_start_is_continued(risk, demo_robot, demo_scene, velocity, goal):
    request = Request("arm", RIGHT, goal, start_velocity=velocity)
    solved = Solved(demo_robot, demo_scene, request, risk)
    np.testing.assert_allclose(solved.trajectory.sample(1e-4, 1), velocity, atol=2e-3)


def test_a_start_that_cannot_stop_in_time(risk):
    request = Request("x,y,z", {"x": -0.1}, [-1, 0, 0], start_velocity=[2, 0, 0])
    refused(floater(), ball_and_wall(), request, risk, "no_path", "too fast")
