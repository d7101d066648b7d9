"""The MoveIt configuration that the demo and the examples share."""

from __future__ import annotations

from typing import Any

import yaml
from ament_index_python import get_package_share_path
from moveit_configs_utils import MoveItConfigsBuilder


def moveit_config() -> Any:
    """The Panda of moveit_resources with the pipelines pchekov, ompl and ompl_certified.

    A robot's own config package needs none of this: MoveItConfigsBuilder finds a copy of
    pchekov_planning.yaml in its config folder.
    """
    config = (
        MoveItConfigsBuilder("moveit_resources_panda")
        .robot_description(file_path="config/panda.urdf.xacro")
        .robot_description_semantic(file_path="config/panda.srdf")
        .planning_scene_monitor(publish_robot_description_semantic=True)
        .trajectory_execution(file_path="config/gripper_moveit_controllers.yaml")
        .planning_pipelines(pipelines=["ompl"])
        .to_moveit_configs()
    )
    pipelines = config.planning_pipelines
    for name in ("pchekov", "ompl_certified"):
        path = get_package_share_path("moveit_pchekov") / "config" / f"{name}_planning.yaml"
        pipelines[name] = yaml.safe_load(path.read_text())
        pipelines["planning_pipelines"].append(name)
    # RViz's parameter table reaches only the default pipeline.
    pipelines["default_planning_pipeline"] = "pchekov"
    return config


def moveit_py_parameters(*pipelines: str) -> dict[str, Any]:
    """The `config_dict` of a MoveItPy that only plans, and so needs no other node."""
    config = moveit_config()
    config.trajectory_execution = {}
    return {
        **config.to_dict(),
        "planning_pipelines": {"pipeline_names": list(pipelines)},
        "planning_scene_monitor_options": {"wait_for_initial_state_timeout": 0.0},
    }
