"""What importance sampling rests on: no execution collides without crossing a fence."""

from dataclasses import replace

import numpy as np
import pytest
from collision_cases import cluttered, configurations, near_misses, poses_around, shape_pair
from sample_robots import FIXED_SHAPES, MOVING_SHAPES

from moveit_pchekov import NoiseModel
from moveit_pchekov.collision.world import World
from moveit_pchekov.risk import importance
from moveit_pchekov.risk.executions import collide, sample_errors, watchlist
from moveit_pchekov.risk.forecast import Forecast


def forecasts(name, deviation):
    random = np.random.default_rng(8)
    if isinstance(name, str):
        problem = cluttered(name)
        q = configurations(problem, random, 200)
    else:
        problem = shape_pair(MOVING_SHAPES[name[0]], FIXED_SHAPES[name[1]])
        q = poses_around(random, 200)
    world, noise = World(problem), NoiseModel(process_position=deviation)
    for trajectory in near_misses(problem, world, random, q):
        yield Forecast.of(problem, world, noise, trajectory)


def least_room(forecast, watches, errors):
    """For each execution, what is left at the fence that it comes nearest to."""
    when, room, gradients, kind, curvatures = watches.fences()
    step, n = np.minimum(when.astype(int), len(errors) - 2), errors.shape[1]
    blend = (when - step)[:, None, None]
    nominal = forecast.trajectory.sample(when * forecast.step)[..., None]
    executed = nominal + (1 - blend) * errors[step] + blend * errors[step + 1]
    lower, upper = forecast.problem.lower[:, None], forecast.problem.upper[:, None]
    offsets = executed.clip(lower, upper) - nominal
    bending = (abs(offsets) * (curvatures.reshape(-1, n, n)[kind] @ abs(offsets))).sum(axis=1) / 2
    return (room[:, None] + (gradients[..., None] * offsets).sum(axis=1) - bending).min(axis=0)


@pytest.mark.parametrize("name", ["demo", "all", ("box", "cylinder"), ("cone", "rock")], ids=str)
def test_every_collision_crosses_a_fence(name):
    collisions = cleared = 0
    for forecast, _ in zip(forecasts(name, 0.008), range(4), strict=False):
        errors = sample_errors(forecast.loop, 160, seed=2)
        watches = watchlist(forecast, np.abs(errors).max(axis=2))
        hit = watches.judge(errors)[1][:, 0] >= 0
        room = least_room(forecast, watches, errors)
        assert (room[hit] <= 0).all()
        collisions, cleared = collisions + hit.sum(), cleared + (room > 0).sum()
    assert collisions > 5 and cleared > 5


def hemmed_in(forecast):
    """Three of the joints stand still, with a limit close by on either side."""
    trajectory, problem, still = forecast.trajectory, forecast.problem, np.arange(6) % 2 == 0
    middle = trajectory.positions[1]
    trajectory = replace(
        trajectory,
        positions=np.where(still, middle, trajectory.positions),
        velocities=trajectory.velocities * ~still,
    )
    lower = np.where(still, middle - 0.001, problem.lower)
    upper = np.where(still, middle + 0.002, problem.upper)
    return replace(
        forecast, trajectory=trajectory, problem=replace(problem, lower=lower, upper=upper)
    )


def test_the_linear_fences_catch_the_collisions_of_clamped_executions(monkeypatch):
    monkeypatch.setattr(importance, "_MOST_FENCES", np.inf)
    forecast = hemmed_in(next(forecasts(("box", "cylinder"), 0.003)))
    trials = importance.near_misses(forecast, 1e-3, worthwhile=np.inf)
    errors = sample_errors(forecast.loop, 512, seed=5)
    hit = watchlist(forecast, np.abs(errors).max(axis=2)).judge(errors)[1][:, 0] >= 0
    crossed = (trials.normals @ errors.reshape(-1, 512) <= -trials.depths[:, None]).any(axis=0)
    assert hit.sum() > 30 and crossed[hit].all() and not crossed.all()


def test_near_misses_give_the_rate_of_plain_sampling():
    count, compared = 2048, 0
    for forecast, _ in zip(forecasts(("box", "cylinder"), 0.003), range(4), strict=False):
        trials = importance.near_misses(forecast, 0.02, worthwhile=30)
        if trials is not None:
            plain = len(collide(forecast, sample_errors(forecast.loop, count, 3)).times) / count
            rate = trials.weight * len(trials.run(4 * count, 4).times) / (4 * count)
            error = np.sqrt((1 + trials.weight / 4) * max(plain, rate, 1e-3) / count)
            assert rate == pytest.approx(plain, abs=4 * error)
            compared += plain > 5 * error
    assert compared
