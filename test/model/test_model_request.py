"""Starts, goals, constraint frames and scaling."""

import math
import sys
from dataclasses import replace

import numpy as np
import pytest
from model_samples import (
    QUARTER_MATRIX,
    QUARTER_TURN,
    TETRAHEDRON,
    assert_close,
    box,
    holding,
    joint_state,
    pose,
    problem_of,
    refusal,
    world,
)

from moveit_pchekov.model.constraints import Constraints, JointConstraint
from moveit_pchekov.model.request import Request, pose_goal
from moveit_pchekov.model.shapes import Box, Mesh, Sphere

TIP = {"subframe_names": ["tip"], "subframe_poses": [pose(0.2)]}
SCENE = world(
    box("table", pose(5, 0, 0, QUARTER_TURN), **TIP),
    robot_state=holding(box("pen", pose(0, 0, 0.1, QUARTER_TURN), **TIP)),
)


def joint_goal(**positions):
    return {"joint_constraints": [{"joint_name": n, "position": p} for n, p in positions.items()]}


def pose_constraints(link="left_hand", frame="", **more):
    common = {"header": {"frame_id": frame}, "link_name": link}
    region = {"primitives": [{"type": 2, "dimensions": [0.01]}], "primitive_poses": [pose(1)]}
    tolerances = {
        f"absolute_{a}_axis_tolerance": t for a, t in zip("xyz", [0.1, 0.2, 3], strict=True)
    }
    return {
        "position_constraints": [
            common | {"constraint_region": region, "target_point_offset": [0.3, 0, 0]}
        ],
        "orientation_constraints": [common | tolerances | {"orientation": QUARTER_TURN} | more],
    }


def goal_of(goal, group="left"):
    return problem_of(SCENE, {"group_name": group, "goal_constraints": [goal]}).goals[0]


def targets(problem):
    return [{c.joint: c.position for c in goal.joints} for goal in problem.goals]


def test_the_start_overrides_the_scene_which_overrides_the_defaults():
    scene = {"robot_state": joint_state(left_shoulder=0.5, left_wrist=9, grip=0.065)}
    problem = problem_of(scene, {"start_state": joint_state(right_slide=1, left_shoulder=0.7)})
    assert problem.start.tolist() == [0.7, 9]
    others = {"grip": 0.065, "right_shoulder": 0, "right_slide": 1}
    assert problem.positions == {"left_shoulder": 0.7, "left_wrist": 9} | others


def test_start_velocities_belong_to_the_positions_that_they_came_with():
    state = {
        "joint_state": {
            "name": ["left_wrist", "left_shoulder"],
            "position": [0, 0],
            "velocity": [1, 2],
        }
    }
    assert problem_of({}, {"start_state": state}).start_velocity.tolist() == [2, 1]
    newer = {"start_state": joint_state(left_wrist=1)}
    assert problem_of({"robot_state": state}, newer).start_velocity.tolist() == [2, 0]


def test_a_start_a_hair_outside_a_limit_widens_it_for_that_problem_alone():
    problem = problem_of(request=Request("right", [2.003, -2.001]))
    assert (problem.lower.tolist(), problem.upper.tolist()) == ([-2, -2.001], [2.003, 2])
    assert problem_of(request=Request("right")).upper.tolist() == [2, 2]
    message = refusal(problem_of, request=Request("right", [2.5, 0]))
    assert "'right_shoulder' starts at 2.5, more than 0.1 outside its limits [-2, 2]" in message


@pytest.mark.parametrize(("factor", "applied"), [(0, 1), (0.25, 0.25), (1.5, 1)])
def test_scaling_factors(factor, applied):
    slower = problem_of({}, {"max_velocity_scaling_factor": factor})
    assert_close(
        [slower.max_velocity, slower.max_acceleration], [[2 * applied, 3 * applied], [4, 4]]
    )
    gentler = problem_of({}, {"max_acceleration_scaling_factor": factor})
    assert_close([gentler.max_velocity, gentler.max_acceleration], [[2, 3], [4 * applied] * 2])


def test_times():
    for request in ({}, {"allowed_planning_time": 0, "max_duration": 0}):
        problem = problem_of({}, request)
        assert (problem.planning_time, problem.max_duration) == (5, math.inf)
    problem = problem_of({}, {"allowed_planning_time": 0.5, "max_duration": 3})
    assert (problem.planning_time, problem.max_duration) == (0.5, 3)


def test_alternative_partial_and_named_goals():
    goals = [
        joint_goal(left_wrist=1, left_shoulder=2),
        joint_goal(left_wrist=-1),
        {"name": "raised"},
    ]
    problem = problem_of({}, {"goal_constraints": goals})
    raised = {"left_shoulder": 1, "left_wrist": 0.2}
    assert targets(problem) == [{"left_shoulder": 2, "left_wrist": 1}, {"left_wrist": -1}, raised]
    assert [c.joint for c in problem.goals[0].joints] == list(problem.group.joints)
    assert targets(problem_of(request=Request("both", goal="raised"))) == [raised]


