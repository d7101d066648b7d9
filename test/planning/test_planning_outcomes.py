"""Statuses, limits on time, repeatability, and the screening of goals."""

import threading
from concurrent.futures import ThreadPoolExecutor
from dataclasses import replace

import numpy as np
import pytest
from fcl_reference import Reference
from planning_checks import (
    ACROSS,
    ALONG_X,
    DOWN,
    LEFT,
    RIGHT,
    RISKS,
    SEALED,
    Solved,
    ball_and_wall,
    refused,
)
from sample_robots import floater
from scipy.stats import norm

from moveit_pchekov import (
    Box,
    Planner,
    Request,
    Settings,
    Sphere,
    pose_goal,
)
from moveit_pchekov.model.resolve import resolve


@pytest.mark.parametrize("risk", RISKS)
@pytest.mark.parametrize(("velocity", "acceleration"), [(0, 0), (0.25, 1), (1, 0.1)])
def test_scaling_factors_set_the_duration(risk, velocity, acceleration):
    request = replace(ALONG_X, velocity_scaling=velocity, acceleration_scaling=acceleration)
    push = 4 * (acceleration or 1)
    peak = min(2 * (velocity or 1), np.sqrt(2 * push))
    duration = Solved(floater(), ball_and_wall(x=2), request, risk).trajectory.duration
    assert 1 <= duration / (2 / peak + peak / push) < 1.05


@pytest.mark.parametrize("risk", RISKS)
def test_a_limit_on_the_duration(risk):
    scene = ball_and_wall(x=2)
    solved = Solved(floater(), scene, replace(ALONG_X, max_duration=1.6), risk)
    assert solved.trajectory.duration <= 1.6
    refused(floater(), scene, replace(ALONG_X, max_duration=1.4), risk, "too_long", "1.4 s")


@pytest.mark.parametrize("risk", RISKS)
def test_no_path(risk):
    refused(floater(), SEALED, ALONG_X, risk, "no_path")


def test_a_gap_that_is_free_but_too_risky():
    scene = ball_and_wall().with_object("wall", Box((0.05, 9, 9)), (0, 4.556, 0))
    scene = scene.with_object("other wall", Box((0.05, 9, 9)), (0, -4.556, 0))
    request = Request("x,y", {"x": -1}, [1, 0])
    Solved(floater(), scene, request, None)
    plan = refused(floater(), scene, request, 0.01, "risk_not_met", "'ball'", "wall'")
    assert plan.risk.lower_bound > 0.01 and not plan.risk.certified
    np.testing.assert_allclose(plan.trajectory.positions[-1], [1, 0])
    reference = Reference(resolve(floater(), scene, request))
    assert not any(map(reference.touching, plan.trajectory.positions))


@pytest.mark.parametrize("risk", RISKS)
def test_the_deadline_ends_a_hopeless_search(risk):
    request = replace(ACROSS, group="all", goals=[{"x": 1}], planning_time=0.05)
    plan = Planner(floater()).plan(SEALED, request, risk)
    assert plan.status == "timed_out" and "0.05 s" in plan.message
    assert plan.planning_time >= 0.05 and plan.trajectory is None


def test_cancelling_before_and_during_the_search():
    cancel, request = threading.Event(), Request("all", {"x": -1}, {"x": 1}, planning_time=600)
    threading.Timer(0.05, cancel.set).start()
    assert Planner(floater()).plan(SEALED, request, 0.05, cancel).status == "cancelled"
    assert Planner(floater()).plan(ball_and_wall(x=2), ALONG_X, None, cancel).status == "cancelled"


def test_the_same_input_gives_the_same_plan_from_any_thread(demo_robot, demo_scene):
    level = pose_goal(orientation=DOWN, orientation_tolerance=(0.1, 0.1, 3.14))
    joints = Request("arm", RIGHT, LEFT, planning_time=60)
    posed = replace(joints, goals=[pose_goal((0.45, 0.33, 0.35), DOWN)])
    holding = demo_scene.with_attached("ball", "tool", Sphere(0.01), (0, 0, 0.05))
    jobs = [
        (demo_scene, joints, None),
        (demo_scene, posed, 0.05),
        (demo_scene.with_allowed("hand", "shoulder"), joints, 0.001),
        (holding, replace(posed, path_constraints=level), 0.05),
    ]
    shared = Planner(demo_robot)

    def answer(job, planner=shared):
        return replace(planner.plan(*job), planning_time=0).to_dict()

    alone = [answer(job, Planner(demo_robot)) for job in jobs]
    assert [plan["status"] for plan in alone] == ["success"] * len(jobs)
    with ThreadPoolExecutor(4) as pool:
        assert list(pool.map(answer, jobs * 2)) == alone * 2
    assert answer(jobs[1], Planner(demo_robot, settings=Settings(seed=1))) != alone[1]


def test_screen_keeps_the_goals_that_can_meet_the_limit():
    planner = Planner(floater())
    goals = [[-0.078], [-0.5], [0.0], [9.0], [-0.089]]  # risky, safe, colliding, too far, near
    screening = planner.screen(SEALED, replace(ALONG_X, goals=goals), 0.05)
    assert screening.refusal is None and screening.goals == (1, 4) and screening.start_risk == 0
    assert screening.goal_risks == pytest.approx((0, norm.cdf(-0.014 / 0.00596)), abs=1e-3)
    assert planner.screen(SEALED, replace(ALONG_X, goals=goals), None).goals == (0, 1, 4)
    none = planner.screen(SEALED, replace(ALONG_X, goals=goals[:1]), 0.05)
    assert none.goals == () and none.refusal.status == "risk_not_met"
