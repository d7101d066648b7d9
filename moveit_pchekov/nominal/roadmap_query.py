"""Ways through a roadmap in a scene that it was not built for."""

from __future__ import annotations

import heapq
from collections.abc import Iterator
from itertools import pairwise

import numpy as np

from ..collision.world import Clearance, World
from ..model.arrays import Array, Indices
from .roadmap import Roadmap

_ENTRIES = 8
"""How many nodes are tried as ways on to the roadmap, or off it."""
_CACHED_PATHS = 6
_SEARCH_CHECKS = 40
"""Beyond this many edges, growing trees is quicker than searching on."""


class RoadmapQuery:
    """Edges are checked only when a path needs them, and only once.

    `nodes` are the roadmap's, with continuous joints turned to where the request is. Those
    outside `lower` and `upper` are left out.
    """

    def __init__(
        self,
        roadmap: Roadmap,
        world: World,
        clearance: Clearance,
        turns: Array,
        lower: Array,
        upper: Array,
    ) -> None:
        self._roadmap, self._world, self._clearance = roadmap, world, clearance
        self._nodes = roadmap.nodes + turns
        self._bounds = lower, upper
        self._edges: dict[tuple[int, int], bool] = {}

    def paths(self, start: Array, goal: Array) -> Iterator[Array]:
        """Free polylines: the cached paths, their alternatives, then one from a search."""
        offsets = self._nodes[None] - np.array([start, goal])[:, None]
        to_start, to_goal = np.sqrt(np.einsum("eij,eij->ei", offsets, offsets))
        exits = self._entries(goal, to_goal + to_start / 2)
        entries = self._entries(start, to_start + to_goal / 2) if len(exits) else exits
        if not len(entries):
            return
        remaining = self._roadmap.distances[exits].astype(float) + to_goal[exits, None]
        totals = to_start[entries] + remaining[:, entries]
        best = np.argsort(totals, axis=None, kind="stable")[:_CACHED_PATHS]
        seen = []
        for alternative in range(len(self._roadmap.hops)):
            for i, j in zip(*np.unravel_index(best, totals.shape), strict=True):
                path = self._roadmap.path(int(entries[j]), int(exits[i]), alternative)
                if path and all(self._free(a, b) for a, b in pairwise(path)):
                    seen.append(path)
                    yield np.vstack([start, self._nodes[path], goal])
        path = self._search(entries, to_start, set(exits.tolist()), remaining.min(axis=0))
        if path and path not in seen:
            yield np.vstack([start, self._nodes[path], goal])

    def _entries(self, q: Array, cost: Array) -> Indices:
        """The cheapest nodes, as far as they can be reached in a straight line."""
        count = min(_ENTRIES, len(cost))
        near = np.sort(np.argpartition(cost, count - 1)[:count]) if count else np.zeros(0, int)
        near = near[self._inside(self._nodes[near]).all(axis=1)]
        begins = np.broadcast_to(q, (len(near), len(q)))
        return near[self._world.lines_free(begins, self._nodes[near], self._clearance)]

    def _inside(self, q: Array) -> np.ndarray:
        return (q >= self._bounds[0]) & (q <= self._bounds[1])

    def _free(self, a: int, b: int) -> bool:
        edge = min(a, b), max(a, b)
        if edge not in self._edges:
            self._edges[edge] = bool(self._inside(self._nodes[b]).all()) and self._world.line_free(
                self._nodes[a], self._nodes[b], self._clearance
            )
        return self._edges[edge]

    def _search(
        self, entries: Indices, to_start: Array, exits: set[int], remaining: Array
    ) -> list[int] | None:
        """A* that checks an edge when it takes it, with the cached distances as its guess."""
        queue = [(to_start[i] + remaining[i], to_start[i], i, -1) for i in entries.tolist()]
        heapq.heapify(queue)
        parents: dict[int, int] = {}
        budget = len(self._edges) + _SEARCH_CHECKS
        while queue and len(self._edges) < budget:
            _, cost, node, parent = heapq.heappop(queue)
            if node in parents or (parent >= 0 and not self._free(parent, node)):
                continue
            parents[node] = parent
            if node in exits:
                path = [node]
                while parents[path[-1]] >= 0:
                    path.append(parents[path[-1]])
                return path[::-1]
            near = self._roadmap.neighbours[node]
            near = near[near >= 0]
            costs = cost + np.linalg.norm(self._nodes[near] - self._nodes[node], axis=1)
            guesses = costs + remaining[near]
            for entry in zip(guesses.tolist(), costs.tolist(), near.tolist(), strict=True):
                heapq.heappush(queue, (*entry, node))
        return None
