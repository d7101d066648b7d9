"""The worker decodes only the parts of a scene that have changed."""

from moveit_msgs.msg import PlanningScene
from panda_messages import box, hollow_box
from rclpy.serialization import serialize_message

from moveit_pchekov.ros.scenes import SceneCache


def test_what_is_unchanged_stays_the_same_object():
    empty, cache = serialize_message(PlanningScene()), SceneCache()
    parts = {"rules": empty, "frames": empty}
    parts["object/bin"] = serialize_message(hollow_box("bin", (1, 1, 1), (0, 0, 0)))
    first = cache.scene(parts)
    assert cache.scene(dict(parts)) is first

    cup = {"object/cup": serialize_message(box("cup", (1, 1, 1), (2, 0, 0)))}
    second = cache.scene(parts | cup)
    assert list(second.objects) == ["bin", "cup"]
    assert second.objects["bin"] is first.objects["bin"]
    assert list(cache.scene(parts).objects) == ["bin"]
