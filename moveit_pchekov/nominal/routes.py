"""Seeds for the optimizer: free polylines from the start to a goal, cheapest to find first."""

from __future__ import annotations

import math
from collections.abc import Callable, Iterator, Sequence
from dataclasses import dataclass
from itertools import count, islice

import numpy as np

from .. import _kernel
from ..collision.world import NO_CLEARANCE, Clearance
from ..model.arrays import Array
from ..stopping import Deadline
from . import constrained_paths
from .goals import Goal, long_ways
from .roadmap import Roadmap
from .roadmap_query import RoadmapQuery
from .space import Space

_CLEARANCE = 0.007
"""In metres. It leaves room for rounding corners, and keeps routes out of the tightest gaps."""
_STRIDE = 0.8
_SHORTCUTS = 24
_GOALS_TRIED = 3
_ROADMAP_ROUTES = 2
_EXTENSIONS_AT_ONCE = 10
_LONG_WAYS_AFTER = 1600
"""Trees with this many extensions may also take continuous joints the long way round."""
_MOST_EXTENSIONS = 12_800
"""For one pair of trees. If they have not met by then, there is taken to be no path."""


@dataclass(frozen=True, eq=False)
class Route:
    """Straight lines through configurations (k, n), which end at a goal."""

    corners: Array
    goal: Goal


class Routes:
    """The straight line, then paths through the roadmap, then ones from ever new trees."""

    def __init__(
        self,
        space: Space,
        origin: Array,
        goals: Sequence[Goal],
        roadmap: Callable[[], Roadmap | None],
        seed: int,
        deadline: Deadline,
    ) -> None:
        self._space, self._origin, self._goals = space, origin, goals
        self._roadmap, self._seed, self._deadline = roadmap, seed, deadline
        self._ends = np.array([origin] + [goal.q for goal in goals])

    def __iter__(self) -> Iterator[Route]:
        space, best = self._space, self._goals[:_GOALS_TRIED]
        for goal in best:
            if (corners := self._direct(goal)) is not None:
                yield Route(corners, goal)
        clearance = space.world.clearance(_CLEARANCE, self._ends)
        if not space.task:
            for goal in best:
                for corners in islice(self.through_roadmap(goal, clearance), _ROADMAP_ROUTES):
                    yield Route(self._shorten(corners, clearance), goal)
        yield from self._from_trees(clearance)

    def through_roadmap(self, goal: Goal, clearance: Clearance) -> Iterator[Array]:
        """The roadmap's own paths, as they are; none while it is still being built."""
        space, roadmap = self._space, self._roadmap()
        if roadmap is None:
            return iter(())
        self._deadline.check()
        turns = np.round((self._origin + goal.q) / (2 * math.tau)) * np.isinf(space.problem.lower)
        query = RoadmapQuery(
            roadmap, space.world, clearance, turns * math.tau, space.lower, space.upper
        )
        return query.paths(self._origin, goal.q)

    def _direct(self, goal: Goal) -> Array | None:
        space = self._space
        corners: Array | None = np.array([self._origin, goal.q])
        if space.task:
            corners = constrained_paths.bent_line(space, self._origin, goal.q)
        if corners is None:
            return None
        return corners if space.world.lines_free(corners[:-1], corners[1:]).all() else None

    def _from_trees(self, clearance: Clearance) -> Iterator[Route]:
        """Trees that fail to meet are replaced by ones that get longer, and less clearance."""
        budget = 20 * _EXTENSIONS_AT_ONCE
        for attempt in count():
            corners = self._grow(clearance, budget, self._seed + attempt)
            if corners is not None:
                goal = next(goal for goal in self._goals if (goal.q == corners[-1]).all())
                yield Route(self._shorten(corners, clearance), goal)
                continue
            if budget >= _MOST_EXTENSIONS:
                return
            if budget < _LONG_WAYS_AFTER <= 2 * budget:
                self._goals = [*self._goals, *long_ways(self._space, self._goals[0])]
                self._ends = np.array([self._origin] + [goal.q for goal in self._goals])
            budget *= 2
            margin = _CLEARANCE * 20 * _EXTENSIONS_AT_ONCE / budget
            clearance = (
                self._space.world.clearance(margin, self._ends) if margin > 0.001 else NO_CLEARANCE
            )

    def _grow(self, clearance: Clearance, budget: int, seed: int) -> Array | None:
        space, starts, goals = self._space, self._ends[:1], self._ends[1:]
        bounds = space.around(self._ends)
        stride = constrained_paths.STRIDE if space.task else _STRIDE
        trees = _kernel.Trees(space.world.kernel, starts, goals, *bounds, clearance, stride, seed)
        if space.task:
            trees.keep_to(space.task.kernel)
        for _ in range(budget // _EXTENSIONS_AT_ONCE):
            self._deadline.check()
            if len(found := trees.grow(_EXTENSIONS_AT_ONCE)):
                return found.reshape(-1, len(self._origin))
        return None

    def _shorten(self, corners: Array, clearance: Clearance) -> Array:
        if self._space.task:
            return constrained_paths.shorten(self._space, corners, clearance, self._seed)
        return self._space.world.kernel.shorten(corners, clearance, _SHORTCUTS, self._seed)
