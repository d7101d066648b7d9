"""The paper's own procedure: what it does, and what it does not promise."""

import numpy as np
import pytest
from paper_problems import RADIUS, slider, wall

from moveit_pchekov import Cylinder, Planner, Request, Scene, Settings

POST = Scene().with_object("post", Cylinder(0.1, 1.0))


def plan(scene, start, goal, risk=0.05, mode="paper", **options):
    request = Request("all", start, goal, planning_time=120, **options)
    return Planner(slider(), settings=Settings(mode=mode)).plan(scene, request, risk)


def clearance(trajectory):
    q = trajectory.sample(np.linspace(0, trajectory.duration, 500))
    return np.linalg.norm(q, axis=1).min() - 0.1 - RADIUS


def test_a_violated_step_gains_five_centimetres():
    ends = (-0.6, 0.02), (0.6, 0.02)
    assert clearance(plan(POST, *ends, risk=None).trajectory) < 0.01
    widened = plan(POST, *ends, velocity_scaling=0.2)  # At speed, the post is between two steps.
    assert widened.success
    assert 0.035 < clearance(widened.trajectory) < 0.07
    assert sum(widened.risk.allocation) <= 0.05
    assert (np.array(widened.risk.per_step) <= widened.risk.allocation).all()


def test_its_plans_are_marked_and_may_break_their_limit():
    ends = (-0.009, -0.5), (-0.009, 0.5)  # Just beyond what two points can see.
    unsafe = plan(wall(), *ends)
    assert unsafe.success and unsafe.message.startswith("Uncertified")
    risk = unsafe.to_dict()["risk"]
    assert (risk["certified"], risk["upper_bound"], risk["executions"]) == (False, 1.0, 0)
    assert Planner(slider()).check(wall(), unsafe.trajectory).risk.lower_bound > 0.3
    assert plan(wall(), *ends, mode="certified").status == "risk_not_met"


@pytest.mark.parametrize("ends", [((-0.002, 0), (-0.5, 0)), ((-0.5, 0), (-0.002, 0))])
def test_an_end_that_no_margin_helps_is_refused(ends):
    refusal = plan(wall(), *ends)
    assert refusal.status == "risk_not_met" and "'wall'" in refusal.message
    assert refusal.trajectory.positions[-1] == pytest.approx(ends[1])


def test_a_start_at_the_goal_needs_no_motion():
    still = plan(wall(), (-0.5, 0), (-0.5, 0))
    assert still.success and still.trajectory.length == pytest.approx(0)


def test_the_longest_duration_holds():
    assert plan(POST, (-0.6, 0), (0.6, 0), max_duration=0.2).status == "too_long"
