"""The demo's launch file, and a pick-and-place that is executed on its mock hardware."""

import pytest
from ament_index_python import get_packages_with_prefixes
from moveit_harness import Client
from moveit_msgs.srv import GetPlanningScene
from ros_processes import PATIENCE, Process, executable

pytestmark = pytest.mark.skipif(
    "gripper_controllers" not in get_packages_with_prefixes(),
    reason="the controllers of ros2_control are not installed",
)


@pytest.fixture(scope="module")
def demo(ros, tmp_path_factory):
    command = ["ros2", "launch", "moveit_pchekov", "demo.launch.py", "rviz:=false"]
    with Process(command, tmp_path_factory.mktemp("demo") / "log") as process:
        process.wait_for_log("You can start planning now")
        process.wait_for_log("process has finished cleanly")  # The controllers' spawner.
        yield process


@pytest.mark.parametrize("pipeline", ["pchekov", "ompl"])
def test_pick_and_place_needs_only_the_pipelines_name(demo, tmp_path, pipeline):
    command = [executable("moveit_pchekov", "pick_and_place.py"), pipeline]
    with Process(command, tmp_path / "log") as example:
        assert example.popen.wait(PATIENCE) == 0, example.log() + demo.log()[-5000:]
    assert f"Calling Planner '{'OMPL' if pipeline == 'ompl' else 'p-Chekov'}'" in demo.log()
    with Client() as client:
        objects = client.call(GetPlanningScene, "get_planning_scene").scene.world.collision_objects
    (can,) = [item.pose.position for item in objects if item.id == "can"]
    assert (can.x, can.y, can.z) == pytest.approx((0.5, 0.25, 0.16), abs=0.01)
