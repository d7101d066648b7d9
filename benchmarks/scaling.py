"""How planning time and memory grow with the scene: python benchmarks/scaling.py

The demo's arm is planned at a limit of 5% in scenes that grow tenfold from row to row while they
fill the same space. Each row runs in a process of its own. Times are CPU times: of the first plan,
which takes the scene in, and the median of the plans after it, which have other seeds. Memory is
how far the process's peak rises from before the scene was made.
"""

import argparse
import multiprocessing
import resource
import statistics
import time
from dataclasses import replace

import numpy as np
import trimesh

from moveit_pchekov import Box, Mesh, Planner, Scene, Settings, demo, pose_goal
from moveit_pchekov.model.shapes import Voxels

RISK = 0.05


def objects(count, scene, request):
    """Small boxes, half of them strewn over the table and half in a cloud that bars the way."""
    random, shape = np.random.default_rng(0), Box((0.1 / count ** (1 / 3),) * 3)
    places = ((0.3, -0.6, 0.1), (0.9, 0.6, 0.11)), ((0.4, -0.1, 0.1), (0.7, 0.1, 0.7))
    for i in range(count):
        at = random.uniform(*places[i % 2])
        scene = scene.with_object(f"box{i}", shape, at, random.normal(size=4))
    return scene, request


def sheet_of_cells(count, size, height):
    """About that many cells in a square, whose tops follow `height(x, y)`."""
    side = round(count**0.5)
    x, y = ((np.indices((side, side)).reshape(2, -1) + 0.5) / side - 0.5) * size
    cell = size / side
    z = np.floor(height(x, y) / cell) * cell - cell / 2
    return Voxels(np.column_stack([x, y, z]), np.full(len(x), cell))


def far_octomap(count, scene, request):
    """A rough floor, well below the table."""
    cells = sheet_of_cells(count, 4.0, lambda x, y: 0.05 * np.sin(9 * x) * np.sin(7 * y) - 0.3)
    return scene.with_object("octomap", cells), request


def near_octomap(count, scene, request):
    """A rough heap in place of the table, with a ridge to get over. The fingers end 2 cm above."""

    def height(x, y):
        return 0.16 + 0.3 * np.exp(-((y / 0.1) ** 2)) - 0.01 * np.sin(40 * x) ** 2

    scene = Scene().with_object("octomap", sheet_of_cells(count, 1.0, height), (0.8, 0, 0))
    return scene, replace(request, goals=[pose_goal((0.48, 0.36, 0.2), (0, 1, 0, 0))])


def meshed_bin(count, scene, request):
    """The hand goes down into a round bin of about that many triangles, 2 cm wider than it."""
    sections = round((count / 2) ** 0.5)
    corners = np.array([[0, 0], [0.085, 0], [0.085, 0.16]])
    along = np.linspace(0, 2, sections + 1)
    profile = np.column_stack([np.interp(along, [0, 1, 2], column) for column in corners.T])
    surface = trimesh.creation.revolve(profile, sections=sections)
    mesh = Mesh(np.array(surface.vertices), np.array(surface.faces))
    scene = scene.without("left_block").with_object("bin", mesh, (0.48, 0.36, 0.1))
    return scene, replace(request, goals=[pose_goal((0.48, 0.36, 0.15), (0, 1, 0, 0))])


FAMILIES = {
    "objects": (objects, (10, 100, 1000)),
    "far_octomap": (far_octomap, (1000, 10_000, 100_000)),
    "near_octomap": (near_octomap, (1000, 10_000, 100_000)),
    "meshed_bin": (meshed_bin, (1000, 10_000, 100_000)),
}


def peak_megabytes():
    return resource.getrusage(resource.RUSAGE_SELF).ru_maxrss / 1024


def measure(family, count, repeats):
    """The first and the median time in ms, the memory in MB, and how many plans succeeded."""
    robot, scene, request = demo.load()
    request = replace(request, planning_time=600)
    Planner(robot).plan(scene, request, RISK)
    before = peak_megabytes()
    scene, request = FAMILIES[family][0](count, scene, request)
    times, solved = [], 0
    for seed in range(1 + repeats):
        planner, begin = Planner(robot, settings=Settings(seed=seed)), time.process_time()
        solved += planner.plan(scene, request, RISK).success
        times.append(1000 * (time.process_time() - begin))
    return times[0], statistics.median(times[1:]), peak_megabytes() - before, solved


def main():
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("--family", action="append", choices=FAMILIES)
    parser.add_argument("--repeats", type=int, default=5)
    arguments = parser.parse_args()
    print("| scene | size | solved | first plan, ms | later plans, ms | memory, MB |")
    print("|---|---|---|---|---|---|")
    with multiprocessing.get_context("spawn").Pool(1, maxtasksperchild=1) as pool:
        # A process inherits its parent's peak, so the caches are filled in another one.
        pool.apply(measure, ("objects", 10, 1))
        for family in arguments.family or FAMILIES:
            previous = (0.0, 0.0, 0.0)
            for count in FAMILIES[family][1]:
                *figures, solved = pool.apply(measure, (family, count, arguments.repeats))
                cells = [
                    f"{now:.0f} ({now / before:.1f}x)" if before >= 1 else f"{now:.0f}"
                    for now, before in zip(figures, previous, strict=True)
                ]
                outcome = f"{solved}/{1 + arguments.repeats}"
                print("|", " | ".join([family, f"{count:,}", outcome, *cells]), "|", flush=True)
                previous = figures


if __name__ == "__main__":
    main()
