"""LazyPRM (Bohlin and Kavraki, 2000), which OMPL's Python package does not offer."""

from __future__ import annotations

from collections.abc import Callable
from itertools import pairwise

import numpy as np
from scipy.sparse import csgraph, csr_matrix
from scipy.spatial import KDTree

from ..collision.world import World
from ..model.arrays import Array, Indices
from ..model.problem import Problem

_NEIGHBOURS = 8
_FIRST_NODES = 100
_GROWTH = 1.5


def lazy_prm(
    problem: Problem, world: World, goals: Array, is_late: Callable[[], bool]
) -> Array | None:
    """Check only the shortest path, drop what is blocked, and add nodes once no path is left."""
    random, ends = np.random.default_rng(0), 1 + len(goals)
    nodes, wanted = np.vstack([problem.start, goals]), _FIRST_NODES
    blocked: set[tuple[int, int]] = set()
    while not is_late():
        more = random.uniform(problem.lower, problem.upper, (wanted - len(nodes), nodes.shape[1]))
        nodes, wanted = np.vstack([nodes, more]), int(_GROWTH * wanted)
        graph = _join(nodes)
        for a, b in blocked:
            _cut(graph, a, b)
        while not is_late() and (path := _shortest(graph, ends)) is not None:
            if len(touching := path[world.touching(nodes[path])]):
                graph.data[np.isin(graph.indices, touching)] = np.inf
                continue
            free = world.lines_free(nodes[path[:-1]], nodes[path[1:]])
            if free.all():
                return np.array(nodes[path])
            for (a, b), is_free in zip(pairwise(path.tolist()), free, strict=True):
                if not is_free:
                    blocked.add((a, b))
                    _cut(graph, a, b)
    return None


def _join(nodes: Array) -> csr_matrix:
    lengths, nearest = (
        table[:, 1:].ravel() for table in KDTree(nodes).query(nodes, _NEIGHBOURS + 1)
    )
    rows = np.repeat(np.arange(len(nodes)), _NEIGHBOURS)
    graph = csr_matrix((lengths, (rows, nearest)), (len(nodes), len(nodes)))
    return graph.maximum(graph.T)


def _cut(graph: csr_matrix, a: int, b: int) -> None:
    for source, target in ((a, b), (b, a)):
        row = slice(*graph.indptr[source : source + 2])
        graph.data[row][graph.indices[row] == target] = np.inf


def _shortest(graph: csr_matrix, ends: int) -> Indices | None:
    """From node 0 to the nearest of the nodes 1 to `ends` - 1."""
    distances, parents = csgraph.dijkstra(graph, indices=0, return_predecessors=True)
    path = [1 + int(distances[1:ends].argmin())]
    if np.isinf(distances[path[0]]):
        return None
    while path[-1] != 0:
        path.append(int(parents[path[-1]]))
    return np.array(path[::-1])
