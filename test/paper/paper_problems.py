"""A ball on two slides beside a wall, where every risk is known in closed form."""

from functools import cache
from importlib import metadata

import numpy as np
import pytest
from sample_robots import joint, link, robot_of

from moveit_pchekov import Box, Request, Scene
from moveit_pchekov.collision.world import World
from moveit_pchekov.model.resolve import resolve

RADIUS = 0.05

needs_baxter = pytest.mark.skipif(
    not any(metadata.distributions(name="example-robot-data")), reason="Baxter is not installed"
)


def slider_parts(span=(-1, 1)):
    return [
        link("ground"),
        link("carriage"),
        link("ball", f'sphere radius="{RADIUS}"'),
        joint("x", "prismatic", "ground", "carriage", "1 0 0", span=span),
        joint("y", "prismatic", "carriage", "ball", "0 1 0", span=(-1, 1)),
    ]


@cache
def slider(span=(-1, 1)):
    return robot_of(slider_parts(span))


def wall(at=0.0, angle=0.0):
    """The ball touches it where (x, y) reaches `at` along the direction of that angle."""
    normal = np.array([np.cos(angle), np.sin(angle), 0])
    turn = (0, 0, np.sin(angle / 2), np.cos(angle / 2))
    return Scene().with_object("wall", Box((2, 6, 1)), (at + RADIUS + 1) * normal, turn)


def setting(scene, robot=None):
    problem = resolve(robot or slider(), scene, Request("all"))
    return problem, World(problem)
