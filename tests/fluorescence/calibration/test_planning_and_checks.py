"""Expected values: statsmodels, scipy, and calculations by hand."""

import numpy as np
import pytest
import statsmodels.api as sm
from pytest import approx
from scipy import stats
from statsmodels.stats.meta_analysis import combine_effects

from fluorox.fluorescence import Spectrum, calibrate
from fluorox.fluorescence.calibration.beer_lambert import emission, shading
from fluorox.fluorescence.calibration.checks import runs_off_the_curve
from fluorox.fluorescence.calibration.comparison import compare_calibrations
from fluorox.fluorescence.calibration.drift import drift_between_checks
from fluorox.fluorescence.calibration.planning import uncertainty_after
from fluorox.fluorescence.jar import jar_charge, jar_composition
from fluorox.fluorescence.spectra.readout import find_peaks
from fluorox.stats import measured

C, RUN = np.tile([1.0, 2, 4, 8], 4) * np.repeat([1, 2, 3, 4], 4), np.repeat(np.arange(4), 4)
NOISE = np.random.default_rng(0).normal(0, 0.5, C.size)


@pytest.mark.parametrize("joins", [1, 4])
def test_the_worth_of_a_reading_when_runs_differ_in_gain(joins):
    """The gains' variance is DerSimonian and Laird's, and the slope's is a sandwich."""
    f = 3 * C * np.array([1, 1.05, 0.96, 1.02])[RUN] + NOISE
    own = sm.OLS(f, np.eye(4)[RUN] * C[:, None]).fit()
    between = combine_effects(own.params, own.bse**2, method_re="dl").tau2

    def slope_u(c, run):
        errors = own.scale * np.eye(c.size) + between * np.outer(c, c) * (run == run[:, None])
        return np.sqrt(c @ errors @ c) / (c @ c)

    candidates = np.array([3.0, 30])
    expected = [slope_u(np.r_[C, c], np.r_[RUN, joins]) / slope_u(C, RUN) for c in candidates]
    fit = calibrate(C, f, run=RUN.astype(str), model="line")
    assert uncertainty_after(fit, np.array([5.0]), candidates, str(joins)) == approx(expected)


def test_a_run_is_off_the_curve_where_its_own_gain_is_significant():
    verdicts = []
    for gain in np.linspace(0, 0.03, 60):
        f = 3 * C * (1 + gain * (RUN == 1)) + NOISE
        line = sm.OLS(f, C).fit()
        own = sm.OLS(f, np.column_stack([C, line.fittedvalues * (RUN == 1)])).fit()
        off = runs_off_the_curve(C[:, None], line.fittedvalues, line.resid, RUN)
        verdicts.append(4 * own.pvalues[1] < 0.01)
        assert off.get(1) == (approx(own.params[1]) if verdicts[-1] else None)
    assert any(verdicts) and not all(verdicts)


def test_known_scatter_weights_a_line_as_in_statsmodels():
    sd = 2 + 0.3 * C
    f = 5 + 3 * C + NOISE * sd
    fit = calibrate(C, f, intensity_sd=sd, model="line", offset=True)
    expected = sm.WLS(f, np.vander(C, 2), weights=sd**-2).fit()
    assert (fit.initial_slope.u, fit.offset.u) == approx(expected.bse)
    assert fit.readings.sd == approx(np.sqrt(expected.scale) * sd)


def test_the_difference_of_two_lines():
    first, second = (calibrate(C, slope * C + NOISE, model="line") for slope in (3, 3.5))
    result = compare_calibrations(first, second)
    assert result.difference.value == approx(0.5 * result.concentration)
    assert result.largest_difference.u == approx(2**0.5 * 32 * sm.OLS(NOISE, C).fit().bse[0])


@pytest.mark.parametrize(("span", "reference"), [(81, 100), (79, 79)])
def test_a_drifting_zero_and_gain_are_taken_out(span, reference):
    time = np.array([0.0, 0, 5, 10, 10])
    share = np.array([0, 1, 0.4, 0, 1])
    read = 2 + 0.3 * time + span * (1 - 0.01 * time) * share
    drift = drift_between_checks(time, read, share == 0, share == 1)
    assert drift.rescaled(read) == approx(reference * share)


def test_a_planned_charge_fills_the_jar_with_the_mixture_asked_for(fluids):
    from CoolProp.CoolProp import PropsSI

    liquid, vapor = (PropsSI("D", "T", 295, "Q", quality, "R134a") for quality in (0, 1))
    oil, refrigerant = jar_charge(0.2, 0.7, 295, fluids, 50e-6)
    dissolved = refrigerant - 15e-6 * vapor
    assert oil / (oil + dissolved) == approx(0.2)
    assert oil / (1205.8 - 0.779018 * 295) + dissolved / liquid == approx(35e-6, rel=1e-5)
    found = jar_composition(oil, refrigerant, 295, fluids, volume_m3=50e-6)
    assert found.mass_fraction == approx(0.2)


def test_the_shading_of_thin_and_thick_layers_agrees_with_kummers_function():
    from scipy.special import hyp1f1

    depth = np.array([-9e-5, 0, 9e-5, 0.5, 3])
    value, slope = shading(depth)
    assert value == approx(hyp1f1(1, 2, -depth), rel=1e-14, abs=0)
    assert slope == approx(-hyp1f1(2, 3, -depth) / 2, rel=1e-12, abs=0)


def test_blanks_are_named_where_students_test_passes_1_percent():
    c, scatter = np.r_[0, 0, 0, 0, C], np.array([-0.3, -0.1, 0.1, 0.3])
    limit = stats.t.ppf(0.995, 3) * stats.sem(scatter)
    for share in (0.98, 1.02):
        fit = calibrate(c, np.r_[share * limit + scatter, 3 * C + NOISE], model="line")
        assert any("blanks read" in warning for warning in fit.warnings) == (share > 1)


def test_a_peak_between_samples_is_at_the_vertex_of_its_parabola():
    x = np.arange(400.0, 500, 4)
    (peak,) = find_peaks(Spectrum(x, 3000 - (x - 449.3) ** 2))
    assert peak.wavelength_nm.value == approx(449.3)
    assert peak.height.value == approx(3000)


def test_the_error_of_k_moves_the_curve_by_its_derivative():
    def curve(k):
        return 2 * (1 - 10 ** (-k * 30)) / (k * np.log(10))

    found = emission(30, 2, measured(0.01, 1e-6, "k"))
    assert found.u == approx((curve(0.01 - 1e-6) - curve(0.01 + 1e-6)) / 2)


def test_a_weighted_lack_of_fit_is_the_f_test_against_a_mean_for_each_level():
    level = np.repeat(np.arange(4), 4)
    c, sd = 1.0 + level, np.tile([1.0, 2, 3, 4], 4)
    f = 5 + 30 * c + NOISE * sd
    line, means = (sm.WLS(f, x, weights=sd**-2).fit() for x in (np.vander(c, 2), np.eye(4)[level]))
    found = calibrate(c, f, intensity_sd=sd, model="line", offset=True).lack_of_fit
    assert (found.f_value, found.p_value) == approx(means.compare_f_test(line)[:2])
