"""The chance constraint around other planners: OMPL, STOMP and Pilz."""

import numpy as np
import pytest
import yaml
from ament_index_python import get_package_share_path, get_packages_with_prefixes
from moveit_harness import SUCCESS, add_pipeline, curve, panda_parameters
from moveit_msgs import msg
from panda_messages import LEFT, RIGHT, box, joint_goal, pose_goal, post, request
from ros_processes import wait_until

SCREEN, ENFORCE = "pchekov/AddChanceConstraint", "pchekov/EnforceChanceConstraint"
RETIME = "default_planning_response_adapters/AddTimeOptimalParameterization"
KERB_TOP = 0.3883
OTHERS = {"stomp": "moveit_planners_stomp", "pilz": "pilz_industrial_motion_planner"}


@pytest.fixture(scope="module")
def parameters():
    parameters = panda_parameters()
    add_pipeline(parameters, "checked", "ompl_certified", chance_constraint={"repair": False})
    add_pipeline(parameters, "untimed", "ompl_certified", response_adapters=[ENFORCE])
    add_pipeline(parameters, "screened", "ompl_certified", response_adapters=[RETIME])
    add_pipeline(parameters, "retimed", "pchekov", response_adapters=[RETIME, ENFORCE])
    add_pipeline(parameters, "voided", "pchekov", response_adapters=[ENFORCE, RETIME])
    folder = get_package_share_path("moveit_resources_panda_moveit_config") / "config"
    for name, package in OTHERS.items():
        if package in get_packages_with_prefixes():
            (path,) = folder.glob(f"{name}*_planning.yaml")
            pipeline = parameters[name] = yaml.safe_load(path.read_text())
            pipeline["request_adapters"] = [*pipeline.get("request_adapters", []), SCREEN]
            pipeline["response_adapters"] = [*pipeline.get("response_adapters", []), ENFORCE]
            pipeline.pop("capabilities", None)
            parameters["planning_pipelines"].append(name)
    limits = yaml.safe_load((folder / "pilz_cartesian_limits.yaml").read_text())
    parameters["robot_description_planning"] |= limits
    return parameters


def require(parameters, pipeline):
    if pipeline not in parameters:
        pytest.skip(f"{OTHERS[pipeline]} is not installed")


def kerb():
    """The fingers pass 2 mm above it on the direct way from RIGHT to LEFT."""
    return box("kerb", (0.2, 0.3, 0.1), (0.53, 0.0, KERB_TOP - 0.05))


@pytest.mark.parametrize(
    ("pipeline", "planner_id"), [("ompl_certified", ""), ("stomp", ""), ("pilz", "PTP")]
)
def test_a_grazing_path_comes_back_repaired_and_certified(
    move_group, parameters, pipeline, planner_id
):
    require(parameters, pipeline)
    direct = move_group.solve(request())[0]
    move_group.change_scene(kerb())
    assert not move_group.collides(request(), direct)
    response = move_group.plan(request(pipeline_id=pipeline, planner_id=planner_id), judge=False)
    assert response.error_code.val == SUCCESS, response.error_code.message
    trajectory, report = response.trajectory, move_group.risk.report(response.error_code)
    # STOMP's smoothing moves the ends of its path, by more than the goal's tolerance.
    tolerance = 0.01 if pipeline == "stomp" else 1e-4
    move_group.judge(request(joint_goal(LEFT, tolerance=tolerance)), trajectory)
    assert report["pipeline"] == pipeline
    assert report["risk"]["certified"]
    assert report["risk"]["upper_bound"] <= 0.05
    spline = curve(trajectory)
    np.testing.assert_allclose(spline(spline.x), report["trajectory"]["positions"], atol=1e-9)


