"""Every kind of goal, with the end of the motion checked by forward kinematics."""

from dataclasses import replace

import numpy as np
import pytest
from fcl_reference import Reference, poses_at
from planning_checks import DOWN, LEFT, RIGHT, RISKS, Solved, refused, rotation_error
from sample_robots import rock
from scipy.spatial import Delaunay
from scipy.spatial.transform import Rotation

from moveit_pchekov import (
    Box,
    Cone,
    Constraints,
    Cylinder,
    InputError,
    JointConstraint,
    Planner,
    Request,
    Scene,
    Sphere,
    pose_goal,
)
from moveit_pchekov.model.constraints import PositionConstraint
from moveit_pchekov.model.poses import make_pose
from moveit_pchekov.model.resolve import resolve
from moveit_pchekov.model.shapes import Geometry

SPOT = np.array([0.45, 0.33, 0.35])
TILTED = Rotation.from_euler("xyz", [0.3, 2.7, 0.4]).as_quat()
MOVEIT_DEFAULTS = {"position_tolerance": 1e-4, "orientation_tolerance": 1e-3}


@pytest.fixture(params=RISKS)
def reach(request, demo_robot, demo_scene):
    def solve(*goals, scene=demo_scene):
        return Solved(demo_robot, scene, Request("arm", RIGHT, goals=goals), request.param)

    return solve


def region_goal(*regions, offset=(0, 0, 0)):
    return Constraints(positions=(PositionConstraint("tool", np.array(offset, float), regions),))


def test_a_joint_goal_ends_on_its_values_whatever_its_tolerance(reach):
    joints = (JointConstraint(f"joint{j}", q, 0.2, 0.2) for j, q in enumerate(LEFT, 1))
    np.testing.assert_allclose(reach(Constraints(tuple(joints))).end, LEFT, atol=1e-12)


def test_a_named_state(reach):
    np.testing.assert_allclose(reach("home").end, [0, -0.5, 0, 1.5, 0, 1.7, 0], atol=1e-12)


def test_a_partial_joint_goal_leaves_the_other_joints_alone(reach):
    np.testing.assert_allclose(reach({"joint1": -1.2}).end, [-1.2, *RIGHT[1:]], atol=1e-12)


def test_a_partial_joint_goal_moves_the_others_where_it_must(reach):
    solved = reach({"joint1": 0.0})
    assert solved.end[0] == pytest.approx(0, abs=1e-12)
    assert Reference(solved.problem).touching([0, *RIGHT[1:]])


@pytest.mark.parametrize("tolerances", [(1e-4, 1e-3), (0, 0)])
def test_a_pose(reach, tolerances):
    pose = reach(pose_goal(SPOT, TILTED, "", "", *tolerances)).pose()
    assert np.linalg.norm(pose[:3, 3] - SPOT) <= max(tolerances[0], 1e-6)
    assert np.abs(rotation_error(TILTED, pose).as_euler("XYZ")).max() <= max(tolerances[1], 1e-6)


def test_a_position_alone_and_an_orientation_alone(reach):
    assert np.linalg.norm(reach(pose_goal(SPOT, link="wrist")).pose("wrist")[:3, 3] - SPOT) <= 1e-3
    assert rotation_error(TILTED, reach(pose_goal(orientation=TILTED)).pose()).magnitude() < 0.018


STONE = rock(4, 0.1)
REGIONS = [
    (Box((0.2, 0.05, 0.1)), lambda p: (np.abs(p) <= [0.1, 0.025, 0.05]).all()),
    (Sphere(0.08), lambda p: np.linalg.norm(p) <= 0.08),
    (Cylinder(0.03, 0.2), lambda p: np.hypot(*p[:2]) <= 0.03 and abs(p[2]) <= 0.1),
    (STONE, lambda p: Delaunay(STONE.vertices).find_simplex(p) >= 0),
]


@pytest.mark.parametrize(("shape", "contains"), REGIONS)
def test_an_offset_point_ends_in_a_posed_region(reach, shape, contains):
    region, offset = make_pose(SPOT, TILTED), (0.02, -0.03, 0.1)
    pose = reach(region_goal(Geometry(shape, region), offset=offset)).pose()
    assert contains((np.linalg.inv(region) @ pose @ [*offset, 1])[:3])


def test_any_one_of_several_regions_will_do(reach):
    far, near = (Geometry(Sphere(0.01), make_pose(at)) for at in ((5, 0, 0), SPOT))
    assert np.linalg.norm(reach(region_goal(far, near)).pose()[:3, 3] - SPOT) <= 0.01


def test_the_end_uses_a_wide_region_for_a_shorter_way(reach):
    tight, wide = (reach(pose_goal((0.2, -0.5, 0.7), position_tolerance=r)) for r in (1e-3, 0.25))
    assert wide.trajectory.length < 0.75 * tight.trajectory.length


@pytest.mark.parametrize("parameterization", ["euler", "rotation_vector"])
def test_each_axis_keeps_its_own_tolerance(reach, parameterization):
    target, tolerances = Rotation.from_euler("xyz", [1.0, 2.2, 1.5]), np.array([0.02, 0.6, 0.1])
    goal = pose_goal(SPOT, target.as_quat(), orientation_tolerance=tolerances)
    turned = replace(
        goal.orientations[0], parameterization=parameterization, axes=target.as_matrix()
    )
    error = rotation_error(target.as_quat(), reach(replace(goal, orientations=(turned,))).pose())
    angles = (
        error.as_euler("XYZ") if parameterization == "euler" else target.apply(error.as_rotvec())
    )
    assert (np.abs(angles) <= tolerances).all()


