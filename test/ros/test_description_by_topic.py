"""The robot is described only to MoveIt, by whatever way."""

from moveit_harness import LATCHED, Client, MoveGroup, panda_parameters
from panda_messages import post, request
from std_msgs.msg import String


def test_a_description_that_came_by_topic_is_planned_with(ros, tmp_path):
    parameters = panda_parameters()
    with Client() as publisher:
        for name in ("robot_description", "robot_description_semantic"):
            text = String(data=parameters.pop(name))
            publisher.node.create_publisher(String, name, LATCHED).publish(text)
        with MoveGroup(parameters, tmp_path) as move_group:
            move_group.change_scene(post())
            _, report = move_group.solve(request())
    assert report["risk"]["certified"]
