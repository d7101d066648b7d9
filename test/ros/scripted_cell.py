"""A cell whose controller and sensors fail on command: a ball on two slides."""

import numpy as np
from control_msgs.action import FollowJointTrajectory
from moveit_harness import Client
from moveit_msgs.msg import PlanningScene
from moveit_msgs.srv import GetPlanningScene
from rclpy.action import ActionServer, CancelResponse, GoalResponse
from rclpy.callback_groups import ReentrantCallbackGroup
from rclpy.task import Future
from rclpy.time import Time
from scipy.interpolate import CubicHermiteSpline
from sensor_msgs.msg import JointState

JOINTS = ["x", "y"]
_SLIDE = """<joint name="{}" type="prismatic"><parent link="{}"/><child link="{}"/><axis xyz="{}"/>
    <limit lower="-9" upper="9" velocity="1" effort="1"/></joint>"""
PARAMETERS = {
    "robot_description": f"""<robot name="slides"><link name="world"/><link name="bridge"/>
        <link name="ball"><collision><geometry><sphere radius="0.05"/></geometry></collision></link>
        {_SLIDE.format("x", "world", "bridge", "1 0 0")}
        {_SLIDE.format("y", "bridge", "ball", "0 1 0")}</robot>""",
    "robot_description_semantic": """<robot name="slides">
        <group name="both"><chain base_link="world" tip_link="ball"/></group></robot>""",
    "robot_description_planning": {
        "joint_limits": {
            joint: {"has_acceleration_limits": True, "max_acceleration": 2.0} for joint in JOINTS
        }
    },
    "controller": "controller",
    # Generous, for a busy computer.
    "lead_time": 1.0,
    "latency": 0.3,
    "timeout": 1.0,
}


class Command:
    """An accepted goal, as a curve over the clock's time."""

    def __init__(self, handle, now):
        trajectory = handle.request.trajectory
        begin = Time.from_msg(trajectory.header.stamp).nanoseconds * 1e-9 or now
        points = trajectory.points
        times = [p.time_from_start.sec + 1e-9 * p.time_from_start.nanosec for p in points]
        self._curve = CubicHermiteSpline(
            times, [p.positions for p in points], [p.velocities for p in points]
        )
        self.handle, self.verdict, self.received = handle, Future(), now
        self.begin, self.end = begin, begin + times[-1]

    def at(self, time, derivative=0):
        return self._curve(np.clip(time, self.begin, self.end) - self.begin, derivative)

    def conclude(self, verdict):
        if not self.verdict.done():
            self.verdict.set_result(verdict)


class ScriptedCell(Client):
    """`rejections` goals are rejected, and nothing is published while it is `silent`.

    `whole` is the answer to those who ask for the scene.
    """

    def __init__(self):
        super().__init__()
        self.reset()
        node = self.node
        self._joints = node.create_publisher(JointState, "joint_states", 1)
        self.scenes = node.create_publisher(PlanningScene, "monitored_planning_scene", 10)
        self.whole = GetPlanningScene.Response()
        node.create_service(GetPlanningScene, "get_planning_scene", lambda *_: self.whole)
        self._server = ActionServer(
            node,
            FollowJointTrajectory,
            "controller/follow_joint_trajectory",
            self._follow,
            goal_callback=self._judge,
            cancel_callback=lambda _: CancelResponse.ACCEPT,
            callback_group=ReentrantCallbackGroup(),
        )
        node.create_timer(0.04, self._tick)

    def reset(self):
        self.commands, self.position, self.offset = [], np.zeros(2), np.zeros(2)
        self.rejections, self.silent, self.ticks = 0, False, 0

    def now(self):
        return self.node.get_clock().now().nanoseconds * 1e-9

    def _judge(self, _):
        self.rejections -= 1
        return GoalResponse.REJECT if self.rejections >= 0 else GoalResponse.ACCEPT

    async def _follow(self, handle):
        command = Command(handle, self.now())
        for older in self.commands:
            older.conclude("abort")
        self.commands.append(command)
        self.offset = np.zeros(2)
        await command.verdict
        getattr(handle, command.verdict.result())()
        return FollowJointTrajectory.Result(error_string="as scripted")

    def _tick(self):
        stamp = self.node.get_clock().now()
        now = stamp.nanoseconds * 1e-9
        for command in self.commands[-1:]:
            if command.handle.is_cancel_requested:
                command.conclude("canceled")
            if not command.verdict.done():
                self.position = command.at(now) + self.offset
            if now > command.end:
                command.conclude("succeed")
        if not self.silent:
            state = JointState(name=JOINTS, position=self.position.tolist())
            state.header.stamp = stamp.to_msg()
            self._joints.publish(state)
            self.ticks += 1
