"""Plans with moveit_py and writes what came back to a JSON file. It runs as a process of its own,
since MoveItPy owns the process's ROS context and can crash when it ends."""

import json
import os
import sys
from pathlib import Path

from moveit.core.robot_state import RobotState
from moveit.planning import MoveItPy, MultiPipelinePlanRequestParameters, PlanRequestParameters
from moveit_harness import dense_positions
from panda_messages import LEFT, RIGHT, joint_goal, pose_goal, post

from moveit_pchekov.ros.client import RiskClient
from moveit_pchekov.ros.panda import moveit_py_parameters


def start_moveit():
    parameters = moveit_py_parameters("ompl", "pchekov")
    for name, pipeline in (("a", "pchekov"), ("b", "ompl")):
        wanted = {"planning_pipeline": pipeline, "planning_time": 20.0, "planning_attempts": 1}
        parameters[name] = {"plan_request_params": wanted}
    return MoveItPy(node_name="moveit_py", config_dict=parameters)


class Session:
    def __init__(self):
        self.moveit = start_moveit()
        self.arm = self.moveit.get_planning_component("panda_arm")
        self.monitor = self.moveit.get_planning_scene_monitor()

    def state(self, positions):
        state = RobotState(self.moveit.get_robot_model())
        state.set_to_default_values()
        state.set_joint_group_positions("panda_arm", positions)
        state.update()
        return state

    def describe(self, result):
        outcome = {"code": result.error_code.val, "message": result.error_code.message}
        if result:
            path = dense_positions(result.trajectory.get_robot_trajectory_msg())
            with self.monitor.read_only() as scene:
                valid = [scene.is_state_valid(self.state(q), "panda_arm") for q in path]
            outcome |= {"valid": all(valid), "end": path[-1].tolist()}
        return outcome

    def plan(self, goal, start=RIGHT, pipeline="pchekov"):
        self.arm.set_start_state(robot_state=self.state(start))
        self.arm.set_goal_state(motion_plan_constraints=[goal])
        parameters = PlanRequestParameters(self.moveit, "a")
        parameters.planning_pipeline = pipeline
        return self.arm.plan(single_plan_parameters=parameters)

    def run(self):
        with self.monitor.read_write() as scene:
            scene.apply_collision_object(post())
        middle = [0.0, *RIGHT[1:]]
        outcomes = {
            "start_in_collision": self.describe(self.plan(joint_goal(LEFT), start=middle)),
            "goal_in_collision": self.describe(self.plan(joint_goal(middle))),
            "out_of_reach": self.describe(self.plan(pose_goal((2.0, 0.0, 0.5)))),
            "unknown_joint": self.describe(self.plan(joint_goal([0.0], ["knee"]))),
        }
        with RiskClient("/moveit_py", timeout=60.0) as client:
            client.set_limit("panda_arm", 0.02)
            result = self.plan(joint_goal(LEFT))
            outcomes["single"] = self.describe(result) | client.report(result.error_code)

        self.arm.set_start_state(robot_state=self.state(RIGHT))
        both = MultiPipelinePlanRequestParameters(self.moveit, ["a", "b"])
        outcomes["parallel"] = []

        def keep_ours(results):
            outcomes["parallel"] = [self.describe(result) for result in results]
            return next(r for r in results if r.error_code.source.startswith("pchekov"))

        chosen = self.arm.plan(multi_plan_parameters=both, solution_selection_function=keep_ours)
        outcomes["chosen"] = self.describe(chosen)
        outcomes["shortest"] = self.describe(self.arm.plan(multi_plan_parameters=both))
        return outcomes


if __name__ == "__main__":
    session = Session()
    Path(sys.argv[1]).write_text(json.dumps(session.run()))
    os._exit(0)
