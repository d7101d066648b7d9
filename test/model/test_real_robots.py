"""Robots of the example-robot-data package, planned for from their own files alone."""

from importlib import metadata
from pathlib import Path

import numpy as np
import pytest
from model_samples import assert_close

from moveit_pchekov import Planner, Request, Robot, Scene, Sphere
from moveit_pchekov.model.frames import link_poses

# The description, its URDF and SRDF, the group, the start, and the joint that swings by 1 rad.
ROBOTS = {
    "baxter": (
        "urdf/baxter.urdf",
        "srdf/baxter_manipulation.srdf",
        "torso:left_gripper",
        [-0.2, -0.5, 0, 1, 0, 0.5, 0],
        0,
    ),
    "tiago": (
        "robots/tiago_no_hand.urdf",
        None,
        "base_link:arm_tool_link",
        [0.2, 0.6, 0.3, 0, 0.5, 0, 0, 0],
        1,
    ),
    "pr2": ("urdf/pr2.urdf", "srdf/pr2.srdf", "right_arm", [-1.3, 0.2, 0, -0.8, 7, -0.5, 0], 0),
    "panda": ("urdf/panda.urdf", "srdf/panda.srdf", "arm", [0, 0.2, 0, -1.6, 0, 1.8, 0], 0),
    "ur": ("urdf/ur10_robot.urdf", None, "all", [0, -1, 1.2, -1.5, -1.5, 0], 0),
}


@pytest.fixture(scope="module")
def descriptions():
    try:
        package = metadata.distribution("example-robot-data")
    except metadata.PackageNotFoundError:
        pytest.skip("example-robot-data is not installed")
    return Path(package.locate_file("cmeel.prefix/share/example-robot-data/robots"))


@pytest.mark.filterwarnings("ignore::PendingDeprecationWarning")
@pytest.mark.parametrize("name", ROBOTS)
def test_a_real_robot_swings_its_tip_round_a_ball(descriptions, name):
    urdf, srdf, group_name, start, swung = ROBOTS[name]
    folder = descriptions / f"{name}_description"
    robot = Robot.load(folder / urdf, srdf and folder / srdf)
    group = robot.group(group_name)

    def tip(values):
        return link_poses(robot, dict(zip(group.joints, values, strict=True)))[group.tip][:3, 3]

    swing = np.eye(len(start))[swung]
    centre = tip(start + swing / 2)
    scene = Scene().with_object("ball", Sphere(0.06), centre)
    request = Request(group_name, start, start + swing, planning_time=60)
    plan = Planner(robot).plan(scene, request, risk=0.05)

    assert plan.success, plan.message
    assert plan.risk.upper_bound <= 0.05
    assert_close(plan.trajectory.positions[[0, -1]], [start, start + swing])
    path = plan.trajectory.sample(np.linspace(0, plan.trajectory.duration, 60))
    assert min(np.linalg.norm(tip(values) - centre) for values in path) > 0.06
