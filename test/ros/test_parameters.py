"""Settings from the file, from ROS parameters, from RViz's table and from Python."""

import pytest
from moveit_harness import SUCCESS, add_pipeline, panda_parameters
from moveit_msgs import msg, srv
from panda_messages import box, joint_goal, post, request
from rcl_interfaces.srv import DescribeParameters

from moveit_pchekov import Robot
from moveit_pchekov.errors import InputError
from moveit_pchekov.nominal.roadmap_store import build_roadmap, save_roadmap

OURS = "pchekov.chance_constraint."
TABLE = {"pipeline_id": "pchekov", "planner_config": "PChekov", "group": "panda_arm"}


@pytest.fixture(scope="module")
def parameters():
    parameters = panda_parameters()
    add_pipeline(parameters, "misspelt", "pchekov", chance_constraint={"rsik": 0.01, "risk": 5})
    return parameters


def limit(move_group, **fields):
    response = move_group.plan(request(**fields), judge=False)
    return move_group.risk.report(response.error_code)["risk"]["limit"]


def table(move_group):
    shown = move_group.call(srv.GetPlannerParams, "get_planner_params", **TABLE).params
    return dict(zip(shown.keys, shown.values, strict=True))


def edit(move_group, key, value):
    move_group.remember(f"{OURS}groups.panda_arm.planner_ids.PChekov.{key}")
    change = msg.PlannerParams(keys=[key], values=[value])
    move_group.call(srv.SetPlannerParams, "set_planner_params", params=change, **TABLE)


def test_a_group_overrides_the_pipeline_and_a_planner_id_the_group(move_group):
    assert move_group.set_parameter(OURS + "risk", 0.2).successful
    assert move_group.set_parameter(OURS + "groups.panda_arm.risk", 0.03).successful
    finger = [joint_goal([0.02], ["panda_finger_joint1"])]
    assert limit(move_group, group_name="hand", goal_constraints=finger) == 0.2
    assert limit(move_group) == 0.03
    assert limit(move_group, planner_id="PChekov10Percent") == 0.1
    assert table(move_group)["risk"] == "0.03"


@pytest.mark.parametrize(
    ("name", "value", "reason"),
    [
        ("risk", 5, "0.05"),
        ("risk", float("nan"), "nan"),
        ("risk", [0.01], "not a number"),
        ("rsik", 0.01, "valid: risk"),
        ("on_unmet", "ignore", "valid: fail, warn"),
        ("estimator", "guess", "linearized"),
        ("confidence", 1.5, "confidence"),
        ("groups.panda_leg.risk", 0.01, "panda_arm"),
        ("noise.process.position", -0.1, "process.position"),
        ("noise.proces.position", 0.1, "proces"),
        ("noise_file", "/no/such/noise.yaml", "/no/such/noise.yaml"),
    ],
)
def test_a_bad_value_is_refused_with_the_reason(move_group, name, value, reason):
    result = move_group.set_parameter(OURS + name, value)
    assert not result.successful
    assert reason in result.reason
    assert limit(move_group) == 0.05


def test_mistakes_in_the_file_fail_requests_until_they_are_mended(shared_move_group):
    move_group = shared_move_group
    assert "misspelt.chance_constraint.risk" in move_group.refusal(request(pipeline_id="misspelt"))
    assert move_group.set_parameter("misspelt.chance_constraint.risk", 0.02, False).successful
    assert "rsik" in move_group.refusal(request(pipeline_id="misspelt"))
    assert move_group.set_parameter("misspelt.chance_constraint.rsik", None, False).successful
    assert limit(move_group, pipeline_id="misspelt") == 0.02


def test_parameters_describe_themselves(move_group):
    names = [OURS + "risk", OURS + "max_duration"]
    reply = move_group.call(DescribeParameters, "move_group/describe_parameters", names=names)
    assert "chance of collision" in reply.descriptors[0].description
    assert "seconds" in reply.descriptors[1].description


