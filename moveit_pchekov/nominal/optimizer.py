"""Shortens and smooths a path while it keeps margins, by sequential convexification.

Each round linearizes the signed distances along the path's spans, and minimizes the length, the
bending and squared hinge penalties within a trust region.
"""

from __future__ import annotations

from dataclasses import dataclass
from functools import lru_cache
from typing import NamedTuple

import numpy as np

from .. import _kernel
from ..model.arrays import Array, Indices
from ..stopping import Deadline
from . import spline
from .goals import Goal
from .space import Space
from .task import Slacks

_SPANS = 3
"""In each segment of the spline."""
_BENDING = 0.35
"""Bends of a smaller radius than this, in joint space, cost more than the length they save."""
_FIRMNESS = 15.0
"""The push of a contact with no clearance left, in units of the path's own tension."""
_LOOKAHEAD = 0.045
"""How far beyond their margin, in metres, contacts are taken into account."""
_TRUST = 1.0
_DAMPING = 0.005
ROUNDS = 16
TOLERANCE = 0.004
"""Optimizing stops when a round promises less than this share of the length."""
_TASK_DEPTH = 0.01


@dataclass(frozen=True, eq=False)
class Margins:
    """The clearance to keep, which changes along the path.

    A contact whose distance has the gradient g keeps `distances + sqrt(g' spreads g)` metres.

    Attributes:
        borders: The rising shares of the path at which one entry gives way to the next, (k - 1,).
        distances: (k,).
        spreads: (k, n, n), or None.
    """

    borders: Array
    distances: Array
    spreads: Array | None = None

    @staticmethod
    def uniform(distance: float) -> Margins:
        """The same number of metres everywhere."""
        return Margins(np.zeros(0), np.array([distance]))


class Hinges(NamedTuple):
    """Linearized penalties: the kernel's arguments of the same names."""

    first: Indices
    weights: Array
    gradients: Array
    shortfall: Array
    stiffness: Array

    def penalty(self) -> float:
        """Where they were linearized."""
        return float(self.stiffness @ np.square(np.maximum(self.shortfall, 0))) / 2

    def settled(self, step: Array) -> bool:
        """Whether the step would give no hinge back a tenth of its margin."""
        regained = self.shortfall - np.maximum(self.seen_from(-step).shortfall, 0)
        return bool((regained * self.stiffness < _FIRMNESS / 10).all())

    def seen_from(self, step: Array) -> Hinges:
        """The same hinges about the control points from which `step` led to them."""
        moved = np.einsum("hp,hpj->hj", self.weights, step[self.first[:, None] + np.arange(4)])
        return self._replace(shortfall=self.shortfall + (moved * self.gradients).sum(axis=1))


def _join(*parts: Hinges) -> Hinges:
    return parts[0] if len(parts) == 1 else Hinges(*map(np.concatenate, zip(*parts, strict=True)))


