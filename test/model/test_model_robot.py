"""URDF, SRDF, joint limits and xacro."""

import math
import pickle

import numpy as np
import pytest
from model_samples import (
    LIMIT,
    PARTS,
    ROBOT,
    SRDF,
    URDF,
    assert_close,
    joint,
    link,
    one_joint,
    problem_of,
    refusal,
    robot_xml,
)
from scipy.spatial.transform import Rotation

from moveit_pchekov.model.frames import link_poses
from moveit_pchekov.model.request import Request
from moveit_pchekov.model.robot import Mimic, Robot
from moveit_pchekov.model.shapes import Box, Cylinder, Sphere
from moveit_pchekov.model.urdf import parse_robot


def test_groups_come_from_chains_joints_links_and_subgroups():
    assert {name: (group.joints, group.tip) for name, group in ROBOT.groups.items()} == {
        "left": (("left_shoulder", "left_wrist"), "left_hand"),
        "right": (("right_shoulder", "right_slide"), "right_hand"),
        "both": (("left_shoulder", "left_wrist", "right_shoulder", "right_slide"), "right_hand"),
        "gripper": (("grip",), "finger"),
    }
    assert ROBOT.named_states == {"left": {"raised": {"left_shoulder": 1, "left_wrist": 0.2}}}


def test_the_order_of_the_file_does_not_matter():
    backwards = parse_robot(robot_xml(*reversed(PARTS)), SRDF)
    assert list(backwards.joints) == list(ROBOT.joints)
    assert list(backwards.links) == list(ROBOT.links)
    assert backwards.groups == ROBOT.groups


def test_a_group_can_be_named_by_its_chain_or_its_joints():
    assert ROBOT.group("left_arm:thumb").joints == ("left_wrist",)
    assert ROBOT.group("left_arm:thumb").tip == "thumb"
    assert ROBOT.group("right_slide, left_wrist").joints == ("left_wrist", "right_slide")
    assert "unknown link 'toe'" in refusal(ROBOT.group, "base:toe")
    assert "unknown joint 'knee'" in refusal(ROBOT.group, "grip,knee")


def test_forward_kinematics_of_every_kind_of_joint():
    positions = {"left_shoulder": math.pi / 2, "left_wrist": math.pi / 2, "right_slide": 0.25}
    poses = link_poses(ROBOT, positions | {"grip": 0.01})
    assert_close(poses["left_hand"][:3, 3], [0, 0.8, 1])
    assert_close(poses["finger"][:3, 3], [-0.1, 0.79, 1])
    assert_close(poses["thumb"][:3, 3], [-0.1, 0.82, 1])
    assert_close(poses["right_hand"][:3, 3], [0.75, -0.3, 1])


def test_origins_and_axes_agree_with_scipy():
    text = one_joint().replace('xyz="0 0 0"', 'xyz="1 2 3" rpy="0.3 -0.5 1.1"')
    pose = link_poses(parse_robot(text.replace("0 0 1", "1 2 2")), {"j": 0.9})["b"]
    turned = Rotation.from_euler("xyz", [0.3, -0.5, 1.1]) * Rotation.from_rotvec([0.3, 0.6, 0.6])
    assert_close(pose[:3], np.c_[turned.as_matrix(), [1, 2, 3]])


@pytest.mark.parametrize(
    ("xml", "shapes"),
    [
        ('<box size="1 2 3e-1"/>', [Box((1, 2, 0.3))]),
        ('<cylinder radius="1" length="3"/>', [Cylinder(1, 3)]),
        ('<capsule radius="1" length="3"/>', [Cylinder(1, 3), Sphere(1), Sphere(1)]),
    ],
)
def test_primitives(xml, shapes):
    assert [piece.shape for piece in parse_robot(one_joint(shape=xml)).links["a"]] == shapes


def test_a_safety_controller_only_narrows_the_limits():
    soft = '<safety_controller soft_lower_limit="-1.5" soft_upper_limit="9"/>'
    limited = parse_robot(one_joint(more=LIMIT + soft)).joints["j"]
    assert (limited.lower, limited.upper) == (-1.5, 2)
    endless = parse_robot(one_joint("continuous", LIMIT + soft)).joints["j"]
    assert (endless.lower, endless.upper, endless.max_velocity) == (-math.inf, math.inf, 2)


