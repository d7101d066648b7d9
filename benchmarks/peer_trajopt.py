"""Tesseract's TrajOpt from a straight line, with the package's default profiles.

Its swept collision check needs convex shapes, so each mesh is replaced by its hull.
"""

import sys
import xml.etree.ElementTree as ET
from functools import cache
from pathlib import Path
from typing import Any

# Tesseract brings a newer libstdc++, which must be loaded before numpy loads the system's.
from tesseract_robotics import tesseract_command_language as language

# isort: split
import numpy as np
from peer_loop import Planning, serve
from tesseract_robotics import tesseract_motion_planners_trajopt as trajopt
from tesseract_robotics.planning import Pose, Robot, box, create_obstacle, cylinder, sphere
from tesseract_robotics.planning.profiles import (
    TRAJOPT_DEFAULT_NAMESPACE,
    create_trajopt_default_profiles,
)
from tesseract_robotics.tesseract_common import ManipulatorInfo
from tesseract_robotics.tesseract_motion_planners import PlannerRequest

WAYPOINTS = 20
PLUGINS = "package://tesseract_support/urdf/contact_manager_plugins.yaml"
SHAPES = {
    "Box": lambda item: box(*item["size"]),
    "Sphere": lambda item: sphere(item["radius"]),
    "Cylinder": lambda item: cylinder(item["radius"], item["height"]),
}


@cache
def bare_robot(group: str, joints: tuple[str, ...]) -> Robot:
    """From copies of the two files, with what Tesseract wants in them."""
    urdf, srdf = map(Path, sys.argv[1:])
    description = ET.parse(urdf).getroot()
    description.set("xmlns:tesseract", "https://github.com/tesseract-robotics/tesseract")
    description.set("tesseract:make_convex", "true")
    for mesh in description.iter("mesh"):
        mesh.set("filename", urdf.with_name(mesh.get("filename")).as_uri())
    semantics = ET.Element("robot", name=description.get("name"))
    ET.SubElement(semantics, "group", name=group).extend(
        ET.Element("joint", name=j) for j in joints
    )
    semantics.extend(ET.parse(srdf).findall("disable_collisions"))
    ET.SubElement(semantics, "contact_managers_plugin_config", filename=PLUGINS)
    files = urdf.with_name("tesseract.urdf"), urdf.with_name("tesseract.srdf")
    for file, root in zip(files, (description, semantics), strict=True):
        file.write_bytes(ET.tostring(root))
    return Robot.from_files(*files)


def straight_line(problem: dict[str, Any]) -> language.CompositeInstruction:
    """Only its two ends are constraints."""
    manipulator = ManipulatorInfo()
    manipulator.manipulator = problem["group"]
    manipulator.working_frame, manipulator.tcp_frame = problem["root"], problem["tip"]
    program = language.CompositeInstruction("DEFAULT")
    program.setManipulatorInfo(manipulator)
    for i, q in enumerate(np.linspace(problem["start"], problem["goal"], WAYPOINTS)):
        waypoint = language.JointWaypoint(problem["joints"], q, i in (0, WAYPOINTS - 1))
        wrapped = language.JointWaypointPoly_wrap_JointWaypoint(waypoint)
        move = language.MoveInstruction(wrapped, language.MoveInstructionType_FREESPACE, "DEFAULT")
        program.appendMoveInstruction(language.MoveInstructionPoly_wrap_MoveInstruction(move))
    return program


def position_of(instruction: language.InstructionPoly) -> list[float]:
    waypoint = language.InstructionPoly_as_MoveInstructionPoly(instruction).getWaypoint()
    if waypoint.isStateWaypoint():
        return language.WaypointPoly_as_StateWaypointPoly(waypoint).getPosition().tolist()
    return language.WaypointPoly_as_JointWaypointPoly(waypoint).getPosition().tolist()


def prepare(problem: dict[str, Any]) -> Planning:
    robot = Robot(bare_robot(problem["group"], tuple(problem["joints"])).env.clone())
    for i, item in enumerate(problem["objects"]):
        shape, pose = SHAPES[item["kind"]](item), Pose.from_matrix(np.array(item["pose"]))
        if not create_obstacle(robot, f"object{i}", shape, pose, parent_link=problem["root"]):
            raise RuntimeError(f"Tesseract did not take {item}")
    robot.env.getContinuousContactManager()  # It is made on first use.
    solver, profiles = trajopt.TrajOptOSQPSolverProfile(), create_trajopt_default_profiles()
    solver.opt_params.max_time = problem["seconds"]
    trajopt.ProfileDictionary_addTrajOptSolverProfile(
        profiles, TRAJOPT_DEFAULT_NAMESPACE, "DEFAULT", solver
    )
    request = PlannerRequest()
    request.env, request.profiles = robot.env, profiles
    request.instructions = straight_line(problem)

    def plan() -> list[list[float]]:
        response = trajopt.TrajOptMotionPlanner(TRAJOPT_DEFAULT_NAMESPACE).solve(request)
        return (
            [*map(position_of, response.results.getInstructions())] if response.successful else []
        )

    return plan


if __name__ == "__main__":
    serve(prepare)
