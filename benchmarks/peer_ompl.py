"""OMPL's RRTConnect and path simplifier over FCL on the real meshes, through mplib."""

import sys
from functools import cache
from typing import Any

import mplib
import numpy as np
from mplib.collision_detection import fcl
from peer_loop import Planning, serve

SHAPES = {
    "Box": lambda item: fcl.Box(*item["size"]),
    "Sphere": lambda item: fcl.Sphere(item["radius"]),
    "Cylinder": lambda item: fcl.Cylinder(item["radius"], item["height"]),
}


@cache
def planner_for(tip: str) -> mplib.Planner:
    urdf, srdf = sys.argv[1:]
    return mplib.Planner(urdf, tip, srdf=srdf)


def prepare(problem: dict[str, Any]) -> Planning:
    planner = planner_for(problem["tip"])
    world = planner.planning_world
    for name in world.get_object_names():
        world.remove_object(name)
    for i, item in enumerate(problem["objects"]):
        shape, pose = SHAPES[item["kind"]](item), mplib.Pose(np.array(item["pose"]))
        world.add_object(f"object{i}", fcl.CollisionObject(shape, pose))
    start, goal = np.array(problem["start"]), np.array(problem["goal"])

    def plan() -> list[list[float]]:
        # This leaves the range to OMPL, as MoveIt does, and skips mplib's own timing.
        status, path = planner.planner.plan(start, [goal], time=problem["seconds"], simplify=True)
        return path.tolist() if status == "Exact solution" else []

    return plan


if __name__ == "__main__":
    mplib.set_global_seed(1)
    serve(prepare)
