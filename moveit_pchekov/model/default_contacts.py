"""Which links may touch where no SRDF says so."""

from __future__ import annotations

import itertools
from collections.abc import Collection

from .contacts import Allowances
from .robot import Robot


def neighbours(robot: Robot) -> Allowances:
    """Links may touch within one rigid part, and the nearest part above that has geometry."""
    moving = {joint.driver for joint in robot.joints.values() if joint.kind != "fixed"}
    part_of, solid = _rigid_parts(robot, moving)
    pairs: list[tuple[str, str]] = []
    for part, links in solid.items():
        above = (part_of[joint.parent] for joint in reversed(robot.chains[part]))
        nearest = next((solid[name] for name in above if name in solid), [])
        pairs += (*itertools.combinations(links, 2), *itertools.product(links, nearest))
    return Allowances().with_pairs(pairs)


def with_still_pairs(robot: Robot, joints: Collection[str]) -> Allowances:
    """The robot's pairs, and those that the joints cannot bring closer, such as closed fingers."""
    parts = _rigid_parts(robot, joints)[1].values()
    return robot.allowed.with_pairs(p for links in parts for p in itertools.combinations(links, 2))


def _rigid_parts(
    robot: Robot, moving: Collection[str]
) -> tuple[dict[str, str], dict[str, list[str]]]:
    """The topmost link of each link's part, and by that the part's links that have geometry."""
    part_of = {robot.root: robot.root}
    for joint in robot.joints.values():
        part_of[joint.child] = joint.child if joint.driver in moving else part_of[joint.parent]
    solid: dict[str, list[str]] = {}
    for link, part in part_of.items():
        if robot.links[link]:
            solid.setdefault(part, []).append(link)
    return part_of, solid
