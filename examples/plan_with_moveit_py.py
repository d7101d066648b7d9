#!/usr/bin/env python3
"""Plan round a post with moveit_py at a risk of at most 1%, and read the plan's report.

It needs no other node: ros2 run moveit_pchekov plan_with_moveit_py.py
"""

import os

from geometry_msgs.msg import Point, Pose, PoseStamped, Quaternion
from moveit.planning import MoveItPy, PlanRequestParameters
from moveit_msgs.msg import CollisionObject
from shape_msgs.msg import SolidPrimitive

from moveit_pchekov.ros.client import RiskClient
from moveit_pchekov.ros.panda import moveit_py_parameters


def main(moveit: MoveItPy) -> int:
    post = CollisionObject(id="post")
    post.header.frame_id = "panda_link0"
    post.primitives = [SolidPrimitive(type=SolidPrimitive.CYLINDER, dimensions=[0.6, 0.03])]
    post.primitive_poses = [Pose(position=Point(x=0.42, y=0.2, z=0.3))]
    with moveit.get_planning_scene_monitor().read_write() as scene:
        scene.apply_collision_object(post)

    goal = PoseStamped()
    goal.header.frame_id = "panda_link0"
    goal.pose = Pose(position=Point(x=0.3, y=0.48, z=0.35), orientation=Quaternion(x=1.0, w=0.0))
    arm = moveit.get_planning_component("panda_arm")
    arm.set_start_state(configuration_name="ready")
    arm.set_goal_state(pose_stamped_msg=goal, pose_link="panda_link8")
    parameters = PlanRequestParameters(moveit, "")
    parameters.planning_pipeline, parameters.planning_time = "pchekov", 10.0

    with RiskClient("/moveit_py") as client:
        client.set_limit("panda_arm", 0.01)
        result = arm.plan(single_plan_parameters=parameters)
        print(result.error_code.message, flush=True)
        if not result:
            return 1
        risk = client.report(result.error_code)["risk"]
    print(f"The chance of collision is at most {risk['upper_bound']:.2%}.", flush=True)
    return 0


if __name__ == "__main__":
    moveit = MoveItPy(node_name="moveit_py", config_dict=moveit_py_parameters("pchekov"))
    # MoveItPy can crash in its destructor, with any pipeline, so leave without running it.
    os._exit(main(moveit))
