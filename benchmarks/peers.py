"""Other planners, each in a process and a Python environment of its own.

A peer is a script that takes a URDF and an SRDF. It reads one problem from each line of its input,
and answers each on a line of JSON (see peer_loop.py).
"""

from __future__ import annotations

import json
import subprocess
import xml.etree.ElementTree as ET
from dataclasses import asdict
from pathlib import Path
from typing import Any

import numpy as np
import trimesh
from workload import goal_of, robot_files

from moveit_pchekov import Mesh, Robot, Trajectory
from moveit_pchekov.model.problem import Problem
from moveit_pchekov.nominal import spline
from moveit_pchekov.nominal.timing import time_path

SPACING = 0.03
"""The most joint motion, in radians, between the control points that a peer's path is timed by."""


class Peer:
    """A running script, whose own output goes to a log beside the robot's files."""

    def __init__(self, python: Path, script: str, urdf: Path, srdf: Path) -> None:
        self._log = urdf.with_name(script).with_suffix(".log")
        command = [python, Path(__file__).with_name(script), urdf, srdf]
        with self._log.open("w") as log:
            self._process = subprocess.Popen(
                command, stdin=subprocess.PIPE, stdout=subprocess.PIPE, stderr=log, text=True
            )

    def plan(self, problem: Problem) -> dict[str, Any]:
        """The `path` (empty for a failure), and the `wall` and `cpu` seconds of planning alone."""
        print(json.dumps(_describe(problem)), file=self._process.stdin, flush=True)
        for line in self._process.stdout:
            if line.startswith("{"):  # A library may have printed while it was imported.
                return json.loads(line)
        raise SystemExit(f"a peer has ended; see {self._log}")

    def close(self) -> None:
        """The script ends with its input."""
        self._process.communicate()


def export_robot(robot: Robot, source: Path, folder: Path) -> tuple[Path, Path]:
    """A URDF with the same triangles as STL, the planner's joint limits and no visual shapes."""
    urdf, srdf, _ = robot_files(source)
    tree = ET.parse(urdf)
    folder.mkdir(parents=True, exist_ok=True)
    for link in tree.findall("link"):
        for unused in link.findall("visual") + link.findall("contact"):
            link.remove(unused)
        name = link.get("name")
        meshes = [piece.shape for piece in robot.links[name] if isinstance(piece.shape, Mesh)]
        elements = link.findall("collision/geometry/mesh")
        for i, (element, mesh) in enumerate(zip(elements, meshes, strict=True)):
            element.attrib = {"filename": f"{name}_{i}.stl"}
            trimesh.Trimesh(mesh.vertices, mesh.triangles).export(folder / f"{name}_{i}.stl")
    for element in tree.findall("joint"):
        joint = robot.joints[element.get("name")]
        if joint.kind in ("revolute", "prismatic"):
            element.find("limit").attrib |= {"lower": str(joint.lower), "upper": str(joint.upper)}
    tree.write(folder / urdf.name)
    return (folder / urdf.name).resolve(), srdf.resolve()


def time_polyline(problem: Problem, path: np.ndarray) -> Trajectory:
    """The planner's own timing of straight lines, whose corners are rounded within SPACING."""
    points = 32 * (1 + int((spline.length(path) / SPACING + 1) / 32))
    return time_path(problem, spline.resample(path, points)).trajectory


def _describe(problem: Problem) -> dict[str, Any]:
    """Boxes, spheres and cylinders are posed in the frame of the robot's root."""
    transform_world_to_root = np.linalg.inv(problem.transform_root_to_world)
    objects = [
        {
            "kind": type(piece.shape).__name__,
            "pose": (transform_world_to_root @ piece.pose).tolist(),
            **asdict(piece.shape),
        }
        for body in problem.objects
        for piece in body.geometry
    ]
    return {
        "group": problem.group.name,
        "joints": problem.group.joints,
        "root": problem.robot.root,
        "tip": problem.group.tip,
        "start": problem.start.tolist(),
        "goal": goal_of(problem).tolist(),
        "objects": objects,
        "seconds": problem.planning_time,
    }
