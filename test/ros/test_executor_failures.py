"""The executor node over real ROS communication, with a cell that fails as it is told to."""

import signal
from itertools import pairwise

import numpy as np
import pytest
from executor_client import Mover
from moveit_msgs import msg
from moveit_msgs.msg import MoveItErrorCodes as Codes
from panda_messages import box, joint_goal
from ros_processes import PATIENCE, Process, executable, parameter_arguments, wait_until
from scripted_cell import JOINTS, PARAMETERS, ScriptedCell

NAME = "scripted_executor"


def start_executor(folder, name=NAME, **changes):
    arguments = parameter_arguments(PARAMETERS | changes, folder / "parameters.yaml")
    return Process(
        [executable("moveit_pchekov", "executor"), *arguments, "-r", f"__node:={name}"],
        folder / "log",
    )


def request(x, y=0.0):
    goal = joint_goal([float(x), float(y)], JOINTS)
    return msg.MotionPlanRequest(
        group_name="both", goal_constraints=[goal], allowed_planning_time=30.0
    )


def connect(cell, name):
    mover = Mover(cell.node, name)
    wait_until(lambda: mover.send(request(0)).result().error_code.val == Codes.SUCCESS, "the cell")
    return mover


@pytest.fixture(scope="module")
def shared(ros, tmp_path_factory):
    with ScriptedCell() as cell, start_executor(tmp_path_factory.mktemp("executor")) as process:
        yield cell, connect(cell, NAME), process


@pytest.fixture
def cell(shared):
    cell, _, process = shared
    cell.reset()
    cell.scenes.publish(msg.PlanningScene())
    wait_until(lambda: cell.ticks > 6, "fresh joint states")
    begin = len(process.log())
    yield cell
    print(process.log()[begin:])


@pytest.fixture
def mover(shared):
    return shared[1]


@pytest.fixture
def move(cell, mover):
    """A long motion that is under way."""
    move = mover.send(request(8))
    move.wait_until(lambda: cell.position[0] > 0.1, "the robot to move")
    return move


def assert_seamless(cell):
    for old, new in pairwise(cell.commands):
        for derivative in (0, 1):
            np.testing.assert_allclose(
                new.at(new.received, derivative), old.at(new.received, derivative), atol=0.02
            )


def assert_braked(cell):
    assert_seamless(cell)
    last = cell.commands[-1]
    assert last.verdict.result() == "succeed"
    assert cell.position[0] < 5
    assert np.abs(last.at(np.linspace(last.begin, last.end, 500), 2)).max() <= 2.01
    np.testing.assert_allclose(last.at(last.end, 1), 0, atol=1e-5)


def publish_box(cell, size, at):
    world = msg.PlanningSceneWorld(collision_objects=[box("box", size, at)])
    state = msg.RobotState(is_diff=True)
    cell.scenes.publish(msg.PlanningScene(is_diff=True, world=world, robot_state=state))


def test_a_cancel_brakes(cell, move):
    move.cancel()
    move.assert_ends(Codes.PREEMPTED, "cancelled")
    assert_braked(cell)


def test_stale_joint_states_brake_and_bar_the_next_goal(cell, mover, move):
    cell.silent = True
    move.assert_ends(Codes.ROBOT_STATE_STALE, "stale")
    assert_braked(cell)
    sent = len(cell.commands)
    mover.send(request(0)).assert_ends(Codes.ROBOT_STATE_STALE)
    assert len(cell.commands) == sent


def test_a_rejected_replacement_brakes_on_the_trajectory_that_runs(cell, move):
    cell.rejections = 1
    publish_box(cell, (0.2, 0.2, 0.2), (7, 0, 0))
    move.assert_ends(Codes.CONTROL_FAILED, "rejected")
    assert_braked(cell)


def test_when_the_stop_is_rejected_too_the_goal_is_cancelled(cell, move):
    cell.rejections = 99
    move.cancel()
    move.assert_ends(Codes.CONTROL_FAILED, "rejected")
    wait_until(cell.commands[-1].verdict.done, "the cancel")
    assert cell.commands[-1].verdict.result() == "canceled"


def test_after_an_abort_the_robot_is_held_where_it_is(cell, move):
    aborted = cell.commands[-1]
    aborted.conclude("abort")
    move.assert_ends(Codes.CONTROL_FAILED, "aborted the trajectory: as scripted")
    hold = cell.commands[-1]
    assert hold is not aborted
    np.testing.assert_allclose(hold.at(hold.begin), hold.at(hold.end))
    np.testing.assert_allclose(hold.at(hold.end), aborted.at(hold.received), atol=0.5)


def test_a_blocked_goal_stops_and_says_why(cell, move):
    publish_box(cell, (0.2, 0.2, 0.2), (8, 0, 0))
    move.assert_ends(Codes.MOTION_PLAN_INVALIDATED_BY_ENVIRONMENT_CHANGE, "'ball' touches 'box'")
    assert_braked(cell)


def test_a_change_is_seen_while_the_scenes_topic_is_silent(cell, tmp_path):
    with start_executor(tmp_path, "late_executor"):
        move = connect(cell, "late_executor").send(request(8))
        move.wait_until(lambda: cell.position[0] > 0.1, "the robot to move")
        cell.whole.scene.world.collision_objects = [box("box", (0.2, 0.2, 0.2), (8, 0, 0))]
        try:
            move.assert_ends(Codes.MOTION_PLAN_INVALIDATED_BY_ENVIRONMENT_CHANGE, "'box'")
        finally:
            cell.whole.scene.world.collision_objects = []
    assert_braked(cell)


def test_an_unusable_scene_brakes(cell, move):
    publish_box(cell, (0.2, -1, 0.2), (7, 0, 0))
    move.assert_ends(Codes.UNABLE_TO_AQUIRE_SENSOR_DATA, "scene cannot be used")
    assert_braked(cell)


def test_a_pushed_robot_is_led_to_the_goal(cell, mover):
    move = mover.send(request(2))
    move.wait_until(lambda: cell.position[0] > 0.1, "the robot to move")
    cell.offset = np.array([0, 0.2])
    move.assert_ends(Codes.SUCCESS)
    assert any(state.startswith("replanned: The tracking error") for state in move.states)
    np.testing.assert_allclose(cell.position, [2, 0], atol=1e-6)


def test_a_bad_goal_leaves_the_motion_alone(cell, mover):
    move = mover.send(request(1))
    move.wait_until(lambda: cell.position[0] > 0.01, "the robot to move")
    bad = request(0)
    bad.goal_constraints[0].joint_constraints[0].joint_name = "z"
    mover.send(bad).assert_ends(Codes.INVALID_GOAL_CONSTRAINTS, "'z'")
    options = msg.PlanningOptions(plan_only=True)
    mover.send(request(0), planning_options=options).assert_ends(Codes.FAILURE, "plan_only")
    move.assert_ends(Codes.SUCCESS)


def test_a_misspelt_parameter_is_an_error(ros, tmp_path):
    with start_executor(tmp_path, riks=0.01) as process:
        assert process.popen.wait(PATIENCE) == 2
        assert "unknown parameter 'riks'" in process.log()


def test_a_shutdown_brakes_before_the_node_ends(shared, cell, move):
    """The last test, since it ends the node that they share."""
    process = shared[2].popen
    process.send_signal(signal.SIGINT)
    move.assert_ends(Codes.PREEMPTED, "shutting down")
    assert_braked(cell)
    assert process.wait(PATIENCE) == 0
