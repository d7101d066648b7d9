"""Labels, training, resuming, and the model's file."""

import subprocess
import sys
from dataclasses import replace

import numpy as np
import pytest
from paper_problems import setting, slider, slider_parts, wall
from scipy.special import ndtr

from moveit_pchekov import Box, InputError, Planner, Request, Settings, Sphere
from moveit_pchekov.cli.main import main
from moveit_pchekov.model.files import read_arrays, write_arrays
from moveit_pchekov.model.validation import warn_once
from moveit_pchekov.risk.learning.examples import Sampling, label, split
from moveit_pchekov.risk.learning.features import features
from moveit_pchekov.risk.learning.fingerprints import robot_fingerprint, scene_fingerprint
from moveit_pchekov.risk.learning.network import Network

SAMPLING = Sampling(examples=720, samples=100, deviations=(0.05, 0.2))
REQUEST = Request("all", (-0.5, -0.5), (-0.5, 0.5), planning_time=120)


def ignore(done, total):
    pass


def stop_at(count):
    def progress(done, total):
        if done >= count:
            raise KeyboardInterrupt

    return progress


@pytest.fixture
def model(tmp_path):
    """A network for the wall that says 0.01% everywhere, made without torch."""
    problem, world = setting(wall())
    width = features(problem, world, np.zeros((1, 2)), np.eye(2)[None]).shape[1]
    layers = ((np.zeros((1, width)), np.log([1 / 9999])),)
    prints = robot_fingerprint(problem), scene_fingerprint(problem)
    Network(*prints, np.zeros(width), np.ones(width), layers).save(tmp_path / "model.npz")
    return tmp_path / "model.npz"


def test_labels_are_the_true_risks_of_the_two_sets():
    q, deviations, risks = split(np.vstack(list(label(setting(wall())[0], SAMPLING))))
    assert len(q) == 720 and deviations.min() >= 0.05 and deviations.max() <= 0.2
    assert 0.4 < (q[::3, 0] > 0).mean() < 0.6
    assert (q[1::3, 0] < 0).all() and (q[2::3, 0] < 0).all()
    assert np.abs(risks - ndtr(q[:, 0] / deviations[:, 0])).mean() < 0.015


def test_the_inputs_see_correlated_errors_and_not_their_batch():
    problem, world = setting(wall(angle=np.pi / 4))
    q = np.full((2, 2), -0.02 / np.sqrt(2))
    into, along = (1e-4 * np.array([[1, sign * 0.6], [sign * 0.6, 1]]) for sign in (1, -1))
    inputs = features(problem, world, q, np.array([into, along]))
    assert inputs[:, :4] == pytest.approx(np.hstack([q, np.full((2, 2), 0.01)]))
    assert inputs[:, 4] == pytest.approx(2 / np.sqrt([1.6, 0.4]), abs=0.01)
    beside_a_wide_one = features(problem, world, q, np.array([into, 100 * along]))
    assert beside_a_wide_one[0] == pytest.approx(inputs[0])


def test_a_scene_without_room_is_reported():
    with pytest.raises(InputError, match="'ball' touches 'wall'"):
        list(label(setting(wall().with_object("wall", Box((9, 9, 9))))[0], SAMPLING))


def test_training_learns_the_wall_and_resumes_to_the_same_network(tmp_path):
    pytest.importorskip("torch")
    from moveit_pchekov.risk.learning.lesson import Lesson
    from moveit_pchekov.risk.learning.training import Schedule

    problem, schedule = setting(wall())[0], Schedule((32, 32), 60)
    whole = Lesson(problem, SAMPLING, tmp_path / "whole")
    whole.label(None, ignore)
    network, score = whole.train(schedule, ignore)
    assert score.r2 > 0.9

    def again():
        return Lesson(problem, SAMPLING, tmp_path / "broken")

    with pytest.raises(KeyboardInterrupt):
        again().label(None, stop_at(240))
    assert len(again().rows) == 240
    again().label(None, ignore)
    with pytest.raises(KeyboardInterrupt):
        again().train(schedule, stop_at(20))
    seen = []
    resumed, _ = again().train(schedule, lambda done, total: seen.append(done))
    assert seen[0] == 20
    np.testing.assert_equal(resumed.layers, network.layers)
    with pytest.raises(InputError, match="unfinished work"):
        Lesson(problem, replace(SAMPLING, seed=1), tmp_path / "broken")


def test_the_command_writes_a_model_for_its_robot_and_scene(tmp_path, capsys):
    pytest.importorskip("torch")
    urdf, output = tmp_path / "slider.urdf", tmp_path / "model.npz"
    urdf.write_text(f'<robot name="sample">{"".join(slider_parts())}</robot>')
    flags = "--examples 50 --samples 5 --epochs 1 --workers 1 --layers paper"
    assert main(["learn", "--urdf", str(urdf), "--output", str(output), *flags.split()]) == 0
    printed = capsys.readouterr()
    assert "Mean squared error" in printed.out and "Training" in printed.err
    assert sorted(tmp_path.iterdir()) == [output, urdf]
    network = Network.load(output)
    assert [len(biases) for _, biases in network.layers] == [1024, *[512] * 9, 1]
    assert network.mismatch(setting(wall().without("wall"))[0]) == ""


@pytest.mark.parametrize("mode", ["certified", "paper"])
def test_the_model_is_used_in_its_own_scene_only(model, mode, caplog):
    warn_once.cache_clear()
    planner = Planner(slider(), settings=Settings(estimator="learned", model=model, mode=mode))
    plan = planner.plan(wall(), REQUEST)
    assert plan.success and plan.risk.certified == (mode == "certified")
    assert plan.risk.per_step == pytest.approx([1e-4] * len(plan.risk.per_step))
    assert "trained for" not in caplog.text
    plan = planner.plan(wall(0.1), REQUEST)
    assert plan.success and max(plan.risk.per_step) == 0
    assert "trained for another scene, so the linearized" in caplog.text


def test_what_counts_as_another_scene(model):
    def mismatch(scene, robot=None):
        return Network.load(model).mismatch(setting(scene, robot)[0])

    assert mismatch(wall(1e-9)) == ""
    assert mismatch(wall(), slider((-1, 0.5))) == "robot or group"
    for scene in (
        wall(0.001),
        wall().with_object("more", Sphere(0.1)),
        wall().with_attached("load", "ball", Sphere(0.1)),
        wall().with_allowed("ball", "wall"),
        wall().with_padding("ball", 0.01),
    ):
        assert mismatch(scene) == "scene"


@pytest.mark.parametrize(
    "change",
    [{"weights0": np.zeros((1, 3))}, {"biases0": [np.nan]}, {"scale": "text"}, {"centre": 1.0}],
)
def test_a_damaged_model_is_refused(model, change):
    write_arrays(model, 1, read_arrays(model, 1) | change)
    with pytest.raises(InputError, match="no whole model"):
        Planner(slider(), settings=Settings(estimator="learned", model=model))


def test_planning_with_a_model_needs_neither_torch_nor_sklearn(model):
    code = (
        "import sys; from moveit_pchekov.risk.estimators import make_estimator;"
        "import moveit_pchekov.planner; make_estimator('learned', sys.argv[1]);"
        "assert not {'torch', 'sklearn'} & set(sys.modules)"
    )
    assert subprocess.run([sys.executable, "-c", code, model]).returncode == 0
