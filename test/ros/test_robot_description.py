"""The robot is described only to MoveIt, by whatever way and with whatever joints."""

import numpy as np
import pytest
import trimesh
from moveit_harness import LATCHED, Client, MoveGroup, dense_positions, panda_parameters
from moveit_msgs import msg
from panda_messages import box, joint_goal, position_goal, post, request
from ros_processes import enter_new_domain
from sensor_msgs.msg import JointState
from std_msgs.msg import String

# The slide's frame is pitched by almost 90 degrees, where careless Euler angles go wrong.
CRANE = """<robot name="crane">
  <link name="foot"/>
  <link name="mast"><collision>
    <origin xyz="0 0 0.2"/><geometry><cylinder radius="0.05" length="0.4"/></geometry>
  </collision></link>
  <link name="boom"><collision>
    <geometry><mesh filename="file://{cube}" scale="0.04 0.04 0.2"/></geometry>
  </collision></link>
  <link name="jib"><collision>
    <origin xyz="0 0 0.15"/><geometry><box size="0.03 0.03 0.2"/></geometry>
  </collision></link>
  <link name="hook"><collision><geometry><sphere radius="0.03"/></geometry></collision></link>
  <joint name="turn" type="continuous">
    <parent link="foot"/><child link="mast"/><axis xyz="0 0 1"/>
  </joint>
  <joint name="slide" type="prismatic">
    <parent link="mast"/><child link="boom"/><axis xyz="0 0 1"/>
    <origin xyz="0.2 0 0.5" rpy="0.3 1.567 0.3"/>
    <limit lower="0" upper="0.5" velocity="1" effort="1"/>
  </joint>
  <joint name="bend" type="revolute">
    <parent link="boom"/><child link="jib"/><axis xyz="0 1 0"/><origin xyz="0 0 0.1"/>
    <limit lower="-1.5" upper="1.5" velocity="2" effort="1"/>
  </joint>
  <joint name="follow" type="prismatic">
    <parent link="jib"/><child link="hook"/><axis xyz="0 0 1"/><origin xyz="0 0 0.3"/>
    <limit lower="0" upper="1" velocity="1" effort="1"/>
    <mimic joint="slide" multiplier="0.5" offset="0.02"/>
  </joint>
</robot>"""
CRANE_SEMANTICS = """<robot name="crane">
  <group name="crane"><chain base_link="foot" tip_link="hook"/></group>
  <disable_collisions link1="boom" link2="jib" reason="Adjacent"/>
</robot>"""
JOINTS = ["turn", "slide", "bend"]


@pytest.mark.parametrize("pipeline", ["pchekov", "ompl_certified"])
def test_a_description_that_came_by_topic_serves_a_lone_pipeline(tmp_path, pipeline):
    enter_new_domain()
    parameters = panda_parameters()
    parameters |= {"planning_pipelines": [pipeline], "default_planning_pipeline": pipeline}
    with Client() as publisher:
        for name in ("robot_description", "robot_description_semantic"):
            text = String(data=parameters.pop(name))
            publisher.node.create_publisher(String, name, LATCHED).publish(text)
        with MoveGroup(parameters, tmp_path) as move_group:
            move_group.change_scene(post())
            _, report = move_group.solve(request(pipeline_id=pipeline))
    assert report["risk"]["certified"]


@pytest.fixture(scope="module")
def crane(tmp_path_factory):
    enter_new_domain()
    folder = tmp_path_factory.mktemp("crane")
    trimesh.creation.box().export(folder / "cube.stl")
    parameters = panda_parameters()
    limits = {"has_acceleration_limits": True, "max_acceleration": 2.0}
    parameters |= {
        "robot_description": CRANE.format(cube=folder / "cube.stl"),
        "robot_description_semantic": CRANE_SEMANTICS,
        "robot_description_planning": {"joint_limits": dict.fromkeys(JOINTS, limits)},
        "planning_scene_monitor_options": {"joint_state_topic": "crane_states"},
    }
    with MoveGroup(parameters, folder) as move_group:
        yield move_group


def crane_request(goal, start):
    state = msg.RobotState(joint_state=JointState(name=JOINTS, position=start))
    return request(goal, group_name="crane", start_state=state)


def test_a_continuous_joint_goes_the_short_way_from_its_real_start(crane):
    start = 3.0 + 2 * np.pi
    trajectory, _ = crane.solve(crane_request(joint_goal([-3.0], ["turn"]), [start, 0.1, 0.0]))
    turn = dense_positions(trajectory)[:, trajectory.joint_trajectory.joint_names.index("turn")]
    assert (turn[0], turn[-1]) == pytest.approx((start, 4 * np.pi - 3.0), abs=1e-3)
    assert np.ptp(turn) < 0.3


def test_kinematics_mimics_and_shapes_are_moveits(crane):
    wanted = crane_request(position_goal((0.0, 0.9, 0.4), "hook", "foot"), [0.0, 0.3, 0.0])
    direct, _ = crane.solve(wanted)
    crane.change_scene(box("tower", (0.1, 0.1, 1.0), (0.68, 0.68, 0.5), "foot"))
    assert crane.collides(wanted, direct)
    crane.solve(wanted)
