"""Roadmap files and the cache: damaged, stale, shared between processes, or not writable."""

import shutil
import subprocess
import sys

import numpy as np
import pytest
from planning_checks import Solved
from sample_robots import joint, link, robot_of, rock

from moveit_pchekov import Box, InputError, Planner, Request, Scene
from moveit_pchekov.collision.pieces import pieces_of
from moveit_pchekov.model.files import read_arrays, write_arrays
from moveit_pchekov.nominal import roadmap_store
from moveit_pchekov.nominal.roadmap_store import build_roadmap, load_roadmap, save_roadmap

WALL = Scene().with_object("wall", Box((0.1, 1, 1)))
AROUND = Request("all", [-1, 0], [1, 0])


def puck_parts(radius=0.1, reach=2):
    return [
        link("table"),
        link("rail"),
        link("puck", f'sphere radius="{radius}"'),
        joint("x", "prismatic", "table", "rail", "1 0 0", span=(-reach, reach)),
        joint("y", "prismatic", "rail", "puck", "0 1 0", span=(-2, 2)),
    ]


def puck(**changes):
    """A new Robot each time, so that nothing is remembered in memory."""
    return robot_of(puck_parts(**changes))


@pytest.fixture
def cache(tmp_path, monkeypatch):
    monkeypatch.setenv("PCHEKOV_CACHE", str(tmp_path / "cache"))
    return tmp_path / "cache"


@pytest.fixture
def own_file(tmp_path):
    save_roadmap(build_roadmap(puck(), "all", WALL, nodes=60), tmp_path / "own.npz")
    return tmp_path / "own.npz"


def edited(**changes):
    def edit(path):
        arrays = read_arrays(path, roadmap_store.FORMAT)
        write_arrays(path, 1, arrays | {key: how(arrays[key]) for key, how in changes.items()})

    return edit


def flip_a_byte(path):
    data = bytearray(path.read_bytes())
    data[len(data) // 2] ^= 0xFF
    path.write_bytes(data)


DAMAGE = {
    "empty": lambda path: path.write_bytes(b""),
    "cut short": lambda path: path.write_bytes(path.read_bytes()[:-200]),
    "flipped": flip_a_byte,
    "other format": lambda path: write_arrays(path, 99, read_arrays(path, 1)),
    "other content": lambda path: write_arrays(path, 1, {"nodes": np.zeros(3)}),
}
MISFITS = {
    "too few nodes": edited(nodes=lambda nodes: nodes[1:]),
    "not finite": edited(nodes=lambda nodes: nodes * np.nan),
    "no such neighbour": edited(neighbours=lambda table: table + 10_000),
    "no such hop": edited(hops=lambda table: np.full_like(table, 254)),
    "words for distances": edited(distances=lambda table: np.full(table.shape, "x")),
    "another robot": edited(fingerprint=lambda _: np.array("0" * 24)),
}


def test_a_users_roadmap_is_used_in_place_of_the_cache(cache, own_file):
    Solved(puck(), WALL, AROUND, 0.05, roadmap=own_file)
    assert not list(cache.glob("roadmap*"))
    nodes = load_roadmap(own_file).nodes
    assert len(nodes) == 60 and (np.abs(nodes) > [0.05, 0.5]).any(axis=1).all()


def test_a_roadmap_of_an_older_scene_still_gives_a_free_plan(own_file):
    longer = Scene().with_object("wall", Box((0.8, 3, 1)))
    assert np.abs(Solved(puck(), longer, AROUND, None, roadmap=own_file).q[:, 1]).max() > 1.6


@pytest.mark.parametrize("damage", DAMAGE | MISFITS)
def test_a_users_damaged_roadmap_is_reported_and_left_as_it_is(own_file, damage):
    (DAMAGE | MISFITS)[damage](own_file)
    content = own_file.read_bytes()
    with pytest.raises(InputError, match=r"own\.npz"):
        Planner(puck(), roadmap=own_file)
    assert own_file.read_bytes() == content


@pytest.mark.parametrize("changes", [{"radius": 0.11}, {"reach": 1.9}])
def test_a_roadmap_for_another_robot_is_reported(own_file, changes):
    with pytest.raises(InputError, match="another robot"):
        Planner(puck(**changes), roadmap=own_file)


def test_a_roadmap_fits_the_same_robot_written_another_way(own_file):
    Solved(robot_of(puck_parts(0.1 + 1e-12)[::-1]), WALL, AROUND, None, roadmap=own_file)


def test_a_cached_roadmap_is_kept_while_whole_and_else_built_again(cache):
    Planner(puck()).prepare("all")
    (path,) = cache.glob("roadmap*")
    whole, written = path.read_bytes(), path.stat().st_mtime_ns
    Planner(puck()).prepare("all")
    assert path.stat().st_mtime_ns == written
    for damage in (DAMAGE["cut short"], MISFITS["another robot"]):
        damage(path)
        Planner(puck()).prepare("all")
        assert path.read_bytes() == whole


@pytest.mark.parametrize("damage", [*DAMAGE, "another mesh"])
def test_the_cached_pieces_of_a_mesh_are_made_again(cache, damage):
    pieces_of(rock(1))
    (path,) = cache.iterdir()
    whole = path.read_bytes()
    if damage in DAMAGE:
        DAMAGE[damage](path)
    else:
        pieces_of(rock(2))
        shutil.copy(*set(cache.iterdir()) - {path}, path)
    pieces_of(rock(1))
    assert path.read_bytes() == whole


def test_two_processes_share_one_cache(cache, tmp_path):
    (tmp_path / "puck.urdf").write_text(f'<robot name="puck">{"".join(puck_parts())}</robot>')
    script = (
        "import functools, moveit_pchekov as p, moveit_pchekov.nominal.roadmap_store as store;"
        "store.build_roadmap = functools.partial(store.build_roadmap, nodes=200);"
        "p.Planner(p.Robot.load('puck.urdf')).prepare('all')"
    )
    both = [subprocess.Popen([sys.executable, "-c", script], cwd=tmp_path) for _ in range(2)]
    assert [process.wait(120) for process in both] == [0, 0]
    (path,) = cache.iterdir()
    assert len(load_roadmap(path).nodes) == 200


@pytest.mark.parametrize("obstacle", ["no folder can be made", "no file can be written"])
def test_planning_goes_on_where_nothing_can_be_cached(tmp_path, monkeypatch, obstacle):
    """Permissions do not bind the root user, so a file and a folder stand in the way instead."""
    monkeypatch.delenv("PCHEKOV_CACHE")
    monkeypatch.delenv("XDG_CACHE_HOME", raising=False)
    monkeypatch.setenv("HOME", str(tmp_path))
    robot = puck()
    if obstacle == "no folder can be made":
        (tmp_path / ".cache").touch()
    else:
        name = f"roadmap-{roadmap_store.fingerprint(robot, robot.group('all'))}.npz"
        (tmp_path / ".cache" / "moveit_pchekov" / name).mkdir(parents=True)
    Planner(robot).prepare("all")
    Solved(robot, WALL, AROUND, 0.05)
