"""Problems for the collision tests, and a way through the instruction sets."""

import numpy as np
from sample_robots import FIXED_SHAPES, MOVING_SHAPES, floater, two_arms

from moveit_pchekov import Box, Cylinder, Request, Scene, Trajectory, _kernel, demo
from moveit_pchekov.model.resolve import resolve

TILT = (0.2, -0.4, 0.1, 0.9)


def on_each_instruction_set(function, *arguments):
    """The results of a call. The best set comes last, and so stays in use."""
    results = []
    try:
        for name in _kernel.instruction_sets():
            _kernel.use_instruction_set(name)
            results.append(function(*arguments))
    finally:
        _kernel.use_instruction_set(_kernel.instruction_sets()[-1])
    return results


def shape_pair(moving, fixed):
    """One shape in any pose, and another near the origin."""
    scene = (
        Scene()
        .with_attached("moving", "body", moving, (0.02, -0.01, 0.03), TILT)
        .with_object("fixed", fixed, (0.01, 0.03, -0.02), TILT[::-1])
    )
    return resolve(floater(), scene, Request("all"))


def poses_around(random, count, reach=0.3):
    return random.uniform(-1, 1, (count, 6)) * ([reach] * 3 + [3] * 3)


def cluttered(name):
    """A whole robot that holds meshes, among objects of several kinds."""
    if name == "demo":
        robot, scene, _ = demo.load()
        gripper = ["hand", "left_finger", "right_finger"]
        scene = scene.with_attached(
            "ring", "tool", MOVING_SHAPES["ring"], (0, 0, 0.23), (1, 0, 0, 1), gripper
        ).with_object("bin", MOVING_SHAPES["bin"], (-0.4, 0.3, 0.6), TILT)
        return resolve(robot, scene, Request("arm"))
    scene = (
        Scene()
        .with_attached("rock", "left_hand", MOVING_SHAPES["rock"], (0.22, 0, 0))
        .with_attached("ring", "right_hand", MOVING_SHAPES["ring"], (0.24, 0, 0), TILT)
        .with_object("pole", Cylinder(0.02, 2), (0.7, 0.3, 0.5), (0.1, 0, 0, 1))
        .with_object("shelf", Box((0.3, 0.8, 0.01)), (-0.8, 0, 0.6))
        .with_object("cone", MOVING_SHAPES["cone"], (0.1, -0.8, 0.5), TILT)
        .with_object("bin", FIXED_SHAPES["bin"], (0, 0.9, 0.6), TILT)
    )
    return resolve(two_arms(), scene, Request(name, start={"lift": 0.1, "right2": 0.7}))


def configurations(problem, random, count):
    lower, upper = problem.lower.clip(-7), problem.upper.clip(None, 7)
    return random.uniform(lower, upper, (count, len(lower)))


def straddle(touches, free, colliding, halvings):
    """Two configurations (k, n) on either side of where contact begins between two others."""
    for _ in range(halvings):
        middle = (free + colliding) / 2
        inside = np.asarray(touches(middle))[:, None]
        free, colliding = np.where(inside, free, middle), np.where(inside, middle, colliding)
    return free, colliding


def curve(problem, times, positions, velocities=None):
    positions = np.asarray(positions, float)
    rest = np.zeros_like(positions)
    velocities = rest if velocities is None else np.asarray(velocities, float)
    return Trajectory(problem.group.joints, np.asarray(times, float), positions, velocities, rest)


def near_misses(problem, world, random, q):
    """Free curves that turn back just short of a contact."""
    inside = world.touching(q)
    count = min(inside.sum(), (~inside).sum())
    edges = straddle(world.touching, q[~inside][:count], q[inside][:count], 12)[0]
    for edge, free in zip(edges, q[~inside], strict=False):
        away = (free - edge) / np.linalg.norm(free - edge)
        aside = random.normal(0, 0.04, len(edge))
        points = edge + np.outer([0.5, 0.03, 0.4], away) + np.outer([1, 0, -1], aside)
        speeds = np.outer([0, -2, 0], aside)
        trajectory = curve(
            problem, [0, 0.33, 0.77], points.clip(problem.lower, problem.upper), speeds
        )
        if world.hit(trajectory) is None:
            yield trajectory
