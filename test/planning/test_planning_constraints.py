"""Path constraints hold all along the motion, and mean what they mean in MoveIt."""

from dataclasses import replace

import numpy as np
import pytest
from fcl_reference import poses_at
from planning_checks import DOWN, LEFT, RIGHT, RISKS, Solved, refused, rotation_error
from sample_robots import floater, rock, two_arms
from scipy.spatial.transform import Rotation

from moveit_pchekov import (
    Box,
    Constraints,
    Cylinder,
    InputError,
    JointConstraint,
    Request,
    Scene,
    Sphere,
    pose_goal,
)
from moveit_pchekov.collision.world import World
from moveit_pchekov.model.constraints import OrientationConstraint, PositionConstraint
from moveit_pchekov.model.poses import make_pose
from moveit_pchekov.model.resolve import resolve
from moveit_pchekov.model.shapes import Geometry
from moveit_pchekov.nominal.task import Task


def level(tolerance):
    return pose_goal(orientation=DOWN, orientation_tolerance=(tolerance, tolerance, 3.14))


def within(shape, position, link="tool"):
    region = Geometry(shape, make_pose(position))
    return Constraints(positions=(PositionConstraint(link, np.zeros(3), (region,)),))


@pytest.fixture(params=RISKS)
def past_the_pole(request, demo_robot, demo_scene):
    def solve(constraints, goal=LEFT, **options):
        motion = Request("arm", RIGHT, goal, path_constraints=constraints, **options)
        return Solved(demo_robot, demo_scene, motion, request.param)

    return solve


def tilt(solved):
    return np.abs(rotation_error(DOWN, solved.poses()).as_euler("XYZ")[:, :2]).max()


@pytest.mark.parametrize("tolerance", [0.1, 0.005])
def test_the_tool_stays_level(past_the_pole, tolerance):
    assert tilt(past_the_pole(level(tolerance))) <= tolerance
    assert tilt(past_the_pole(Constraints())) > 0.1


def test_the_tool_stays_level_on_the_way_to_a_position_from_a_moving_start(past_the_pole):
    goal, velocity = pose_goal((0.4, 0.35, 0.4)), 0.3 * np.eye(7)[0]
    solved = past_the_pole(level(0.05), goal, start_velocity=velocity)
    assert tilt(solved) <= 0.05
    assert np.linalg.norm(solved.pose()[:3, 3] - (0.4, 0.35, 0.4)) <= 1e-3


def test_a_goal_at_the_edge_of_the_path_constraints(past_the_pole):
    leaning = (Rotation.from_quat(DOWN) * Rotation.from_euler("x", 0.098)).as_quat()
    goal = pose_goal((0.4, 0.35, 0.4), leaning, "", "", 1e-4, 1e-3)
    assert 0.09 < tilt(past_the_pole(level(0.1), goal)) <= 0.1


def test_the_tool_stays_in_a_box(past_the_pole, demo_robot):
    height = poses_at(resolve(demo_robot, Scene(), Request("arm")), RIGHT)["tool"][2, 3]
    slab = within(Box((2, 2, 0.02)), (0, 0, height))
    assert np.abs(past_the_pole(slab).poses()[:, 2, 3] - height).max() <= 0.01
    assert np.abs(past_the_pole(Constraints()).poses()[:, 2, 3] - height).max() > 0.01


def test_joint_bounds(past_the_pole):
    held = Constraints(tuple(JointConstraint(f"joint{j}", 0, 0.001, 0.002) for j in (3, 5)))
    q = past_the_pole(held).q[:, [2, 4]]
    assert q.min() >= -0.001 - 1e-9 and q.max() <= 0.002 + 1e-9


@pytest.mark.parametrize("risk", RISKS)
def test_a_straight_approach(demo_robot, demo_scene, risk):
    tool = poses_at(resolve(demo_robot, demo_scene, Request("arm")), RIGHT)["tool"][:3, 3]
    tube = replace(within(Cylinder(0.001, 1), tool), orientations=level(0.01).orientations)
    request = Request("arm", RIGHT, pose_goal(tool + np.array([0, 0, 0.2])), path_constraints=tube)
    solved = Solved(demo_robot, demo_scene, request, risk)
    assert np.linalg.norm(solved.poses()[:, :2, 3] - tool[:2], axis=1).max() <= 0.001


@pytest.mark.parametrize("risk", RISKS)
def test_one_hand_stays_near_the_other(risk):
    start = {"left1": 0.6, "left2": 1.3, "right1": -0.6, "right2": -1.3, "lift": 0.2}
    links = poses_at(resolve(two_arms(), Scene(), Request("left", start)), [0.6, 1.3, 0])
    seen = (np.linalg.inv(links["left_hand"]) @ links["right_hand"])[:3, 3]
    held = pose_goal(seen, link="right_hand", frame="left_hand", position_tolerance=0.02)
    request = Request("arms", start, {"left1": 0.5}, path_constraints=held)
    solved = Solved(two_arms(), Scene(), request, risk)
    along = (np.linalg.inv(solved.poses("left_hand")) @ solved.poses("right_hand"))[:, :3, 3]
    assert solved.end[solved.trajectory.joint_names.index("left1")] == pytest.approx(0.5)
    assert np.linalg.norm(along - seen, axis=1).max() <= 0.02


