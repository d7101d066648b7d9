"""The planner behind move_group's services and its action."""

import time

import numpy as np
import pytest
from moveit_harness import SUCCESS, curve, result_of
from moveit_msgs import msg, srv
from panda_messages import ARM, LEFT, READY, RIGHT, box, joint_goal, post, request
from ros_processes import wait_until
from trapped_ball import trap
from visualization_msgs.msg import MarkerArray

LIMITS = {
    "": 0.05,
    "PChekov": 0.05,
    "PChekov1Percent": 0.01,
    "PChekov10Percent": 0.1,
    "panda_arm[PChekov10Percent]": 0.1,
    "PChekovRefined": 0.05,
}


def test_roadmaps_are_ready_before_the_first_request(move_group, private_cache):
    before = move_group.process.log().partition("You can start planning now")[0]
    assert "ready for the groups" in before
    files = sorted(private_cache.rglob("*"))
    assert files
    move_group.solve(request())
    assert sorted(private_cache.rglob("*")) == files


def test_the_planner_ids_are_listed(move_group):
    reply = move_group.call(srv.QueryPlannerInterfaces, "query_planner_interface")
    (ours,) = [entry for entry in reply.planner_interfaces if entry.pipeline_id == "pchekov"]
    assert ours.name == "p-Chekov"
    assert ours.planner_ids[0] == "PChekov"
    assert {"PChekov1Percent", "PChekov10Percent", "PChekovDeterministic"} < set(ours.planner_ids)


@pytest.mark.parametrize(("planner_id", "limit"), LIMITS.items())
def test_each_planner_id_certifies_its_limit(move_group, planner_id, limit):
    move_group.change_scene(post())
    trajectory, report = move_group.solve(request(planner_id=planner_id))
    assert report["risk"]["certified"]
    assert report["risk"]["upper_bound"] <= report["risk"]["limit"] == limit
    # What was certified is what the client got.
    spline, certified = curve(trajectory), report["trajectory"]
    assert trajectory.joint_trajectory.joint_names == certified["joint_names"] == ARM
    np.testing.assert_allclose(spline.x, certified["times"], atol=1e-6)
    np.testing.assert_allclose(spline(spline.x), certified["positions"], atol=1e-9)
    np.testing.assert_allclose(spline(spline.x, 1), certified["velocities"], atol=1e-6)
    np.testing.assert_allclose(spline(spline.x[[0, -1]]), [RIGHT, LEFT], atol=1e-9)


def test_the_deterministic_id_has_no_limit(move_group):
    move_group.change_scene(post())
    _, report = move_group.solve(request(planner_id="PChekovDeterministic"))
    assert not report["risk"] or report["risk"]["limit"] is None


def test_the_limits_of_joint_limits_yaml_and_the_scaling_factors_hold(move_group, parameters):
    limits = parameters["robot_description_planning"]["joint_limits"]
    scaled = request(max_velocity_scaling_factor=0.3, max_acceleration_scaling_factor=0.5)
    spline = curve(move_group.solve(scaled)[0])
    times = np.linspace(0.0, spline.x[-1], 2000)
    for order, key, factor in ((1, "max_velocity", 0.3), (2, "max_acceleration", 0.5)):
        used = np.abs(spline(times, order)) / [factor * limits[joint][key] for joint in ARM]
        assert 0.5 < used.max() < 1.001


def test_the_action_plans_from_the_current_state_in_a_scene_diff(move_group):
    wanted = request(start_state=msg.RobotState(is_diff=True))
    result = result_of(move_group.start(wanted)).result
    assert result.error_code.val == SUCCESS
    assert list(result.planned_trajectory.joint_trajectory.points[0].positions) == READY
    move_group.judge(wanted, result.planned_trajectory)

    diff = msg.PlanningScene(is_diff=True)
    diff.world.collision_objects = [box("crate", (0.2, 0.2, 0.2), (0.36, 0.37, 0.44))]
    assert "crate" in result_of(move_group.start(wanted, diff)).result.error_code.message
    move_group.solve(wanted)


def test_the_gripper_is_planned_too(move_group):
    closing = request(joint_goal([0.01], ["panda_finger_joint1"]), group_name="hand")
    trajectory, _ = move_group.solve(closing)
    assert trajectory.joint_trajectory.joint_names == ["panda_finger_joint1"]


def test_two_goals_at_once_get_their_own_answers(move_group):
    hopeless = trap(move_group, allowed_planning_time=4.0)
    slow = move_group.start(hopeless)
    nearby = request(joint_goal([-0.75, *RIGHT[1:]]))
    quick = result_of(move_group.start(nearby)).result
    assert not slow.done()
    assert quick.error_code.val == SUCCESS
    move_group.judge(nearby, quick.planned_trajectory)
    assert result_of(slow).result.error_code.val != SUCCESS


def test_the_deadline_ends_a_hopeless_search(move_group):
    hopeless = trap(move_group, allowed_planning_time=0.5)
    workers, begin = move_group.process.workers(), time.monotonic()
    response = move_group.plan(hopeless)
    assert move_group.risk.report(response.error_code)["status"] in ("timed_out", "no_path")
    assert time.monotonic() - begin < 5.0
    assert move_group.process.workers() == workers


def test_the_reason_of_a_failure_is_in_the_message_the_log_and_the_report(move_group):
    move_group.change_scene(box("crate", (0.2, 0.2, 0.2), (0.36, 0.37, 0.44)))
    outcome = move_group.plan(request()).error_code
    assert "crate" in outcome.message
    move_group.process.wait_for_log(outcome.message)
    assert move_group.risk.report(outcome)["status"] == "goal_in_collision"


def test_markers_colour_the_path_by_risk(move_group):
    received = []
    listener = move_group.node.create_subscription(
        MarkerArray, "pchekov/markers", received.append, 5
    )
    move_group.change_scene(post())
    wait_until(lambda: move_group.plan(request(), judge=False) and received, "markers")
    move_group.node.destroy_subscription(listener)
    markers = {marker.ns: marker for marker in received[0].markers}
    path = markers["path"]
    assert path.header.frame_id == "world"
    assert path.points[0].y == pytest.approx(-path.points[-1].y)
    assert path.points[0].y < -0.3
    reds = [colour.r for colour in path.colors]
    assert len(reds) == len(path.points)
    assert reds[0] == reds[-1] == 0.0 < max(reds)
    assert "5%" in markers["label"].text
