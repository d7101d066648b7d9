#!/usr/bin/env python3
"""Run the executor node until SIGINT or SIGTERM, and stop the robot before it ends."""

import signal
import sys
import time
from threading import Event

import rclpy
from rclpy.executors import SingleThreadedExecutor
from rclpy.signals import SignalHandlerOptions

from moveit_pchekov.errors import InputError
from moveit_pchekov.ros.executor.node import ExecutorNode

_LINGER = 0.5
"""The seconds in which clients fetch their last results."""


def main() -> int:
    """The exit status: 2 for bad parameters."""
    # rclpy's own handlers would shut communication down before a stop could be sent.
    rclpy.init(signal_handler_options=SignalHandlerOptions.NO)
    sys.setswitchinterval(0.001)  # Callbacks must not wait long for the planning thread.
    ending = Event()
    for number in (signal.SIGINT, signal.SIGTERM):
        signal.signal(number, lambda *_: ending.set())
    try:
        node = ExecutorNode()
    except InputError as error:
        print(f"error: {error}", file=sys.stderr)
        return 2
    executor = SingleThreadedExecutor()
    executor.add_node(node)
    try:
        while not ending.is_set():
            executor.spin_once(0.05)
    finally:
        node.close()
        while not node.is_idle:
            executor.spin_once(0.05)
        answered = time.monotonic()
        while time.monotonic() < answered + _LINGER:
            executor.spin_once(0.05)
        rclpy.shutdown()
    return 0


if __name__ == "__main__":
    sys.exit(main())
