"""A group in its scene: the kernel's typed face."""

from __future__ import annotations

from typing import NamedTuple

import numpy as np

from .. import _kernel
from .._kernel import Clearance
from ..model.arrays import Array, Indices, Mask
from ..model.problem import Problem
from ..model.trajectory import Trajectory
from .linkage import linkage_of
from .solids import fixed_solid

__all__ = ["NO_CLEARANCE", "Clearance", "Contacts", "Hit", "World"]

NO_CLEARANCE = Clearance(0.0, [])
_HULL_SLACK = 0.002
"""Beyond this distance in metres, the hull of a piece of a link stands in for the piece."""


class Contacts(NamedTuple):
    """Pairs of bodies that are near each other, with one entry for each side they face.

    Attributes:
        index: The configuration, or the span that begins at it, (c,).
        fraction: How far along that span the bodies are nearest, (c,).
        first, second: The bodies, as indices into `World.names`, (c,).
        distance: In metres; negative where they overlap, (c,).
        gradient: Of the distance by the joint positions, (c, n).
    """

    index: Indices  # type: ignore[assignment]
    fraction: Array
    first: Indices
    second: Indices
    distance: Array
    gradient: Array


class Hit(NamedTuple):
    """When a link or attached object touches something, and what."""

    time: float
    link: str
    object: str


class World:
    """Answers for configurations of the problem's group. It may be shared between threads.

    Attributes:
        names: The link or object that each body (one shape) belongs to.
        anchors: For each link, the kernel's frame that carries it and its pose there.
        reaches: How far any moving point can go for a unit motion of each joint, (n,).
    """

    def __init__(self, problem: Problem) -> None:
        linkage = linkage_of(problem)
        self.anchors = linkage.anchors
        solids = [member.solid for member in linkage.fixed]
        poses = [member.pose for member in linkage.fixed]
        self.names = list(linkage.names)
        base = problem.transform_root_to_world[:3, 3]
        for body in problem.objects:
            for geometry in body.geometry:
                solid, pose = fixed_solid(geometry, base)
                solids.append(solid)
                poses.append(pose)
                self.names.append(body.name)
        moving, own = linkage.meets_robot.shape
        checked = ~problem.allowed.matrix(self.names[:moving], self.names)
        checked[:, :own] &= linkage.meets_robot
        checked[:, own:] &= linkage.meets_world
        self._arm = linkage.arm(checked[:, :moving])
        self.reaches = self._arm.reaches()
        self.kernel = _kernel.World(
            self._arm, solids, np.array(poses).reshape(-1, 4, 4), checked[:, moving:]
        )

    def touching(self, q: Array) -> Mask:
        """Which of the configurations (k, n) are in collision."""
        return self.kernel.touching(q)[:, 0] >= 0

    def contact(self, q: Array) -> Hit | None:
        """Some pair that touches at one configuration (n,)."""
        first, second = self.kernel.touching(q[None])[0]
        return None if first < 0 else Hit(0.0, self.names[first], self.names[second])

    def lines_free(self, begins: Array, ends: Array, clearance: Clearance = NO_CLEARANCE) -> Mask:
        """Which straight motions between configurations (k, n) keep the clearance all along."""
        return self.kernel.lines_free(begins, ends, clearance)

    def line_free(self, begin: Array, end: Array, clearance: Clearance = NO_CLEARANCE) -> bool:
        """The same for one motion."""
        return bool(self.kernel.lines_free(begin[None], end[None], clearance)[0])

    def hit(self, trajectory: Trajectory) -> Hit | None:
        """Some contact anywhere along a trajectory that is executed without noise."""
        found = self.kernel.curve_hit(
            trajectory.times, trajectory.positions, trajectory.velocities, NO_CLEARANCE
        )
        return found and Hit(found[0], self.names[found[1]], self.names[found[2]])

    def contacts(
        self,
        q: Array,
        within: float,
        swept: bool = False,
        tolerance: float = 2e-5,
        precise: float = np.inf,
    ) -> Contacts:
        """The pairs within a distance at configurations (k, n), or on the spans between them.

        Distances up to `precise` are good to `tolerance`; the others get rougher as they grow.
        """
        return Contacts(*self.kernel.contacts(q, swept, within, tolerance, _HULL_SLACK, precise))

    def clearance(self, margin: float, ends: Array) -> Clearance:
        """`margin` metres, but less for the pairs that are nearer at one of the ends (k, n)."""
        near = self.contacts(ends, 2 * margin)
        rows = near.first.tolist(), near.second.tolist(), (near.distance / 2).tolist()
        return Clearance(margin, list(zip(*rows, strict=True)))

    def locate(self, q: Array, link: str) -> tuple[Array, Array]:
        """A link's poses (k, 4, 4) and Jacobians (k, 6, n; translation first) in the world."""
        return self._arm.locate(q, *self.anchors[link])
