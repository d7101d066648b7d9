"""The executor's launch file, with move_group and joint_trajectory_controller on mock hardware."""

import numpy as np
import pytest
from ament_index_python import get_packages_with_prefixes
from executor_client import Mover
from moveit_harness import Client, curve
from moveit_msgs import msg
from moveit_msgs.msg import MoveItErrorCodes as Codes
from moveit_msgs.srv import ApplyPlanningScene
from panda_messages import ARM, LEFT, RIGHT, box, joint_goal, request
from rclpy.qos import QoSProfile, ReliabilityPolicy
from ros_processes import Process, parameter_arguments, wait_until
from sensor_msgs.msg import JointState

pytestmark = pytest.mark.skipif(
    "joint_trajectory_controller" not in get_packages_with_prefixes(),
    reason="the controllers of ros2_control are not installed",
)

SCALING = 0.15
LATEST = QoSProfile(depth=1, reliability=ReliabilityPolicy.BEST_EFFORT)
# Generous, for a busy computer.
PARAMETERS = {"lead_time": 1.0, "latency": 0.3, "timeout": 2.0, "noise.observation.position": 0.03}


class Cell(Client):
    """`track` holds rows of the time and the arm's positions."""

    def __init__(self):
        super().__init__()
        self.track = []
        self.node.create_subscription(JointState, "joint_states", self._record, LATEST)
        self.mover = Mover(self.node)

    def _record(self, state):
        positions = dict(zip(state.name, state.position, strict=True))
        stamp = state.header.stamp.sec + 1e-9 * state.header.stamp.nanosec
        self.track.append([stamp, *(positions[joint] for joint in ARM)])

    @property
    def position(self):
        return np.array(self.track[-1][1:])

    def catch_up(self):
        """The index of the first row that is measured from now on."""
        now = self.node.get_clock().now().nanoseconds * 1e-9
        wait_until(lambda: self.track and self.track[-1][0] > now, "a joint state")
        return len(self.track) - 1

    def go(self, goal, scaling=SCALING):
        return self.mover.send(request(joint_goal(goal), max_velocity_scaling_factor=scaling))

    def under_way(self, goal):
        begin, move = self.position, self.go(goal)
        move.wait_until(lambda: np.abs(self.position - begin).max() > 0.05, "the arm to move")
        return move

    def change(self, item):
        scene = msg.PlanningScene(is_diff=True, robot_state=msg.RobotState(is_diff=True))
        scene.world.collision_objects = [item]
        assert self.call(ApplyPlanningScene, "apply_planning_scene", scene=scene).success

    def assert_followed(self, move, since):
        """The arm was on the final trajectory throughout, whatever goals were replaced."""
        planned = curve(move.result().planned_trajectory)
        wait_until(lambda: np.abs(self.position - planned(planned.x[-1])).max() < 1e-6, "the end")
        path = planned(np.linspace(0, planned.x[-1], 10_000))
        for row in self.track[since::2]:
            assert np.abs(path - row[1:]).max(axis=1).min() < 2e-3


@pytest.fixture(scope="module")
def cell(ros, tmp_path_factory):
    folder = tmp_path_factory.mktemp("cell")
    parameters = parameter_arguments(PARAMETERS, folder / "parameters.yaml")[-1]
    launch = ["ros2", "launch", "moveit_pchekov"]
    with (
        Process([*launch, "demo.launch.py", "rviz:=false"], folder / "demo.log") as demo,
        Process([*launch, "executor.launch.py", f"params_file:={parameters}"], folder / "log") as e,
    ):
        demo.wait_for_log("You can start planning now")
        demo.wait_for_log("process has finished cleanly")  # The controllers' spawner.
        e.wait_for_log("Ready")
        with Cell() as cell:
            wait_until(lambda: cell.go(RIGHT, 0.3).result().error_code.val == 1, "the first motion")
            cell.change(box("far", (0.1, 0.1, 0.1), (2, 2, 0)))
            yield cell
        print(e.log())


def test_an_obstacle_from_move_group_is_passed(cell):
    since, move = cell.catch_up(), cell.under_way(LEFT)
    cell.change(box("post", (0.06, 0.06, 0.06), (0.49, 0.18, 0.4)))
    move.assert_ends(Codes.SUCCESS)
    assert any(state.startswith("replanned: 'post' is in the way") for state in move.states), (
        move.states
    )
    cell.assert_followed(move, since)
    np.testing.assert_allclose(cell.position, LEFT, atol=1e-3)
    cell.change(msg.CollisionObject(id="post", operation=msg.CollisionObject.REMOVE))


def test_a_new_goal_takes_over_from_the_moving_arm(cell):
    since, first = cell.catch_up(), cell.under_way(RIGHT)
    goal = [0.5, -0.5, *LEFT[2:]]
    second = cell.go(goal)
    first.assert_ends(Codes.PREEMPTED, "newer goal")
    second.assert_ends(Codes.SUCCESS)
    assert "replanned: The goal has changed." in second.states
    cell.assert_followed(second, since)
    np.testing.assert_allclose(cell.position, goal, atol=1e-3)


def test_a_cancel_brakes_on_the_path(cell):
    since, move = cell.catch_up(), cell.under_way([-2.5, *RIGHT[1:]])
    move.cancel()
    move.assert_ends(Codes.PREEMPTED, "cancelled")
    cell.assert_followed(move, since)
    assert cell.position[0] > -1.5
