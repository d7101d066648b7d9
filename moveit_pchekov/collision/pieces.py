"""A moving mesh as a few pieces, each with its convex hull and enclosing spheres."""

from __future__ import annotations

import hashlib
from contextlib import suppress

import numpy as np

from ..errors import InputError
from ..model.arrays import Array, Indices
from ..model.files import cache_folder, read_arrays, write_arrays
from ..model.shapes import Mesh
from .spheres import MOST_SPHERES, cover_hull

_FORMAT = 1
_MOST_PIECES = 6
_WORTH_A_CUT = 0.06
"""The share of the whole hull's volume that a cut must save."""
_SMALLEST_SAVING = 2e-5
"""In cubic metres: the hollows of small parts are left to the exact check."""
_SLABS = 7
"""Along each axis; a cut goes between two of them."""
_DIRECTIONS = np.indices((4, 4, 4)).reshape(3, -1).T - 1.5

Piece = tuple[Array, Array, Array]
"""Triangles (t, 3, 3), the corners of their hull (h, 3) and spheres around that (s, 4)."""


def pieces_of(mesh: Mesh) -> tuple[list[Piece], bool]:
    """The pieces, which hold every triangle, and whether the mesh is its own convex hull."""
    vertices = np.ascontiguousarray(mesh.vertices, float)
    triangles = np.ascontiguousarray(mesh.triangles, np.int64)
    arrays = _cached_decomposition(vertices, triangles)
    labels = arrays["labels"]
    pieces = [
        (vertices[triangles[labels == i]], arrays[f"hull{i}"], arrays[f"spheres{i}"])
        for i in range(int(labels.max()) + 1)
    ]
    return pieces, bool(arrays["convex"])


def _cached_decomposition(vertices: Array, triangles: Indices) -> dict[str, np.ndarray]:
    folder = cache_folder()
    if folder is None:
        return _decompose(vertices, triangles)
    digest = hashlib.sha256(vertices.tobytes() + triangles.tobytes()).hexdigest()[:32]
    path = folder / f"pieces-{digest}.npz"
    with suppress(InputError):
        arrays = read_arrays(path, _FORMAT)
        if str(arrays.get("digest")) == digest:
            return arrays
    arrays = _decompose(vertices, triangles) | {"digest": np.array(digest)}
    with suppress(InputError, OSError):
        write_arrays(path, _FORMAT, arrays)
    return arrays


def _decompose(vertices: Array, triangles: Indices) -> dict[str, np.ndarray]:
    corners, volume, area = _hull(vertices[np.unique(triangles)])
    convex = _is_hull(vertices[triangles], corners, area)
    groups: list[Indices] = [np.arange(len(triangles))]
    cuts = [] if convex else [_best_cut(vertices, triangles, groups[0])]
    while cuts and len(groups) < _MOST_PIECES:
        best = int(np.argmax([saving for saving, _ in cuts]))
        if cuts[best][0] < max(_WORTH_A_CUT * volume, _SMALLEST_SAVING):
            break
        groups.pop(best)
        halves = cuts.pop(best)[1]
        groups += halves
        cuts += [_best_cut(vertices, triangles, half) for half in halves]

    arrays = {"labels": np.zeros(len(triangles), np.uint8), "convex": np.array(convex)}
    for i, group in enumerate(groups):
        arrays["labels"][group] = i
        hull = _hull(vertices[np.unique(triangles[group])])[0]
        arrays[f"hull{i}"] = hull
        arrays[f"spheres{i}"] = cover_hull(hull, max(4, MOST_SPHERES // len(groups)))
    return arrays


def _hull(points: Array) -> tuple[Array, float, float]:
    """The corners of the convex hull of points (p, 3), its volume and its area."""
    from scipy.spatial import ConvexHull, QhullError

    try:
        hull = ConvexHull(points)
    except QhullError:  # They lie in a plane.
        return points, 0.0, np.inf
    return points[hull.vertices], float(hull.volume), float(hull.area)


def _is_hull(triangles: Array, corners: Array, area: float) -> bool:
    """Whether the triangles lie on their hull and cover it, to a fraction of a millimetre."""
    normals = np.cross(triangles[:, 1] - triangles[:, 0], triangles[:, 2] - triangles[:, 0])
    areas = np.linalg.norm(normals, axis=1) / 2
    if not 0.99 * area < areas.sum() < 1.01 * area:
        return False
    from scipy.spatial import ConvexHull

    planes = ConvexHull(corners).equations
    middles = triangles.mean(axis=1)
    return all(
        (block @ planes[:, :3].T + planes[:, 3]).max(axis=1).min() > -3e-4
        for block in np.array_split(middles, 1 + len(middles) // 1000)
    )


def _best_cut(vertices: Array, triangles: Indices, group: Indices) -> tuple[float, list[Indices]]:
    """The split of a group of triangles, across an axis, that saves the most hull volume."""
    corners = vertices[triangles[group]]
    best: tuple[float, list[Indices]] = (0.0, [])
    for along in corners.mean(axis=1).T:
        slab = np.digitize(along, np.linspace(along.min(), along.max(), _SLABS + 1)[1:-1])
        filled = np.unique(slab)
        outlines = [_outermost(corners[slab == i]) for i in filled]
        whole = _hull(np.vstack(outlines))[1]
        for cut in range(1, len(filled)):
            left = sum(_hull(np.vstack(side))[1] for side in (outlines[:cut], outlines[cut:]))
            if whole - left > best[0]:
                best = whole - left, [group[slab < filled[cut]], group[slab >= filled[cut]]]
    return best


def _outermost(triangles: Array) -> Array:
    """A few corners whose hull is nearly that of the triangles (t, 3, 3)."""
    points = triangles[:: 1 + len(triangles) // 2000].reshape(-1, 3)
    return np.asarray(points[np.unique((_DIRECTIONS @ points.T).argmax(axis=1))])