@pytest.mark.parametrize("frame", ["fixture", "fixture/slot", "base", "tool"])
def test_a_pose_in_another_frame(reach, demo_robot, demo_scene, frame):
    at, slot = make_pose((0, 1, 0), TILTED), (0.1, 0.2, 0.3)
    scene = demo_scene.with_object("fixture", Sphere(0.01), (0, 1, 0), TILTED, "", {"slot": slot})
    start = poses_at(resolve(demo_robot, scene, Request("arm")), RIGHT)
    frames = {"fixture": at, "fixture/slot": at @ make_pose(slot), **start}
    wanted = make_pose(SPOT, DOWN)
    local = np.linalg.inv(frames[frame]) @ wanted
    orientation = Rotation.from_matrix(local[:3, :3]).as_quat()
    goal = pose_goal(local[:3, 3], orientation, frame=frame, **MOVEIT_DEFAULTS)
    np.testing.assert_allclose(reach(goal, scene=scene).pose(), wanted, atol=2e-3)


def test_a_pose_for_an_attached_object(reach, demo_scene):
    scene = demo_scene.with_attached("pen", "tool", Sphere(0.01), (0.05, 0, 0.08), (0, 0, 1, 1))
    pose = reach(pose_goal(SPOT, DOWN, link="pen", **MOVEIT_DEFAULTS), scene=scene).pose()
    held = pose @ make_pose((0.05, 0, 0.08), (0, 0, 1, 1))
    np.testing.assert_allclose(held, make_pose(SPOT, DOWN), atol=2e-3)


def test_a_pose_together_with_a_joint_constraint(reach):
    elbow = (JointConstraint("joint3", 0.7, 0.05, 0.05),)
    solved = reach(replace(pose_goal(SPOT, DOWN), joints=elbow))
    assert abs(solved.end[2] - 0.7) <= 0.05 + 1e-9
    assert np.linalg.norm(solved.pose()[:3, 3] - SPOT) <= 1e-3


def test_alternatives_pass_over_what_cannot_be_had_and_take_the_nearest(reach):
    near, in_pole = RIGHT - 0.3 * np.eye(7)[0], [0, *RIGHT[1:]]
    solved = reach(pose_goal((3, 0, 0)), in_pole, LEFT, near, {"joint2": 2.5})
    np.testing.assert_allclose(solved.end, near, atol=1e-12)


def test_a_near_pose_takes_a_short_way(reach, demo_robot, demo_scene):
    tool = poses_at(resolve(demo_robot, demo_scene, Request("arm")), RIGHT)["tool"]
    orientation = Rotation.from_matrix(tool[:3, :3]).as_quat()
    goal = pose_goal(tool[:3, 3] + [0, 0, 0.05], orientation, **MOVEIT_DEFAULTS)
    assert reach(goal).trajectory.length < 0.25


def test_a_pose_goal_keeps_the_elbow_away_from_an_obstacle(demo_robot):
    request = Request("arm", RIGHT, pose_goal(SPOT, DOWN))
    elbow = Solved(demo_robot, Scene(), request, 0.01).pose("forearm")[:3, 3]
    scene = Scene().with_object("lamp", Sphere(0.05), elbow + np.array([0, 0, 0.109]))
    solved = Solved(demo_robot, scene, request, 0.01)
    distances = Reference(solved.problem).distances(solved.end)
    assert min(distance for pair, distance in distances.items() if "lamp" in pair) > 0.003


def test_a_start_that_is_the_goal(reach, demo_robot):
    here = poses_at(resolve(demo_robot, Scene(), Request("arm")), RIGHT)["tool"][:3, 3]
    for goal in (RIGHT, {"joint3": 0.0}, pose_goal(here)):
        trajectory = reach(goal).trajectory
        assert trajectory.duration == 0 and trajectory.positions.tolist() == [RIGHT.tolist()]


@pytest.mark.parametrize("step", [1e-8, 1e-4])
def test_a_goal_a_hair_from_the_start(reach, step):
    solved = reach(RIGHT + step)
    np.testing.assert_allclose(solved.end, RIGHT + step, atol=1e-12, rtol=0)
    assert solved.trajectory.duration < 0.1


def test_a_goal_beyond_a_limit_is_clamped_only_within_its_tolerance(reach, demo_robot):
    assert reach(Constraints((JointConstraint("joint7", 3.005, 0.01, 0.01),))).end[6] == 3.0
    request = Request("arm", RIGHT, {"joint7": 3.005})
    refused(demo_robot, Scene(), request, None, "goal_unreachable", "joint7", "3.005")


@pytest.mark.parametrize("risk", RISKS)
def test_goals_that_cannot_be_reached_say_why(demo_robot, demo_scene, risk):
    for goal, *expected in (
        (pose_goal((3, 0, 0.34)), "goal_unreachable", "position", "'tool'"),
        (pose_goal((0.6, 0.3, 0.08), link="hand"), "goal_in_collision", "'table'"),
        ([0, *RIGHT[1:]], "goal_in_collision", "'pole'"),
    ):
        refused(demo_robot, demo_scene, Request("arm", RIGHT, goal), risk, *expected)


def test_a_cone_is_no_region_and_a_request_needs_a_goal(demo_robot):
    cone = region_goal(Geometry(Cone(0.1, 0.1), make_pose(SPOT)))
    with pytest.raises(InputError, match=r"cone.*box, sphere"):
        Planner(demo_robot).plan(Scene(), Request("arm", RIGHT, cone))
    with pytest.raises(InputError, match="no goal"):
        Planner(demo_robot).plan(Scene(), Request("arm", RIGHT))
