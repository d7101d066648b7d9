"""The worker's life: it may die, hang or never start, and it ends with its host."""

import signal
import sys
import time

import psutil
import pytest
from moveit_harness import SUCCESS, add_pipeline, panda_parameters, result_of
from panda_messages import RIGHT, box, joint_goal, post, request
from ros_processes import wait_until
from trapped_ball import trap

NEARBY = joint_goal([-0.75, *RIGHT[1:]])


@pytest.fixture(scope="module")
def parameters(tmp_path_factory):
    bare = tmp_path_factory.mktemp("python") / "python"
    bare.write_text(f'#!/bin/sh\nexec {sys.executable} -S -E "$@"\n')
    bare.chmod(0o755)
    parameters = panda_parameters()
    parameters["pchekov"]["chance_constraint"]["worker"] = {"grace_time": 2.0}
    for name, python in (("bare", str(bare)), ("absent", str(bare.with_name("nothing")))):
        add_pipeline(parameters, name, "pchekov", chance_constraint={"worker": {"python": python}})
    return parameters


def the_worker(move_group):
    (worker,) = wait_until(move_group.process.workers, "a worker")
    return worker


def is_gone(process):
    try:
        return process.status() == psutil.STATUS_ZOMBIE
    except psutil.NoSuchProcess:
        return True


def test_a_worker_killed_during_a_plan_costs_that_request(move_group):
    pending = move_group.start(trap(move_group))
    time.sleep(1.0)
    the_worker(move_group).kill()
    assert "died of signal 9" in result_of(pending).result.error_code.message
    # The new worker knows the scene that the old one had been sent.
    move_group.change_scene(box("crate", (0.1, 0.1, 0.1), (0.8, 0.8, 0.1)))
    assert "cage" in move_group.refusal(request(joint_goal([-0.3, *RIGHT[1:]])))
    move_group.solve(request(NEARBY))


def test_a_worker_killed_between_plans_costs_nothing(move_group):
    move_group.change_scene(post())
    move_group.solve(request())
    worker = the_worker(move_group)
    worker.kill()
    wait_until(lambda: not worker.is_running(), "the worker to be reaped")
    # Starting Python and loading the roadmap take longer than this.
    move_group.solve(request(NEARBY, allowed_planning_time=0.5))
    move_group.solve(request())


def test_a_worker_that_hangs_costs_one_request(move_group):
    move_group.solve(request())
    worker = the_worker(move_group)
    worker.suspend()
    first = move_group.start(request())
    time.sleep(0.7)
    second = move_group.start(request())
    assert "did not answer in time" in result_of(first).result.error_code.message
    assert result_of(second).result.error_code.val == SUCCESS
    assert is_gone(worker)


@pytest.mark.parametrize(
    ("pipeline", "cause"), [("bare", "ModuleNotFoundError"), ("absent", "could not be run")]
)
def test_a_broken_python_fails_its_own_requests_only(move_group, pipeline, cause):
    assert cause in move_group.refusal(request(pipeline_id=pipeline))
    assert move_group.plan(request(pipeline_id="ompl")).error_code.val == SUCCESS
    move_group.solve(request())


def test_even_a_hung_worker_ends_with_its_host(shared_move_group):
    worker = the_worker(shared_move_group)
    worker.suspend()
    shared_move_group.process.popen.send_signal(signal.SIGKILL)
    wait_until(lambda: is_gone(worker), "the worker to end", timeout=10.0)
