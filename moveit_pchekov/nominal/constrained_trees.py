"""Two trees that grow toward each other where the path constraints hold, many nodes at a time."""

from __future__ import annotations

import numpy as np

from ..collision.world import Clearance
from ..model.arrays import Array, Indices
from .ik import project
from .space import Space

_STRIDE = 0.3
_BATCH = 32


class _Tree:
    def __init__(self, roots: Array) -> None:
        self.nodes = roots
        self.parents = [-1] * len(roots)

    def nearest(self, q: Array) -> Indices:
        return np.asarray((np.square(self.nodes).sum(axis=1) - 2 * q @ self.nodes.T).argmin(axis=1))

    def branch(self, node: int) -> list[Array]:
        """From a node back to its root."""
        branch = []
        while node >= 0:
            branch.append(self.nodes[node])
            node = self.parents[node]
        return branch


class ConstrainedTrees:
    """Every node meets the constraints. Edges are short, and left for the optimizer to bend."""

    def __init__(
        self, space: Space, starts: Array, goals: Array, clearance: Clearance, seed: int
    ) -> None:
        self._space, self._clearance = space, clearance
        self._bounds = space.around(np.vstack([starts, goals]))
        self._random = np.random.default_rng(seed)
        self._trees = _Tree(starts), _Tree(goals)

    def grow(self, extensions: int) -> Array:
        """Try about that many more extensions. Returns a path, or an empty array."""
        for _ in range(1 + extensions // (4 * _BATCH)):
            for tree, other in (self._trees, self._trees[::-1]):
                targets = self._random.uniform(*self._bounds, (_BATCH, len(self._bounds[0])))
                toward = self._random.integers(len(other.nodes), size=_BATCH // 4)
                targets[: len(toward)] = other.nodes[toward]
                fresh = self._extend(tree, tree.nearest(targets), targets)
                if (meeting := self._meet(tree, other, fresh)) is not None:
                    from_start, from_goal = meeting if tree is self._trees[0] else meeting[::-1]
                    return np.array(
                        self._trees[0].branch(from_start)[::-1] + self._trees[1].branch(from_goal)
                    )
        return np.zeros(0)

    def _extend(self, tree: _Tree, nodes: Indices, targets: Array) -> Indices:
        """Up to a few strides toward each target; returns the new nodes."""
        space, first = self._space, len(tree.nodes)
        for _ in range(4):
            origins = tree.nodes[nodes]
            gaps = np.linalg.norm(targets - origins, axis=1)
            aims = origins + (targets - origins) * (_STRIDE / np.maximum(gaps, _STRIDE))[:, None]
            q, good = project(space.task, aims, space.lower, space.upper, 5)
            good &= np.linalg.norm(targets - q, axis=1) < gaps - 0.02
            good &= np.linalg.norm(q - origins, axis=1) < 1.5 * _STRIDE
            good[good] = space.world.lines_free(origins[good], q[good], self._clearance)
            if not good.any():
                break
            tree.parents += nodes[good].tolist()
            nodes, targets = len(tree.nodes) + np.arange(good.sum()), targets[good]
            tree.nodes = np.vstack([tree.nodes, q[good]])
        return np.arange(first, len(tree.nodes))

    def _meet(self, tree: _Tree, other: _Tree, fresh: Indices) -> tuple[int, int] | None:
        partners = other.nearest(tree.nodes[fresh])
        gaps = np.linalg.norm(tree.nodes[fresh] - other.nodes[partners], axis=1)
        for i in np.argsort(gaps)[:4]:
            a, b = tree.nodes[fresh[i]], other.nodes[partners[i]]
            if gaps[i] < 1.5 * _STRIDE and self._space.world.line_free(a, b, self._clearance):
                return int(fresh[i]), int(partners[i])
        return None
