"""The scenes' roadmaps, and planners that use them.

The files in roadmaps/ hold nodes and edges only. The tables of shortest paths are forty times as
large, so they are worked out on first use and cached. Run this module to write the files anew.
"""

from __future__ import annotations

import hashlib
from contextlib import suppress
from functools import cache
from pathlib import Path
from tempfile import gettempdir

import numpy as np

from ..errors import InputError
from ..model.files import cache_folder, read_arrays, read_bytes, write_arrays
from ..nominal.roadmap import Roadmap, index_paths
from ..nominal.roadmap_store import build_roadmap, fingerprint, load_roadmap, save_roadmap
from ..planner import Planner
from ..settings import Settings
from .baxter import GROUP, baxter
from .judge import BAXTER_ACCURACY, noise_model
from .scenes import SCENES, environment

FORMAT = 1
_INSTALLED, _CLONE = Path(__file__).with_name("graphs"), Path(__file__).parents[2] / "roadmaps"
_DEFAULTS = Settings()


@cache
def planner_for(
    scene: str,
    sensing: str = "joint",
    level: float = BAXTER_ACCURACY,
    settings: Settings = _DEFAULTS,
) -> Planner:
    """Baxter's planner with a scene's roadmap, under the paper's noise."""
    return Planner(baxter(), noise_model(sensing, level), settings, roadmap_file(scene))


@cache
def roadmap_file(scene: str) -> Path:
    """A complete roadmap file for one of the scenes."""
    graph, robot = graph_file(scene), baxter()
    identity = fingerprint(robot, robot.group(GROUP))
    digest = hashlib.sha256(read_bytes(graph) + identity.encode()).hexdigest()[:16]
    path = (cache_folder() or Path(gettempdir())) / f"roadmap-baxter-{scene}-{digest}.npz"
    with suppress(InputError):
        load_roadmap(path)
        return path
    arrays = read_arrays(graph, FORMAT)
    nodes, (first, second) = arrays["nodes"], arrays["edges"].T
    lengths = np.zeros((len(nodes), len(nodes)))
    lengths[first, second] = np.linalg.norm(nodes[first] - nodes[second], axis=1)
    kept, neighbours, distances, hops = index_paths(lengths + lengths.T, 3)
    joints = robot.group(GROUP).joints
    save_roadmap(
        Roadmap(robot.name, joints, identity, nodes[kept], neighbours, distances, hops), path
    )
    return path


def graph_file(scene: str) -> Path:
    """The shipped nodes and edges of a scene."""
    return (_INSTALLED if _INSTALLED.is_dir() else _CLONE) / f"baxter_{scene}.npz"


def write_graph(scene: str) -> None:
    """Build a scene's roadmap as `pchekov roadmap build` does, and keep its nodes and edges."""
    roadmap = build_roadmap(baxter(), GROUP, environment(scene).scene)
    first, slot = np.nonzero(roadmap.neighbours > np.arange(len(roadmap.nodes))[:, None])
    edges = np.column_stack([first, roadmap.neighbours[first, slot]]).astype(np.uint16)
    write_arrays(graph_file(scene), FORMAT, {"nodes": roadmap.nodes, "edges": edges}, compress=True)


if __name__ == "__main__":
    for name in SCENES:
        write_graph(name)
