"""Polylines whose corners meet the path constraints. The optimizer bends the short edges."""

from __future__ import annotations

import numpy as np

from ..collision.world import Clearance
from ..model.arrays import Array
from . import spline
from .space import Space

STRIDE = 0.3
"""The joint motion from one corner to the next."""
_SHORTCUTS = 24
_WORTHWHILE = 0.95
"""A shortcut leaves at most this share of the length that it replaces."""


def bent_line(space: Space, begin: Array, end: Array) -> Array | None:
    """The straight line moved on to the constraints, or None where that tears it."""
    count = 3 + int(np.linalg.norm(end - begin) / STRIDE)
    line = begin + (end - begin) * (np.arange(count) / (count - 1))[:, None]
    corners, met = space.task.project(line, space.lower, space.upper)
    corners[0], corners[-1] = begin, end
    whole = np.square(corners[1:] - corners[:-1]).sum(axis=1).max() < (2 * STRIDE) ** 2
    return corners if whole and met[1:-1].all() else None


def shorten(space: Space, corners: Array, clearance: Clearance, seed: int) -> Array:
    """The polyline after some random shortcuts."""
    for shares in np.sort(np.random.default_rng(seed).uniform(-0.1, 1.1, (_SHORTCUTS, 2))):
        i, j = np.rint(shares.clip(0, 1) * (len(corners) - 1)).astype(int).tolist()
        if j - i < 3 or (cut := bent_line(space, corners[i], corners[j])) is None:
            continue
        shorter = spline.length(cut) < _WORTHWHILE * spline.length(corners[i : j + 1])
        if shorter and space.world.lines_free(cut[:-1], cut[1:], clearance).all():
            corners = np.vstack([corners[:i], cut, corners[j + 1 :]])
    return corners
