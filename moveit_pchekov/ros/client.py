"""Set the risk limit of a running MoveIt, and read the risk reports of its plans."""

from __future__ import annotations

import json
import time
import uuid
from collections import deque
from typing import Any, Self

import rclpy
from rcl_interfaces.srv import SetParameters
from rclpy.executors import SingleThreadedExecutor
from rclpy.parameter import Parameter
from rclpy.qos import DurabilityPolicy, QoSProfile
from rclpy.signals import SignalHandlerOptions
from std_msgs.msg import String

from ..errors import InputError
from .options import DEFAULT_PLANNER_ID

_KEPT_REPORTS = 20


class RiskClient:
    """Talks to the node that hosts the pipeline: move_group, or a MoveItPy by its node's name.

    It has a ROS context and a node of its own, so it needs no rclpy.init() and no spinning.
    """

    def __init__(
        self, host: str = "/move_group", pipeline: str = "pchekov", timeout: float = 10.0
    ) -> None:
        namespace, _, name = host.rpartition("/")
        self._host, self._pipeline, self._timeout = host, pipeline, timeout
        self._context = rclpy.Context()
        rclpy.init(args=[], context=self._context, signal_handler_options=SignalHandlerOptions.NO)
        self._node = rclpy.create_node(
            f"pchekov_client_{uuid.uuid4().hex[:8]}", namespace=namespace, context=self._context
        )
        self._executor = SingleThreadedExecutor(context=self._context)
        self._executor.add_node(self._node)
        self._set_parameters = self._node.create_client(SetParameters, f"{name}/set_parameters")
        self._reports: deque[dict[str, Any]] = deque(maxlen=_KEPT_REPORTS)
        self._node.create_subscription(
            String,
            "pchekov/report",
            lambda message: self._reports.append(json.loads(message.data)),
            QoSProfile(depth=_KEPT_REPORTS, durability=DurabilityPolicy.TRANSIENT_LOCAL),
        )

    def set_limit(
        self, group: str, risk: float | None, planner_id: str = DEFAULT_PLANNER_ID
    ) -> None:
        """Set the limit (None: no limit) of the group's later requests, over any other setting."""
        name = f"{self._pipeline}.chance_constraint.groups.{group}.planner_ids.{planner_id}.risk"
        parameter = Parameter(name, value="none" if risk is None else float(risk))
        if not self._set_parameters.wait_for_service(self._timeout):
            raise TimeoutError(f"found no node {self._host} within {self._timeout:g} s")
        request = SetParameters.Request(parameters=[parameter.to_parameter_msg()])
        future = self._set_parameters.call_async(request)
        self._executor.spin_until_future_complete(future, self._timeout)
        if not future.done():
            raise TimeoutError(f"{self._host} did not answer within {self._timeout:g} s")
        (result,) = future.result().results
        if not result.successful:
            raise InputError(result.reason)

    def report(self, error_code: Any) -> dict[str, Any]:
        """The report of the plan, or the refusal, that came with this MoveItErrorCodes."""
        if not error_code.source.startswith("pchekov/"):
            raise InputError(f"no risk report belongs to this result: {error_code}")
        deadline = time.monotonic() + self._timeout
        while (left := deadline - time.monotonic()) > 0:
            for report in self._reports:
                if report["source"] == error_code.source:
                    return report
            self._executor.spin_once(left)
        raise TimeoutError(f"no report of {error_code.source} came from {self._host}")

    def close(self) -> None:
        """Leave the ROS graph."""
        self._executor.shutdown()
        self._node.destroy_node()
        self._context.try_shutdown()

    def __enter__(self) -> Self:
        return self

    def __exit__(self, *exception: object) -> None:
        self.close()