def test_with_repair_off_a_grazing_path_is_rejected(move_group):
    # With the other joints held, OMPL has no way but past the kerb.
    rails = joint_goal(RIGHT[1:], [f"panda_joint{i}" for i in range(2, 8)], tolerance=2e-4)
    move_group.change_scene(kerb())
    assert (
        move_group.plan(request(pipeline_id="ompl", path_constraints=rails)).error_code.val
        == SUCCESS
    )
    assert "kerb" in move_group.refusal(request(pipeline_id="checked", path_constraints=rails))


@pytest.mark.parametrize("pipeline", ["ompl_certified", "checked"])
def test_a_safe_path_is_certified_as_it_is(move_group, pipeline):
    nearby = joint_goal([-0.5, *RIGHT[1:]])
    trajectory, report = move_group.solve(request(nearby, pipeline_id=pipeline))
    assert report["risk"]["certified"]
    # AddTimeOptimalParameterization's own sampling.
    np.testing.assert_allclose(np.diff(curve(trajectory).x)[:-1], 0.1, atol=1e-6)


def test_a_straight_line_of_pilz_is_never_bent(move_group, parameters):
    require(parameters, "pilz")
    line = request(pose_goal((0.368, -0.1, 0.5026)), pipeline_id="pilz", planner_id="LIN")
    line.max_velocity_scaling_factor = line.max_acceleration_scaling_factor = 0.1
    assert move_group.solve(line)[1]["risk"]["certified"]
    move_group.change_scene(box("kerb", (0.2, 0.04, 0.1), (0.36, -0.23, KERB_TOP - 0.05)))
    assert "kerb" in move_group.refusal(line)


def test_only_goals_that_can_meet_the_limit_reach_the_planner(move_group):
    stages = []
    listener = move_group.node.create_subscription(
        msg.PipelineState, "pipeline_state", stages.append, 50
    )
    risky = joint_goal([0.0, *RIGHT[1:]])
    move_group.change_scene(kerb())
    for pipeline in ("screened", "pchekov"):

        def screened(pipeline=pipeline):
            move_group.plan(request(risky, joint_goal(LEFT), pipeline_id=pipeline), judge=False)
            ours = [s.request for s in stages if s.pipeline_stage == "AddChanceConstraint"]
            return [wanted for wanted in ours if wanted.pipeline_id == pipeline]

        assert wait_until(screened, "the pipeline's progress")[0].goal_constraints == [
            joint_goal(LEFT)
        ]
    move_group.node.destroy_subscription(listener)


def test_the_request_adapters_refusal_reaches_the_client(move_group):
    move_group.change_scene(kerb())
    risky = joint_goal([0.0, *RIGHT[1:]])
    message = move_group.refusal(request(risky, pipeline_id="ompl_certified"))
    assert "goal" in message
    assert "kerb" in message
    # With no later stage of ours to carry the message, it is in the log.
    move_group.refusal(request(risky, pipeline_id="screened"))
    move_group.process.wait_for_log(f"screened: {message[:20]}")


def test_our_own_certificate_is_not_made_twice_but_a_retiming_is_noticed(move_group):
    move_group.change_scene(post())
    begin = len(move_group.process.log())
    ours, first = move_group.solve(request())
    retimed, second = move_group.solve(request(pipeline_id="retimed"))
    log = move_group.process.log()[begin:]
    assert (log.count("]: pchekov: "), log.count("]: retimed: ")) == (1, 2)
    assert curve(retimed).x[-1] != pytest.approx(curve(ours).x[-1])
    for trajectory, report in ((ours, first), (retimed, second)):
        assert report["risk"]["certified"]
        np.testing.assert_allclose(curve(trajectory).x, report["trajectory"]["times"], atol=1e-6)


@pytest.mark.parametrize("pipeline", ["untimed", "voided"])
def test_adapters_in_the_wrong_order_are_refused_with_the_mend(move_group, pipeline):
    message = move_group.refusal(request(pipeline_id=pipeline))
    assert "AddTimeOptimalParameterization" in message
    assert "EnforceChanceConstraint" in message
