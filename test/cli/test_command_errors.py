"""Bad input ends in one message and exit status 2, and costs no file."""

import os
import signal
import subprocess
import sys

import pytest
from command_line import PROBLEM, ROBOT, SCENE, pchekov

from moveit_pchekov import Planner, demo
from moveit_pchekov.cli.main import COMMANDS

COMMAND = [sys.executable, "-m", "moveit_pchekov"]


def assert_refused(result, *words):
    assert (result.status, result.out) == (2, "")
    assert result.err.count("\n") == 1
    for word in words:
        assert word in result.err


@pytest.mark.parametrize(
    ("flags", "words"),
    [
        (["--risk", "5"], ["--risk", "5%", "0.05"]),
        (["--risk", "0"], ["--risk", "probability"]),
        (["--risk", "nan"], ["--risk", "not a number"]),
        (["--risk", "low"], ["'low'", "none"]),
        (["--max-duration", "-1"], ["--max-duration", "negative"]),
        (["--confidence", "99"], ["confidence", "99"]),
        (["--estimator", "magic"], ["magic", "linearized"]),
        (["--mode", "fast"], ["fast", "certified", "paper"]),
        (["--seed", "1.5"], ["--seed", "1.5"]),
        (["--seed", "-1"], ["seed", "-1"]),
        (["--ris", "0.1"], ["--ris", "--help"]),
        (["--xacro-arg", "hand=true"], ["NAME:=VALUE"]),
        (["--package-path", "nowhere"], ["--package-path", "nowhere"]),
        (["--urdf", "absent.urdf"], ["absent.urdf", "cannot be read"]),
        (["--noise", "absent.yaml"], ["absent.yaml", "cannot be read"]),
        (["--noise", ""], ["cannot be read"]),
        (["--scene", demo.REQUEST], ["request.yaml"]),
        (["--request", demo.SCENE], ["scene.yaml"]),
        (["--roadmap", demo.SCENE], ["scene.yaml", "damaged"]),
    ],
)
def test_a_bad_flag_is_named(flags, words):
    assert_refused(pchekov("plan", *PROBLEM, *flags), *words)


@pytest.mark.parametrize(
    ("arguments", "words"),
    [
        (["plot"], ["plot", "plan", "check"]),
        (["plan", *SCENE], ["--request"]),
        (["check", demo.SCENE, *SCENE], ["scene.yaml"]),
        (["roadmap"], ["pchekov roadmap --help"]),
        (["roadmap", "info", demo.URDF], ["arm.urdf"]),
        (["roadmap", "build", *ROBOT, "--group", "leg", "--output", os.devnull], ["leg", "arm"]),
    ],
)
def test_a_bad_command_is_named(arguments, words):
    assert_refused(pchekov(*arguments), *words)


def test_no_command_lists_the_commands():
    result = pchekov()
    assert result.status == 2
    assert all(name in result.err for name in COMMANDS)


@pytest.mark.parametrize("name", COMMANDS)
def test_each_command_has_help(name):
    result = pchekov(name, "--help")
    assert result.status == 0
    assert result.out.startswith(f"usage: pchekov {name}")


@pytest.mark.parametrize(("name", "reason"), [("absent/plan.json", "no folder"), (".", "a folder")])
def test_an_unwritable_output_is_refused_before_planning(tmp_path, monkeypatch, name, reason):
    monkeypatch.setattr(Planner, "plan", lambda *_, **__: pytest.fail("it planned"))
    outputs = ["--output", tmp_path / "first.json", "--output", tmp_path / name]
    assert_refused(pchekov("plan", *PROBLEM, *outputs), str(tmp_path), reason)
    assert list(tmp_path.iterdir()) == []


def test_an_input_is_never_overwritten(tmp_path):
    scene = tmp_path / "scene.yaml"
    scene.write_bytes(demo.SCENE.read_bytes())
    (tmp_path / "link.json").symlink_to(scene)
    result = pchekov("plan", *PROBLEM, "--scene", scene, "--output", tmp_path / "link.json")
    assert_refused(result, "overwrite", "scene")
    assert scene.read_bytes() == demo.SCENE.read_bytes()


def test_a_missing_extra_is_named(tmp_path, monkeypatch):
    for name in list(sys.modules):
        if name.startswith("rosbags.") or name.endswith(".calibration.bag"):
            monkeypatch.delitem(sys.modules, name)
    monkeypatch.setitem(sys.modules, "rosbags", None)
    (tmp_path / "run.mcap").write_bytes(b"\x89MCAP0\r\n")
    assert_refused(pchekov("calibrate", tmp_path / "run.mcap"), "rosbags", "[calibrate]")


def test_ctrl_c_leaves_the_old_output(tmp_path):
    output, request = tmp_path / "plan.json", tmp_path / "request.yaml"
    output.write_text("the old plan")
    os.mkfifo(request)
    process = subprocess.Popen(
        [*COMMAND, "plan", *SCENE, "--request", request, "--output", output],
        stderr=subprocess.PIPE,
        text=True,
        preexec_fn=lambda: signal.signal(signal.SIGINT, signal.SIG_DFL),
    )
    with request.open("w"):  # Opens once the command reads its request.
        process.send_signal(signal.SIGINT)
    assert process.communicate()[1] == "pchekov: interrupted\n"
    assert process.returncode == 130
    assert output.read_text() == "the old plan"


def test_planning_with_full_caches_imports_nothing_that_only_other_jobs_need():
    subprocess.run([*COMMAND, "plan", *PROBLEM], capture_output=True, check=True)
    result = subprocess.run(
        [sys.executable, "-X", "importtime", *COMMAND[1:], "plan", *PROBLEM],
        capture_output=True,
        text=True,
        check=True,
    )
    imported = {line.split("|")[-1].strip() for line in result.stderr.splitlines()}
    assert "numpy" in imported
    assert imported.isdisjoint({"plotly", "jinja2", "torch", "rosbags", "sklearn", "rclpy"})
    assert imported.isdisjoint({"scipy", "trimesh"})
