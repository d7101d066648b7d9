"""Requests and scene objects for the Panda, as ROS messages."""

import numpy as np
import trimesh
from geometry_msgs.msg import Point, Pose, Quaternion
from moveit_msgs import msg
from sensor_msgs.msg import JointState
from shape_msgs.msg import Mesh, MeshTriangle, SolidPrimitive
from std_msgs.msg import Header

ARM = [f"panda_joint{i}" for i in range(1, 8)]
FINGERS = ["panda_finger_joint1", "panda_finger_joint2"]
HAND = ["panda_hand", "panda_leftfinger", "panda_rightfinger"]
READY = [0.0, -0.785, 0.0, -2.356, 0.0, 1.571, 0.785]
# The hand points down in both, at (0.368, -0.379, 0.503) and its mirror image.
# The fingertips are at z = 0.3903.
RIGHT = [-0.8, -0.1, 0.0, -2.0, 0.0, 1.9, 0.785]
LEFT = [0.8, *RIGHT[1:]]
DOWN = Quaternion(x=1.0, w=0.0)


def pose(x=0.0, y=0.0, z=0.0):
    return Pose(position=Point(x=float(x), y=float(y), z=float(z)))


def solid(name, kind, size, at, frame="world"):
    return msg.CollisionObject(
        header=Header(frame_id=frame),
        id=name,
        pose=pose(*at),
        primitives=[SolidPrimitive(type=kind, dimensions=[float(side) for side in size])],
        primitive_poses=[Pose()],
    )


def box(name, size, at, frame="world"):
    return solid(name, SolidPrimitive.BOX, size, at, frame)


def post():
    """In the way of the straight motion from RIGHT to LEFT."""
    return box("post", (0.06, 0.06, 0.5), (0.53, 0.0, 0.25))


def hollow_box(name, size, at, lid=True):
    surface = trimesh.creation.box(size)
    faces = surface.faces if lid else surface.faces[surface.face_normals[:, 2] < 0.5]
    mesh = Mesh(
        vertices=[Point(x=x, y=y, z=z) for x, y, z in surface.vertices.tolist()],
        triangles=[MeshTriangle(vertex_indices=face) for face in faces.astype(np.uint32)],
    )
    return msg.CollisionObject(
        header=Header(frame_id="world"), id=name, pose=pose(*at), meshes=[mesh], mesh_poses=[Pose()]
    )


def held(collision_object):
    return msg.AttachedCollisionObject(
        link_name="panda_hand", object=collision_object, touch_links=HAND
    )


def joint_goal(positions, joints=ARM, tolerance=1e-4):
    bounds = {"tolerance_above": tolerance, "tolerance_below": tolerance, "weight": 1.0}
    return msg.Constraints(
        joint_constraints=[
            msg.JointConstraint(joint_name=joint, position=position, **bounds)
            for joint, position in zip(joints, positions, strict=True)
        ]
    )


def position_goal(at, link="panda_hand", frame="world"):
    ball = SolidPrimitive(type=SolidPrimitive.SPHERE, dimensions=[0.001])
    region = msg.BoundingVolume(primitives=[ball], primitive_poses=[pose(*at)])
    position = msg.PositionConstraint(
        header=Header(frame_id=frame), link_name=link, constraint_region=region, weight=1.0
    )
    return msg.Constraints(position_constraints=[position])


def pointing_down(tilt=0.01, turn=0.01):
    return msg.OrientationConstraint(
        header=Header(frame_id="world"),
        link_name="panda_hand",
        orientation=DOWN,
        absolute_x_axis_tolerance=tilt,
        absolute_y_axis_tolerance=tilt,
        absolute_z_axis_tolerance=turn,
        parameterization=msg.OrientationConstraint.ROTATION_VECTOR,
        weight=1.0,
    )


def pose_goal(at, frame="world"):
    goal = position_goal(at, frame=frame)
    goal.orientation_constraints = [pointing_down()]
    return goal


def request(*goals, start=RIGHT, **fields):
    """From RIGHT to LEFT with the pipeline pchekov, unless told otherwise."""
    defaults = {
        "pipeline_id": "pchekov",
        "group_name": "panda_arm",
        "goal_constraints": list(goals) or [joint_goal(LEFT)],
        "start_state": msg.RobotState(
            is_diff=True, joint_state=JointState(name=ARM, position=start)
        ),
        "allowed_planning_time": 20.0,
        "max_velocity_scaling_factor": 1.0,
        "max_acceleration_scaling_factor": 1.0,
    }
    return msg.MotionPlanRequest(**defaults | fields)
