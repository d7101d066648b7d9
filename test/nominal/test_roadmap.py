from itertools import pairwise

import numpy as np
import pytest
from scipy.sparse.csgraph import floyd_warshall
from test_optimizer import POLE, PUCK

from moveit_pchekov import Box, Planner, Request, Scene
from moveit_pchekov.collision.world import NO_CLEARANCE, World
from moveit_pchekov.model.resolve import resolve
from moveit_pchekov.nominal import spline
from moveit_pchekov.nominal.roadmap_query import RoadmapQuery
from moveit_pchekov.nominal.roadmap_store import build_roadmap, save_roadmap


@pytest.fixture(scope="module")
def roadmap():
    return build_roadmap(PUCK, "all", POLE, nodes=120, neighbours=6)


def edge_lengths(roadmap):
    lengths = np.zeros((len(roadmap.nodes),) * 2)
    for node, near in enumerate(roadmap.neighbours):
        near = near[near >= 0]
        lengths[node, near] = np.linalg.norm(roadmap.nodes[near] - roadmap.nodes[node], axis=1)
    return lengths


def clear_of_the_pole(polyline):
    return np.linalg.norm(spline.resample(polyline, 400), axis=1).min() > 0.3


def test_edges_go_both_ways_and_miss_the_static_scene(roadmap):
    lengths = edge_lengths(roadmap)
    assert lengths == pytest.approx(lengths.T)
    assert ((lengths > 0).sum(axis=1) >= 6).all()
    assert all(clear_of_the_pole(roadmap.nodes[edge]) for edge in np.argwhere(lengths))


def test_cached_paths_are_the_shortest_and_alternatives_follow_in_order(roadmap):
    lengths = edge_lengths(roadmap)
    shortest, alternatives = floyd_warshall(lengths), 0
    assert roadmap.distances == pytest.approx(shortest, rel=1e-3)
    for source, target in np.random.default_rng(0).integers(len(lengths), size=(200, 2)):
        paths = [path for k in range(3) if (path := roadmap.path(source, target, k))]
        costs = [sum(lengths[edge] for edge in pairwise(path)) for path in paths]
        assert costs[0] == pytest.approx(shortest[source, target], abs=1e-4)
        assert (np.diff(costs) > -1e-4).all()
        assert len(set(map(tuple, paths))) == len(paths)
        assert all(len(set(path)) == len(path) and path[-1] == target for path in paths)
        alternatives += len(paths) - 1
    assert alternatives > 300


def test_a_query_goes_round_what_the_roadmap_never_saw(roadmap):
    problem = resolve(PUCK, POLE.with_object("wall", Box((0.01, 2.5, 1))), Request("all"))
    query = RoadmapQuery(
        roadmap, World(problem), NO_CLEARANCE, np.zeros(2), problem.lower, problem.upper
    )
    paths = list(query.paths(np.array([-1.5, 0]), np.array([1.5, 0])))
    assert paths
    for path in paths:
        dense = spline.resample(path, 2000)
        assert (np.abs(dense[np.abs(dense[:, 0]) < 0.005, 1]) > 1.29).all()


def test_trees_take_over_where_no_node_can_be_reached(roadmap, tmp_path):
    scene = Scene()
    walls = [
        (0.02, 0.5, 2, 0),
        (0.5, 0.02, 2.25, 0.25),
        (0.5, 0.02, 2.25, -0.25),
        (0.02, 0.36, 2.5, 0.07),
        (0.02, 0.6, 2.68, 0),
    ]
    for i, (width, depth, x, y) in enumerate(walls):
        scene = scene.with_object(f"wall{i}", Box((width, depth, 1)), position=(x, y, 0))
    start, goal = np.array([-2.0, 0]), np.array([2.15, 0.15])
    problem = resolve(PUCK, scene, Request("all"))
    query = RoadmapQuery(
        roadmap, World(problem), NO_CLEARANCE, np.zeros(2), problem.lower, problem.upper
    )
    assert not list(query.paths(start, goal))

    save_roadmap(roadmap, tmp_path / "roadmap.npz")
    plan = Planner(PUCK, roadmap=tmp_path / "roadmap.npz").plan(
        scene, Request("all", start, goal), None
    )
    assert plan.success
    assert plan.trajectory.positions[:, 0].max() > 2.5
