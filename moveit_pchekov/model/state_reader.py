"""RobotState and CollisionObject messages, which scenes and requests share."""

from __future__ import annotations

from dataclasses import dataclass

from .edits import Edit
from .fields import Fields
from .limits import MAX_OBJECTS, require_at_most
from .objects import OCTOMAP, SceneObject
from .poses import IDENTITY, inverse, is_identity
from .resources import Resources
from .shape_reader import SHAPE_LISTS, read_geometry
from .shapes import Geometry
from .state import State

_OPERATIONS = {0: "add", 1: "remove", 2: "append", 3: "move"}
_OBJECT_KEYS = (
    "header pose id type primitives primitive_poses meshes mesh_poses planes plane_poses "
    "subframe_names subframe_poses operation"
)


@dataclass(frozen=True, eq=False)
class StateUpdate:
    """A RobotState message.

    Attributes:
        edits: Its attached objects.
        complete: Whether they are all that the robot holds: `is_diff` is given as false.
    """

    state: State
    edits: tuple[Edit, ...] = ()
    complete: bool = False


def read_state(message: Fields, resources: Resources) -> StateUpdate:
    """A moveit_msgs/RobotState."""
    message.only("joint_state multi_dof_joint_state attached_collision_objects is_diff")
    joints = message["joint_state"].only("header name position velocity effort")
    positions = {name: item.required().number() for name, item in joints.paired("name", "position")}
    moving = joints.paired("name", "velocity") if joints["velocity"].values() else []
    velocities = {name: item.number() for name, item in moving}
    others = message["multi_dof_joint_state"].only("header joint_names transforms twist wrench")
    placements = {
        name: (others.frame(), item.transform())
        for name, item in others.paired("joint_names", "transforms")
    }
    edits = []
    for item in object_list(message["attached_collision_objects"]):
        item.only("link_name object touch_links detach_posture weight")
        link, touch_links = item["link_name"].text(), item["touch_links"].texts()
        edits.append(read_object(item["object"].required(), resources, link, touch_links))
    complete = not message["is_diff"].flag(True) and bool(positions or placements)
    return StateUpdate(State(positions, velocities, placements), tuple(edits), complete)


def object_list(objects: Fields) -> list[Fields]:
    """The items of a list of objects, refused at once if they are too many."""
    objects.call(require_at_most, len(objects.values()), MAX_OBJECTS, "objects")
    return objects.items()


def read_object(
    message: Fields,
    resources: Resources,
    link: str | None = None,
    touch_links: tuple[str, ...] = (),
) -> Edit:
    """A moveit_msgs/CollisionObject, in the world or (with a link) on the robot."""
    message.only(_OBJECT_KEYS)
    operation, name = message["operation"].choice(_OPERATIONS), message["id"].text()
    origin = message.source, message.path
    if name == OCTOMAP:
        message["id"].fail(f"the name '{OCTOMAP}' is reserved for the octomap")
    if operation == "remove":
        return Edit(operation, SceneObject(name, (), IDENTITY, link=link, origin=origin))
    pose = IDENTITY if _is_unset(message["pose"]) else message["pose"].pose()
    if operation == "move":
        poses = [item.pose() for key in SHAPE_LISTS.values() for item in message[key].items()]
        item = SceneObject(name, (), pose, link=link, origin=origin)
        return Edit(operation, item, message.frame(), shape_poses=tuple(poses))
    geometry, posed, shape_origin = (
        read_geometry(message, resources),
        not is_identity(pose),
        IDENTITY,
    )
    if not posed and len(geometry) == 1:
        # As in MoveIt, the pose of a lone shape becomes the frame of an object that has none.
        pose, geometry = geometry[0].pose, (Geometry(geometry[0].shape, IDENTITY),)
        shape_origin = inverse(pose)
    subframes = {
        key: item.pose() for key, item in message.paired("subframe_names", "subframe_poses")
    }
    item = SceneObject(
        name=name or "<unnamed>",
        geometry=geometry,
        pose=pose,
        subframes=subframes,
        link=link,
        touch_links=frozenset(touch_links),
        shape_origin=shape_origin,
        origin=origin,
    )
    return Edit(operation, item, message.frame(), posed)


def _is_unset(pose: Fields) -> bool:
    """ROS 1 leaves all seven numbers zero in an object that was given no pose."""
    return not any(pose["orientation"].components("xyzw")) and not any(
        pose["position"].components()
    )
