"""Reading a robot from its URDF, with its SRDF and its joint limits."""

from __future__ import annotations

import math
from collections.abc import Mapping, Sequence
from pathlib import Path
from typing import Any, cast, get_args
from xml.etree.ElementTree import Element

import numpy as np

from ..errors import InputError
from .arrays import Pose
from .fields import Fields
from .files import FilePath, read_document
from .joint_limits import follow_mimics, override_limits
from .limits import MAX_LINKS, require_at_most
from .mesh_files import load_mesh
from .poses import shift, turn
from .resources import Resources
from .robot import MOVABLE, Joint, JointKind, Mimic, Robot
from .shapes import Box, Cylinder, Geometry, Mesh, Shape, Sphere
from .srdf import add_semantics
from .validation import located, number
from .xacro_files import read_description
from .xml_text import attribute, child, parse_xml, scalar, triple

_Meshes = dict[tuple[str, tuple[float, ...]], Mesh]


def load_robot(
    urdf: FilePath,
    srdf: FilePath | None,
    joint_limits: FilePath | None,
    package_path: FilePath | Sequence[FilePath],
    xacro_arguments: Mapping[str, str] | None,
) -> Robot:
    """The robot in these files."""
    text = read_description(urdf, package_path, xacro_arguments)
    limits = Fields(read_document(joint_limits) if joint_limits else None, str(joint_limits))
    with located(str(urdf)):
        robot = _read_urdf(text, limits, Resources(Path(urdf).parent, package_path))
    semantics = read_description(srdf, package_path, xacro_arguments) if srdf else None
    with located(str(srdf)):
        return add_semantics(robot, semantics)


def parse_robot(
    urdf_text: str,
    srdf_text: str | None = None,
    limits: Mapping[str, Any] | None = None,
    package_path: FilePath | Sequence[FilePath] = (),
    folder: FilePath | None = None,
) -> Robot:
    """The robot in these texts. Relative paths of meshes start at `folder`.

    `limits` is the content of joint_limits.yaml, with or without its outer key `joint_limits`.
    """
    with located("URDF"):
        overrides = Fields(limits, "joint limits")
        robot = _read_urdf(urdf_text, overrides, Resources(folder, package_path))
    with located("SRDF"):
        return add_semantics(robot, srdf_text or None)


def _read_urdf(text: str, limits: Fields, resources: Resources) -> Robot:
    document = parse_xml(text, "robot")
    link_elements, joint_elements = _named(document, "link"), _named(document, "joint")
    if not link_elements:
        raise InputError("the robot has no <link>: is this a URDF?")
    require_at_most(len(link_elements), MAX_LINKS, "links")
    joints = []
    for name, element in joint_elements.items():
        with located("", f"joint '{name}'"):
            joints.append(_joint(name, element, link_elements))
    root, tree = _sort_tree(list(link_elements), joints)
    tree = follow_mimics(override_limits(tree, limits))
    links, meshes = {}, _Meshes()
    for name in (root, *(joint.child for joint in tree.values())):
        with located("", f"link '{name}'"):
            links[name] = tuple(
                geometry
                for collision in link_elements[name].findall("collision")
                for geometry in _collision(collision, resources, meshes)
            )
    return Robot(document.get("name", ""), root, links, tree, {}, {})


def _named(document: Element, tag: str) -> dict[str, Element]:
    elements: dict[str, Element] = {}
    for element in document.findall(tag):
        if (name := attribute(element, "name")) in elements:
            raise InputError(f"there are two {tag}s named '{name}'")
        elements[name] = element
    return elements


def _origin(element: Element) -> Pose:
    origin = element.find("origin")
    x, y, z = np.eye(3)
    roll, pitch, yaw = triple(origin, "rpy", "0 0 0")
    return shift(triple(origin, "xyz", "0 0 0")) @ turn(z, yaw) @ turn(y, pitch) @ turn(x, roll)


