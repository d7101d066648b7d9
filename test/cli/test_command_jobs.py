"""The subcommands do their jobs on the demo's files."""

import json

import numpy as np
import pytest
import yaml
from command_line import PROBLEM, ROBOT, SCENE, cells, pchekov

from moveit_pchekov import NoiseModel, demo

REQUEST = yaml.safe_load(demo.REQUEST.read_text())
START = REQUEST["start_state"]["joint_state"]["position"][:7]
GOAL = [joint["position"] for joint in REQUEST["goal_constraints"][0]["joint_constraints"]]
JOINTS = [f"joint{i}" for i in range(1, 8)]


def planned(path, *flags):
    result = pchekov("plan", *PROBLEM, "--output", path, *flags)
    return result, json.loads(path.read_text())


def number(cell):
    return float(cell.split()[0].rstrip("%"))


@pytest.fixture(scope="module")
def bounded(tmp_path_factory):
    path = tmp_path_factory.mktemp("plans") / "bounded.json"
    return path, *planned(path, "--risk", "2%", "--confidence", "0.95")


@pytest.fixture(scope="module")
def deterministic(tmp_path_factory):
    path = tmp_path_factory.mktemp("plans") / "deterministic.json"
    return path, *planned(path, "--risk", "none")


def test_plan_writes_a_certified_trajectory_from_start_to_goal(bounded):
    _, result, plan = bounded
    assert (result.status, plan["format"], plan["status"]) == (0, 1, "success")
    assert plan["trajectory"]["positions"][0] == pytest.approx(START)
    assert plan["trajectory"]["positions"][-1] == pytest.approx(GOAL)
    assert plan["risk"]["upper_bound"] <= plan["risk"]["limit"] == 0.02
    assert plan["risk"]["confidence"] == 0.95
    printed = cells(result.out)
    assert printed["Risk limit"] == ["2%"]
    assert number(printed["Duration"][0]) == round(plan["trajectory"]["times"][-1], 2)


def test_the_same_files_give_the_same_plan(bounded, tmp_path):
    _, again = planned(tmp_path / "again.json", "--risk", "0.02", "--confidence", "0.95")
    assert again["trajectory"] == bounded[2]["trajectory"]


def test_a_refusal_is_written_too(tmp_path):
    result, plan = planned(tmp_path / "plan.json", "--max-duration", "0.2")
    assert (result.status, plan["status"]) == (1, "too_long")
    assert result.out.startswith(f"too_long: {plan['message']}")


def test_a_first_run_caches_its_roadmap_however_short_its_planning_time(tmp_path, monkeypatch):
    monkeypatch.setenv("PCHEKOV_CACHE", str(tmp_path / "cache"))
    (tmp_path / "hasty.json").write_text(json.dumps(REQUEST | {"allowed_planning_time": 1e-6}))
    _, plan = planned(tmp_path / "plan.json", "--request", tmp_path / "hasty.json")
    assert plan["status"] == "timed_out"
    assert len(list((tmp_path / "cache").rglob("*roadmap*"))) == 1


def test_the_noise_file_counts(tmp_path):
    NoiseModel(initial_position=0.2).save(tmp_path / "shaky.yaml")
    result, plan = planned(tmp_path / "plan.json", "--noise", tmp_path / "shaky.yaml")
    assert (result.status, plan["status"]) == (1, "risk_not_met")


def test_a_plan_of_the_papers_procedure_is_marked(tmp_path):
    report = tmp_path / "report.html"
    result, plan = planned(tmp_path / "plan.json", "--mode", "paper", "--output", report)
    assert (result.status, plan["risk"]["certified"]) == (0, False)
    assert result.out.startswith("success (not certified):")
    assert '"doubtful">success (not certified)<' in report.read_text(encoding="utf-8")


