"""Checking and repairing the trajectories of other planners."""

from dataclasses import replace

import numpy as np
import pytest
from planning_checks import ACROSS, ALONG_X, RISKS, SEALED, ball_and_wall, patient
from sample_robots import floater
from scipy.stats import norm

from moveit_pchekov import (
    Constraints,
    InputError,
    JointConstraint,
    NoiseModel,
    Planner,
    Request,
    Scene,
    Sphere,
    Trajectory,
    pose_goal,
)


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


def test_repair_keeps_a_moving_start_and_the_path_constraints():
    moving = replace(straight([-1, 0, 0], [1, 0, 0]), velocities=np.array([[0.8, 0, 0], [0, 0, 0]]))
    flat = Constraints((JointConstraint("z", 0, 0.001, 0.001),))
    request = replace(ACROSS, path_constraints=flat)
    plan = Planner(floater()).repair(grazing(-0.1), request, moving, 0.01)
    assert plan.success and np.abs(plan.trajectory.positions[:, 2]).max() <= 0.001 + 1e-9
    np.testing.assert_allclose(plan.trajectory.velocities[0], [0.8, 0, 0], atol=1e-9)


def test_repair_moves_a_risky_end_within_the_goal_region():
    request = replace(ACROSS, goals=[pose_goal((0, 0, 0), position_tolerance=0.1)])
    plan = Planner(floater()).repair(grazing(0.001), request, straight([-1, 0, 0], [0, 0, 0]), 0.01)
    assert plan.success and 0.01 < np.linalg.norm(plan.trajectory.positions[-1]) <= 0.1


def test_a_trajectory_of_one_point():
    rest = np.zeros((1, 3))
    still, planner = Trajectory(("x", "y", "z"), np.zeros(1), rest, rest, rest), Planner(floater())
    assert planner.check(grazing(0.1), still, 0.05).success
    assert planner.check(grazing(-0.001), still).status == "no_path"
    assert planner.repair(grazing(0.001), patient(Request()), still, 0.05).status == "risk_not_met"


def test_check_takes_a_trajectory_that_lists_a_mimic_joint(demo_robot):
    opening = straight([0, 0], [0.04, 0.04], ("right_finger_joint", "left_finger_joint"))
    scene = Scene().with_object("pin", Sphere(0.003), (0, -0.03, 0.08), frame="hand")
    plan = Planner(demo_robot).check(scene, opening)
    assert plan.status == "no_path" and "'right_finger' touches 'pin'" in plan.message
