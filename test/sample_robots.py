"""Small robots and shapes that between them have every kind of joint and geometry."""

from functools import cache

import numpy as np
import trimesh

from moveit_pchekov import Box, Cone, Cylinder, Mesh, Plane, Sphere
from moveit_pchekov.model.shapes import Voxels
from moveit_pchekov.model.urdf import parse_robot


def link(name, geometry="", xyz="0 0 0", rpy="0 0 0"):
    origin = f'<origin xyz="{xyz}" rpy="{rpy}"/>'
    collision = f"<collision>{origin}<geometry><{geometry}/></geometry></collision>"
    return f'<link name="{name}">{collision if geometry else ""}</link>'


def joint(name, kind, parent, child, axis="0 0 1", xyz="0 0 0", rpy="0 0 0", span=(-3, 3), more=""):
    return (
        f'<joint name="{name}" type="{kind}"><parent link="{parent}"/><child link="{child}"/>'
        f'<origin xyz="{xyz}" rpy="{rpy}"/><axis xyz="{axis}"/>{more}'
        f'<limit lower="{span[0]}" upper="{span[1]}" velocity="2" effort="1"/></joint>'
    )


def robot_of(parts, semantics=None):
    """A robot whose joints may all accelerate at 4 units per second squared."""
    names = [part.split('"')[1] for part in parts if part.startswith("<joint")]
    srdf = semantics and f'<robot name="sample">{semantics}</robot>'
    limits = {name: {"max_acceleration": 4.0} for name in names}
    return parse_robot(f'<robot name="sample">{"".join(parts)}</robot>', srdf, limits)


@cache
def floater():
    """Three slides and three hinges that can put the bare link `body` in any pose."""
    names = ["ground", "a", "b", "c", "d", "e", "body"]
    kinds, axes = ["prismatic"] * 3 + ["revolute"] * 3, ["1 0 0", "0 1 0", "0 0 1"] * 2
    joints = zip(
        ("x", "y", "z", "roll", "pitch", "yaw"), kinds, names, names[1:], axes, strict=False
    )
    return robot_of([*map(link, names), *(joint(*row) for row in joints)])


def two_arm_parts(prefix, side):
    upper, lower, hand = (f"{prefix}_{name}" for name in ("upper", "lower", "hand"))
    return [
        link(upper, 'cylinder radius="0.04" length="0.24"', "0.17 0 0", "0 1.5708 0"),
        link(lower, 'box size="0.24 0.05 0.04"', "0.16 0 0"),
        link(hand, 'sphere radius="0.045"', "0.06 0 0"),
        joint(f"{prefix}1", "revolute", "torso", upper, "0 0.2 1", f"0 {side * 0.2} 0.3"),
        joint(f"{prefix}2", "revolute", upper, lower, "0 0 -1", "0.32 0 0", "0.3 0 0", (-2.4, 2.4)),
    ]


@cache
def two_arms():
    """A lift and a continuous waist under two arms. One hand slides, the other mimics its elbow."""
    mimic = '<mimic joint="right2" multiplier="-0.7" offset="0.2"/>'
    parts = [
        link("base", 'box size="0.3 0.3 0.1"', "0 0 0.05"),
        link("column"),
        link("torso", 'cylinder radius="0.08" length="0.3"', "0 0 0.15"),
        joint("lift", "prismatic", "base", "column", xyz="0 0 0.15", span=(0, 0.4)),
        joint("waist", "continuous", "column", "torso"),
        *two_arm_parts("left", 1),
        *two_arm_parts("right", -1),
        joint("left3", "prismatic", "left_lower", "left_hand", "1 0 0.3", "0.3 0 0", span=(0, 0.2)),
        joint("right3", "revolute", "right_lower", "right_hand", "0 1 0", "0.3 0 0", more=mimic),
    ]
    neighbours = [("base", "torso")] + [
        pair
        for side in ("left", "right")
        for pair in (
            ("torso", f"{side}_upper"),
            (f"{side}_upper", f"{side}_lower"),
            (f"{side}_lower", f"{side}_hand"),
        )
    ]
    semantics = (
        '<virtual_joint name="placement" type="floating" parent_frame="world" child_link="base"/>'
        '<group name="left"><chain base_link="torso" tip_link="left_hand"/></group>'
        '<group name="right"><chain base_link="torso" tip_link="right_hand"/></group>'
        '<group name="arms"><group name="left"/><group name="right"/></group>'
        '<group name="all"><group name="arms"/><joint name="lift"/><joint name="waist"/></group>'
        '<group name="mobile"><group name="left"/><joint name="placement"/></group>'
    ) + "".join(f'<disable_collisions link1="{a}" link2="{b}"/>' for a, b in neighbours)
    return robot_of(parts, semantics)


def mesh_of(surface):
    return Mesh(np.array(surface.vertices), np.array(surface.faces))


def open_bin(size, cuts=0):
    """A box without a lid, whose triangles are each cut in four, `cuts` times over."""
    box = trimesh.creation.box(size)
    walls = trimesh.Trimesh(box.vertices, box.faces[box.face_normals[:, 2] < 0.5])
    for _ in range(cuts):
        walls = walls.subdivide()
    return mesh_of(walls)


def rock(seed, size=0.15):
    points = np.random.default_rng(seed).uniform(-size, size, (30, 3)) * (1, 0.7, 0.4)
    return mesh_of(trimesh.convex.convex_hull(points))


def scattered_cells(seed, count=60, size=0.04):
    cells = np.unique(np.random.default_rng(seed).integers(-5, 5, (count, 3)), axis=0)
    return Voxels((cells + 0.5) * size, np.where(np.arange(len(cells)) % 9, size, 2 * size))


MOVING_SHAPES = {
    "box": Box((0.3, 0.12, 0.05)),
    "sphere": Sphere(0.09),
    "cylinder": Cylinder(0.06, 0.3),
    "cone": Cone(0.12, 0.25),
    "rock": rock(1),
    "ring": mesh_of(trimesh.creation.torus(0.16, 0.025, major_sections=12, minor_sections=5)),
    "bin": open_bin((0.36, 0.3, 0.2), 1),
}
FIXED_SHAPES = MOVING_SHAPES | {
    "plane": Plane((0.3, -0.5, 2.0, 0.2)),
    "octomap": scattered_cells(2),
}
