"""The written model against the errors that it was fitted to."""

import re
from dataclasses import replace

import numpy as np
import pytest
from scipy.signal import lfilter
from scipy.stats import norm
from synthetic_recordings import RATE, swinging, wandering

from moveit_pchekov.errors import InputError
from moveit_pchekov.risk.calibration import Recording, calibrate
from moveit_pchekov.risk.lqg import closed_loop
from moveit_pchekov.risk.noise import NoiseModel


def modelled(noise, joint="a"):
    """A joint's deviation at each step, and its correlations 0, 1, ... steps after step 20."""
    covariance = closed_loop(noise, [joint], 40).cross_covariances()[:, 0, :, 0]
    deviations = np.sqrt(np.diag(covariance))
    return deviations, covariance[20, 20:] / deviations[20] / deviations[20:]


def causes(calibration):
    return {(finding.cause, finding.joint) for finding in calibration.warnings}


def assert_covers(calibration, errors, chances=(0.15, 0.05, 0.01, 0.001)):
    """No side of the errors reaches further than the model allows at those chances."""
    deviation = modelled(calibration.noise)[0].min()
    for chance in chances:
        reach = max(np.quantile(errors, 1 - chance), -np.quantile(errors, chance))
        assert reach <= deviation * norm.isf(chance)


@pytest.mark.parametrize("step", [0.1, 0.04])
def test_each_joint_gets_its_own_size_and_correlation(step):
    truth = {"a": (0.004, 0.2), "b": (0.0001, 0.5), "c": (0.001, 1.5)}
    errors = [wandering(1500, *pair, seed) for seed, pair in enumerate(truth.values())]
    calibration = calibrate(swinging(errors), step)
    assert not calibration.warnings
    for joint, (size, correlation_time) in truth.items():
        deviations, correlations = modelled(calibration.noise, joint)
        assert size <= deviations.min() <= deviations[20] <= 1.15 * size
        expected = np.exp(-np.arange(21) * step / correlation_time)
        assert correlations == pytest.approx(expected, abs=0.06)
        fit = calibration.joints[joint]
        assert fit.fitted_correlations == pytest.approx(correlations[[1, 3, 10]], abs=0.03)
        assert fit.held_out_size == pytest.approx(fit.fitted_size, rel=0.12)
        assert 0.015 < fit.held_out_beyond < 0.055


def test_errors_from_the_default_model_are_recovered():
    loop, random = closed_loop(NoiseModel(), ["a"], 200), np.random.default_rng(0)
    state, nodes = np.zeros(4), []
    for _ in range(10_000):
        state = loop.transitions[100] @ state + loop.inputs[100] @ random.normal(size=4)
        nodes.append(state[0])
    errors = np.interp(np.arange(1000 * RATE) / RATE, np.arange(10_000) / 10, nodes)
    deviations, _ = modelled(calibrate(swinging([errors])).noise)
    assert deviations[20] == pytest.approx(0.005959, rel=0.06)


def test_short_recordings_seldom_understate_the_error():
    fits = [calibrate(swinging([wandering(40, 1e-3, 0.5, seed)])) for seed in range(60)]
    assert sum(fit.joints["a"].written_size < 1e-3 for fit in fits) <= 5
    assert sum(bool(causes(fit) - {("little_data", "a")}) for fit in fits) <= 5


def test_a_smooth_error_is_modelled_as_no_more_correlated_than_it_is():
    errors = lfilter([0.15], [1, -0.85], wandering(600, 1e-3, 0.2))
    fit = calibrate(swinging([errors])).joints["a"]
    assert fit.fitted_correlations[0] < fit.held_out_correlations[0]
    assert fit.fitted_correlations == pytest.approx(fit.held_out_correlations, abs=0.17)


def test_bias_is_reported_and_covered():
    errors = wandering(300, 1e-3, 0.3) + 2e-3
    calibration = calibrate(swinging([errors]))
    assert causes(calibration) == {("bias", "a")}
    assert_covers(calibration, errors)


def test_lag_is_measured_and_covered_at_top_speed():
    recording = swinging([wandering(300, 1e-3, 0.3)], lag=0.008)
    calibration = calibrate(recording)
    assert causes(calibration) == {("lag", "a")}
    lag = re.search(r"lags by (\S+) ms", calibration.warnings[0].message)
    assert float(lag[1]) == pytest.approx(8, abs=0.2)
    fastest = np.cos(recording.times) > 0.95
    assert_covers(calibration, (recording.measured - recording.desired)[fastest])


def test_heavy_tails_are_reported_and_covered():
    errors = wandering(600, 1e-3, 0.3) * np.where(np.arange(600 * RATE) % 1000 < 40, 6, 1)
    calibration = calibrate(swinging([errors]))
    assert causes(calibration) == {("heavy_tails", "a")}
    assert_covers(calibration, errors)