def test_check_gates_on_the_limit(bounded, deterministic, tmp_path):
    assert pchekov("check", bounded[0], *PROBLEM, "--risk", "0.05").status == 0
    assert pchekov("check", deterministic[0], *PROBLEM, "--risk", "none").status == 0

    result = pchekov("check", deterministic[0], *PROBLEM, "--output", tmp_path / "audit.json")
    audit = json.loads((tmp_path / "audit.json").read_text())
    assert (result.status, audit["status"]) == (1, "risk_not_met")
    assert audit["trajectory"] == deterministic[2]["trajectory"]
    assert 0.05 < audit["risk"]["lower_bound"] < audit["risk"]["upper_bound"]
    worst = audit["risk"]["hazards"][0]
    assert worst["object"] == "pole"
    row = [worst["link"], "pole", f"{100 * worst['risk']:.3g}%", f"{worst['time']:.2f}", "s"]
    assert row in [line.split() for line in result.out.splitlines()]


@pytest.mark.parametrize("limit", ["0.05", "none"])
def test_check_fails_a_ros_trajectory_through_the_pole(tmp_path, limit):
    points = [
        {"positions": at[::-1], "velocities": [0] * 7, "time_from_start": {"sec": time}}
        for at, time in ((START, 0), (GOAL, 2))
    ]
    path, report = tmp_path / "straight.yaml", tmp_path / "report.HTML"
    message = {"joint_trajectory": {"joint_names": JOINTS[::-1], "points": points}}
    path.write_text(yaml.safe_dump(message) + "---\n")
    result = pchekov("check", path, *SCENE, "--risk", limit, "--output", report)
    assert result.status == 1
    assert "pole" in result.out
    assert 'data-object="pole"' in report.read_text(encoding="utf-8")


def test_demo_shows_that_the_limit_matters(tmp_path):
    outputs = ["--output", tmp_path / "plan.json", "--output", tmp_path / "report.html"]
    result = pchekov("demo", *outputs)
    printed, plan = cells(result.out), json.loads((tmp_path / "plan.json").read_text())
    without, within = map(number, printed["Collision rate"])
    assert result.status == 0
    assert without > 10
    assert within < 100 * plan["risk"]["upper_bound"] <= 5
    assert all(len(printed[row]) == 2 for row in ("Computed in", "Duration", "Path length"))
    assert 'id="comparison"' in (tmp_path / "report.html").read_text(encoding="utf-8")


def test_demo_executes_the_plan():
    result = pchekov("demo", "--execute")
    assert result.status == 0
    assert result.out.index("Collision rate") < result.out.index("A ball is put into the path")


def test_a_report_shows_the_risk_of_a_plan_with_no_limit(tmp_path):
    report = tmp_path / "report.html"
    _, plan = planned(tmp_path / "plan.json", "--risk", "none", "--output", report)
    assert plan["risk"] is None
    assert 'data-object="pole"' in report.read_text(encoding="utf-8")


def test_a_roadmap_is_built_described_and_used(tmp_path):
    path = tmp_path / "table.roadmap"
    built = pchekov("roadmap", "build", *SCENE, "--group", "arm", "--nodes", 80, "--output", path)
    assert built.status == 0
    assert "100%" in built.err
    assert cells(built.out)["nodes"] == ["80"]
    assert pchekov("roadmap", "info", path) == (0, built.out, "")

    result, plan = planned(tmp_path / "plan.json", "--roadmap", path)
    assert result.status == 0
    assert np.allclose(plan["trajectory"]["positions"][-1], GOAL)


def test_package_path_and_xacro_arguments_reach_the_robot(tmp_path):
    package = tmp_path / "share" / "arm_description"
    package.mkdir(parents=True)
    (package / "plate.obj").write_text("v 0 0 0\nv .1 0 0\nv 0 .1 0\nv 0 0 .01\nf 1 2 3\nf 1 2 4\n")
    mesh = '<mesh filename="package://arm_description/$(arg mesh)"/>'
    text = demo.URDF.read_text().replace('<cylinder radius="0.09" length="0.14"/>', mesh)
    urdf = tmp_path / "arm.urdf.xacro"
    urdf.write_text(text.replace("<robot ", '<robot xmlns:xacro="http://www.ros.org/wiki/xacro" '))
    build = ["roadmap", "build", *ROBOT, "--urdf", urdf, "--group", "arm", "--nodes", 20]
    build += ["--output", tmp_path / "roadmap", "--xacro-arg", "mesh:=plate.obj"]

    missing = pchekov(*build)
    assert missing.status == 2
    assert "plate.obj" in missing.err
    assert pchekov(*build, "--package-path", tmp_path / "share").status == 0
