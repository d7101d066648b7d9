#!/usr/bin/env python3
"""Move a can over a divider through move_group. Nothing but the pipeline's name is p-Chekov's.

ros2 launch moveit_pchekov demo.launch.py
ros2 run moveit_pchekov pick_and_place.py pchekov    # or: ompl
"""

import argparse
import sys
from typing import Any

import rclpy
from geometry_msgs.msg import Point, Pose, Quaternion
from moveit_msgs import msg
from moveit_msgs.action import MoveGroup
from moveit_msgs.srv import ApplyPlanningScene, GetPlanningScene
from rclpy.action import ActionClient
from shape_msgs.msg import SolidPrimitive
from std_msgs.msg import Header

BASE = Header(frame_id="panda_link0")
HAND = ["panda_hand", "panda_leftfinger", "panda_rightfinger"]
DOWN = Quaternion(x=1.0, w=0.0)
PICK, PLACE = (0.5, -0.25), (0.5, 0.25)
TABLE_TOP, CAN_HEIGHT, CAN_RADIUS = 0.1, 0.12, 0.02
GRASP_HEIGHT = TABLE_TOP + CAN_HEIGHT + 0.08


def solid(name: str, kind: int, size: list[float], x: float, y: float, z: float) -> Any:
    return msg.CollisionObject(
        header=BASE,
        id=name,
        pose=Pose(position=Point(x=x, y=y, z=z)),
        primitives=[SolidPrimitive(type=kind, dimensions=size)],
        primitive_poses=[Pose()],
    )


class Panda:
    """The few things that the task asks of move_group."""

    def __init__(self, pipeline: str) -> None:
        self.pipeline = pipeline
        self.node = rclpy.create_node("pick_and_place")
        self.move_action = ActionClient(self.node, MoveGroup, "move_action")
        self.apply_scene = self.node.create_client(ApplyPlanningScene, "apply_planning_scene")
        self.get_scene = self.node.create_client(GetPlanningScene, "get_planning_scene")
        if not (
            self.move_action.wait_for_server(120.0)
            and self.apply_scene.wait_for_service(10.0)
            and self.get_scene.wait_for_service(10.0)
        ):
            sys.exit("Found no move_group. Start it: ros2 launch moveit_pchekov demo.launch.py")

    def wait(self, future: Any) -> Any:
        rclpy.spin_until_future_complete(self.node, future)
        return future.result()

    def change_scene(self, **parts: Any) -> None:
        scene = msg.PlanningScene(is_diff=True, **parts)
        scene.robot_state.is_diff = True
        self.wait(self.apply_scene.call_async(ApplyPlanningScene.Request(scene=scene)))

    def allow_contact(self, name: str, others: list[str]) -> None:
        request = GetPlanningScene.Request()
        request.components.components = msg.PlanningSceneComponents.ALLOWED_COLLISION_MATRIX
        matrix = self.wait(self.get_scene.call_async(request)).scene.allowed_collision_matrix
        names = list(dict.fromkeys([*matrix.entry_names, name, *others]))
        allowed = {frozenset((name, other)) for other in others}
        for a, row in zip(matrix.entry_names, matrix.entry_values, strict=True):
            pairs = zip(matrix.entry_names, row.enabled, strict=True)
            allowed |= {frozenset((a, b)) for b, enabled in pairs if enabled}
        matrix.entry_names = names
        matrix.entry_values = [
            msg.AllowedCollisionEntry(enabled=[{a, b} in allowed for b in names]) for a in names
        ]
        self.change_scene(allowed_collision_matrix=matrix)

    def hold(self, name: str, held: bool) -> None:
        operation = msg.CollisionObject.ADD if held else msg.CollisionObject.REMOVE
        attached = msg.AttachedCollisionObject(link_name="panda_hand", touch_links=HAND)
        attached.object = msg.CollisionObject(id=name, operation=operation)
        self.change_scene(robot_state=msg.RobotState(attached_collision_objects=[attached]))

    def move(self, step: str, group: str, constraints: Any) -> None:
        goal = MoveGroup.Goal()
        goal.request = msg.MotionPlanRequest(
            pipeline_id=self.pipeline,
            group_name=group,
            goal_constraints=[constraints],
            allowed_planning_time=10.0,
            max_velocity_scaling_factor=1.0,
            max_acceleration_scaling_factor=1.0,
        )
        goal.request.start_state.is_diff = True
        for _ in range(3):  # A sampling planner's path now and then fails MoveIt's own check.
            handle = self.wait(self.move_action.send_goal_async(goal))
            outcome = self.wait(handle.get_result_async()).result.error_code
            if outcome.val == outcome.SUCCESS:
                print(f"{step}: done", flush=True)
                return
        sys.exit(f"{step}: failed with code {outcome.val}. {outcome.message}")

    def move_hand(self, step: str, x: float, y: float, z: float) -> None:
        position = msg.PositionConstraint(header=BASE, link_name="panda_hand", weight=1.0)
        position.constraint_region = msg.BoundingVolume(
            primitives=[SolidPrimitive(type=SolidPrimitive.SPHERE, dimensions=[0.001])],
            primitive_poses=[Pose(position=Point(x=x, y=y, z=z))],
        )
        orientation = msg.OrientationConstraint(
            header=BASE,
            link_name="panda_hand",
            orientation=DOWN,
            absolute_x_axis_tolerance=0.01,
            absolute_y_axis_tolerance=0.01,
            absolute_z_axis_tolerance=0.01,
            weight=1.0,
        )
        goal = msg.Constraints(position_constraints=[position])
        goal.orientation_constraints = [orientation]
        self.move(step, "panda_arm", goal)

    def move_fingers(self, step: str, half_width: float) -> None:
        finger = msg.JointConstraint(joint_name="panda_finger_joint1", position=half_width)
        finger.tolerance_above, finger.tolerance_below, finger.weight = 1e-4, 1e-4, 1.0
        self.move(step, "hand", msg.Constraints(joint_constraints=[finger]))


