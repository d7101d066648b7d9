"""What all tests share: a cache of their own, and the demo's robot, scene and request."""

import pytest


@pytest.fixture(scope="session", autouse=True)
def private_cache(tmp_path_factory):
    """Keep the tests, and the processes that they start, out of the user's cache."""
    folder = tmp_path_factory.mktemp("cache")
    with pytest.MonkeyPatch.context() as patch:
        patch.setenv("PCHEKOV_CACHE", str(folder))
        yield folder


@pytest.fixture(scope="session")
def demo_problem(private_cache):
    from moveit_pchekov import demo

    return demo.load()


@pytest.fixture(scope="session")
def demo_robot(demo_problem):
    return demo_problem[0]


@pytest.fixture(scope="session")
def demo_scene(demo_problem):
    return demo_problem[1]


@pytest.fixture(scope="session")
def demo_request(demo_problem):
    return demo_problem[2]
