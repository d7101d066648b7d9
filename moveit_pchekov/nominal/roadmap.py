"""A sparse graph of free configurations, with the shortest paths between all of them."""

from __future__ import annotations

from collections.abc import Callable
from dataclasses import dataclass
from typing import Any

import numpy as np

from ..collision.world import World
from ..model.arrays import Array, Indices

NO_HOP = 255
_MOST_NEIGHBOURS = 254
_BATCH = 256

Progress = Callable[[int, int], None]


@dataclass(frozen=True, eq=False)
class Roadmap:
    """For N nodes of n joints.

    Attributes:
        fingerprint: Of the robot and the group that it was built for.
        nodes: (N, n).
        neighbours: The nodes that each is joined to, padded with -1, (N, most).
        distances: Along the shortest path, (N, N).
        hops: From each node to each other, the slots in `neighbours` by which the k shortest
            alternatives leave, best first, or NO_HOP, (k, N, N).
    """

    robot: str
    joints: tuple[str, ...]
    fingerprint: str
    nodes: Array
    neighbours: Indices
    distances: Array
    hops: Indices

    def path(self, source: int, target: int, alternative: int = 0) -> list[int] | None:
        """The nodes of a cached path, or None if there are not that many alternatives."""
        path = [source]
        while path[-1] != target:
            hop = self.hops[alternative if len(path) == 1 else 0, path[-1], target]
            if hop == NO_HOP or len(path) > len(self.nodes):
                return None
            path.append(int(self.neighbours[path[-1], hop]))
        return path if alternative == 0 or len(path) > 1 else None

    def summary(self) -> dict[str, Any]:
        """What a user may want to know about it."""
        return {
            "robot": self.robot,
            "joints": list(self.joints),
            "nodes": len(self.nodes),
            "edges": int((self.neighbours >= 0).sum()) // 2,
            "alternatives": len(self.hops),
            "fingerprint": self.fingerprint,
        }


def sample_nodes(world: World, lower: Array, upper: Array, count: int, seed: int) -> Array:
    """Free configurations; fewer than `count` if hardly any are free."""
    random = np.random.default_rng(seed)
    nodes = np.zeros((0, len(lower)))
    for _ in range(50):
        batch = random.uniform(lower, upper, (max(count, 64), len(lower)))
        nodes = np.vstack([nodes, batch[~world.touching(batch)]])
        if len(nodes) >= count or len(nodes) == 0:
            break
    return nodes[:count]


def join_nodes(world: World, nodes: Array, neighbours: int, progress: Progress) -> Array:
    """The edges' lengths (N, N; 0 for none) after each node takes its nearest reachable ones."""
    squares = np.square(nodes).sum(axis=1)
    lengths = np.sqrt((squares[:, None] + squares - 2 * nodes @ nodes.T).clip(1e-12))
    np.fill_diagonal(lengths, 0)
    nearest = np.argsort(lengths, axis=1)[:, 1 : 1 + 4 * neighbours]
    tried, free = np.zeros((2, len(nodes), len(nodes)), bool)
    found = np.zeros(len(nodes), int)
    for rank, others in enumerate(nearest.T):
        wanting = np.flatnonzero(found < neighbours)
        pairs = np.unique(np.sort(np.column_stack([wanting, others[wanting]])), axis=0)
        pairs = pairs[~tried[tuple(pairs.T)]]
        for first in range(0, len(pairs), _BATCH):
            a, b = pairs[first : first + _BATCH].T
            tried[a, b] = True
            free[a, b] = free[b, a] = world.lines_free(nodes[a], nodes[b])
        found[wanting] += free[wanting, others[wanting]]
        done = found.sum() if rank + 1 < nearest.shape[1] else neighbours * len(nodes)
        progress(int(done), neighbours * len(nodes))
    return np.asarray(lengths * free)


def index_paths(edges: Array, alternatives: int) -> tuple[Indices, Indices, Array, Indices]:
    """The nodes of the largest connected part, and its `neighbours`, `distances` and `hops`."""
    from scipy.sparse import csgraph, csr_matrix

    if len(edges) == 0:
        none = np.zeros((0, 0), np.int32)
        return none[:, 0:0].ravel(), none, none.astype(np.float16), np.zeros((1, 0, 0), np.uint8)
    labels = csgraph.connected_components(csr_matrix(edges), directed=False)[1]
    kept = np.flatnonzero(labels == np.bincount(labels).argmax())
    edges, count = edges[np.ix_(kept, kept)], len(kept)
    distances = csgraph.dijkstra(csr_matrix(edges)).astype(np.float32)
    most = min(_MOST_NEIGHBOURS, int((edges > 0).sum(axis=1).max()))
    neighbours = np.full((count, most), -1, np.int32)
    hops = np.full((alternatives, count, count), NO_HOP, np.uint8)
    targets = np.arange(count)
    for node in range(count if most else 0):
        near = np.flatnonzero(edges[node])[:most]
        neighbours[node, : len(near)] = near
        first = edges[node, near].astype(np.float32)[:, None]
        totals = first + distances[near]
        # A neighbour whose own shortest path comes back through the node is no alternative.
        totals[distances[near] > first + distances[node] - 1e-5] = np.inf
        for table in hops:
            best = totals.argmin(axis=0)
            table[node] = np.where(np.isfinite(totals[best, targets]), best, NO_HOP)
            totals[best, targets] = np.inf
    return kept, neighbours, distances.astype(np.float16), hops
