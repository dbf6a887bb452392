import numpy as np
import pytest
from pytest import approx
from scipy.signal import lfilter
from statsmodels.tsa.stattools import acf

from benchmarks import quench_coverage
from fluorox import InputError
from fluorox.fluorescence import extrapolate_quench
from fluorox.stats import measured

TIME = np.linspace(12, 70, 80)
CLEAN = {
    "constant": 20 + 0 * TIME,
    "linear": 20 - 0.1 * (TIME - 10),
    "decay": 8 + 12 * np.exp((10 - TIME) / 9),
}


@pytest.fixture
def coverage(monkeypatch):
    """The shares of the benchmark's traces whose truth is in the interval, and in half of it.

    Of a normal error, 67 % lie within half the interval.
    """
    errors = []

    def recorded(*arguments):
        quench = extrapolate_quench(*arguments)
        errors.append(abs(quench.intensity.value - quench_coverage.TRUTH) / quench.intensity.U95)
        return quench

    def shares(shape, **options):
        quench_coverage.coverage(shape, **options)
        return np.mean(np.less(errors, 1)), np.mean(np.less(errors, 0.5))

    monkeypatch.setattr(quench_coverage, "extrapolate_quench", recorded)
    return shares


@pytest.mark.parametrize("shape", quench_coverage.SHAPES)
def test_the_interval_holds_the_truth_despite_bubbles(shape, coverage):
    whole, half = coverage(shape, bubbles=True, trials=150)
    assert whole >= 0.9
    assert half < 0.86


def test_a_decay_of_two_samples_is_followed(coverage):
    whole, half = coverage("fast decay", bubbles=False, trials=100, samples=25)
    assert whole >= 0.9
    assert half < 0.96


def smoothed_trace(memory, count):
    noise = np.random.default_rng(6).normal(0, 0.1, count)
    return np.linspace(1, 60, count), 20 + lfilter([1], [1, -memory], noise)


@pytest.mark.parametrize("memory", [0, 0.6])
def test_a_smoothed_signal_has_the_standard_error_of_an_autoregression(memory):
    """The mean of n terms of an AR(1) series has the s.d. σ / ((1 − φ) √n), for long series."""
    quench = extrapolate_quench(*smoothed_trace(memory, 2000), 0, model="constant")
    expected = 0.1 / (1 - memory) / 2000**0.5
    assert (quench.intensity.u, quench.mean_intensity.u) == approx([expected] * 2, rel=0.08)
    assert any("widened" in warning for warning in quench.warnings) == bool(memory)


def test_the_widening_of_a_short_trace_allows_for_the_bias_of_its_correlation():
    """About a fitted line, the lag-one correlation of n samples is (2 + 4 r) / n too low."""
    time, trace = smoothed_trace(0.6, 80)
    quench = extrapolate_quench(time, trace, 0, model="linear")
    time, trace = time[quench.used], trace[quench.used]
    line, covariance = np.polyfit(time, trace, 1, cov=True)
    r = acf(trace - np.polyval(line, time), nlags=1)[1]
    r += (2 + 4 * r) / time.size
    widening = (1 + r) / (1 - r)
    assert quench.intensity.u == approx(np.sqrt(covariance[1, 1] * widening))
    assert quench.intensity.dof == approx((time.size - 2) / widening)


@pytest.mark.parametrize("model", CLEAN)
@pytest.mark.parametrize("noise", [0, 0.03])
def test_the_data_choose_the_model(model, noise):
    trace = CLEAN[model] + np.random.default_rng(9).normal(0, noise, TIME.size)
    trace[:3] *= 0.3, 1.5, 0.7
    quench = extrapolate_quench(TIME, trace, 10)
    assert quench.model == model
    assert quench.intensity.value == approx(20, abs=1e-4 + 8 * noise)
    assert quench.mean_intensity.value == approx(CLEAN[model][3:].mean(), abs=0.1)
    assert not quench.used[:3].any()


def test_a_view_that_clears_slowly_is_not_a_decay():
    trace = 20 - 10 * np.exp((12 - TIME) / 1.5) + np.random.default_rng(1).normal(0, 0.1, TIME.size)
    assert extrapolate_quench(TIME, trace, 10).intensity.value == approx(20, abs=0.3)


@pytest.mark.parametrize("noise", [0, 0.1])
def test_a_flat_trace_offered_to_the_decay_model_is_constant(noise):
    trace = 20 + np.random.default_rng(2).normal(0, noise, TIME.size)
    quench = extrapolate_quench(TIME, trace, 10, model="decay")
    assert (quench.model, quench.intensity.value) == ("constant", approx(20, abs=0.05))


def test_coarse_rounding_is_not_taken_for_bubbles():
    trace = np.round(20.1 + np.random.default_rng(3).normal(0, 0.25, TIME.size))
    assert extrapolate_quench(TIME, trace, 10).used.all()


def test_an_uncertain_quench_time_counts():
    quench = extrapolate_quench(TIME, CLEAN["linear"], measured(10, 0.5, "quench time"))
    assert quench.intensity.u == approx(0.05)


def test_a_quench_time_on_another_clock_is_refused():
    for moment in (100, -1e6):
        with pytest.raises(InputError, match="clock"):
            extrapolate_quench(TIME, CLEAN["linear"], moment)


def test_the_fitted_decay_has_the_true_rate_and_curve():
    quench = extrapolate_quench(TIME, CLEAN["decay"], 10)
    assert (quench.decay_rate, quench.initial_rate) == approx((1 / 9, -12 / 9), rel=1e-5)
    assert quench.curve(TIME) == approx(CLEAN["decay"], rel=1e-5)


@pytest.mark.parametrize(("model", "degree"), [("constant", 0), ("linear", 1)])
def test_a_chosen_polynomial_has_the_uncertainty_of_least_squares(model, degree):
    trace = 20 + np.random.default_rng(4).uniform(-0.1, 0.1, TIME.size)
    values, covariance = np.polyfit(TIME - 10, trace, degree, cov=True)
    found = extrapolate_quench(TIME, trace, 10, model=model).intensity
    expected = values[-1], covariance[-1, -1] ** 0.5, TIME.size - degree - 1
    assert (found.value, found.u, found.dof) == approx(expected)


def test_a_flat_trace_allows_for_the_drift_that_it_could_hide():
    trace = 20 + 0.1 * (-1) ** np.arange(TIME.size)
    values, covariance = np.polyfit(TIME - 10, trace, 1, cov=True)
    found = extrapolate_quench(TIME, trace, 10).intensity
    assert found.value == approx(values[1])
    assert 1.5 * 0.1 / TIME.size**0.5 < found.u < covariance[1, 1] ** 0.5
