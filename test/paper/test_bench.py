"""The benchmark on Baxter, which needs the extra `bench`."""

import json

import numpy as np
import pytest
from fcl_reference import Reference
from paper_problems import needs_baxter

from moveit_pchekov.bench.cases import make_case, setting
from moveit_pchekov.bench.judge import is_solution
from moveit_pchekov.bench.roadmaps import graph_file
from moveit_pchekov.bench.scenes import SCENES
from moveit_pchekov.cli.main import main
from moveit_pchekov.model.files import read_arrays

pytestmark = needs_baxter


@pytest.mark.parametrize("scene", SCENES)
def test_queries_are_seeded_and_free_according_to_fcl(scene):
    case, reference = make_case(scene, 1), Reference(setting(scene)[0])
    assert (make_case(scene, 1).witness == case.witness).all()
    assert (make_case(scene, 1, seed=1).witness != case.witness).all()
    assert not reference.touching(case.start) and not reference.touching(case.witness)


@pytest.mark.parametrize("scene", SCENES)
def test_the_shipped_roadmap_is_free_in_its_scene(scene):
    graph, world = read_arrays(graph_file(scene), 1), setting(scene)[1]
    nodes, (first, second) = graph["nodes"], graph["edges"][::10].T
    assert len(nodes) > 950 and not world.touching(nodes).any()
    assert world.lines_free(nodes[first], nodes[second]).all()


def test_a_path_must_be_free_and_arrive():
    world = setting("pole")[1]
    cases = [make_case("pole", index) for index in range(30)]
    free = [world.line_free(case.start, case.witness) for case in cases]
    assert any(free) and not all(free)
    assert [is_solution(c, np.array([c.start, c.witness])) for c in cases] == free
    case = cases[free.index(True)]
    assert not is_solution(case, np.array([case.start, 0.98 * case.witness + 0.02 * case.start]))


def test_the_command_writes_tables_and_records(tmp_path, capsys):
    pytest.importorskip("ompl")
    flags = "--size quick --scene pole --queries 2 --suite deterministic --suite risk --workers 2"
    files = tmp_path / "bench.json", tmp_path / "bench.md"
    assert main(["bench", *flags.split(), *(f"--output={path}" for path in files)]) == 0
    assert capsys.readouterr().out.strip() == files[1].read_text().strip()
    suites = json.loads(files[0].read_text())["suites"]
    rows = {row["Planner"]: row for row in suites["deterministic"]["tables"][0]["rows"]}
    assert {"roadmap", "RRT", "LazyPRM", "RRT*", "PRM*"} < set(rows)
    assert rows["deterministic Chekov"]["Failed, %"] == 0
    certified = [r for r in suites["risk"]["records"] if r["planner"] == "certified"]
    assert len(certified) == 4 and any("rate" in record for record in certified)
    assert not any(record.get("above") for record in certified)