def test_a_mimic_narrows_its_leader():
    grip = ROBOT.joints["grip"]
    assert (grip.lower, grip.upper, grip.max_velocity) == (0, 0.03, 0.1)


def test_a_mimic_of_a_mimic_follows_the_first_leader():
    second = LIMIT + '<mimic joint="j" multiplier="2" offset="0.1"/>'
    third = LIMIT + '<mimic joint="k" multiplier="-3" offset="0.5"/>'
    joints = parse_robot(
        robot_xml(
            *map(link, "abcd"),
            joint("j", "continuous", "a", "b"),
            joint("k", "revolute", "b", "c", more=second),
            joint("l", "revolute", "c", "d", more=third),
        )
    ).joints
    assert joints["l"].mimic == Mimic("j", -6, pytest.approx(0.2))
    assert joints["j"].kind == "revolute"
    assert_close([joints["j"].lower, joints["j"].upper], [-0.3, 2.2 / 6])


def test_mimic_limits_with_the_wrong_sign_do_not_lock_the_leader(caplog):
    robot = parse_robot(URDF.replace('lower="-0.06" upper="0"', 'lower="0" upper="0.06"'))
    assert (robot.joints["grip"].lower, robot.joints["grip"].upper) == (0, 0.04)
    assert "thumb_grip" in caplog.text


def test_joint_limits_override_the_urdf_where_they_are_switched_on():
    def limits(**entry):
        j = parse_robot(one_joint(), None, {"joint_limits": {"j": entry}}).joints["j"]
        return j.lower, j.upper, j.max_velocity, j.max_acceleration

    assert limits(max_position=1, max_velocity=3, max_acceleration=5) == (-2, 1, 3, 5)
    off = {f"has_{name}_limits": False for name in ("position", "velocity", "acceleration")}
    assert limits(max_position=0, max_velocity=0.1, max_acceleration=5, **off) == (
        -2,
        2,
        2,
        math.inf,
    )
    assert "j.max_velocity: -1 must not be negative" in refusal(limits, max_velocity=-1)
    assert "unknown field 'max_speed'" in refusal(limits, max_speed=1)
    assert "unknown joint 'k' (valid: j)" in refusal(parse_robot, one_joint(), None, {"k": {}})
    assert "by its name" in refusal(parse_robot, one_joint(), None, {"joint_limits": 3})


def test_missing_rate_limits_get_defaults_and_one_warning_each(caplog):
    robot = parse_robot(one_joint("continuous", ""))
    for _ in range(3):
        problem = problem_of(request=Request(), robot=robot)
    assert (problem.max_velocity[0], problem.max_acceleration[0]) == (1, 1)
    assert caplog.text.count("No acceleration limit is given for j") == 1
    assert caplog.text.count("No velocity limit is given for j") == 1


def test_without_an_srdf_all_joints_form_a_group_and_neighbours_may_touch():
    robot = parse_robot(URDF.replace(link("left_arm"), link("left_arm", "")))
    problem = problem_of(request=Request(), robot=robot)
    assert (problem.group.name, len(problem.group.joints)) == ("all", 5)
    touching = problem.allowed.matrix(["base"], ["left_hand", "right_arm", "right_hand", "finger"])
    assert touching.tolist() == [[True, True, False, False]]


def test_without_an_srdf_links_that_the_group_cannot_move_apart_may_touch():
    def fingers_may_touch(group):
        allowed = problem_of(request=Request(group), robot=parse_robot(URDF)).allowed
        return allowed.matrix(["finger"], ["thumb"])[0, 0]

    assert fingers_may_touch("base:left_hand") and not fingers_may_touch("all")


def test_an_srdf_without_groups_keeps_its_pairs():
    srdf = robot_xml('<disable_collisions link1="base" link2="thumb"/>')
    problem = problem_of(request=Request("all"), robot=parse_robot(URDF, srdf))
    assert problem.allowed.matrix(["base"], ["thumb", "left_arm"]).tolist() == [[True, False]]


