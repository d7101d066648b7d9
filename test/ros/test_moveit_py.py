"""The pipeline inside moveit_py, where the error codes arrive as they were set."""

import json
import sys
from pathlib import Path

import pytest
from moveit_msgs.msg import MoveItErrorCodes as Codes
from panda_messages import LEFT
from ros_processes import PATIENCE, Process, executable


@pytest.fixture(scope="module")
def outcomes(tmp_path_factory):
    folder = tmp_path_factory.mktemp("moveit_py")
    script = Path(__file__).with_name("moveit_py_session.py")
    with Process([sys.executable, script, folder / "outcomes.json"], folder / "log") as process:
        assert process.popen.wait(PATIENCE) == 0, process.log()
    return json.loads((folder / "outcomes.json").read_text())


def test_a_single_pipeline_plans_at_the_limit_that_python_set(outcomes):
    single = outcomes["single"]
    assert single["code"] == Codes.SUCCESS
    assert single["valid"]
    assert single["end"] == pytest.approx(LEFT)
    assert single["risk"]["upper_bound"] <= single["risk"]["limit"] == 0.02


def test_parallel_planning_beside_ompl(outcomes):
    assert len(outcomes["parallel"]) == 2
    assert outcomes["chosen"]["code"] == outcomes["shortest"]["code"] == Codes.SUCCESS
    assert outcomes["chosen"]["valid"]


@pytest.mark.parametrize(
    ("case", "code", "word"),
    [
        ("start_in_collision", Codes.START_STATE_IN_COLLISION, "post"),
        ("goal_in_collision", Codes.GOAL_IN_COLLISION, "post"),
        ("out_of_reach", Codes.NO_IK_SOLUTION, "goal"),
        ("unknown_joint", Codes.INVALID_GOAL_CONSTRAINTS, "knee"),
    ],
)
def test_a_failure_has_its_code_and_its_reason(outcomes, case, code, word):
    assert outcomes[case]["code"] == code
    assert word in outcomes[case]["message"]


def test_the_example_runs(tmp_path):
    example = executable("moveit_pchekov", "plan_with_moveit_py.py")
    with Process([example], tmp_path / "log") as process:
        assert process.popen.wait(PATIENCE) == 0, process.log()
        assert "The chance of collision is at most 0." in process.log()
