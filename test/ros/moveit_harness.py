"""The real move_group in a process of its own, and a client that has MoveIt judge each plan."""

import copy
import threading
import traceback

import numpy as np
import rclpy
from geometry_msgs.msg import TransformStamped
from moveit_msgs import action, msg, srv
from panda_messages import ARM, FINGERS, READY
from rcl_interfaces.srv import GetParameters, SetParameters
from rclpy.action import ActionClient
from rclpy.executors import ExternalShutdownException, SingleThreadedExecutor
from rclpy.parameter import Parameter, parameter_value_to_python
from rclpy.qos import DurabilityPolicy, QoSProfile
from ros_processes import PATIENCE, Process, executable, parameter_arguments
from scipy.interpolate import CubicHermiteSpline
from sensor_msgs.msg import JointState
from tf2_msgs.msg import TFMessage

from moveit_pchekov.ros.client import RiskClient
from moveit_pchekov.ros.panda import moveit_config

SUCCESS = msg.MoveItErrorCodes.SUCCESS
LATCHED = QoSProfile(depth=1, durability=DurabilityPolicy.TRANSIENT_LOCAL)
JUDGED_EVERY = 0.01  # rad


def panda_parameters():
    """The demo's parameters, less the controllers."""
    config = moveit_config()
    config.trajectory_execution = {"allow_trajectory_execution": False}
    return config.to_dict()


def add_pipeline(parameters, name, like, **changes):
    parameters[name] = copy.deepcopy(parameters[like]) | changes
    parameters["planning_pipelines"].append(name)


def result_of(future):
    done = threading.Event()
    future.add_done_callback(lambda _: done.set())
    assert future.done() or done.wait(PATIENCE), "no answer came"
    return future.result()


def begin(node, call, *arguments):
    """The future of an action client's call, which is made on the thread that spins the node.

    rclpy sends a request before it notes it, and drops an answer that comes in between.
    """
    return result_of(node.executor.create_task(call, *arguments))


def curve(trajectory):
    """The spline through a RobotTrajectory's positions and velocities."""
    points = trajectory.joint_trajectory.points
    times = [p.time_from_start.sec + 1e-9 * p.time_from_start.nanosec for p in points]
    return CubicHermiteSpline(times, [p.positions for p in points], [p.velocities for p in points])


