"""A problem's collisions and distances according to FCL, with none of the kernel's code."""

import itertools

import fcl
import numpy as np

from moveit_pchekov import Box, Cone, Cylinder, Mesh, Plane, Sphere
from moveit_pchekov.model.frames import link_poses
from moveit_pchekov.model.poses import shift


def fcl_parts(shape):
    """FCL geometries, each with its pose in the shape."""
    match shape:
        case Box(size):
            geometry = fcl.Box(*size)
        case Sphere(radius):
            geometry = fcl.Sphere(radius)
        case Cylinder(radius, height):
            geometry = fcl.Cylinder(radius, height)
        case Cone(radius, height):
            geometry = fcl.Cone(radius, height)
        case Plane((*normal, offset)):  # FCL's own plane doubles the length of a cylinder.
            _, (length,), (_, across, along) = np.linalg.svd([normal])
            corners = 50 * np.array([across, along, -across - along])
            middle = -offset * np.array(normal) / length**2
            return fcl_parts(Mesh(middle + corners, np.array([[0, 1, 2]])))
        case Mesh(vertices, triangles):
            geometry = fcl.BVHModel()
            geometry.beginModel(len(vertices), len(triangles))
            geometry.addSubModel(vertices, triangles)
            geometry.endModel()
        case _:
            cells = zip(shape.centres, shape.sizes, strict=True)
            return [(fcl.Box(size, size, size), shift(centre)) for centre, size in cells]
    return [(geometry, np.eye(4))]


def poses_at(problem, q):
    """Every link's pose in the world, with the group at q."""
    positions = {**problem.positions, **dict(zip(problem.group.joints, q, strict=True))}
    return link_poses(problem.robot, positions, problem.transform_root_to_world, problem.placements)


class Reference:
    """Checks the pairs in which the group moves at least one side, as MoveIt does."""

    def __init__(self, problem):
        self.problem = problem
        owners = [(name, name, shapes) for name, shapes in problem.robot.links.items()]
        owners += [(b.name, b.link, b.geometry) for b in (*problem.attached, *problem.objects)]
        self._mounted, bodies = [], []
        for name, link, geometries in owners:
            parts = []
            for geometry in geometries:
                for shape, pose in fcl_parts(geometry.shape):
                    pose = geometry.pose @ pose
                    parts.append(fcl.CollisionObject(shape, _transform(pose)))
                    self._mounted += [(parts[-1], link, pose)] if link else []
            bodies.append((name, link is not None and self._moves(link), parts))
        self._pairs = {
            frozenset((a, b)): list(itertools.product(parts_a, parts_b))
            for (a, moves_a, parts_a), (b, moves_b, parts_b) in itertools.combinations(bodies, 2)
            if (moves_a or moves_b) and parts_a and parts_b
            if not problem.allowed.matrix([a], [b])[0, 0]
        }

    def touching(self, q):
        """The pairs of names that collide."""
        self._place(q)
        return {
            names
            for names, parts in self._pairs.items()
            if any(itertools.starmap(fcl.collide, parts))
        }

    def distances(self, q):
        """By pair of names; negative where they collide."""
        self._place(q)
        return {
            names: min(itertools.starmap(fcl.distance, parts))
            for names, parts in self._pairs.items()
        }

    def _moves(self, link):
        leaders = (j.mimic.joint if j.mimic else j.name for j in self.problem.robot.chains[link])
        return not set(leaders).isdisjoint(self.problem.group.joints)

    def _place(self, q):
        poses = poses_at(self.problem, q)
        for part, link, pose in self._mounted:
            part.setTransform(_transform(poses[link] @ pose))


def _transform(pose):
    return fcl.Transform(pose[:3, :3], pose[:3, 3])