def test_requests_in_code():
    request = Request(
        "left", "raised", [0.5, 0.6], goals=[{"left_wrist": 1}], start_velocity=[0, 1]
    )
    problem = problem_of(request=replace(request, max_duration=2))
    assert targets(problem) == [{"left_shoulder": 0.5, "left_wrist": 0.6}, {"left_wrist": 1}]
    assert_close([problem.start, problem.start_velocity], [[1, 0.2], [0, 1]])
    assert problem.max_duration == 2
    assert problem_of(request=Request(goal={"right_slide": 1})).group.name == "right"
    assert "3 values do not match the 2" in refusal(problem_of, {}, Request("left", [1, 2, 3]))
    assert "goal.j: nan is not a number" in refusal(Request, goal={"j": math.nan})
    upside_down = Constraints((JointConstraint("j", 0, below=-1),))
    assert "path_constraints.j: -1 must not be" in refusal(Request, path_constraints=upside_down)
    assert "expected a list of goals" in refusal(Request, goals="raised")


def test_a_pose_goal_in_code_is_for_the_tip():
    wanted = pose_goal([1, 0, 0], QUARTER_TURN, frame="table", orientation_tolerance=[0.1, 0.2, 3])
    (goal,) = problem_of(SCENE, Request("left", goal=wanted)).goals
    assert (goal.positions[0].link, goal.positions[0].regions[0].shape) == (
        "left_hand",
        Sphere(1e-3),
    )
    assert_close(goal.positions[0].regions[0].pose[:3, 3], [5, 1, 0])
    assert_close(goal.orientations[0].target, np.diag([-1, -1, 1]))
    assert goal.orientations[0].tolerances.tolist() == [0.1, 0.2, 3]
    assert pose_goal([1, 0, 0]).orientations == ()


def test_a_continuous_goal_lies_the_short_way_from_the_real_start():
    problem = problem_of(request=Request("left", [0, 3 + 2 * math.tau], {"left_wrist": -3}))
    assert problem.start[1] == 3 + 2 * math.tau
    assert targets(problem) == [{"left_wrist": pytest.approx(-3 + 3 * math.tau)}]


def test_constraints_on_a_mimic_become_constraints_on_its_leader():
    bounds = {"joint_name": "thumb_grip", "position": -0.04, "tolerance_above": 0.02}
    goal = goal_of({"joint_constraints": [bounds]}, "gripper")
    assert goal.joints == (JointConstraint("grip", 0.02, 0.01, 0),)
    both = goal_of(joint_goal(thumb_grip=-0.0401, grip=0.02), "gripper")
    assert both.joints == (JointConstraint("grip", 0.02),)
    assert "contradict" in refusal(goal_of, joint_goal(thumb_grip=0, grip=0.02), "gripper")


def test_two_constraints_on_one_joint_intersect():
    bounds = [
        {
            "joint_name": "left_shoulder",
            "position": centre,
            "tolerance_above": 1,
            "tolerance_below": 1,
        }
        for centre in (0, 1.5)
    ]
    problem = problem_of({}, {"path_constraints": {"joint_constraints": bounds}})
    assert problem.path_constraints.joints == (JointConstraint("left_shoulder", 0.5, 0, 0.5),)


def test_a_goal_may_list_joints_outside_the_group_where_they_already_are():
    assert goal_of(joint_goal(left_wrist=1, grip=0)).joints == (JointConstraint("left_wrist", 1),)


@pytest.mark.parametrize(
    ("frame", "moving", "centre", "quarter_turns"),
    [
        ("", None, [1, 0, 0], 1),
        ("map", None, [1, 0, 0], 1),
        ("right_hand", None, [1.5, -0.3, 1], 1),
        ("table", None, [5, 1, 0], 2),
        ("table/tip", None, [5, 1.2, 0], 2),
        ("left_arm", "left_arm", [1, 0, 0], 1),
        ("left_hand", None, [1.5, 0.3, 1], 1),
        ("pen/tip", None, [0.5, 1.5, 1.1], 2),
    ],
)
def test_frames_of_reference(frame, moving, centre, quarter_turns):
    goal = goal_of(pose_constraints(frame=frame))
    (position,), (orientation,) = goal.positions, goal.orientations
    assert position.frame == orientation.frame == moving
    assert_close(position.regions[0].pose[:3, 3], centre)
    assert_close(orientation.target, np.linalg.matrix_power(QUARTER_MATRIX, quarter_turns))
    assert_close(orientation.axes, QUARTER_MATRIX)


