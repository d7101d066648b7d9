"""Seeded queries: a start configuration and a goal pose among the obstacles."""

from __future__ import annotations

from dataclasses import dataclass
from functools import cache
from itertools import count

import numpy as np
from scipy.spatial.transform import Rotation

from .. import _kernel
from ..collision.world import NO_CLEARANCE, World
from ..model.arrays import Array
from ..model.problem import Problem
from ..model.request import Request, pose_goal
from ..model.resolve import resolve
from ..model.scene import Scene
from .baxter import GROUP, TIP, baxter
from .scenes import SCENES, Place, environment

POSITION_TOLERANCE, ANGLE_TOLERANCE = 1e-3, 1e-2
_PLANNING_TIME = 60.0
"""So long that no result depends on how busy the machine is."""
_TILT = np.radians(45)
"""How far the gripper may point away from a place's direction of approach."""
_BATCH = 2048
_WITNESS_EXTENSIONS = 200_000


@dataclass(frozen=True, eq=False)
class Case:
    """Query number `index` of the scene `name`.

    Attributes:
        witness: A configuration at the goal pose that can be reached. No planner is told it.
        redrawn: How many pairs were drawn before this one, and dropped for want of a path.
    """

    name: str
    index: int
    start: Array
    witness: Array
    redrawn: int

    @property
    def scene(self) -> Scene:
        """The obstacles."""
        return environment(self.name).scene

    @property
    def request(self) -> Request:
        """From the start to the goal pose."""
        pose = setting(self.name)[1].locate(self.witness[None], TIP)[0][0]
        orientation = Rotation.from_matrix(pose[:3, :3]).as_quat()
        goal = pose_goal(pose[:3, 3], orientation, TIP, "", POSITION_TOLERANCE, ANGLE_TOLERANCE)
        return Request(GROUP, self.start, goal, planning_time=_PLANNING_TIME)


@cache
def setting(name: str) -> tuple[Problem, World]:
    """The left arm in a scene, with no goal."""
    problem = resolve(baxter(), environment(name).scene, Request(GROUP))
    return problem, World(problem)


def make_case(name: str, index: int, seed: int = 0) -> Case:
    """Two free configurations at different places. As in the paper, a path must exist."""
    random = np.random.default_rng([seed, SCENES.index(name), index])
    places, attempts = environment(name).places, count()
    while True:
        redrawn = next(attempts)
        ends = random.choice(len(places), 2, replace=False)
        start, witness = (_draw(name, places[end], random) for end in ends)
        if _is_connected(name, start, witness):
            return Case(name, index, start, witness, redrawn)


def _draw(name: str, place: Place, random: np.random.Generator) -> Array:
    """Uniformly among the free configurations at a place, so that no solver shapes the query."""
    problem, world = setting(name)
    low, high = np.transpose(place.extent)
    while True:
        q = random.uniform(problem.lower, problem.upper, (_BATCH, len(problem.lower)))
        poses = world.locate(q, TIP)[0]
        inside = ((low <= poses[:, :3, 3]) & (poses[:, :3, 3] <= high)).all(axis=1)
        q = q[inside & (poses[:, :3, 2] @ place.approach >= np.cos(_TILT))]
        if len(q) and len(free := q[~world.touching(q)]):
            return np.array(free[0])


def _is_connected(name: str, start: Array, goal: Array) -> bool:
    problem, world = setting(name)
    bounds = problem.lower, problem.upper
    trees = _kernel.Trees(world.kernel, start[None], goal[None], *bounds, NO_CLEARANCE, 0.4, 0)
    return len(trees.grow(_WITNESS_EXTENSIONS)) > 0
