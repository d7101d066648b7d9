"""The benchmark's judge, rivals, tables and flags, with no need for Baxter."""

from dataclasses import replace

import numpy as np
import pytest
from fcl_reference import Reference
from paper_problems import setting, wall

from moveit_pchekov import Box, Scene, Trajectory
from moveit_pchekov.bench.judge import end_risks, judge, noise_model
from moveit_pchekov.bench.results import markdown_table
from moveit_pchekov.bench.risk_tables import tables
from moveit_pchekov.cli.main import main
from moveit_pchekov.risk.forecast import Forecast


def along_the_wall(gap, sensing="joint"):
    positions, rest = np.array([[-gap, 0], [-gap, 0.1]]), np.zeros((2, 2))
    trajectory = Trajectory(("x", "y"), np.array([0, 0.5]), positions, rest, rest)
    return Forecast.of(*setting(wall()), noise_model(sensing), trajectory)


def executions_by_hand(forecast, count, sigma=0.0044, h=0.1):
    """The plant, the sensor and the filter, stepped with numpy's random numbers."""
    random, loop = np.random.default_rng(0), forecast.loop
    drift = np.kron([[1, h], [0, 1]], np.eye(2))
    push = np.kron([[h * h / 2], [h]], np.eye(2))
    x, guess = random.normal(0, [sigma, sigma, 0, 0], (count, 4)), np.zeros((count, 4))
    errors = [x[:, :2]]
    for gain, kalman, sensor in zip(
        loop.control_gains, loop.filter_gains, loop.sensors, strict=True
    ):
        pushed = -guess @ gain.T @ push.T
        x, guess = x @ drift.T + pushed + random.normal(0, sigma, x.shape), guess @ drift.T + pushed
        seen = x @ sensor.T + random.normal(0, sigma, (count, len(sensor)))
        guess = guess + (seen - guess @ sensor.T) @ kalman.T
        errors.append(x[:, :2])
    return forecast.means + np.stack(errors, axis=1)


@pytest.mark.parametrize("sensing", ["joint", "end_effector"])
def test_the_judge_agrees_with_fcl_on_executions_of_its_own(sensing):
    forecast = along_the_wall(0.01, sensing)
    reference = Reference(forecast.problem)
    # Along a flat wall, an execution is deepest at one of its steps.
    deepest = [q[q[:, 0].argmax()] for q in executions_by_hand(forecast, 1500)]
    rate = np.mean([bool(reference.touching(q)) for q in deepest])
    assert 0.1 < rate < 0.5
    assert judge(forecast, rate).rate == pytest.approx(rate, abs=0.04)


def test_the_judge_looks_longer_near_the_limit():
    forecast = along_the_wall(0.01)
    clear = judge(forecast, 0.01)
    assert clear.significantly_above(0.01) and not clear.significantly_above(clear.rate)
    assert judge(forecast, clear.rate).executions > clear.executions


def test_the_ends_carry_their_own_deviations():
    assert end_risks(along_the_wall(0.0044)) == pytest.approx((0.159, 0.235), abs=0.03)


@pytest.mark.parametrize("name", ["RRT", "LazyPRM", "RRT*", "PRM*"])
def test_rivals_go_round_a_thin_screen_and_fail_at_a_wall(name):
    pytest.importorskip("ompl")
    from moveit_pchekov.bench.rivals import find_path

    def path(width, seconds):
        problem, world = setting(Scene().with_object("screen", Box((0.001, width, 1))))
        problem = replace(problem, start=np.array([-0.5, 0.0]))
        return world, find_path(name, problem, world, np.array([[0.5, 0], [0.9, 0.1]]), seconds)

    world, corners = path(1, 0.3)
    assert corners[0].tolist() == [-0.5, 0] and corners[-1].tolist() in ([0.5, 0], [0.9, 0.1])
    assert world.lines_free(corners[:-1], corners[1:]).all()
    assert path(3, 0.05)[1] is None


def test_a_refusal_is_not_satisfied_and_leniency_is_counted_apart():
    shared = {"scene": "s", "sensing": "joint", "level": 0.0044, "limit": 0.1, "time": 0.5}
    records = []
    for query, (rate, start) in enumerate([(0.05, 0), (0.12, 0), (None, 0.14), (0.9, 0.5)]):
        case = shared | {"query": query, "ends": (start, 0.0)}
        plan = {"rate": rate, "length": 3.0, "above": rate > 0.5} if rate else {}
        records.append(case | {"planner": "deterministic", "rate": 1, "length": 2, "above": True})
        records.append(case | {"planner": "certified"} | plan)
    every, feasible, filtered = tables(records)
    keys = "Queries", "Success, %", "Satisfied, %", "At 1.5x, %", "Above", "Longer, %"
    assert [every.rows[1][key] for key in keys] == [4, 0.75, 0.25, 0.5, 1, 0.5]
    assert (feasible.rows[1]["Queries"], filtered.rows[1]["Queries"]) == (2, 3)
    assert "| 75.0 " in markdown_table(every)


@pytest.mark.parametrize(
    "flags, cause",
    [
        ("bench --queries 0", "not a whole number"),
        ("bench --scene garage", "kitchen"),
        ("bench --output no/such/folder.md", "no folder"),
        ("bench --model missing.npz", "cannot be read"),
        ("learn --output m.npz --layers 12,x", "not a whole number"),
        ("learn --output m.npz", "--bench-scene"),
    ],
)
def test_bad_flags_are_named(flags, cause, capsys, tmp_path, monkeypatch):
    monkeypatch.chdir(tmp_path)
    assert main(flags.split()) == 2
    assert cause in capsys.readouterr().err