@pytest.mark.parametrize(
    ("name", "point", "rotation"),
    [
        ("left_hand", [0.3, 0, 0], np.eye(3)),
        ("pen", [0, 0.3, 0.1], QUARTER_MATRIX),
        ("pen/tip", [0, 0.5, 0.1], QUARTER_MATRIX),
    ],
)
def test_links_attached_objects_and_subframes_can_be_constrained(name, point, rotation):
    goal = goal_of(pose_constraints(name))
    assert goal.positions[0].link == goal.orientations[0].link == "left_hand"
    assert_close(goal.positions[0].offset, point)
    assert_close(goal.orientations[0].offset, rotation)


def test_parameterizations_and_tolerances():
    (euler,) = goal_of(pose_constraints()).orientations
    assert (euler.parameterization, euler.tolerances.tolist()) == ("euler", [0.1, 0.2, 3])
    free = pose_constraints(parameterization=1, absolute_z_axis_tolerance=sys.float_info.max)
    (vector,) = goal_of(free).orientations
    assert (vector.parameterization, vector.tolerances[2]) == ("rotation_vector", 1e6)


def test_a_position_alone_in_several_regions():
    slab = {"type": "box", "dimensions": [math.inf, 1, 2]}
    region = {"primitives": [slab], "meshes": [TETRAHEDRON], "mesh_poses": [pose(2)]}
    goal = goal_of({"position_constraints": [{"constraint_region": region}]})
    first, second = goal.positions[0].regions
    assert first.shape == Box((1e6, 1, 2)) and not goal.orientations
    assert isinstance(second.shape, Mesh) and second.pose[0, 3] == 2


@pytest.mark.parametrize(
    ("goal", "message"),
    [
        ({"visibility_constraints": [{}]}, "visibility constraints are not supported"),
        ({}, "the goal has no constraints"),
        ({"name": "lowered"}, "no state named 'lowered' (valid: raised)"),
        (joint_goal(knee=1), "unknown joint 'knee' (valid: left_shoulder, left_wrist)"),
        (joint_goal(**{"mount/trans_x": 1}), "the floating joint 'mount' cannot be planned"),
        (joint_goal(left_wrist=math.nan), "position: nan is not a number"),
        (joint_goal(right_slide=1), "'right_slide' is not in the group 'left', so it stays at 0"),
        (joint_goal(right_slide=0), "constrains no joint of the group"),
        (pose_constraints(frame="moon"), "header.frame_id: unknown frame 'moon' (valid: map"),
        (pose_constraints(frame="table/leg"), "pen, pen/tip, table, table/tip)"),
        (pose_constraints("table"), "link_name: 'table' is not on the robot"),
        (pose_constraints(orientation=[0] * 4), "orientation: the quaternion is zero"),
        (
            pose_constraints(parameterization=2),
            "(valid: xyz_euler_angles (0), rotation_vector (1))",
        ),
        (pose_constraints(absolute_x_axis_tolerance=-1), "-1 must not be negative"),
        ({"position_constraints": [{"link_name": "thumb"}]}, "the region has no primitives"),
    ],
)
def test_bad_goals_are_refused_with_the_field(goal, message):
    found = refusal(goal_of, goal)
    assert found.startswith("request: goal_constraints[0]") and message in found


@pytest.mark.parametrize(
    ("fields", "message"),
    [
        ({"group_name": "leg"}, "group_name: unknown group 'leg' (valid: both, left, right, gr"),
        ({"group_name": ""}, "no group is named (valid: both"),
        ({"goals": []}, "unknown field 'goals'"),
        ({"trajectory_constraints": {"constraints": [{}]}}, "trajectory constraints are not"),
        ({"path_constraints": {"visibility_constraints": [{}]}}, "visibility constraints are not"),
        ({"max_cartesian_speed": 0.1}, "max_cartesian_speed: a limit on Cartesian speed is not"),
        ({"allowed_planning_time": -1}, "allowed_planning_time: -1 must not be negative"),
        ({"max_velocity_scaling_factor": -1}, "max_velocity_scaling_factor: -1 must not be"),
        ({"start_state": joint_state(knee=1)}, "start_state.joint_state: unknown joint 'knee'"),
        ({"start_state": {"joint_state": {"name": ["grip"]}}}, "0 values do not match the 1"),
        (
            {"start_state": {"multi_dof_joint_state": {"joint_names": ["x"], "transforms": [{}]}}},
            "'x' is no planar or floating joint of the robot (valid: mount)",
        ),
    ],
)
def test_bad_requests_are_refused_with_the_field(fields, message):
    found = refusal(problem_of, {}, fields)
    assert found.startswith("request: ") and message in found
