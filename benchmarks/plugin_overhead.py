"""What the MoveIt plugin adds to the library's own planning time, in a scene of 100 boxes.

Run it in a sourced workspace. Each figure is a difference between two clocks on the same request.
"""

import argparse
import os
import time

import numpy as np
from geometry_msgs.msg import Point, Pose
from moveit.planning import MoveItPy, PlanRequestParameters
from moveit_msgs.msg import CollisionObject
from shape_msgs.msg import SolidPrimitive

from moveit_pchekov.ros.client import RiskClient
from moveit_pchekov.ros.panda import moveit_py_parameters


def put_box(moveit: MoveItPy, index: int, radius: float) -> None:
    """One of the boxes on a spiral round the robot."""
    x, y, z = radius * np.cos(index), radius * np.sin(index), index % 100 / 100
    box = CollisionObject(id=f"box{index}", pose=Pose(position=Point(x=x, y=y, z=z)))
    box.header.frame_id = "panda_link0"
    box.primitives = [SolidPrimitive(type=SolidPrimitive.BOX, dimensions=[0.05] * 3)]
    box.primitive_poses = [Pose()]
    with moveit.get_planning_scene_monitor().read_write() as scene:
        scene.apply_collision_object(box)


def measure(moveit: MoveItPy, client: RiskClient) -> tuple[float, float, float]:
    """The library's time, and what the plugin's solve() and all of MoveIt's plan() add to it."""
    arm = moveit.get_planning_component("panda_arm")
    arm.set_start_state(configuration_name="ready")
    arm.set_goal_state(configuration_name="extended")
    parameters = PlanRequestParameters(moveit, "")
    parameters.planning_pipeline, parameters.planning_time = "pchekov", 10.0
    begin = time.perf_counter()
    result = arm.plan(single_plan_parameters=parameters)
    whole = time.perf_counter() - begin
    if not result:
        raise RuntimeError(result.error_code.message)
    library = client.report(result.error_code)["planning_time"]
    return library, result.planning_time - library, whole - library


def main(moveit: MoveItPy, boxes: int, requests: int) -> None:
    for index in range(boxes):
        put_box(moveit, index, 0.8)
    with RiskClient("/moveit_py") as client:
        measure(moveit, client)
        samples = {"unchanged": [measure(moveit, client) for _ in range(requests)], "one moved": []}
        for i in range(requests):
            put_box(moveit, 0, 0.81 + 1e-4 * i)
            samples["one moved"].append(measure(moveit, client))

    print(f"{boxes} boxes, {requests} requests; milliseconds as median / 95th percentile")
    print(f"{'scene':12}{'library':>16}{'plugin adds':>16}{'plan() adds':>16}")
    for name, rows in samples.items():
        medians, tails = 1000 * np.percentile(rows, [50, 95], axis=0)
        cells = (f"{median:.1f} / {tail:.1f}" for median, tail in zip(medians, tails, strict=True))
        print(f"{name:12}" + "".join(f"{cell:>16}" for cell in cells), flush=True)


if __name__ == "__main__":
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("--boxes", type=int, default=100)
    parser.add_argument("--requests", type=int, default=200)
    arguments = parser.parse_args()
    moveit = MoveItPy(node_name="moveit_py", config_dict=moveit_py_parameters("pchekov"))
    main(moveit, arguments.boxes, arguments.requests)
    os._exit(0)  # MoveItPy can crash in its destructor, with any pipeline.
