"""The plan file, trajectory messages and the noise file."""

import json
import math
import pickle

import numpy as np
import pytest
from model_samples import as_object, assert_close, refusal
from scipy.interpolate import CubicHermiteSpline

from moveit_pchekov.model.plan import Hazard, Plan, Risk
from moveit_pchekov.model.trajectory_reader import load_trajectory, trajectory_from_message
from moveit_pchekov.risk.noise import NoiseModel

ARRAYS = {
    "joint_names": ["a", "b"],
    "times": [0.0, 0.5, 1.25],
    "positions": [[0.0, 1.0], [0.5, 1.5], [1.0, 1.0]],
    "velocities": [[0.0, 0.0], [1.0, 0.25], [0.0, 0.0]],
    "accelerations": [[2.0, 0.0], [0.0, 1.0], [-2.0, 0.0]],
}
POINTS = {
    "joint_names": ["a", "b"],
    "points": [
        {rate: ARRAYS[rate][i] for rate in ("positions", "velocities", "accelerations")}
        | {"time_from_start": {"sec": int(time), "nanosec": int(time % 1 * 1e9)}}
        for i, time in enumerate(ARRAYS["times"])
    ],
}


def test_a_plan_survives_its_file(tmp_path):
    hazards = [Hazard("hand", "table", 0.3, 0.01)]
    risk = Risk(0.05, 0.018, 0.041, 0.007, 0.99, 600, 0.1, [0.0, 0.01], [0.02, 0.03], hazards, True)
    path = tmp_path / "plan.json"
    Plan("success", "Done.", 0.02, trajectory_from_message(ARRAYS), risk).save(path)
    loaded = Plan.load(path)
    assert loaded.risk == risk and loaded.to_dict() == json.loads(path.read_text())
    assert load_trajectory(path).to_dict() == ARRAYS
    Plan("no_path", "Blocked.").save(path)
    assert (Plan.load(path).message, Plan.load(path).trajectory) == ("Blocked.", None)
    assert "the status 'no_path' and no trajectory" in refusal(load_trajectory, path)
    path.write_text('{"format": 2}')
    assert "cannot read format 2 (valid: 1)" in refusal(Plan.load, path)


@pytest.mark.parametrize(
    "message",
    [
        POINTS,
        {"joint_trajectory": POINTS, "multi_dof_joint_trajectory": {"points": []}},
        {"model_id": "twin", "trajectory": [{"joint_trajectory": POINTS}]},
        {"trajectory": {"joint_trajectory": POINTS}, "error_code": {"val": 1}},
    ],
)
def test_every_trajectory_message_reads_the_same(message):
    assert trajectory_from_message(message).to_dict() == ARRAYS
    assert trajectory_from_message(as_object(message)).to_dict() == ARRAYS


def test_sampling_agrees_with_scipy():
    curve = CubicHermiteSpline(ARRAYS["times"], ARRAYS["positions"], ARRAYS["velocities"])
    times = np.linspace(0, 1.25, 23)
    for derivative in range(3):
        found = trajectory_from_message(ARRAYS).sample(times, derivative)
        assert_close(found, curve(times, derivative))


def test_missing_velocities_are_estimated_with_a_warning(caplog):
    line = {"joint_names": ["a"], "times": [0, 1, 3], "positions": [[0], [2], [6]]}
    assert_close(trajectory_from_message(line).velocities, [[0], [2], [0]])
    assert "no velocities" in caplog.text


@pytest.mark.parametrize(
    ("message", "text"),
    [
        (ARRAYS | {"times": [0, 0, 0]}, "time the path first"),
        (ARRAYS | {"times": [0, 1, 1]}, "point 2 at 1 s follows 1 s"),
        (ARRAYS | {"times": [0, 1]}, "3 rows do not match the 2 times"),
        (ARRAYS | {"joint_names": ["a"]}, "positions: expected rows of 1 numbers"),
        (ARRAYS | {"velocities": [[0, 0], [0, math.nan], [0, 0]]}, "velocities[1]: nan is not"),
        (POINTS | {"points": []}, "no points"),
        (POINTS | {"points": [*POINTS["points"], "..."]}, "--full-length"),
        ({"multi_dof_joint_trajectory": {"points": [{}]}}, "planar and floating joints"),
    ],
)
def test_bad_trajectories_are_refused(message, text):
    assert text in refusal(trajectory_from_message, message)


@pytest.mark.parametrize("name", ["noise.yaml", "noise.json"])
def test_a_noise_model_survives_its_file_and_pickling(tmp_path, name):
    noise = NoiseModel(
        step=0.05,
        process_position={"a": np.float64(1e-5), "1e3": 0.002},
        observation="end_effector",
        observation_rotation=0.01,
        effort_weight=2,
    )
    noise.save(tmp_path / name)
    assert vars(NoiseModel.load(tmp_path / name)) == vars(noise)
    assert vars(pickle.loads(pickle.dumps(noise))) == vars(noise)


def test_each_key_of_the_noise_file_reaches_its_field():
    document = {
        "format": 1,
        "step": 0.2,
        "initial": {"position": 1, "velocity": 2},
        "process": {"position": 3, "velocity": {"a": 4, "b": 5}},
        "observation": {"model": "joint", "position": 6, "velocity": 7},
        "controller": {"position_weight": 8, "velocity_weight": 9, "effort_weight": 10},
    }
    noise = NoiseModel.from_dict(document)
    assert vars(noise) == vars(
        NoiseModel(0.2, 1, 2, 3, {"a": 4, "b": 5}, "joint", 6, 7, 0.0044, 0.0044, 8, 9, 10)
    )
    assert noise.to_dict() == document
    assert noise.deviations("process_velocity", ["b", "a"]).tolist() == [5, 4]
    assert "process.velocity: no value for c" in refusal(
        noise.deviations, "process_velocity", ["c"]
    )


@pytest.mark.parametrize(
    ("document", "text"),
    [
        ({"step": 0}, "step: 0 must not be less than 0.001"),
        ({"process": {"position": -1}}, "process.position: -1 must not be negative"),
        ({"initial": {"velocity": {"a": math.nan}}}, "initial.velocity.a: nan is not a number"),
        ({"process": 0.1}, "process: expected named fields"),
        ({"proces": {}}, "unknown field 'proces' (valid: format, step, initial, process"),
        ({"observation": {"model": "lidar"}}, "observation.model: unknown model 'lidar' (valid: j"),
        ({"observation": {"rotation": 1}}, "the model 'joint' does not observe this"),
        ({"controller": {"effort_weight": 0}}, "controller.effort_weight: 0 must be more than"),
        ({"format": 2}, "cannot read format 2"),
    ],
)
def test_bad_noise_is_refused(document, text):
    assert text in refusal(NoiseModel.from_dict, document)
