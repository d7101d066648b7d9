"""Building roadmaps, their files, and the cache of those for bare robots."""

from __future__ import annotations

import hashlib
import threading
from concurrent.futures import Future
from contextlib import suppress
from dataclasses import astuple
from os import PathLike
from weakref import WeakKeyDictionary

import numpy as np

from ..collision.world import World
from ..errors import InputError
from ..model.files import cache_folder, read_arrays, write_arrays
from ..model.request import Request
from ..model.resolve import resolve
from ..model.robot import Group, Robot
from ..model.scene import Scene
from ..model.shapes import Mesh, Shape
from .roadmap import NO_HOP, Progress, Roadmap, index_paths, join_nodes, sample_nodes

FORMAT = 1
_RANGES = {"nodes": (2, 5000), "neighbours": (1, 50), "alternatives": (1, 10), "seed": (0, 2**63)}
_TABLES = ("nodes", "neighbours", "distances", "hops")

_bare: WeakKeyDictionary[Robot, dict[tuple[str, ...], Future[Roadmap]]] = WeakKeyDictionary()
_lock = threading.Lock()


def build_roadmap(
    robot: Robot,
    group: str,
    scene: Scene | None = None,
    nodes: int = 1000,
    neighbours: int = 10,
    alternatives: int = 3,
    seed: int = 0,
    progress: Progress | None = None,
) -> Roadmap:
    """A roadmap among the scene's objects, which should be those that never move."""
    for name, value in zip(_RANGES, (nodes, neighbours, alternatives, seed), strict=True):
        least, most = _RANGES[name]
        if not least <= value <= most:
            raise InputError(f"{value} is not between {least} and {most}", field=name)
    problem = resolve(robot, scene or Scene(), Request(group=group))
    world = World(problem)
    lower = np.where(np.isfinite(problem.lower), problem.lower, -np.pi)
    upper = np.where(np.isfinite(problem.upper), problem.upper, np.pi)
    free = sample_nodes(world, lower, upper, nodes, seed)
    edges = join_nodes(world, free, neighbours, progress or (lambda done, total: None))
    kept, *tables = index_paths(edges, alternatives)
    identity = robot.name, problem.group.joints, fingerprint(robot, problem.group)
    return Roadmap(*identity, free[kept], *tables)  # type: ignore[arg-type]


def save_roadmap(roadmap: Roadmap, path: str | PathLike[str]) -> None:
    """Write a roadmap file, atomically."""
    write_arrays(path, FORMAT, _arrays(roadmap), compress=True)


def load_roadmap(path: str | PathLike[str]) -> Roadmap:
    """Read a roadmap file. A damaged one is reported and left as it is."""
    arrays = read_arrays(path, FORMAT)
    with suppress(KeyError, TypeError, ValueError):
        identity = (
            str(arrays["robot"]),
            tuple(map(str, arrays["joints"])),
            str(arrays["fingerprint"]),
        )
        roadmap = Roadmap(*identity, *(arrays[name] for name in _TABLES))
        if _is_whole(roadmap):
            return roadmap
    raise InputError("this is no whole roadmap; make one with `pchekov roadmap build`", str(path))


def bare_roadmap(robot: Robot, group: Group) -> Future[Roadmap]:
    """The roadmap of a robot with nothing around it, from memory, the cache, or built now.

    A thread of its own does the work, so that it is not lost when a request runs out of time.
    """
    with _lock:
        known = _bare.setdefault(robot, {})
        if group.joints not in known:
            known[group.joints] = Future()
            threading.Thread(target=_provide, args=(robot, group, known[group.joints])).start()
        return known[group.joints]


def fingerprint(robot: Robot, group: Group) -> str:
    """Changes with the kinematics, position limits and shapes, but not with their last digits."""
    digest = hashlib.sha256(repr(group.joints).encode())

    def add(name: str, *values: object) -> None:
        numbers = np.concatenate([np.ravel(np.asarray(value, float)) for value in values])
        digest.update(name.encode() + np.floor(numbers * 1e4 + 1 / np.pi).tobytes())

    for name, joint in sorted(robot.joints.items()):
        add(joint.parent + joint.child, joint.transform_joint_to_parent)
        if name in group.joints:
            add(joint.kind, joint.axis, joint.lower, joint.upper)
    for name, geometries in sorted(robot.links.items()):
        for geometry in geometries:
            add(name, geometry.pose, *_dimensions(geometry.shape))
    return digest.hexdigest()[:24]


def _arrays(roadmap: Roadmap) -> dict[str, np.ndarray]:
    names = ("robot", "joints", "fingerprint", *_TABLES)
    return {name: np.asarray(getattr(roadmap, name)) for name in names}


def _dimensions(shape: Shape) -> tuple[object, ...]:
    if isinstance(shape, Mesh):
        return shape.vertices.min(axis=0, initial=1e9), shape.vertices.max(axis=0, initial=-1e9)
    return astuple(shape)


def _provide(robot: Robot, group: Group, result: Future[Roadmap]) -> None:
    try:
        result.set_result(_cached(robot, group))
    except Exception as error:
        result.set_exception(error)


def _cached(robot: Robot, group: Group) -> Roadmap:
    folder, wanted = cache_folder(), fingerprint(robot, group)
    if folder is None:
        return build_roadmap(robot, group.name)
    path = folder / f"roadmap-{wanted}.npz"
    with suppress(InputError):
        if (roadmap := load_roadmap(path)).fingerprint == wanted:
            return roadmap
    roadmap = build_roadmap(robot, group.name)
    with suppress(InputError, OSError):
        write_arrays(path, FORMAT, _arrays(roadmap))  # A request waits, so nothing is compressed.
    return roadmap


def _is_whole(roadmap: Roadmap) -> bool:
    count, most = roadmap.neighbours.shape
    return bool(
        roadmap.nodes.shape == (count, len(roadmap.joints))
        and roadmap.distances.shape == roadmap.hops.shape[1:] == (count, count)
        and len(roadmap.hops) > 0
        and roadmap.hops.dtype == np.uint8
        and roadmap.neighbours.dtype == np.int32
        and roadmap.nodes.dtype.kind == roadmap.distances.dtype.kind == "f"
        and (roadmap.distances >= 0).all()
        and (np.abs(roadmap.nodes) < 1e5).all()
        and ((roadmap.neighbours >= -1) & (roadmap.neighbours < count)).all()
        and ((roadmap.hops < most) | (roadmap.hops == NO_HOP)).all()
    )