def test_the_table_of_rviz_shows_and_edits_the_settings(move_group):
    assert table(move_group)["risk"] == "0.05"
    assert table(move_group)["noise.initial.velocity"] == "0.0"
    edit(move_group, "risk", "0.02")
    edit(move_group, "noise.process.position", "0.001")
    edit(move_group, "risk", "5")
    move_group.process.wait_for_log("The setting is unchanged")
    assert table(move_group)["risk"] == "0.02"
    assert table(move_group)["noise.process.position"] == "0.001"
    assert limit(move_group) == 0.02


def test_the_client_sets_the_limit(move_group):
    move_group.remember(OURS + "groups.panda_arm.planner_ids.PChekov.risk")
    move_group.risk.set_limit("panda_arm", 0.015)
    with pytest.raises(InputError, match="5%"):
        move_group.risk.set_limit("panda_arm", 5)
    assert limit(move_group) == 0.015


def test_the_noise_comes_from_a_file_and_values_amend_it(move_group, tmp_path):
    path = tmp_path / "noise.yaml"
    path.write_text("step: 0.05\ninitial: {position: 0.2}\nprocess: {position: 0.002}\n")
    move_group.change_scene(box("wall", (1.0, 0.02, 1.0), (0.4, -0.56, 0.5)))
    assert move_group.set_parameter(OURS + "noise_file", str(path)).successful
    assert "wall" in move_group.refusal(request())
    assert move_group.set_parameter(OURS + "noise.initial.position", 0.001).successful
    assert move_group.solve(request())[1]["risk"]["step"] == 0.05
    path.write_text("step: 0.2\n")
    assert move_group.solve(request())[1]["risk"]["step"] == 0.2


def test_on_unmet_warn_returns_a_free_path_and_says_that_it_is_too_risky(move_group):
    move_group.change_scene(box("wall", (1.0, 0.02, 1.0), (0.4, -0.56, 0.5)))
    assert move_group.set_parameter(OURS + "noise.initial.position", 0.2).successful
    move_group.refusal(request())
    assert move_group.set_parameter(OURS + "on_unmet", "warn").successful
    response = move_group.plan(request())
    assert response.error_code.val == SUCCESS
    assert "NOT met" in response.error_code.message
    report = move_group.risk.report(response.error_code)
    assert report["status"] == "risk_not_met"
    assert not report["risk"]["certified"]
    assert report["risk"]["estimate"] > 0.05


def test_a_motion_longer_than_max_duration_is_refused(move_group):
    assert move_group.set_parameter(OURS + "max_duration", 0.3).successful
    outcome = move_group.plan(request()).error_code
    assert move_group.risk.report(outcome)["status"] == "too_long"


def test_another_estimator_plans_too(move_group):
    move_group.change_scene(post())
    assert move_group.set_parameter(OURS + "estimator", "quadrature").successful
    assert move_group.set_parameter(OURS + "confidence", 0.9).successful
    assert move_group.solve(request())[1]["risk"]["confidence"] == 0.9


def test_a_roadmap_built_from_the_robots_files_is_taken(move_group, parameters, tmp_path):
    urdf, srdf, path = tmp_path / "panda.urdf", tmp_path / "panda.srdf", tmp_path / "arm.roadmap"
    urdf.write_text(parameters["robot_description"])
    srdf.write_text(parameters["robot_description_semantic"])
    save_roadmap(build_roadmap(Robot.load(urdf, srdf), "panda_arm", nodes=100), path)
    move_group.change_scene(post())
    assert move_group.set_parameter(OURS + "groups.panda_arm.roadmap", str(path)).successful
    move_group.solve(request())

    damaged = tmp_path / "damaged.roadmap"
    damaged.write_bytes(path.read_bytes()[:200])
    assert move_group.set_parameter(OURS + "groups.panda_arm.roadmap", str(damaged)).successful
    assert "damaged.roadmap" in move_group.refusal(request())
