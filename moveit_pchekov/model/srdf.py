"""What the SRDF adds to a robot: groups, named states, allowed pairs and the virtual joint."""

from __future__ import annotations

from collections.abc import Mapping
from dataclasses import replace
from xml.etree.ElementTree import Element

from ..errors import InputError
from .contacts import Allowances
from .default_contacts import neighbours
from .robot import MULTI_AXIS, Group, Robot, VirtualJoint
from .validation import number, warn_once
from .xml_text import attribute, parse_xml

DEFAULT_GROUP = "all"


def add_semantics(robot: Robot, text: str | None) -> Robot:
    """The robot with its SRDF, or with defaults where there is none."""
    if text is None:
        robot = replace(robot, allowed=neighbours(robot), has_srdf=False)
    else:
        document = parse_xml(text, "robot")
        if document.find("link") is not None:
            raise InputError("this is a URDF, where an SRDF is expected")
        robot = replace(
            robot, allowed=_allowed(document), virtual_joint=_virtual_joint(robot, document)
        )
        groups, refused = _groups(robot, document)
        states = _named_states(robot, document)
        robot = replace(robot, groups=groups, refused_groups=refused, named_states=states)
    if robot.groups or not robot.default_positions:
        return robot
    everything = robot.group_of(DEFAULT_GROUP, robot.default_positions)
    return replace(robot, groups={DEFAULT_GROUP: everything})


def _allowed(document: Element) -> Allowances:
    def pairs(tag: str) -> list[tuple[str, str]]:
        return [(attribute(e, "link1"), attribute(e, "link2")) for e in document.findall(tag)]

    links = [attribute(e, "link") for e in document.findall("disable_default_collisions")]
    allowed = Allowances(defaults=dict.fromkeys(links, True))
    return allowed.with_pairs(pairs("enable_collisions"), False).with_pairs(
        pairs("disable_collisions")
    )


def _virtual_joint(robot: Robot, document: Element) -> VirtualJoint | None:
    for element in document.findall("virtual_joint"):
        name, kind = attribute(element, "name"), attribute(element, "type").lower()
        if kind not in (kinds := ("fixed", *MULTI_AXIS)):
            raise InputError(f"unknown type '{kind}'", "", f"virtual_joint '{name}'", kinds)
        if attribute(element, "child_link") == robot.root:
            return VirtualJoint(name, kind, attribute(element, "parent_frame").lstrip("/"))
        warn_once(f"The virtual joint '{name}' is not used: its child is not '{robot.root}'.")
    return None


def _groups(robot: Robot, document: Element) -> tuple[dict[str, Group], dict[str, str]]:
    elements = {attribute(element, "name"): element for element in document.findall("group")}
    passive = {attribute(element, "name") for element in document.iter("passive_joint")}
    tips = {e.get("parent_group"): e.get("parent_link") for e in document.findall("end_effector")}
    _warn_of_strangers(robot, document)
    groups, refused = {}, {}
    members: dict[str, set[str] | None] = {}
    for name, element in elements.items():
        chains = element.findall("chain")
        tip = chains[0].get("tip_link") if len(chains) == 1 else tips.get(name)
        try:
            joints = _members(robot, name, elements, members) - passive
            groups[name] = robot.group_of(name, joints, tip if tip in robot.links else None)
        except InputError as error:
            members = {key: value for key, value in members.items() if value is not None}
            named = f"group '{name}'"
            refused[name] = error.reason if named in error.reason else f"{named}: {error.reason}"
    return groups, refused


def _warn_of_strangers(robot: Robot, document: Element) -> None:
    known = {*robot.joints, *robot.links, robot.virtual_joint and robot.virtual_joint.name}
    members = (*document.findall("group/joint"), *document.findall("group/link"))
    names = dict.fromkeys(attribute(member, "name") for member in members)
    if strangers := ", ".join(name for name in names if name not in known):
        warn_once(f"The SRDF's groups list joints or links that the URDF lacks: {strangers}.")


def _members(
    robot: Robot, name: str, elements: Mapping[str, Element], known: dict[str, set[str] | None]
) -> set[str]:
    """The joints of a group. `known` holds earlier results, and None for those under way."""
    if name not in elements:
        raise InputError(f"unknown subgroup '{name}'")
    if name in known:
        if (joints := known[name]) is None:
            raise InputError(f"the subgroup '{name}' contains itself")
        return joints
    known[name], joints = None, set()
    virtual = {robot.virtual_joint.name} if robot.virtual_joint else set()
    for element in elements[name]:
        member = element.get("name", "").strip()
        if element.tag == "chain":
            ends = attribute(element, "base_link"), attribute(element, "tip_link")
            joints |= robot.joints_between(*ends)
        elif element.tag == "group":
            joints |= _members(robot, member, elements, known)
        elif element.tag == "joint" and (member in robot.joints or member in virtual):
            joints.add(member)
        elif element.tag == "link" and member in robot.links:
            joints |= {robot.chains[member][-1].name} if member != robot.root else virtual
    known[name] = joints
    return joints


def _named_states(robot: Robot, document: Element) -> dict[str, dict[str, dict[str, float]]]:
    states: dict[str, dict[str, dict[str, float]]] = {}
    for state in document.findall("group_state"):
        name = attribute(state, "name")
        states.setdefault(state.get("group", ""), {})[name] = {
            joint: number(attribute(element, "value"), f"group_state '{name}'.{joint}")
            for element in state.findall("joint")
            if (joint := attribute(element, "name")) in robot.default_positions
        }
    return states
