"""Sending goals to the executor node, and reading what it answers."""

from moveit_harness import begin, result_of
from moveit_msgs.action import MoveGroup
from rclpy.action import ActionClient
from ros_processes import PATIENCE, wait_until


class Mover:
    def __init__(self, node, executor="pchekov_executor"):
        self._node = node
        self._client = ActionClient(node, MoveGroup, f"{executor}/move")
        assert self._client.wait_for_server(PATIENCE), "the executor did not come up"

    def send(self, request, **fields):
        return Move(self._node, self._client, MoveGroup.Goal(request=request, **fields))


class Move:
    """`states` is the feedback so far."""

    def __init__(self, node, client, goal):
        self._node, self.states = node, []
        self._handle = result_of(begin(node, client.send_goal_async, goal, self._note))
        self._answer = begin(node, self._handle.get_result_async)

    def _note(self, news):
        self.states.append(news.feedback.state)

    def wait_until(self, condition, what):
        wait_until(lambda: condition() or self._answer.done(), what)
        assert not self._answer.done(), self.result().error_code.message

    def cancel(self):
        result_of(begin(self._node, self._handle.cancel_goal_async))

    def result(self):
        return result_of(self._answer).result

    def assert_ends(self, code, words=""):
        error = self.result().error_code
        assert error.val == code, (error.message, self.states)
        assert words in error.message
