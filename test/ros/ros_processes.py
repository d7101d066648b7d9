"""Starting ROS programs for a test, and ending them and their children after it."""

import contextlib
import itertools
import json
import os
import signal
import subprocess
import time

import psutil
import rclpy
import yaml
from ament_index_python import get_package_prefix

PATIENCE = 120.0
_DOMAINS = itertools.count(os.getpid())


def enter_new_domain():
    """For this process and those that it starts from now on, away from any robot on the network.

    A node that was killed stays in its domain's graph for a while, and requests to it are lost.
    """
    rclpy.try_shutdown()
    os.environ["ROS_AUTOMATIC_DISCOVERY_RANGE"] = "LOCALHOST"
    os.environ["ROS_DOMAIN_ID"] = str(50 + next(_DOMAINS) % 50)
    rclpy.init(args=[])


def wait_until(condition, what, timeout=PATIENCE):
    """The condition's first true value."""
    deadline = time.monotonic() + timeout
    while not (value := condition()):
        assert time.monotonic() < deadline, f"gave up waiting for {what}"
        time.sleep(0.02)
    return value


def executable(package, name):
    return f"{get_package_prefix(package)}/lib/{package}/{name}"


def parameter_arguments(parameters, path):
    """Command-line arguments that give a node the parameters, through a file at the path."""
    plain = json.loads(json.dumps(parameters))  # Shared lists would become YAML aliases.
    path.write_text(yaml.safe_dump({"/**": {"ros__parameters": plain}}))
    return ["--ros-args", "--params-file", str(path)]


class Process:
    """A program in a process group of its own, with its output in a file."""

    def __init__(self, command, log_path):
        self._log_path = log_path
        with log_path.open("w") as log:
            self.popen = subprocess.Popen(
                command,
                stdout=log,
                stderr=subprocess.STDOUT,
                start_new_session=True,
                env=os.environ | {"ROS_LOG_DIR": str(log_path.parent), "PYTHONUNBUFFERED": "1"},
            )

    def log(self):
        return self._log_path.read_text(errors="replace")

    def wait_for_log(self, text):
        def found():
            running = self.popen.poll() is None
            if text in self.log():
                return True
            assert running, f"the program ended before it wrote {text!r}:\n{self.log()}"

        wait_until(found, repr(text))

    def workers(self):
        """The living p-Chekov workers that the program has started."""
        found = []
        for child in psutil.Process(self.popen.pid).children(recursive=True):
            with contextlib.suppress(psutil.Error):
                if "moveit_pchekov.ros.worker" in child.cmdline():
                    found.append(child)
        return found

    def close(self):
        # Stock move_group crashes on SIGINT, so nothing is gained by asking politely.
        with contextlib.suppress(ProcessLookupError):
            os.killpg(self.popen.pid, signal.SIGKILL)
        self.popen.wait()

    def __enter__(self):
        return self

    def __exit__(self, *exception):
        self.close()
