"""Configurations checked a second: the kernel in each instruction set, and python-fcl.

They are drawn evenly within the joint limits. Every answer of the kernel, from one thread and from
two, is compared with that of its first instruction set, and the first ones with FCL's too.
Rates are by CPU time, and the second thread's gain is by the wall clock.
"""

from __future__ import annotations

import argparse
import itertools
from concurrent.futures import ThreadPoolExecutor

import fcl
import numpy as np
from workload import figure, load, make_parser, print_table, timed

from moveit_pchekov import Box, Cylinder, Mesh, Sphere, _kernel
from moveit_pchekov.collision.world import World
from moveit_pchekov.model.frames import link_poses
from moveit_pchekov.model.problem import Problem
from moveit_pchekov.model.shapes import Geometry

CHUNKS = 16
"""That the two threads share."""


def fcl_object(geometry: Geometry) -> fcl.CollisionObject:
    """Meshes keep their triangles, as in MoveIt."""
    match geometry.shape:
        case Box(size):
            shape = fcl.Box(*size)
        case Sphere(radius):
            shape = fcl.Sphere(radius)
        case Cylinder(radius, height):
            shape = fcl.Cylinder(radius, height)
        case Mesh(vertices, triangles):
            shape = fcl.BVHModel()
            shape.beginModel(len(vertices), len(triangles))
            shape.addSubModel(vertices, triangles)
            shape.endModel()
        case other:
            raise SystemExit(f"this benchmark takes no {type(other).__name__}")
    return fcl.CollisionObject(shape, _transform(geometry.pose))


class FclWorld:
    """The scene is in FCL's broad phase. Each check ends at its first contact."""

    def __init__(self, problem: Problem) -> None:
        self._problem, robot = problem, problem.robot
        self._parts = [(link, g, fcl_object(g)) for link, gs in robot.links.items() for g in gs]
        self._scene = fcl.DynamicAABBTreeCollisionManager()
        self._scene.registerObjects([fcl_object(g) for b in problem.objects for g in b.geometry])
        self._scene.setup()
        group = set(problem.group.joints)
        self._moving = [
            part for link, _, part in self._parts if group & robot.joints_between(robot.root, link)
        ]
        self._pairs = [
            (first, second)
            for (a, _, first), (b, _, second) in itertools.combinations(self._parts, 2)
            if group & robot.joints_between(a, b) and not problem.allowed.matrix([a], [b])[0, 0]
        ]

    def transforms(self, q: np.ndarray) -> list[fcl.Transform]:
        """Forward kinematics, which FCL is not charged for."""
        problem = self._problem
        positions = {**problem.positions, **dict(zip(problem.group.joints, q, strict=True))}
        poses = link_poses(problem.robot, positions, problem.transform_root_to_world)
        return [_transform(poses[link] @ geometry.pose) for link, geometry, _ in self._parts]

    def touching(self, configurations: list[list[fcl.Transform]]) -> np.ndarray:
        """For each list of transforms."""
        return np.array([self._touches(transforms) for transforms in configurations])

    def _touches(self, transforms: list[fcl.Transform]) -> bool:
        for (*_, part), transform in zip(self._parts, transforms, strict=True):
            part.setTransform(transform)
        data = fcl.CollisionData()
        for part in self._moving:
            self._scene.collide(part, data, fcl.defaultCollisionCallback)
            if data.result.is_collision:
                return True
        return any(itertools.starmap(fcl.collide, self._pairs))


def _transform(pose: np.ndarray) -> fcl.Transform:
    return fcl.Transform(pose[:3, :3], pose[:3, 3])


def in_two_threads(pool: ThreadPoolExecutor, world: World, q: np.ndarray) -> np.ndarray:
    return np.concatenate(list(pool.map(world.touching, np.array_split(q, CHUNKS))))


def main(arguments: argparse.Namespace) -> None:
    planner, tasks = load(arguments)
    sets, random = _kernel.instruction_sets(), np.random.default_rng(0)
    seconds, fcl_seconds = np.zeros((len(sets), 4)), 0.0
    free_count = 0
    unlike_kernel, unlike_fcl = np.zeros((2, len(sets)), int)
    with ThreadPoolExecutor(2) as pool:
        for task in tasks:
            problem = task.problem(planner.robot)
            limits = np.nan_to_num([problem.lower, problem.upper], posinf=np.pi, neginf=-np.pi)
            q = random.uniform(*limits, (arguments.count, len(problem.start)))
            reference, first = FclWorld(problem), None
            by_fcl = timed(reference.touching, [*map(reference.transforms, q[: arguments.fcl])])
            fcl_seconds += by_fcl.cpu
            for i, name in enumerate(sets):
                _kernel.use_instruction_set(name)
                world = World(problem)
                one, two = timed(world.touching, q), timed(in_two_threads, pool, world, q)
                first = one.result if first is None else first
                seconds[i] += one.cpu, timed(world.touching, q[~first]).cpu, one.wall, two.wall
                unlike_kernel[i] += np.sum((one.result != first) | (two.result != first))
                unlike_fcl[i] += np.sum(one.result[: arguments.fcl] != by_fcl.result)
            free_count += np.sum(~first)

    count, fcl_count = len(tasks) * arguments.count, len(tasks) * arguments.fcl
    print(f"Of the configurations, {free_count / count:.0%} are free.\n")
    fcl_rate = fcl_count / fcl_seconds
    rows = [
        {
            "checker": f"kernel, {name}",
            "configurations a second": figure(count / seconds[i, 0]),
            "times FCL's": figure(count / seconds[i, 0] / fcl_rate),
            "free ones a second": figure(free_count / seconds[i, 1]),
            "gain from a second thread": figure(seconds[i, 2] / seconds[i, 3]),
            "answers unlike the first row's": f"{unlike_kernel[i]} of {count:,}",
            "unlike FCL's": f"{unlike_fcl[i]} of {fcl_count:,}",
        }
        for i, name in enumerate(sets)
    ]
    fcl_row = {"checker": "python-fcl", "configurations a second": figure(fcl_rate)}
    print_table([*rows, dict.fromkeys(rows[0], "-") | fcl_row])


if __name__ == "__main__":
    parser = make_parser(__doc__)
    parser.add_argument("--count", type=int, default=30_000, help="configurations in each scene")
    parser.add_argument("--fcl", type=int, default=1000, help="how many of them FCL checks")
    main(parser.parse_args())