def test_passive_joints_are_not_planned():
    srdf = SRDF.replace("</robot>", '<passive_joint name="left_wrist"/></robot>')
    assert parse_robot(URDF, srdf).groups["left"].joints == ("left_shoulder",)


def test_planar_and_floating_joints_in_a_group_are_refused_by_name():
    assert "floating joint 'mount'" in refusal(problem_of, request=Request("mobile"))
    robot = parse_robot(URDF.replace('"continuous"', '"planar"'), SRDF)
    assert "planar joint 'left_wrist'" in refusal(problem_of, request=Request("both"), robot=robot)
    assert "right" in robot.groups


def test_a_group_that_contains_itself_is_refused():
    robot = parse_robot(URDF, robot_xml('<group name="g"><group name="g"/></group>'))
    assert "contains itself" in refusal(robot.group, "g")


@pytest.mark.parametrize(
    ("text", "message"),
    [
        (one_joint()[:-12], "not valid XML"),
        ("<sdf/>", "expected a <robot> element, not <sdf>"),
        (SRDF, "is this a URDF?"),
        (one_joint("ball"), "joint 'j': unknown type 'ball' (valid: fixed, revolute"),
        (one_joint(more=""), "joint 'j': <joint> has no <limit>"),
        (one_joint(more='<limit lower="1" upper="-1"/>'), "lower limit 1 is above the upper -1"),
        (one_joint(more='<limit lower="nan"/>'), "limit.lower: 'nan' is not a number"),
        (one_joint(more=LIMIT + '<mimic joint="j"/>'), "mimics itself"),
        (one_joint(more=LIMIT + '<mimic joint="k"/>'), "'k' is no movable joint (valid: j)"),
        (one_joint().replace("0 0 1", "0 0 0"), "the axis is zero"),
        (one_joint(shape='<box size="1 -2 3"/>'), "link 'a'.size: -2 must not be negative"),
        (one_joint(shape='<box size="1 2"/>'), "expected 3 numbers"),
        (one_joint(shape="<torus/>"), "unknown shape <torus>"),
        (robot_xml(link("a"), link("a")), "two links named 'a'"),
        (robot_xml(link("a"), link("b")), "no joint connects the links a, b"),
        (robot_xml(link("a"), joint("j", "fixed", "a", "a")), "form a loop"),
        (robot_xml(link("a"), joint("j", "fixed", "a", "b")), "unknown link 'b' (valid: a)"),
    ],
)
def test_bad_descriptions_are_refused_with_the_cause(tmp_path, text, message):
    (path := tmp_path / "robot.urdf").write_text(text)
    found = refusal(Robot.load, path)
    assert found.startswith(str(path)) and message in found


def test_xacro_with_includes_macros_and_arguments(tmp_path):
    namespace = 'xmlns:xacro="http://www.ros.org/wiki/xacro"'
    (package := tmp_path / "packages" / "parts").mkdir(parents=True)
    ball = link("${name}", '<sphere radius="${size / 2}"/>')
    (package / "ball.xacro").write_text(
        f'<robot {namespace}><xacro:macro name="ball" params="name size">'
        f"{ball}</xacro:macro></robot>"
    )
    (path := tmp_path / "robot.urdf.xacro").write_text(
        f'<robot name="r" {namespace}><xacro:arg name="size" default="1"/>'
        '<xacro:include filename="$(find parts)/ball.xacro"/>'
        '<xacro:ball name="a" size="$(arg size)"/></robot>'
    )
    assert Robot.load(path, package_path=package.parent).links["a"][0].shape == Sphere(0.5)
    larger = Robot.load(path, package_path=[package], xacro_arguments={"size": "3"})
    assert larger.links["a"][0].shape == Sphere(1.5)
    assert "the package 'parts' was not found" in refusal(Robot.load, path)


def test_a_robot_survives_pickling():
    problem = problem_of(robot=pickle.loads(pickle.dumps(ROBOT)))
    assert problem.group == ROBOT.groups["left"]
    assert problem.allowed.matrix(["finger"], ["thumb", "base"]).tolist() == [[True, False]]
