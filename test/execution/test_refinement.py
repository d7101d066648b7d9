"""Iterative risk allocation before a plan is returned."""

from itertools import pairwise
from threading import Event

import numpy as np
import pytest
from gantry import ACROSS, gantry, slalom, with_post

from moveit_pchekov import NoiseModel, Planner, Request, Scene, Settings
from moveit_pchekov.loop.refinement import refine, shorten
from moveit_pchekov.loop.screening import screen
from moveit_pchekov.loop.search import candidates_along, find_certified
from moveit_pchekov.model.resolve import resolve
from moveit_pchekov.nominal.routes import Route
from moveit_pchekov.stopping import Deadline, Refusal

NOISY = NoiseModel(process_position=0.03)
PATIENT = Settings(refine_time=600)


def first_candidate(limit, deadline=None):
    problem = resolve(gantry(), slalom(), ACROSS)
    query = Planner(gantry(), NOISY, PATIENT)._query(problem, deadline or Deadline())
    routes = query.routes(screen(query, limit).goals)
    return query, find_certified(query, candidates_along(query, routes, limit), limit)


@pytest.mark.parametrize("limit", [0.02, 0.2])
def test_yields_ever_shorter_certified_candidates(limit):
    query, first = first_candidate(limit)
    candidates = list(refine(query, first, limit))
    assert candidates
    for longer, shorter in pairwise([first, *candidates]):
        assert shorter.trajectory.length < longer.trajectory.length
        assert shorter.keeps(limit)
        assert shorter.allocation.sum() <= limit
        np.testing.assert_allclose(shorter.trajectory.positions[[0, -1]], [[-2, 0], [2, 0]])


def test_moves_the_allocation_to_the_steps_beside_obstacles():
    query, first = first_candidate(0.1)
    *_, last = refine(query, first, 0.1)
    x = last.forecast.means[:, 0]
    beside = (np.abs(x + 0.7) < 0.45) | (np.abs(x - 0.9) < 0.45)
    assert last.allocation[beside].sum() > 0.75 * last.allocation.sum()
    assert last.risks.sum() > first.risks.sum()


def test_recovers_extra_length_and_keeps_the_limit():
    scene, plain = slalom(), Planner(gantry(), NOISY)
    nominal, first = (plain.plan(scene, ACROSS, risk).trajectory.length for risk in (None, 0.1))
    plan = Planner(gantry(), NOISY, PATIENT).plan(scene, ACROSS, 0.1)
    assert plan.risk.certified
    assert first - plan.trajectory.length >= (first - nominal) / 5 > 0
    audit = Planner(gantry(), NOISY, Settings(seed=7)).check(scene, plan.trajectory)
    assert 0.01 < audit.risk.estimate <= 0.1


def test_a_shorter_route_takes_the_place_of_the_first():
    problem = resolve(gantry(), with_post(Scene(), 0, 0.7, 1.0), ACROSS)
    query = Planner(gantry())._query(problem, Deadline())
    (goal,) = screen(query, 0.05).goals
    far_side = Route(np.array([[-2, 0], [-1, 2], [1, 2], [2, 0.0]]), goal)
    first = find_certified(query, candidates_along(query, [far_side], 0.05), 0.05)
    *_, last = refine(query, first, 0.05)
    assert first.trajectory.positions[:, 1].max() > 1.7
    assert last.trajectory.positions[:, 1].max() < 0.1
    assert last.keeps(0.05)


def test_no_time_leaves_the_first_plan():
    plans = [
        Planner(gantry(), NOISY, Settings(refine_time=seconds)).plan(slalom(), ACROSS, 0.1)
        for seconds in (0, 1e-9)
    ]
    assert plans[1].success
    np.testing.assert_array_equal(*(plan.trajectory.positions for plan in plans))


def test_a_cancel_is_not_swallowed():
    cancel = Event()
    query, first = first_candidate(0.1, Deadline(cancel=cancel))
    cancel.set()
    with pytest.raises(Refusal, match="cancelled"):
        shorten(query, first, 0.1)


@pytest.mark.parametrize("goal", [[0.0, 0.0], [1.0, 1.0]])
def test_what_cannot_be_shortened_stays(goal):
    plan = Planner(gantry(), None, PATIENT).plan(Scene(), Request(start=[0, 0], goal=goal))
    assert plan.success
    assert plan.trajectory.length == pytest.approx(np.linalg.norm(goal))