def test_little_data_is_reported_and_widens_the_margin():
    calibration = calibrate(swinging([wandering(8, 1e-3, 0.5)]))
    assert ("little_data", "a") in causes(calibration)
    assert calibration.joints["a"].written_size > 1.5 * calibration.joints["a"].fitted_size


def test_held_out_data_does_not_shape_the_fit_but_is_covered():
    errors = wandering(300, 1e-3, 0.3)
    steady = calibrate(swinging([errors])).joints["a"]
    errors[215 * RATE :] *= 2
    calibration = calibrate(swinging([errors]))
    fit = calibration.joints["a"]
    assert fit.fitted_size == steady.fitted_size
    assert fit.fitted_correlations == steady.fitted_correlations
    assert ("drift", "a") in causes(calibration)
    assert fit.written_size > fit.held_out_size > 1.8e-3


def test_an_error_faster_than_the_step_is_covered_between_steps():
    calibration = calibrate(swinging([wandering(100, 1e-3, 0.005)]))
    assert causes(calibration) == {("fast", "a")}
    deviations, correlations = modelled(calibration.noise)
    assert deviations[20] * np.sqrt((1 + correlations[1]) / 2) >= 1e-3


def test_joints_that_err_together_are_covered_in_their_sum():
    errors = [wandering(300, 1e-3, 0.3)] * 3
    calibration = calibrate(swinging(errors))
    assert causes(calibration) == {("coupling", "")}
    variance = sum(modelled(calibration.noise, joint)[0][20] ** 2 for joint in "abc")
    assert np.sqrt(variance) >= np.std(sum(errors))


def test_waiting_gaps_turns_and_a_restarted_clock_do_not_change_the_fit():
    plain = swinging([wandering(200, 1e-3, 0.3)])
    rest = np.full((600 * RATE, 1), plain.desired[-1])
    desired, measured = np.vstack([plain.desired, rest]), np.vstack([plain.measured, rest])
    times = 1.7e9 + np.arange(len(desired)) / RATE
    times += np.random.default_rng(0).uniform(-2e-3, 2e-3, len(times))
    times[2000:] += 1e6
    times[5000:] -= 2e6
    measured[3000:4000] += 2 * np.pi
    measured[::97] = np.nan
    fit = calibrate(Recording(("a",), times, desired, measured)).joints["a"]
    expected = calibrate(plain).joints["a"]
    assert fit.written_size == pytest.approx(expected.written_size, rel=0.02)
    assert fit.fitted_correlations == pytest.approx(expected.fitted_correlations, abs=0.02)


def test_a_joint_that_never_moved_does_not_seem_precise():
    recording = swinging([wandering(100, 1e-3, 0.3), np.zeros(100 * RATE)])
    recording.desired[:, 1] = recording.measured[:, 1] = 0.5
    calibration = calibrate(recording)
    assert causes(calibration) == {("no_motion", "b")}
    assert calibration.joints["b"].written_size == calibration.joints["a"].written_size


def test_a_stated_accuracy_covers_an_offset_that_the_encoders_miss():
    errors = wandering(300, 1e-3, 0.3)
    recording = swinging([errors, wandering(300, 1e-3, 0.3, seed=1)])
    plain, stated = calibrate(recording), calibrate(recording, accuracy={"a": 3e-3})
    assert stated.joints["a"].written_size == pytest.approx(plain.joints["a"].written_size + 3e-3)
    assert stated.joints["b"] == plain.joints["b"]
    assert_covers(stated, errors + 3e-3)


def test_perfect_tracking_needs_a_stated_accuracy():
    recording = swinging([np.zeros(30 * RATE)])
    with pytest.raises(InputError, match="mock hardware"):
        calibrate(recording)
    assert calibrate(recording, accuracy=1e-4).joints["a"].written_size == 1e-4


GOOD = swinging([wandering(20, 1e-3, 0.3)])


def test_degrees_are_suspected():
    degrees = replace(GOOD, desired=np.degrees(GOOD.desired), measured=np.degrees(GOOD.measured))
    assert ("units", "") in causes(calibrate(degrees))


@pytest.mark.parametrize(
    ("recording", "options", "reason"),
    [
        (swinging([wandering(1, 1e-3, 0.3)]), {}, "too little data"),
        (replace(GOOD, desired=0 * GOOD.desired), {}, "never change"),
        (replace(GOOD, times=1000 * GOOD.times), {}, "not in seconds"),
        (replace(GOOD, times=1e9 * GOOD.times), {}, "not in seconds"),
        (replace(GOOD, times=0 * GOOD.times), {}, "do not rise"),
        (replace(GOOD, measured=np.nan * GOOD.measured), {}, "0 complete"),
        (GOOD, {"step": 0.01}, "raise --step"),
        (GOOD, {"step": np.inf}, "step"),
        (GOOD, {"accuracy": -1.0}, "accuracy"),
        (GOOD, {"accuracy": {"z": 1.0}}, "'z'"),
    ],
)
def test_what_cannot_be_fitted_is_refused(recording, options, reason):
    with pytest.raises(InputError, match=reason):
        calibrate(recording, **options)