def dense_positions(trajectory):
    points = trajectory.joint_trajectory.points
    if len(points) == 1:
        return np.array([points[0].positions])
    spline = curve(trajectory)
    fine = spline(np.linspace(0.0, spline.x[-1], 5000))
    travelled = np.append(0.0, np.abs(np.diff(fine, axis=0)).max(axis=1).cumsum())
    _, first = np.unique(travelled // JUDGED_EVERY, return_index=True)
    return fine[[*first, -1]]


class Client:
    """A node that spins on a thread of its own."""

    def __init__(self):
        self.node = rclpy.create_node("test_client")
        self._clients = {}
        self._executor = SingleThreadedExecutor()
        self._executor.add_node(self.node)
        self._thread = threading.Thread(target=self._spin, daemon=True)
        self._thread.start()

    def _spin(self):
        """If an error ended the thread, every later call would wait for its answer in vain."""
        while True:
            try:
                return self._executor.spin()
            except ExternalShutdownException:
                return None
            except Exception:
                traceback.print_exc()

    def call_async(self, kind, name, **fields):
        if name not in self._clients:
            self._clients[name] = self.node.create_client(kind, name)
            assert self._clients[name].wait_for_service(PATIENCE), f"there is no {name}"
        return self._clients[name].call_async(kind.Request(**fields))

    def call(self, kind, name, **fields):
        return result_of(self.call_async(kind, name, **fields))

    def close(self):
        self._executor.shutdown()
        self._thread.join()
        self.node.destroy_node()

    def __enter__(self):
        return self

    def __exit__(self, *exception):
        self.close()


class MoveGroup(Client):
    """move_group with a Panda that stands still in READY."""

    def __init__(self, parameters, folder):
        super().__init__()
        command = [executable("moveit_ros_move_group", "move_group")]
        command += parameter_arguments(parameters, folder / "parameters.yaml")
        self.process = Process(command, folder / "move_group.log")
        self.risk = RiskClient(timeout=PATIENCE)
        self._move_action = ActionClient(self.node, action.MoveGroup, "move_action")
        self._changed = {}
        self._stand_still()
        try:
            self.process.wait_for_log("You can start planning now")
            self._empty_scene = self.scene()
        except BaseException:
            self.close()
            raise

    def _stand_still(self):
        self.base = TransformStamped(child_frame_id="panda_link0")
        self.base.header.frame_id = "world"
        self.frames = self.node.create_publisher(TFMessage, "tf_static", LATCHED)
        self.frames.publish(TFMessage(transforms=[self.base]))
        state = JointState(name=ARM + FINGERS, position=[*READY, 0.035, 0.035])
        states = self.node.create_publisher(JointState, "joint_states", 1)

        def publish():
            state.header.stamp = self.node.get_clock().now().to_msg()
            states.publish(state)

        self.node.create_timer(0.05, publish)

    def close(self):
        self.process.close()
        self.risk.close()
        super().close()

    def reset(self):
        for name, value in self._changed.items():
            if self.get_parameter(name) != value:
                assert self.set_parameter(name, value).successful
        self._changed = {}
        # After a whole scene, move_group goes on using the old objects until its next update.
        for _ in range(2):
            self.call(srv.ApplyPlanningScene, "apply_planning_scene", scene=self._empty_scene)

    def scene(self):
        everything = msg.PlanningSceneComponents(components=2**32 - 1)
        return self.call(srv.GetPlanningScene, "get_planning_scene", components=everything).scene

    def change_scene(self, *objects, attached=(), **fields):
        scene = msg.PlanningScene(is_diff=True, **fields)
        scene.world.collision_objects = list(objects)
        scene.robot_state = msg.RobotState(is_diff=True, attached_collision_objects=list(attached))
        assert self.call(srv.ApplyPlanningScene, "apply_planning_scene", scene=scene).success

    def allow(self, name, others):
        """Let the object touch the others, on top of the present matrix."""
        matrix = self.scene().allowed_collision_matrix
        for new in (name, *others):
            if new not in matrix.entry_names:
                for row in matrix.entry_values:
                    row.enabled.append(False)
                matrix.entry_names.append(new)
                enabled = [False] * len(matrix.entry_names)
                matrix.entry_values.append(msg.AllowedCollisionEntry(enabled=enabled))
        for other in others:
            i, j = matrix.entry_names.index(name), matrix.entry_names.index(other)
            matrix.entry_values[i].enabled[j] = matrix.entry_values[j].enabled[i] = True
        self.change_scene(allowed_collision_matrix=matrix)

    def get_parameter(self, name):
        values = self.call(GetParameters, "move_group/get_parameters", names=[name]).values
        return parameter_value_to_python(values[0]) if values else None

    def remember(self, name):
        """Have `reset` put the parameter back."""
        self._changed.setdefault(name, self.get_parameter(name))

    def set_parameter(self, name, value, for_this_test=True):
        if for_this_test:
            self.remember(name)
        parameters = [Parameter(name, value=value).to_parameter_msg()]
        return self.call(SetParameters, "move_group/set_parameters", parameters=parameters).results[
            0
        ]

    def plan(self, request, judge=True):
        """The response of /plan_kinematic_path. MoveIt must find a returned trajectory valid."""
        reply = self.call(srv.GetMotionPlan, "plan_kinematic_path", motion_plan_request=request)
        response = reply.motion_plan_response
        if judge and response.error_code.val == SUCCESS:
            self.judge(request, response.trajectory)
        return response

    def solve(self, request):
        """The trajectory and the report of a request that must succeed."""
        response = self.plan(request)
        assert response.error_code.val == SUCCESS, response.error_code.message
        return response.trajectory, self.risk.report(response.error_code)

    def refusal(self, request):
        """The message of a request that must fail, and so must return nothing to execute."""
        response = self.plan(request, judge=False)
        assert response.error_code.val != SUCCESS, response.error_code.message
        assert not response.trajectory.joint_trajectory.points
        return response.error_code.message

    def start(self, request, scene_diff=None):
        """Send a goal to /move_action, for planning only. Returns the future of its result."""
        assert self._move_action.wait_for_server(PATIENCE)
        options = msg.PlanningOptions(plan_only=True)
        options.planning_scene_diff = scene_diff or msg.PlanningScene(is_diff=True)
        options.planning_scene_diff.robot_state.is_diff = True
        goal = action.MoveGroup.Goal(request=request, planning_options=options)
        handle = result_of(begin(self.node, self._move_action.send_goal_async, goal))
        return begin(self.node, handle.get_result_async)

    def validity(self, request, joints, positions, constraints=None):
        """What move_group's own PlanningScene says of the start state with these joints moved."""
        state = copy.deepcopy(request.start_state)
        values = dict(zip(state.joint_state.name, state.joint_state.position, strict=True))
        values |= dict(zip(joints, map(float, positions), strict=True))
        state.joint_state = JointState(name=list(values), position=list(values.values()))
        state.is_diff = state.is_diff or not request.start_state.joint_state.name
        return self.call(
            srv.GetStateValidity,
            "check_state_validity",
            robot_state=state,
            constraints=constraints or request.path_constraints,
        )

    def collides(self, request, trajectory):
        joints = trajectory.joint_trajectory.joint_names
        return any(self.validity(request, joints, q).contacts for q in dense_positions(trajectory))

    def judge(self, request, trajectory):
        """Free and within the path constraints all along the curve, and at a goal in the end."""
        joints, path = trajectory.joint_trajectory.joint_names, dense_positions(trajectory)
        for positions in path:
            verdict = self.validity(request, joints, positions)
            assert verdict.valid, (positions, verdict.contacts[:1], verdict.constraint_result)
        ends = [self.validity(request, joints, path[-1], goal) for goal in request.goal_constraints]
        assert any(end.valid for end in ends), "the trajectory ends at no goal"