class Optimizer:
    """For paths to one goal, whose first `pinned` control points stay where they are."""

    def __init__(self, space: Space, goal: Goal, margins: Margins, pinned: int = 1) -> None:
        self._space, self._goal, self._margins, self._pinned = space, goal, margins, pinned
        self._usual = float(margins.distances.max())
        if margins.spreads is not None:
            reaches = space.world.reaches
            self._usual += 0.7 * float(np.sqrt((np.abs(margins.spreads) @ reaches @ reaches).max()))

    def improve(
        self, control: Array, deadline: Deadline, rounds: int = ROUNDS, tolerance: float = TOLERANCE
    ) -> Array:
        """Better control points (m, n). The path through them has yet to be checked."""
        lower, upper = self._bounds(control)
        control = control.clip(lower, upper)
        length = max(spline.length(control), 1e-3)
        density = (len(control) - 3) / length
        stretch, bend = _energies(len(control))
        cost = density * stretch + _BENDING**2 * density**3 * bend
        damped = cost + _DAMPING * density * np.eye(len(control))

        hinges = known = self.linearize(control)
        slope, trust = cost @ control, _TRUST
        for _ in range(rounds):
            deadline.check()
            step, promised = _kernel.solve_hinges(
                damped, slope, lower - control, upper - control, *known
            )
            if known.penalty() - promised < tolerance * length and known.settled(step):
                break
            step *= min(1.0, trust / max(np.abs(step).max(), 1e-12))
            trial = self._keep_goal(control + step, control)
            step, found = trial - control, self.linearize(trial)
            change = np.vdot(step, slope + cost @ step / 2) + found.penalty() - hinges.penalty()
            if change < 0:
                control, slope, hinges, known = trial, cost @ trial, found, found
                trust = min(1.5 * trust, _TRUST)
                continue
            # A graze is remembered for the next step. The way out of a deep overlap says nothing.
            trust, grazed = np.abs(step).max() / 2, found.shortfall > 0
            if known is hinges and found.shortfall.max(initial=0) < _LOOKAHEAD:
                known = _join(
                    hinges, Hinges._make(column[grazed] for column in found).seen_from(step)
                )
            else:
                known = hinges
        return control

    def linearize(self, control: Array) -> Hinges:
        """The hinges of the contacts, the path constraints and the goal's region."""
        points, margins = len(control), self._margins
        samples = spline.basis(points, _SPANS) @ control
        first, begin, change = _span_weights(points)
        near = self._space.world.contacts(
            samples, self._usual + _LOOKAHEAD, True, 1e-4, self._usual
        )
        entry = np.searchsorted(margins.borders, (near.index + near.fraction) / len(first))
        wanted = margins.distances[entry]
        if margins.spreads is not None:
            g = near.gradient
            wanted = wanted + np.sqrt(
                np.abs(np.einsum("ci,cij,cj->c", g, margins.spreads[entry], g))
            )
        weights = begin[near.index] + near.fraction[:, None] * change[near.index]
        # With this stiffness, a gap too narrow for two margins is shared in their proportion.
        parts = [
            Hinges(
                first[near.index],
                weights,
                near.gradient,
                wanted - near.distance,
                _FIRMNESS / wanted,
            )
        ]
        if self._space.task:
            parts.append(_task_hinges(self._space.task.slacks(samples[:-1]), first, begin))
        if self._goal.task:
            last = np.array([[0.0, 0, 0, 1]])
            parts.append(_task_hinges(self._goal.task.slacks(control[-1:]), first[-1:], last))
        return _join(*parts)

    def _bounds(self, control: Array) -> tuple[Array, Array]:
        lower, upper = np.empty((2, *control.shape))
        lower[:], upper[:] = self._space.lower, self._space.upper
        lower[: self._pinned] = upper[: self._pinned] = control[: self._pinned]
        lower[-1], upper[-1] = self._goal.lower, self._goal.upper
        return lower, upper

    def _keep_goal(self, trial: Array, control: Array) -> Array:
        goal = self._goal
        if goal.task:
            end, met = goal.task.project(trial[-1:], goal.lower, goal.upper, 6)
            trial[-1] = end[0] if met[0] else control[-1]
        return trial


def _task_hinges(slacks: Slacks, first: Indices, weights: Array) -> Hinges:
    depths = np.minimum(slacks.rooms, _TASK_DEPTH)
    at, row = np.nonzero(slacks.values < 0.3)
    depth = depths[at, row]
    shortfall = depth - slacks.values[at, row]
    return Hinges(first[at], weights[at], slacks.gradients[at, row], shortfall, _FIRMNESS / depth)


@lru_cache(maxsize=64)
def _energies(points: int) -> tuple[Array, Array]:
    """The integrals of the squared first and second derivative, as quadratic forms."""
    first, second = (spline.basis(points, 16, derivative)[1::2] for derivative in (1, 2))
    return first.T @ first / 8, second.T @ second / 8


@lru_cache(maxsize=64)
def _span_weights(points: int) -> tuple[Indices, Array, Array]:
    """For each span: its first control point, four weights at its beginning, and their change."""
    samples = spline.basis(points, _SPANS)
    spans = np.arange(len(samples) - 1)
    first = (spans // _SPANS).astype(np.int32)
    rows, columns = spans[:, None], first[:, None] + np.arange(4)
    return first, samples[rows, columns], samples[rows + 1, columns] - samples[rows, columns]