def _joint(name: str, element: Element, links: Mapping[str, Element]) -> Joint:
    if (kind := attribute(element, "type")) not in get_args(JointKind):
        raise InputError(f"unknown type '{kind}'", choices=get_args(JointKind))
    parent, moved = (attribute(child(element, tag), "link") for tag in ("parent", "child"))
    for link in (parent, moved):
        if link not in links:
            raise InputError(f"unknown link '{link}'", choices=links)
    axis, mimic = np.array([1.0, 0.0, 0.0]), None
    lower, upper, velocity = -math.inf, math.inf, math.inf
    if kind in MOVABLE:
        axis = np.array(triple(element.find("axis"), "xyz", "1 0 0"))
        if not axis.any():
            raise InputError("the axis is zero", field="axis.xyz")
        velocity = abs(scalar(element.find("limit"), "velocity", 0.0)) or math.inf
        if kind != "continuous":
            lower, upper = _position_limits(element)
        if (follows := element.find("mimic")) is not None:
            multiplier = number(follows.get("multiplier", 1), "mimic.multiplier")
            offset = number(follows.get("offset", 0), "mimic.offset")
            mimic = Mimic(attribute(follows, "joint"), multiplier, offset)
    return Joint(
        name=name,
        kind=cast(JointKind, kind),
        parent=parent,
        child=moved,
        transform_joint_to_parent=_origin(element),
        axis=axis / np.linalg.norm(axis),
        lower=lower,
        upper=upper,
        max_velocity=velocity,
        max_acceleration=math.inf,
        mimic=mimic,
    )


def _position_limits(joint: Element) -> tuple[float, float]:
    limit, safety = child(joint, "limit"), joint.find("safety_controller")
    lower = max(scalar(limit, "lower", 0.0), scalar(safety, "soft_lower_limit", -math.inf))
    upper = min(scalar(limit, "upper", 0.0), scalar(safety, "soft_upper_limit", math.inf))
    if lower > upper:
        raise InputError(f"the lower limit {lower:g} is above the upper {upper:g}", field="limit")
    return lower, upper


def _sort_tree(links: list[str], joints: list[Joint]) -> tuple[str, dict[str, Joint]]:
    """The root, and the joints depth first with siblings by name, as MoveIt orders them."""
    below: dict[str, list[Joint]] = {link: [] for link in links}
    children = set()
    for joint in sorted(joints, key=lambda joint: joint.name, reverse=True):
        if joint.child in children:
            raise InputError(f"the link '{joint.child}' is the child of two joints")
        children.add(joint.child)
        below[joint.parent].append(joint)
    roots = [link for link in links if link not in children]
    if len(roots) > 1:
        raise InputError(f"no joint connects the links {', '.join(roots)}")
    tree, pending = {}, [joint for root in roots for joint in below[root]]
    while pending:
        joint = pending.pop()
        tree[joint.name] = joint
        pending += below[joint.child]
    if looped := [joint.name for joint in joints if joint.name not in tree]:
        raise InputError(f"the joints {', '.join(looped)} form a loop")
    return roots[0], tree


def _collision(collision: Element, resources: Resources, meshes: _Meshes) -> list[Geometry]:
    elements = list(child(collision, "geometry"))
    if not elements:
        raise InputError("<geometry> holds no shape")
    pose = _origin(collision)
    return [
        Geometry(shape, pose @ shift((0.0, 0.0, height)))
        for element in elements
        for shape, height in _shapes(element, resources, meshes)
    ]


def _shapes(element: Element, resources: Resources, meshes: _Meshes) -> list[tuple[Shape, float]]:
    """The shapes that make up the element, each with its place along z."""

    def length(name: str) -> float:
        return number(attribute(element, name), f"{element.tag}.{name}", 0.0)

    if element.tag == "box":
        x, y, z = triple(element, "size", "")
        return [(Box((x, y, z)), 0.0)]
    if element.tag == "sphere":
        return [(Sphere(length("radius")), 0.0)]
    if element.tag == "cylinder":
        return [(Cylinder(length("radius"), length("length")), 0.0)]
    if element.tag == "capsule":
        cap, height = Sphere(length("radius")), length("length")
        return [(Cylinder(cap.radius, height), 0.0), (cap, -height / 2), (cap, height / 2)]
    if element.tag == "mesh":
        address, scale = attribute(element, "filename"), triple(element, "scale", "1 1 1")
        if (address, scale) not in meshes:
            meshes[address, scale] = load_mesh(resources.find_file(address), scale)
        return [(meshes[address, scale], 0.0)]
    choices = ["box", "sphere", "cylinder", "capsule", "mesh"]
    raise InputError(f"unknown shape <{element.tag}>", choices=choices)
