"""Each test sees the warnings that are otherwise logged once in a process."""

import pytest

from moveit_pchekov.model.validation import warn_once


@pytest.fixture(autouse=True)
def fresh_warnings():
    warn_once.cache_clear()
