"""A small two-armed robot, and messages for it, whose numbers can be worked out by hand.

With all joints at zero, the left hand is at (0.5, 0.3, 1) and the right hand at (0.5, -0.3, 1).
"""

import array
import math
from types import SimpleNamespace

import numpy as np
import pytest

from moveit_pchekov.errors import InputError
from moveit_pchekov.model.request import Request
from moveit_pchekov.model.resolve import resolve
from moveit_pchekov.model.scene import Scene
from moveit_pchekov.model.urdf import parse_robot

QUARTER_TURN = [0, 0, math.sqrt(0.5), math.sqrt(0.5)]
QUARTER_MATRIX = np.array([[0, -1, 0], [1, 0, 0], [0, 0, 1]])
LIMIT = '<limit lower="-2" upper="2" velocity="2"/>'
TETRAHEDRON = {
    "vertices": [[0, 0, 0], [1, 0, 0], [0, 1, 0], [0, 0, 1]],
    "triangles": [[0, 2, 1], [0, 1, 3], [0, 3, 2], [1, 2, 3]],
}


def link(name, shape='<sphere radius="0.05"/>'):
    collision = f"<collision><geometry>{shape}</geometry></collision>" if shape else ""
    return f'<link name="{name}">{collision}</link>'


def joint(name, kind, parent, child, xyz="0 0 0", more=LIMIT, axis="0 0 1"):
    return (
        f'<joint name="{name}" type="{kind}"><parent link="{parent}"/><child link="{child}"/>'
        f'<origin xyz="{xyz}"/><axis xyz="{axis}"/>{more}</joint>'
    )


def robot_xml(*parts):
    return '<robot name="twin">\n' + "\n".join(parts) + "\n</robot>\n"


def one_joint(kind="revolute", more=LIMIT, shape='<sphere radius="0.05"/>'):
    return robot_xml(link("a", shape), link("b"), joint("j", kind, "a", "b", more=more))


FINGER = '<limit lower="0" upper="0.04" velocity="0.2"/>'
PARTS = [
    *map(link, ["base", "left_arm", "left_hand", "right_arm", "right_hand", "finger", "thumb"]),
    joint("left_shoulder", "revolute", "base", "left_arm", "0 0.3 1"),
    joint("left_wrist", "continuous", "left_arm", "left_hand", "0.5 0 0", '<limit velocity="3"/>'),
    joint("right_shoulder", "revolute", "base", "right_arm", "0 -0.3 1"),
    joint("right_slide", "prismatic", "right_arm", "right_hand", "0.5 0 0", axis="2 0 0"),
    joint("grip", "prismatic", "left_hand", "finger", "0.1 0 0", FINGER, "0 1 0"),
    joint(
        "thumb_grip",
        "prismatic",
        "left_hand",
        "thumb",
        "0.1 0 0",
        '<limit lower="-0.06" upper="0" velocity="0.2"/><mimic joint="grip" multiplier="-2"/>',
        "0 1 0",
    ),
]
URDF = robot_xml(*PARTS)
SRDF = robot_xml(
    '<virtual_joint name="mount" type="floating" parent_frame="map" child_link="base"/>',
    '<group name="both"><group name="right"/><group name="left"/></group>',
    '<group name="left"><chain base_link="base" tip_link="left_hand"/></group>',
    '<group name="right"><joint name="right_slide"/><link name="right_arm"/></group>',
    '<group name="gripper"><link name="finger"/><link name="thumb"/></group>',
    '<group name="mobile"><joint name="mount"/><group name="left"/></group>',
    '<group_state group="left" name="raised">',
    '<joint name="left_wrist" value="0.2"/><joint name="left_shoulder" value="1"/></group_state>',
    '<disable_collisions link1="base" link2="left_arm"/>',
    '<disable_collisions link1="finger" link2="thumb"/>',
)
MOVABLE = ["left_shoulder", "left_wrist", "right_shoulder", "right_slide", "grip"]
ROBOT = parse_robot(URDF, SRDF, {name: {"max_acceleration": 4} for name in MOVABLE})


def pose(x=0, y=0, z=0, orientation=(0, 0, 0, 1)):
    return {"position": [x, y, z], "orientation": list(orientation)}


def box(name, at=None, frame="", **more):
    return {
        "id": name,
        "header": {"frame_id": frame},
        "primitives": [{"type": "box", "dimensions": [0.1, 0.2, 0.3]}],
        "primitive_poses": [at or pose()],
    } | more


def world(*objects, **more):
    return {"world": {"collision_objects": list(objects)}} | more


def joint_state(**positions):
    return {"joint_state": {"name": list(positions), "position": list(positions.values())}}


def holding(item, link="left_hand", **more):
    return {"attached_collision_objects": [{"link_name": link, "object": item} | more]}


def problem_of(scene=None, request=None, robot=ROBOT):
    """Resolve scenes and requests that are given as objects or as messages."""
    if not isinstance(scene, Scene):
        scene = Scene.from_message(scene or {})
    if not isinstance(request, Request):
        request = Request.from_message({"group_name": "left"} | (request or {}))
    return resolve(robot, scene, request)


def centres(body):
    return np.array([piece.pose[:3, 3] for piece in body.geometry])


def assert_close(actual, expected):
    np.testing.assert_allclose(actual, expected, atol=1e-9)


def refusal(function, *arguments, **keywords):
    """The text of the InputError that the call must raise."""
    with pytest.raises(InputError) as caught:
        function(*arguments, **keywords)
    return str(caught.value)


def as_object(value):
    """Named fields as attributes and lists of floats as typed arrays, as rclpy has them."""
    if isinstance(value, dict):
        return SimpleNamespace(**{key: as_object(item) for key, item in value.items()})
    if isinstance(value, list) and value and all(isinstance(item, float) for item in value):
        return array.array("d", value)
    return [as_object(item) for item in value] if isinstance(value, list) else value
