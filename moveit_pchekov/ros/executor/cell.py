"""What is known of the cell: the joint states, and move_group's planning scene."""

from __future__ import annotations

import math
from collections.abc import Callable, Collection, Mapping

import numpy as np
from moveit_msgs.msg import PlanningScene
from moveit_msgs.srv import GetPlanningScene
from rclpy.node import Node
from rclpy.qos import QoSProfile, ReliabilityPolicy
from rclpy.task import Future
from sensor_msgs.msg import JointState

from ...errors import InputError
from ...model.robot import Robot
from ...model.scene import Scene

_MOVED = 1e-3
"""In rad or m. A joint outside the group that moves less leaves the scene as it is."""
_ASK_AGAIN, _POLL = 2.0, 0.25
"""In seconds: after a question that brought no usable scene, and after one that did."""


class Cell:
    """Follows the topics, and calls back after each message.

    Attributes:
        trouble: Why the scene is not known, while it is not.
        positions, stamps: The latest of each joint, with its time in seconds on the node's clock.
    """

    def __init__(self, node: Node, robot: Robot, on_news: Callable[[], None]) -> None:
        self._node, self._robot, self._on_news = node, robot, on_news
        self._scene = Scene()
        self.trouble = "The planning scene has not come from move_group yet."
        self.positions: Mapping[str, float] = {}
        self.stamps: Mapping[str, float] = {}
        self._asked: Future | None = None
        self._asked_at = -math.inf
        self._meanwhile: list[PlanningScene] = []
        self._answered: tuple[object, ...] = ()
        self._heard = self._heard_when_asked = self._in_step = False
        self._service = node.create_client(GetPlanningScene, "get_planning_scene")
        latest = QoSProfile(depth=5, reliability=ReliabilityPolicy.BEST_EFFORT)
        node.create_subscription(JointState, "joint_states", self._on_joints, latest)
        node.create_subscription(PlanningScene, "monitored_planning_scene", self._on_scene, 100)
        node.create_timer(0.1, self._ask_for_scene)

    @property
    def scene(self) -> Scene:
        """With the measured joint positions, at rest."""
        return self._scene.with_state(self.positions)

    def now(self) -> float:
        """The node's clock, in seconds."""
        return float(self._node.get_clock().now().nanoseconds * 1e-9)

    def call_soon(self, callback: Callable[[], None]) -> None:
        """On the thread that runs the node's callbacks."""
        self._node.executor.create_task(callback)

    def staleness(self, joints: Collection[str], timeout: float) -> str:
        """Which of the joints has no state as young as the timeout, in words; empty if none."""
        now = self.now()
        for joint in joints:
            if joint not in self.stamps:
                return f"There is no joint state of '{joint}'."
            if (age := now - self.stamps[joint]) > timeout:
                return f"The joint state of '{joint}' is stale: {age:.2f} s old."
        return ""

    def is_rearranged(self, since: Scene) -> bool:
        """Whether anything but the joints has changed since a scene."""
        return _rules(self._scene) != _rules(since) or any(
            np.abs(new - old).max() > _MOVED / 10
            for new, old in zip(_poses(self._scene), _poses(since), strict=True)
        )

    def others_moved(self, since: Scene, group: Collection[str]) -> bool:
        """Whether a joint outside the group has moved since a scene."""
        return any(
            abs(position - since.state.positions.get(joint, math.inf)) > _MOVED
            for joint, position in self.positions.items()
            if joint not in group
        )

    def _on_joints(self, message: JointState) -> None:
        stamp = message.header.stamp.sec + 1e-9 * message.header.stamp.nanosec
        known = self._robot.default_positions
        given = {
            name: position
            for name, position in zip(message.name, message.position, strict=False)
            if name in known and math.isfinite(position)
        }
        self.positions = {**self.positions, **given}
        self.stamps = {**self.stamps, **dict.fromkeys(given, min(stamp or math.inf, self.now()))}
        self._on_news()

    def _on_scene(self, message: PlanningScene) -> None:
        self._heard = True
        if self._asked is not None:
            self._meanwhile.append(message)
        if not self.trouble or not message.is_diff:
            self._apply(message)

    def _apply(self, *messages: PlanningScene) -> None:
        try:
            scene = self._scene
            for message in messages:
                scene = scene.apply(message)
            self._scene, self.trouble = scene, ""
        except InputError as error:
            self.trouble = f"The planning scene cannot be used: {error}"
        self._on_news()

    def _ask_for_scene(self) -> None:
        """The topic carries only changes, and loses those from before it is connected. So the whole
        is asked for until the topic has been heard, once more then, and after an error."""
        if self._in_step and not self.trouble:
            return
        pause = _ASK_AGAIN if self.trouble or self._asked is not None else _POLL
        if self.now() > self._asked_at + pause and self._service.service_is_ready():
            self._asked = self._service.call_async(GetPlanningScene.Request())
            self._asked_at, self._meanwhile, self._heard_when_asked = self.now(), [], self._heard
            self._asked.add_done_callback(self._on_answer)

    def _on_answer(self, answer: Future) -> None:
        scene = answer.result().scene
        if answer is self._asked:
            content = _content(scene)
            if self.trouble or content != self._answered:
                self._apply(scene, *self._meanwhile)
            self._answered, self._in_step = content, self._heard_when_asked
            self._asked, self._meanwhile = None, []


def _content(scene: PlanningScene) -> tuple[object, ...]:
    """All that matters but the joints' positions."""
    state = scene.robot_state
    places = scene.fixed_frame_transforms, state.multi_dof_joint_state.transforms
    rules = scene.allowed_collision_matrix, scene.link_padding, scene.link_scale
    return scene.world, state.attached_collision_objects, places, rules


def _rules(scene: Scene) -> tuple[object, ...]:
    """Objects are compared by identity, which `Scene.apply` keeps for those it leaves alone."""
    allowed = scene.allowed.entries, scene.allowed.defaults, scene.allowed.listed
    frames = list(scene.fixed_frames), list(scene.state.placements)
    return scene.objects, scene.attached, scene.padding, scene.scale, allowed, frames


def _poses(scene: Scene) -> list[np.ndarray]:
    return [*scene.fixed_frames.values(), *(pose for _, pose in scene.state.placements.values())]
