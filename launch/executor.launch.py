"""The executor for a robot whose move_group and controllers are running; by default the demo's."""

from launch.actions import DeclareLaunchArgument, OpaqueFunction
from launch_ros.actions import Node
from moveit_configs_utils import MoveItConfigsBuilder

from launch import LaunchContext, LaunchDescription

ARGUMENTS = {
    "robot": ("moveit_resources_panda", "The robot's name, as MoveItConfigsBuilder takes it"),
    "moveit_config": ("", "Its MoveIt configuration package, if that is not ROBOT_moveit_config"),
    "controller": ("panda_arm_controller", "The joint_trajectory_controller of the group"),
    "params_file": ("", "A file of further parameters, such as risk and noise_file"),
}


def executor(context: LaunchContext) -> list[Node]:
    given = context.launch_configurations
    builder = MoveItConfigsBuilder(given["robot"], package_name=given["moveit_config"] or None)
    config = builder.planning_pipelines(pipelines=["ompl"]).to_moveit_configs()
    parameters = [
        config.robot_description,
        config.robot_description_semantic,
        config.joint_limits,
        {"controller": given["controller"]},
        *filter(None, [given["params_file"]]),
    ]
    return [
        Node(
            package="moveit_pchekov",
            executable="executor",
            output="screen",
            parameters=parameters,
            sigterm_timeout="15",
        )
    ]


def generate_launch_description() -> LaunchDescription:
    arguments = [
        DeclareLaunchArgument(name, default_value=default, description=description)
        for name, (default, description) in ARGUMENTS.items()
    ]
    return LaunchDescription([*arguments, OpaqueFunction(function=executor)])
