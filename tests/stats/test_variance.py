"""Scatter that grows with the signal. Expected values: known truths, and the report's jars."""

import numpy as np
import pytest
import statsmodels.api as sm
from pytest import approx

from fluorox.fluorescence import (
    calibrate,
    calibrate_mixture,
    concentration_from_intensity,
    detection_limits,
)
from fluorox.stats.variance import growing_scatter

C = np.tile(np.r_[0, np.geomspace(0.3, 100, 9)], 4)
SD = np.hypot(0.05, 0.03 * C)


def line(seed, wild=0.0, **options):
    f = np.random.default_rng(seed).normal(C, SD) + wild
    return calibrate(C, f, model="line", **options)


def test_the_reports_jars_scatter_less_at_the_low_end(jars, fluids):
    """By hand, their residual s.d. is 0.7 below 50 kg/m³, 2.0 up to 200 and 5.0 above."""
    fit = calibrate_mixture(jars.mass_fraction, jars.temperature_K, jars.intensity, fluids)
    assert fit.reading_sd([25, 125, 500]) == approx([0.7, 2.0, 5.0], rel=0.15)
    low = concentration_from_intensity(fit, 2.8)
    assert approx(2 * 0.7 / 0.113, rel=0.25) == low.concentration.U95
    assert "uneven_scatter" not in {notice.code for notice in low.warnings}


def test_even_scatter_is_seldom_taken_to_grow():
    samples = np.random.default_rng(0).normal(size=(200, C.size))
    assert np.mean([growing_scatter(C[:, None], y, C) is not None for y in samples]) < 0.025


@pytest.mark.parametrize("weighted", [False, True])
def test_slope_and_new_readings_hold_the_truth(weighted):
    rng, at, hits = np.random.default_rng(1), [1, 5, 9], []
    for seed in range(100):
        fit = line(seed, weighted=weighted)
        new, slope = fit.new_reading(C[at]), fit.initial_slope
        misses = np.abs(np.r_[new.value - rng.normal(C[at], SD[at]), slope.value - 1])
        hits.append(misses < np.r_[new.U95, slope.U95])
    assert np.mean(hits, axis=0) == approx(0.95, abs=0.049)


def test_the_weighted_fit_is_weighted_least_squares():
    fit = line(0, weighted=True)
    expected = sm.WLS(fit.readings.intensity, C, weights=SD**-2).fit()
    assert fit.initial_slope.value == approx(expected.params[0], abs=0.3 * expected.bse[0])
    assert fit.initial_slope.u < 0.8 * line(0).initial_slope.u


def test_an_outlier_is_judged_by_the_scatter_at_its_own_signal():
    wild = np.arange(C.size) == 2
    found = np.array([line(seed, wild=1.0 * wild).readings.outlier for seed in range(20)])
    assert found[:, wild].all()
    assert found[:, ~wild].sum() <= 3


def test_a_sample_at_the_detection_limit_is_missed_once_in_100():
    fit = line(0)
    limits = detection_limits(fit)
    at_limit = fit.new_reading(limits.detection)
    assert at_limit.value - at_limit.expanded(0.98) == approx(limits.decision_intensity, rel=1e-4)
    assert limits.detection == approx(2 * 2.33 * 0.05, rel=0.5)


def test_blanks_that_were_zeroed_are_no_sign_of_precision():
    f = np.where(C, np.random.default_rng(0).normal(C, SD), 0)
    assert calibrate(C, f, model="line").reading_sd(0) == approx(0.05, rel=0.5)
