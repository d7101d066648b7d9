"""Importance sampling around the closest contacts, with a bound that stays exact.

The kernel proves that an execution can only collide if its errors leave a ball, or cross one of
many linear fences. The chance of each of these is known in closed form. A trial picks a fence in
proportion to its chance, draws an execution that crosses it, and is kept with the chance
1 / (number of fences crossed), after Karp and Luby. A trial is then kept and collides with the
chance P(collision behind a fence) / (sum of the fences' chances): a plain Bernoulli trial, only of
a far likelier event.
"""

from __future__ import annotations

from dataclasses import dataclass

import numpy as np

from .. import _kernel
from ..model.arrays import Array
from .executions import Collisions, sample_errors, watchlist, whole_blocks
from .forecast import Forecast

_WRITTEN_OFF = 0.02
"""The share of the limit that is charged for the ball, and again for the least likely fences."""
_WORTHWHILE = 0.2
"""Where the fences' chances sum to more than this, plain sampling is quicker."""
_MOST_ERRORS = 2000
"""In one execution, since the covariance of them all is needed."""
_MOST_FENCES = 4000
_MOST_CLAMPED = 6
_SAFETY = 1e-6
"""In metres, for the rounding of errors that are held as floats."""


@dataclass(frozen=True, eq=False)
class NearMisses:
    """Trials whose rate of collision, times `weight`, plus `rest`, is at least the risk.

    Fence i is crossed where `normals[i] @ errors <= -depths[i]`, with the errors flattened. That
    product is standard normal, and `shifts[i]` is its covariance with the errors.
    """

    forecast: Forecast
    watchlist: _kernel.Watchlist
    bounds: Array
    normals: Array
    depths: Array
    shifts: Array
    weight: float
    rest: float

    @property
    def batch(self) -> int:
        """The number of trials to hold at once."""
        return whole_blocks(1e6 / sum(self.normals.shape))

    def run(self, count: int, seed: int) -> Collisions:
        """The collisions among that many fresh trials, in whole blocks."""
        random = np.random.default_rng(seed)
        errors = sample_errors(self.forecast.loop, count, seed).reshape(-1, count).T
        chances = _kernel.normal_cdf(-self.depths)
        fence = random.choice(len(chances), count, p=chances / chances.sum())
        beyond = _kernel.normal_quantile((1 - random.random(count)) * chances[fence])
        drawn = np.einsum("ij,ij->i", self.normals[fence], errors)
        errors = errors + (beyond - drawn).astype(np.float32)[:, None] * self.shifts[fence]
        crossed = errors @ self.normals.T <= -self.depths.astype(np.float32)
        crossed[np.arange(count), fence] = True
        kept = errors[random.random(count) * np.count_nonzero(crossed, axis=1) < 1]

        # Errors beyond the bounds have been charged for already, whatever comes of them here.
        blocks = np.zeros((self.bounds.size, whole_blocks(len(kept))), np.float32)
        blocks[:, : len(kept)] = kept.T.clip(
            -self.bounds.reshape(-1, 1), self.bounds.reshape(-1, 1)
        )
        times, bodies = self.watchlist.judge(blocks.reshape(*self.bounds.shape, blocks.shape[1]))
        hit = np.flatnonzero(bodies[: len(kept), 0] >= 0)
        return Collisions(times[hit], bodies[hit])


