"""The sample robots have many groups, and small roadmaps serve them."""

import pytest

from moveit_pchekov.nominal import roadmap_store


@pytest.fixture(autouse=True)
def small_roadmaps(monkeypatch):
    build = roadmap_store.build_roadmap

    def build_small(robot, group):
        return build(robot, group, nodes=120) if robot.name == "sample" else build(robot, group)

    monkeypatch.setattr(roadmap_store, "build_roadmap", build_small)
