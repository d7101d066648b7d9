"""The worker's operations: configure, prepare, screen, plan and enforce."""

from __future__ import annotations

import json
import threading
import time
import uuid
from functools import lru_cache
from typing import Any

from moveit_msgs.msg import Constraints, MotionPlanRequest, MoveItErrorCodes
from rclpy.serialization import deserialize_message, serialize_message

from ..errors import InputError
from ..model.plan import Plan
from ..model.request import Request
from ..model.resolve import resolve
from ..model.robot import Robot
from ..model.trajectory import Trajectory
from ..model.urdf import parse_robot
from ..model.validation import logger
from ..planner import Planner
from .calls import Call
from .decisions import Job
from .markers import risk_markers
from .messages import ERROR_CODES, input_error_code, trajectory_from_rows, trajectory_to_rows
from .options import PipelineOptions
from .parameters import Options
from .scenes import SceneCache

# Pilz's motions along a line or an arc, which a repair would bend.
_CARTESIAN_IDS = ("LIN", "CIRC", "POLYLINE")
_LONGEST_WAIT = 1e8


class Service:
    """Answers calls, from several threads at once."""

    def __init__(self) -> None:
        self._scenes = SceneCache()
        self._robot_lock = threading.Lock()

    def answer(self, call: Call) -> None:
        """Carry out the call and reply to it. Bad input is an answer too."""
        call.allow_setup()
        operation = call.frame.header["operation"]
        try:
            if operation == "configure":
                self._configure(call)
            elif operation == "prepare":
                self._prepare(call)
            else:
                self._request(call, operation)
        except InputError as error:
            code = input_error_code(error)
            call.reply({"code": code, "message": str(error), "source": "pchekov"})

    def _setup(self, call: Call) -> tuple[Robot, PipelineOptions]:
        with self._robot_lock:
            robot = _robot(call.frame.blobs.get("robot") or call.parts["robot"])
        return robot, _pipeline(json.dumps(call.frame.header["pipeline"]), tuple(robot.groups))

    def _configure(self, call: Call) -> None:
        # Not cached, so that a file that has appeared since is found.
        groups = tuple(self._setup(call)[0].groups) if "robot" in call.frame.blobs else None
        pipeline = PipelineOptions(call.frame.header["pipeline"], groups)
        _pipeline.cache_clear()
        table, declarations = pipeline.table(), pipeline.declarations()
        call.reply({"errors": pipeline.errors, "table": table, "declarations": declarations})

    def _prepare(self, call: Call) -> None:
        robot, pipeline = self._setup(call)
        if pipeline.errors:
            return call.reply({"message": "not ready until its parameters are mended"})
        ready = []
        for group in robot.groups:
            call.allow_setup()
            options = pipeline.select(group, "")[1]
            try:
                _planner(robot, options).prepare(group)
                ready.append(group)
            except InputError as error:
                logger.warning(f"The group '{group}' cannot be planned for: {error}")
        call.reply({"message": f"ready for the groups {', '.join(ready)}"})

    def _request(self, call: Call, operation: str) -> None:
        message = deserialize_message(call.frame.blobs["request"], MotionPlanRequest)
        keep_shape = operation != "plan" and _drop_other_planners_fields(message)
        request = Request.from_message(message)
        robot, pipeline = self._setup(call)
        if request.group not in robot.groups:
            reason = f"unknown group '{request.group}'"
            raise InputError(reason, "request", "group_name", robot.groups)
        planner_id, options = pipeline.select(request.group, request.planner_id)
        planner = _planner(robot, options)
        if operation == "plan" or (operation == "enforce" and options.repair and not keep_shape):
            planner.prepare(request.group)

        begin = time.monotonic()
        scene = self._scenes.scene({k: v for k, v in call.parts.items() if k != "robot"})
        job = Job(planner, options, scene, request, begin, call.cancel)
        call.allow(min(job.time_left, _LONGEST_WAIT))
        about = {"pipeline": pipeline.name, "group": request.group, "planner_id": planner_id}
        if operation == "screen":
            goals, plan = job.screen()
            if plan is None:
                return _keep_goals(call, job, goals)
            given = None
        elif operation == "enforce":
            given = trajectory_from_rows(
                call.frame.header["joints"], call.frame.blobs["trajectory"]
            )
            plan = job.enforce(given, keep_shape)
        else:
            given, plan = None, job.plan()
        about["source"] = f"pchekov/{uuid.uuid4().hex[:12]}"
        _reply(call, job, plan, given, about)
        call.publish(report=json.dumps(plan.to_dict() | about).encode())
        if call.frame.header["markers"]:
            markers = risk_markers(resolve(robot, scene, request), plan, call.frame.header["frame"])
            call.publish(markers=serialize_message(markers))


@lru_cache(maxsize=4)
def _robot(description: bytes) -> Robot:
    texts = json.loads(description)
    return parse_robot(texts["urdf"], texts["srdf"], texts["limits"])


@lru_cache(maxsize=32)
def _pipeline(description: str, groups: tuple[str, ...]) -> PipelineOptions:
    return PipelineOptions(json.loads(description), groups)


@lru_cache(maxsize=32)
def _planner(robot: Robot, options: Options) -> Planner:
    return Planner(robot, options.noise, options.settings, options.roadmap)


def _drop_other_planners_fields(message: Any) -> bool:
    """Clear what only another planner reads, and say if the motion must keep its shape."""
    cartesian = message.planner_id in _CARTESIAN_IDS
    keep_shape = cartesian or message.max_cartesian_speed > 0
    if cartesian:
        message.path_constraints = Constraints()  # They hold the arc's centre, or waypoints.
    message.max_cartesian_speed = 0.0
    message.trajectory_constraints.constraints, message.reference_trajectories = [], []
    return bool(keep_shape)


def _keep_goals(call: Call, job: Job, goals: list[int]) -> None:
    message = f"{len(goals)} of {len(job.request.goals)} goals are kept"
    outcome = {"code": MoveItErrorCodes.SUCCESS, "message": message, "source": "pchekov"}
    call.reply(outcome | {"goals": goals, "time_left": min(job.time_left, _LONGEST_WAIT)})


def _reply(
    call: Call, job: Job, plan: Plan, given: Trajectory | None, about: dict[str, str]
) -> None:
    """`given` is the trajectory that the plugin already has."""
    header: dict[str, Any] = {**about, "code": ERROR_CODES[plan.status], "message": plan.message}
    if not job.accepts(plan):
        if given is not None and header["code"] == MoveItErrorCodes.PLANNING_FAILED:
            header["code"] = MoveItErrorCodes.INVALID_MOTION_PLAN
        return call.reply(header)
    if not plan.success:
        message = f"risk limit NOT met, but on_unmet is warn: {plan.message}"
        header |= {"code": MoveItErrorCodes.SUCCESS, "message": message, "warning": True}
    if plan.trajectory is None or plan.trajectory is given:
        return call.reply(header)
    header["joints"] = plan.trajectory.joint_names
    call.reply(header, trajectory=trajectory_to_rows(plan.trajectory))