def pick_and_place(panda: Panda) -> None:
    can_size, can_centre = [CAN_HEIGHT, CAN_RADIUS], TABLE_TOP + CAN_HEIGHT / 2
    objects = [
        solid("table", SolidPrimitive.BOX, [0.5, 0.9, TABLE_TOP], 0.55, 0.0, TABLE_TOP / 2),
        solid("divider", SolidPrimitive.BOX, [0.3, 0.02, 0.25], 0.58, 0.0, TABLE_TOP + 0.125),
        solid("can", SolidPrimitive.CYLINDER, can_size, *PICK, can_centre),
    ]
    panda.change_scene(world=msg.PlanningSceneWorld(collision_objects=objects))
    panda.allow_contact("can", [*HAND, "table"])

    panda.move_fingers("open", 0.035)
    panda.move_hand("approach", *PICK, GRASP_HEIGHT + 0.1)
    panda.move_hand("reach", *PICK, GRASP_HEIGHT)
    panda.move_fingers("grasp", CAN_RADIUS)
    panda.hold("can", True)
    panda.move_hand("carry", *PLACE, GRASP_HEIGHT + 0.05)
    panda.move_hand("lower", *PLACE, GRASP_HEIGHT)
    panda.hold("can", False)
    panda.move_fingers("release", 0.035)
    panda.move_hand("retreat", *PLACE, GRASP_HEIGHT + 0.15)


if __name__ == "__main__":
    parser = argparse.ArgumentParser(description="Pick a can and place it beyond a divider.")
    parser.add_argument("pipeline", nargs="?", default="pchekov", help="default: %(default)s")
    rclpy.init()
    pick_and_place(Panda(parser.parse_args(rclpy.utilities.remove_ros_args()[1:]).pipeline))
