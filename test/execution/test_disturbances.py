"""Obstacles, new goals, pushes and stops, in simulated time."""

from itertools import count, pairwise
from threading import Event

import numpy as np
import pytest
from gantry import (
    ACROSS,
    assert_smooth,
    assert_takes_over,
    distance_from_path,
    execution_in,
    gantry,
    kinds,
    slalom,
    with_post,
    with_rail,
)

from moveit_pchekov import Box, InputError, Planner, Request, Scene, Settings, pose_goal
from moveit_pchekov.execution import Execution, Simulation, work
from moveit_pchekov.nominal.roadmap_query import RoadmapQuery


def under_way(scene=None, until=0.8, timer=None, **options):
    """At 0.8 s the ball is at about x = -0.9, at full speed, and needs 0.5 m to stop."""
    execution = execution_in(scene or Scene(), refine=False, **options)
    robot = Simulation(execution, timer=timer)
    robot.run(until)
    return execution, robot


def finish(execution, robot):
    robot.run()
    for earlier, later in pairwise(execution.updates):
        if later.trajectory is not earlier.trajectory:
            assert_takes_over(earlier, later)
    assert_smooth(execution.updates[-1].trajectory)
    assert robot.collision is None
    assert execution.finished
    return execution.updates[-1]


def test_a_far_obstacle_is_passed_without_slowing_first():
    execution, robot = under_way()
    execution.set_scene(with_post(Scene(), 1.2))
    last = finish(execution, robot)
    assert kinds(execution) == ["planned", "braking", "replanned"]
    assert last.message == "'post' is in the way of 'ball'."
    assert last.trajectory.sample(last.takeover, 1)[0] == pytest.approx(2, abs=0.01)
    np.testing.assert_allclose(robot.positions[-1], [2, 0], atol=0.03)


def test_an_obstacle_just_beyond_the_braking_distance_is_braked_for_at_once():
    execution, robot = under_way()
    here = execution.updates[0].trajectory.sample(robot.time)[0]
    execution.set_scene(with_post(Scene(), here + 0.04 + 0.51 + 0.25 + 0.04))
    last = finish(execution, robot)
    assert execution.updates[1].takeover == pytest.approx(0.82)
    assert last.kind == "replanned"


def test_replanning_takes_its_routes_from_the_roadmap(monkeypatch):
    execution, robot = under_way()
    found, paths = [], RoadmapQuery.paths

    def recorded(*arguments):
        for path in paths(*arguments):
            found.append(path)
            yield path

    monkeypatch.setattr(RoadmapQuery, "paths", recorded)
    execution.set_scene(with_post(Scene(), 1.0, radius=0.05))
    assert finish(execution, robot).arrives
    assert found


@pytest.mark.parametrize(
    ("scene", "reason"),
    [
        (with_post(Scene(), 2.0), "At the goal, 'ball' touches 'post'"),
        (Scene().with_object("wall", Box((0.1, 9, 1)), (1, 0, 0)), "No certified plan was ready"),
    ],
)
def test_with_no_way_to_the_goal_it_stops_on_its_path_and_says_why(scene, reason):
    execution, robot = under_way(timer=(0.002 * tick for tick in count()).__next__)
    execution.set_scene(scene)
    last = finish(execution, robot)
    assert last.kind == "stopped"
    assert reason in last.message
    assert last.upper_bound <= 0.05
    assert distance_from_path(last.trajectory.positions, execution.updates[0].trajectory) < 1e-3


def test_a_plan_that_comes_too_late_is_not_used(monkeypatch):
    spent, certified_plan = [0.0], work.certified_plan
    execution, robot = under_way(timer=lambda: spent[0])

    def slowly(query):
        candidate = certified_plan(query)
        spent[0] += 5
        return candidate

    monkeypatch.setattr(work, "certified_plan", slowly)
    execution.set_scene(with_post(Scene(), 1.2))
    assert "No certified plan was ready in time" in finish(execution, robot).message
    assert "replanned" not in kinds(execution)


def test_a_stop_that_cannot_avoid_the_obstacle_says_so():
    execution, robot = under_way()
    execution.set_scene(with_post(Scene(), -0.4))
    robot.run()
    last = execution.updates[-1]
    assert robot.collision is not None
    assert not last.arrives
    assert last.upper_bound > 0.9
    assert "cannot be certified" in last.message


@pytest.mark.parametrize("until", [0.0, 0.8, 2.4])
@pytest.mark.parametrize("goal", [[-2.0, 1.0], pose_goal([-2.0, 1.0, 0.0], link="ball")])
def test_the_goal_changes(until, goal):
    execution, robot = under_way(until=until)
    execution.set_goal(goal)
    last = finish(execution, robot)
    assert last.kind == "replanned"
    np.testing.assert_allclose(last.trajectory.positions[-1], [-2, 1], atol=2e-3)


def test_a_goal_on_an_object_moves_with_it():
    scene = with_post(Scene(), 2.0, 1.0)
    goal = pose_goal([0, -1.0, 0], link="ball", frame="post")
    execution, robot = under_way(scene, request=Request(start=[-2, 0], goal=goal))
    execution.set_scene(scene.with_moved("post", (2.0, 2.0, 0)))
    np.testing.assert_allclose(finish(execution, robot).trajectory.positions[-1], [2, 1], atol=2e-3)


