"""Statuses, limits on time, repeatability, and the audit of other planners' trajectories."""

import threading
from concurrent.futures import ThreadPoolExecutor
from dataclasses import replace

import numpy as np
import pytest
from fcl_reference import Reference
from planning_checks import DOWN, LEFT, RIGHT, RISKS, Solved, ball_and_wall, patient, refused
from sample_robots import floater
from scipy.stats import norm

from moveit_pchekov import (
    Box,
    InputError,
    NoiseModel,
    Planner,
    Request,
    Settings,
    Sphere,
    Trajectory,
    pose_goal,
)
from moveit_pchekov.model.resolve import resolve

ALONG_X = patient(Request("x", [-1], [1]))
ACROSS = patient(Request("x,y,z", {"x": -1}, [1, 0, 0]))
SEALED = ball_and_wall(size=(0.05, 9, 9))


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


def straight(begin, end, names=("x", "y", "z"), times=(0.0, 2.0)):
    rest = np.zeros((2, len(names)))
    return Trajectory(names, np.array(times), np.array([begin, end], float), rest, rest)


def grazing(gap):
    return ball_and_wall().with_object("wall", Sphere(0.2), (0, 0.25 + gap, 0))


def test_check_finds_a_risk_that_is_known():
    """With noise only at the start, a ball that is leaving a wall can only touch it there."""
    noise = NoiseModel(initial_position=0.01, process_position=0, process_velocity=0)
    leaving = replace(straight([-0.085], [-2.085], ("x",)), velocities=np.full((2, 1), -1.0))
    planner = Planner(floater(), noise)
    plan = planner.check(SEALED, leaving)
    assert plan.success and plan.trajectory is leaving
    assert plan.risk.lower_bound < norm.cdf(-1) < plan.risk.upper_bound < 0.2
    assert (plan.risk.hazards[0].link, plan.risk.hazards[0].object) == ("ball", "wall")
    assert planner.check(SEALED, leaving, 0.3).success
    assert planner.check(SEALED, leaving, 0.1).status == "risk_not_met"


@pytest.mark.parametrize("risk", RISKS)
def test_check_tells_a_collision_without_noise(risk):
    plan = Planner(floater()).check(SEALED, straight([-1, 0, 0], [1, 0, 0]), risk)
    assert plan.status == "no_path" and "'wall'" in plan.message and not plan.risk.certified


def test_check_takes_joints_in_any_order_and_any_first_time():
    planner, scene = Planner(floater()), grazing(0.008)
    plain = planner.check(scene, straight([-1, 0, 0], [1, 0, 0]))
    shuffled = planner.check(scene, straight([0, 0, -1], [0, 0, 1], ("z", "y", "x"), (5.0, 7.0)))
    assert 0.01 < plain.risk.estimate == shuffled.risk.estimate
    with pytest.raises(InputError, match="does not move 'y'"):
        planner.check(scene, straight([0], [1], ("x",)), request=ACROSS)
    with pytest.raises(InputError, match="'y' is not in the group"):
        planner.check(scene, straight([0, 0], [1, 0], ("x", "y")), request=ALONG_X)


def test_repair_leaves_a_safe_trajectory_as_it_is():
    trajectory = straight([-1, 0, 0], [1, 0, 0])
    plan = Planner(floater()).repair(grazing(0.1), ACROSS, trajectory, 0.01)
    assert plan.success and plan.trajectory is trajectory


@pytest.mark.parametrize("gap", [0.002, -0.1])
@pytest.mark.parametrize("request_", [ACROSS, patient(Request())])
def test_repair_mends_a_risky_or_colliding_trajectory(gap, request_):
    planner, scene = Planner(floater()), grazing(gap)
    plan = planner.repair(scene, request_, straight([-1, 0, 0], [1, 0, 0]), 0.01)
    assert plan.success and plan.risk.upper_bound <= 0.01
    q = plan.trajectory.sample(np.linspace(0, plan.trajectory.duration, 300))
    np.testing.assert_allclose(q[[0, -1]], [[-1, 0, 0], [1, 0, 0]], atol=1e-12)
    assert np.linalg.norm(q - [0, 0.25 + gap, 0], axis=1).min() > 0.25 + 2 * 0.006


@pytest.mark.parametrize("end", ["start", "goal"])
def test_repair_names_an_end_in_collision(end):
    ends = [[0, 0, 0], [1, 0, 0]][:: 1 if end == "start" else -1]
    plan = Planner(floater()).repair(SEALED, Request(), straight(*ends), 0.05)
    assert plan.status == f"{end}_in_collision"


def test_screen_keeps_the_goals_that_can_meet_the_limit():
    planner = Planner(floater())
    goals = [[-0.078], [-0.5], [0.0], [9.0], [-0.089]]  # risky, safe, colliding, too far, near
    screening = planner.screen(SEALED, replace(ALONG_X, goals=goals), 0.05)
    assert screening.refusal is None and screening.goals == (1, 4) and screening.start_risk == 0
    assert screening.goal_risks == pytest.approx((0, norm.cdf(-0.014 / 0.00596)), abs=1e-3)
    assert planner.screen(SEALED, replace(ALONG_X, goals=goals), None).goals == (0, 1, 4)
    none = planner.screen(SEALED, replace(ALONG_X, goals=goals[:1]), 0.05)
    assert none.goals == () and none.refusal.status == "risk_not_met"