def test_a_tolerance_of_3_14_lets_the_tool_pass_half_a_turn():
    scene = Scene().with_attached("ball", "body", Sphere(0.1))
    upright = pose_goal(orientation=(0, 0, 1, 0), orientation_tolerance=(0.1, 0.1, 3.14))
    request = Request("all", {"yaw": -1}, {"yaw": 1.3}, path_constraints=upright)
    solved = Solved(floater(), scene, request, None)
    assert solved.trajectory.length == pytest.approx(2.3, abs=0.05)
    assert np.abs(solved.trajectory.positions[:, 5]).min() >= np.pi - 3.14


def test_ends_that_break_the_path_constraints_are_named(demo_robot, demo_scene):
    def ask(start, goal, constraints, *expected):
        request = Request("arm", start, goal, path_constraints=constraints)
        refused(demo_robot, demo_scene, request, 0.05, *expected)

    ask("home", LEFT, level(0.1), "no_path", "start", "orientation", "'tool'")
    ask(RIGHT, "home", level(0.1), "goal_unreachable", "orientation", "'tool'")
    bounded = Constraints((JointConstraint("joint1", -0.6, 0.1, 0.1),))
    ask(LEFT, RIGHT, bounded, "no_path", "start", "'joint1'")
    ask(RIGHT, LEFT, bounded, "goal_unreachable", "'joint1'")


def test_visibility_constraints_are_refused_by_name():
    with pytest.raises(InputError, match="visibility"):
        Request.from_message({"path_constraints": {"visibility_constraints": [{"weight": 1}]}})


def sample_constraints():
    turn = Rotation.from_euler("xyz", [0.4, -0.7, 1.1]).as_matrix()
    region = make_pose((0.1, 0.2, 0.3), (1, 2, 3, 4))
    for frame in (None, "left_hand"):
        for shape in (Box((1, 0.5, 2)), rock(1, 1.0)):
            part = PositionConstraint("right_hand", turn[0] / 9, (Geometry(shape, region),), frame)
            yield Constraints(positions=(part,))
        for kind in ("euler", "rotation_vector"):
            tolerances = np.array([1.0, 1.2, 2.0])
            part = OrientationConstraint("right_hand", turn, turn.T, tolerances, kind, frame, turn)
            yield Constraints(orientations=(part,))


@pytest.mark.parametrize("constraints", list(sample_constraints()))
def test_gradients_against_finite_differences(constraints):
    task = Task(World(resolve(two_arms(), Scene(), Request("all"))), constraints)
    random = np.random.default_rng(0)
    q, step = random.uniform(-2, 2, (50, 7)), 1e-7 * random.normal(size=7)
    change = (task.slacks(q + step).values - task.slacks(q - step).values) / 2
    np.testing.assert_allclose(task.slacks(q).gradients @ step, change, atol=1e-11)


@pytest.mark.parametrize("kind", ["euler", "rotation_vector"])
def test_which_orientations_hold(kind):
    tolerances, axes = np.array([1.0, 0.9, 2.5]), Rotation.from_euler("xyz", [1, 2, 3])
    part = OrientationConstraint(
        "body", np.eye(3), np.eye(3), tolerances, kind, axes=axes.as_matrix()
    )
    task = Task(World(resolve(floater(), Scene(), Request("all"))), Constraints((), (), (part,)))
    q = np.random.default_rng(1).uniform(-3, 3, (2000, 6))
    error = Rotation.from_euler("XYZ", q[:, 3:])
    angles = error.as_euler("XYZ") if kind == "euler" else axes.apply(error.as_rotvec())
    assert task.holds(q).tolist() == (np.abs(angles) <= tolerances).all(axis=1).tolist()


@pytest.mark.parametrize("pitch", [np.pi / 2, -np.pi / 2])
def test_at_an_euler_singularity_the_whole_turn_counts_against_roll_and_yaw(pitch):
    world = World(resolve(floater(), Scene(), Request("all")))
    q = np.array([[0, 0, 0, 0.3, pitch, 0.2 * np.sign(pitch)]])
    for tolerances, holds in (
        ((0.51, 2, 0.51), True),
        ((0.49, 2, 3), False),
        ((3, 2, 0.49), False),
    ):
        goal = pose_goal(orientation=(0, 0, 0, 1), link="body", orientation_tolerance=tolerances)
        assert Task(world, goal).holds(q)[0] == holds
