"""Tests against the real MoveIt. They run under `colcon test`, and are left out elsewhere."""

import pytest


def _plugin_is_installed():
    try:
        from ament_index_python import get_package_prefix

        return bool(get_package_prefix("moveit_pchekov"))
    except (ImportError, KeyError, OSError):
        return False


if not _plugin_is_installed():
    collect_ignore_glob = ["*.py"]


@pytest.fixture(scope="module", autouse=True)
def ros():
    import rclpy
    from ros_processes import enter_new_domain

    enter_new_domain()
    yield
    rclpy.try_shutdown()


@pytest.fixture(scope="module")
def parameters():
    """What move_group is started with. A test file overrides this to add pipelines."""
    from moveit_harness import panda_parameters

    return panda_parameters()


@pytest.fixture(scope="module")
def shared_move_group(ros, parameters, tmp_path_factory):
    from moveit_harness import MoveGroup

    with MoveGroup(parameters, tmp_path_factory.mktemp("move_group")) as move_group:
        yield move_group


@pytest.fixture
def move_group(shared_move_group):
    """The file's move_group, with the scene and our parameters put back after each test."""
    start = len(shared_move_group.process.log())
    yield shared_move_group
    print(shared_move_group.process.log()[start:])
    shared_move_group.reset()
