"""The Panda of moveit_resources on mock hardware, with move_group and RViz."""

from ament_index_python import get_package_share_path
from launch.actions import DeclareLaunchArgument
from launch.conditions import IfCondition
from launch.substitutions import LaunchConfiguration
from launch_ros.actions import Node

from launch import LaunchDescription
from moveit_pchekov.ros.panda import moveit_config


def generate_launch_description() -> LaunchDescription:
    config = moveit_config()
    rviz_layout = get_package_share_path("moveit_pchekov") / "config" / "demo.rviz"
    controllers = config.package_path / "config" / "ros2_controllers.yaml"
    return LaunchDescription(
        [
            DeclareLaunchArgument("rviz", default_value="true", description="Start RViz"),
            Node(
                package="moveit_ros_move_group",
                executable="move_group",
                output="screen",
                parameters=[config.to_dict()],
            ),
            Node(
                package="rviz2",
                executable="rviz2",
                arguments=["-d", str(rviz_layout)],
                parameters=[
                    config.robot_description,
                    config.robot_description_semantic,
                    config.robot_description_kinematics,
                    config.planning_pipelines,
                    config.joint_limits,
                ],
                condition=IfCondition(LaunchConfiguration("rviz")),
            ),
            Node(
                package="tf2_ros",
                executable="static_transform_publisher",
                arguments=["--frame-id", "world", "--child-frame-id", "panda_link0"],
            ),
            Node(
                package="robot_state_publisher",
                executable="robot_state_publisher",
                parameters=[config.robot_description],
            ),
            Node(
                package="controller_manager",
                executable="ros2_control_node",
                parameters=[str(controllers)],
            ),
            Node(
                package="controller_manager",
                executable="spawner",
                arguments=[
                    "joint_state_broadcaster",
                    "panda_arm_controller",
                    "panda_hand_controller",
                ],
            ),
        ]
    )
