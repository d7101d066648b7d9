"""Each test sees the warnings that are otherwise logged once in a process."""

import pytest

from moveit_pchekov.model.validation import logger, warn_once


@pytest.fixture(autouse=True)
def fresh_warnings(monkeypatch):
    # Where ROS is sourced, its pytest plugin makes new loggers keep their records to themselves.
    monkeypatch.setattr(logger, "propagate", True)
    warn_once.cache_clear()
