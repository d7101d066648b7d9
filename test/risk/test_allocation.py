import numpy as np
import pytest
from hypothesis import given, settings
from hypothesis import strategies as st

from moveit_pchekov.risk import allocation

chances = st.lists(st.floats(0, 1), min_size=2, max_size=60).map(np.array)


@settings(max_examples=60, derandomize=True, deadline=None)
@given(st.lists(chances, min_size=1, max_size=4), st.floats(1e-5, 0.99), st.floats(0, 1))
def test_no_allocation_sums_above_the_limit(rounds, limit, kept):
    shares = allocation.uniform(limit, 7)
    for risks in rounds:
        shares = allocation.stretch(shares, len(risks))
        assert shares.sum() <= limit
        shares = allocation.reallocate(risks, shares, limit, kept)
        assert shares.sum() <= limit
        assert (shares >= 0).all()


def test_unused_risk_goes_to_the_violated_steps_in_proportion_to_their_excess():
    shares = allocation.reallocate(
        np.array([0, 0.01, 0.03, 0.05]), np.full(4, 0.02), 0.08, kept=0.5
    )
    assert shares == pytest.approx([0.01, 0.015, 0.02 + 0.015 / 4, 0.02 + 0.015 * 3 / 4])


def test_a_step_within_the_tolerance_of_its_share_keeps_it():
    shares = allocation.reallocate(np.array([0.019, 0, 0.05]), np.full(3, 0.02), 0.06, 0, 0.005)
    assert shares == pytest.approx([0.02, 0, 0.04])