def near_misses(
    forecast: Forecast, limit: float, worthwhile: float = _WORTHWHILE
) -> NearMisses | None:
    """The trials for certifying a limit, or None where they would not beat plain sampling."""
    covariances = forecast.covariances
    times, n, _ = covariances.shape
    if times * n > _MOST_ERRORS or forecast.world.contact(forecast.trajectory.positions[0]):
        return None
    radius = _kernel.normal_radius(n, _WRITTEN_OFF * limit / times)
    bounds = radius * np.sqrt(np.diagonal(covariances, axis1=1, axis2=2))
    watches = watchlist(forecast, bounds)
    when, room, gradients, kind, curvatures = watches.fences()
    room = room - _bending(covariances, curvatures.reshape(-1, n, n), radius)[kind] - _SAFETY
    fences = _clamped(forecast, bounds.max(axis=0), when, room, gradients)
    if fences is None:
        return None
    when, room, gradients = fences

    cross = forecast.loop.cross_covariances()
    step = np.minimum(when.astype(int), times - 2)
    blends = np.column_stack([1 - (when - step), when - step])
    deviations = _deviations(cross, when, gradients)
    depths = room / deviations
    order = np.argsort(-depths)
    total = np.cumsum(_kernel.normal_cdf(-depths[order]))
    dropped = min(int(np.searchsorted(total, _WRITTEN_OFF * limit)), max(len(order) - 1, 0))
    kept, rest = order[dropped:], _WRITTEN_OFF * limit + float(total[:dropped].max(initial=0))
    weight = float(_kernel.normal_cdf(-depths[kept]).sum())
    if not 0 < weight <= worthwhile or len(kept) > _MOST_FENCES:
        return None

    normals = np.zeros((len(kept), times, n))
    rows = np.arange(len(kept))[:, None]
    normals[rows, step[kept, None] + [0, 1]] = blends[kept, :, None] * gradients[kept, None]
    flat = normals.reshape(len(kept), -1) / deviations[kept, None]
    shifts = flat @ cross.reshape(times * n, times * n)
    return NearMisses(
        forecast,
        watches,
        bounds,
        flat.astype(np.float32),
        depths[kept],
        shifts.astype(np.float32),
        weight,
        rest,
    )


def _bending(covariances: Array, curvatures: Array, radius: float) -> Array:
    """For each curvature, the most that the second order takes from a fence within the ball."""
    scales = np.sqrt(np.diagonal(covariances, axis1=1, axis2=2).max(axis=0)).clip(1e-12)
    outer = np.outer(scales, scales)
    stretch = np.linalg.eigvalsh(covariances / outer).max()
    return np.asarray(radius**2 / 2 * stretch * np.linalg.eigvalsh(curvatures * outer)[:, -1])


def _clamped(
    forecast: Forecast, bounds: Array, when: Array, room: Array, gradients: Array
) -> tuple[Array, Array, Array] | None:
    """A joint that may reach a limit has either its error or its distance to that limit as its
    offset. Each fence gets a twin for the second case, where that is the worse one."""
    problem, q = forecast.problem, forecast.trajectory.sample(when * forecast.step)
    gaps = np.where(gradients < 0, q - problem.lower, problem.upper - q)
    # Clamping only harms where it stops a joint from moving away from the fence.
    harmful = (gaps < bounds) & (gradients != 0)
    outside = (q < problem.lower - 1e-9).any() or (q > problem.upper + 1e-9).any()
    if outside or harmful.sum(axis=1).max(initial=0) > _MOST_CLAMPED:
        return None
    source = np.arange(len(room))
    for j in np.flatnonzero(harmful.any(axis=0)):
        twins = np.flatnonzero(harmful[source, j])
        stopped = gradients[twins]
        room = np.append(room, room[twins] + np.abs(stopped[:, j]) * gaps[source[twins], j])
        stopped[:, j] = 0
        gradients, source = np.vstack([gradients, stopped]), np.append(source, source[twins])
    return when[source], room, gradients


def _deviations(cross: Array, when: Array, gradients: Array) -> Array:
    """Of `gradient @ error` at times, in steps, between which the error is linear."""
    distinct, index = np.unique(when, return_inverse=True)
    k = np.minimum(distinct.astype(int), len(cross) - 2)
    b = (distinct - k)[:, None, None]
    covariances = (1 - b) ** 2 * cross[k, :, k] + b**2 * cross[k + 1, :, k + 1]
    covariances += b * (1 - b) * (cross[k, :, k + 1] + cross[k + 1, :, k])
    variances = (gradients[:, None] @ covariances[index] @ gradients[..., None]).ravel()
    return np.asarray(np.sqrt(variances.clip(1e-24)))