def test_a_goal_that_comes_after_the_end_is_not_claimed():
    execution, robot = under_way(until=np.inf)
    execution.set_goal([0, 0])
    assert not finish(execution, robot).arrives


def test_a_disturbance_voids_the_plan_that_is_being_made(monkeypatch):
    execution, robot = under_way(until=0.3)
    certified_plan = work.certified_plan

    def overtaken(query):
        monkeypatch.undo()
        candidate = certified_plan(query)
        execution.set_goal([1.0, -1.0])
        return candidate

    monkeypatch.setattr(work, "certified_plan", overtaken)
    execution.set_goal([1.0, 1.0])
    np.testing.assert_allclose(finish(execution, robot).trajectory.positions[-1], [1, -1])
    assert kinds(execution).count("replanned") == 1


def test_a_flood_of_changes_cannot_keep_the_robot_from_stopping():
    execution, now = execution_in(Scene(), refine=False), [0.0]
    execution.start(lambda _: None, lambda: now[0])
    examine = execution._helm.account.examine

    def disturbed(*arguments):
        now[0] += 0.01
        execution.set_scene(with_post(Scene(), 0, 2 + now[0]))
        return examine(*arguments)

    execution._helm.account.examine = disturbed
    execution.set_scene(Scene())
    while now[0] < 0.3:
        execution.work()
    assert kinds(execution)[:2] == ["planned", "braking"]
    assert "could not be certified again in time" in execution.updates[1].message


def test_a_push_towards_a_near_obstacle_is_left_to_the_controller():
    execution, robot = under_way(with_rail(Scene(), -0.35, 1, gap=0.06))
    robot.push([0, 0.15])
    last = finish(execution, robot)
    assert (last.kind, last.upper_bound) == ("stopped", 1)
    assert "too near" in last.message


def test_a_push_never_moves_the_trajectory_beyond_a_joint_limit():
    execution, robot = under_way(until=2.0, request=Request(start=[-1, 0], goal=[2.95, 0]))
    robot.push([0.3, 0])
    assert finish(execution, robot).trajectory.positions.max() <= 3


def test_after_a_push_it_replans_from_where_the_robot_is():
    execution, robot = under_way()
    robot.push([0, 0.3])
    robot.run()
    last = execution.updates[-1]
    assert kinds(execution) == ["planned", "braking", "replanned"]
    assert "tracking error" in last.message
    steps = np.arange(9, len(robot.positions))
    assert (
        np.abs(np.array(robot.positions)[steps] - last.trajectory.sample(steps / 10)).max() < 0.04
    )
    np.testing.assert_allclose(last.trajectory.positions[-1], [2, 0], atol=1e-9)


def test_a_robot_that_does_not_follow_is_stopped():
    execution, now = execution_in(Scene()), [0.0]
    execution.start(lambda _: None, lambda: now[0])
    while not execution.finished:
        now[0] += 0.05
        execution.observe(now[0], [-2.0, 0.0])
        execution.work()
    last = execution.updates[-1]
    assert (last.kind, last.message) == ("stopped", "The robot does not follow its trajectory.")
    assert np.abs(last.trajectory.positions[-1] - [-2, 0]).max() < 0.1


def test_stop_sends_its_trajectory_at_once_and_for_good():
    execution, sent, now = execution_in(slalom()), [], [0.0]
    execution.start(sent.append, lambda: now[0])
    now[0] = 0.7
    execution.stop("Enough.")
    assert len(sent) == 2
    assert sent[1].duration < 1.5
    execution.set_goal([0, 2])
    while execution.work():
        pass
    assert len(sent) == 2
    assert (execution.updates[-1].kind, execution.updates[-1].message) == ("stopped", "Enough.")


def test_a_failure_of_the_planner_stops_the_robot(monkeypatch):
    execution, robot = under_way()
    monkeypatch.setattr(work, "_confirm", lambda _: 1 / 0)
    execution.set_goal([0, 2])
    with pytest.raises(ZeroDivisionError):
        robot.run()
    assert execution.updates[-1].kind == "stopped"


def test_a_bad_disturbance_changes_nothing():
    execution, robot = under_way()
    with pytest.raises(InputError, match="3 values"):
        execution.set_goal([1, 2, 3])
    with pytest.raises(InputError, match="unknown link"):
        execution.set_scene(Scene().with_padding("arm", 0.1))
    with pytest.raises(InputError, match="positions"):
        execution.observe(0.8, [np.nan, 0])
    assert finish(execution, robot).kind == "planned"


@pytest.mark.parametrize(
    ("settings", "options", "field"),
    [
        (None, {"risk": None}, "risk"),
        (None, {"latency": 0}, "latency"),
        (None, {"lead_time": 0.01}, "lead_time"),
        (Settings(mode="paper"), {}, "mode"),
    ],
)
def test_bad_arguments_are_named(settings, options, field):
    with pytest.raises(InputError, match=field):
        Execution(Planner(gantry(), None, settings), Scene(), ACROSS, **options)


def test_only_a_successful_plan_starts():
    cancel = Event()
    cancel.set()
    execution = Execution(Planner(gantry()), Scene(), ACROSS, cancel=cancel)
    assert execution.plan.status == "cancelled"
    with pytest.raises(InputError, match="no plan to execute"):
        Simulation(execution)


def test_a_robot_at_its_goal_stays_there():
    execution = execution_in(Scene(), request=Request(start=[0, 0], goal=[0, 0]))
    assert finish(execution, Simulation(execution)).arrives
