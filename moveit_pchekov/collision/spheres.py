"""Spheres that enclose a shape, as rows (x, y, z, radius)."""

from __future__ import annotations

import numpy as np

from ..model.arrays import Array

MOST_SPHERES = 16
"""For one shape, or for one piece of it."""
_FINE_ENOUGH = 0.025
"""The radius in metres below which more spheres cost more than the exact checks they save."""


def cover_box(half: Array, round_sides: bool = False) -> Array:
    """Spheres around the cells of a grid over a box, or over the cylinder along z that fills it."""
    cells = np.ones(3, int)
    while np.linalg.norm(half / cells) > _FINE_ENOUGH:
        finer = cells + (np.arange(3) == np.argmax(half / cells))
        if finer.prod() > MOST_SPHERES or np.max(half / cells) < 1.01 * half.min():
            break
        cells = finer
    size = half / cells
    centres = (2 * np.indices(tuple(cells)).reshape(3, -1).T + 1) * size - half
    whole_disc = round_sides and cells[0] == cells[1] == 1
    radius = np.linalg.norm(size[1:] if whole_disc else size)
    return np.column_stack([centres, np.full(len(centres), radius)])


def cover_hull(points: Array, count: int) -> Array:
    """At most `count` spheres around slices of the convex hull of points (p, 3)."""
    cells = [points]
    balls = [_ball(points)]
    while len(cells) < count:
        worst = int(np.argmax([ball[3] for ball in balls]))
        if balls[worst][3] < _FINE_ENOUGH:
            break
        balls.pop(worst)
        halves = _halve(cells.pop(worst))
        cells += halves
        balls += [_ball(half) for half in halves]
    return np.array(balls)


def _halve(points: Array) -> list[Array]:
    """The corners of the two parts into which a plane across its length cuts a convex hull."""
    from scipy.spatial import ConvexHull

    axis = np.linalg.svd(points - points.mean(axis=0), full_matrices=False)[2][0]
    height = points @ axis
    height -= (height.min() + height.max()) / 2
    if len(points) <= 8:
        edges = np.array(np.triu_indices(len(points), 1)).T
    else:
        faces = ConvexHull(points, qhull_options="QJ").simplices
        ends = np.sort(faces[:, [[0, 1], [1, 2], [0, 2]]].reshape(-1, 2)).astype(np.int64)
        edges = np.column_stack(np.divmod(np.unique(ends @ [len(points), 1]), len(points)))
    a, b = edges[height[edges[:, 0]] * height[edges[:, 1]] < 0].T
    cut = points[a] + (height[a] / (height[a] - height[b]))[:, None] * (points[b] - points[a])
    corners = np.unique(edges)
    return [np.vstack([points[corners[side * height[corners] >= 0]], cut]) for side in (-1, 1)]


def _ball(points: Array) -> Array:
    """Nearly the smallest enclosing sphere: its centre creeps toward the farthest point."""
    centre = (points.min(axis=0) + points.max(axis=0)) / 2
    for step in range(8, 40):
        offsets = points - centre
        centre = centre + offsets[np.argmax(np.einsum("ij,ij->i", offsets, offsets))] / step
    return np.append(centre, np.linalg.norm(points - centre, axis=1).max() + 1e-6)
