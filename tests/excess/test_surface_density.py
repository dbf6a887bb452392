"""Expected values: NISTIR 7051 recalculated independently, `uncertainties`, and Monte Carlo."""

from dataclasses import replace

import numpy as np
import pandas as pd
import pytest
import uncertainties
from CoolProp.CoolProp import PropsSI
from pytest import approx
from uncertainties import unumpy

from fluorox import InputError
from fluorox.excess import excess_layer, fit_dimensionless, predict_excess
from fluorox.excess.dimensionless import property_group
from fluorox.fluorescence import Optics, calibrate_mixture
from fluorox.io import load_fluids
from fluorox.stats import Uncertain, measured
from fluorox.study import excess_from_file

X, F, T, SUPERHEAT = np.array(
    [
        [0.005, 3.81766, 277.45, 7.0],
        [0.005, -2.91581, 277.55, 6.55],
        [0.0098, 9.74034, 274.52, 9.24],
        [0.0196, 36.57075, 276.62, 8.05],
    ]
).T


@pytest.fixture(scope="module")
def layer(nistir):
    return excess_from_file(nistir / "excess_readings.csv", "nistir7051").layer


@pytest.fixture(scope="module")
def refitted(jars, fluids):
    return calibrate_mixture(
        jars.mass_fraction, jars.temperature_K, jars.intensity, fluids, optics=Optics(gap=1.46e-3)
    )


def equation_3(x, f, superheat, slope, k, gap, beta, ratio):
    """As the report prints it, for any kind of number."""
    oil, warm_oil = 1205.8 - 0.779018 * T, 1205.8 - 0.779018 * (T + superheat / 2)
    c = x * (x * oil + (1 - x) * PropsSI("D", "T", T, "Q", 0, "R134a"))
    u, e = f / (slope / (k * np.log(10)) * (1 - 10 ** (-k * c))) - 1, k / gap
    below = (
        ratio * (1 + 1.165 * e * c * gap) * np.e ** (beta * superheat / 2) / gap - 1.165 * e * c * u
    )
    return c * u * (warm_oil - c) / oil / below


def test_four_readings(published, fluids):
    result = excess_layer(X, F, T, SUPERHEAT, published)
    bulk = published.intensity(fluids.concentration(X, T))
    assert bulk.value == approx([0.71877, 0.71858, 1.41701, 2.80859], abs=1e-5)
    assert result.gamma.value == approx([0.04156, -0.04831, 0.11309, 0.46598], rel=2e-4)
    assert result.thickness.value * 1e6 == approx([42.4, -49.3, 115.9, 484.3], abs=0.06)


def test_means_and_flags_of_the_78_readings(layer):
    assert [m.gamma.value for m in layer.mixtures] == approx([0.01604, 0.2170, 0.5435], rel=3e-4)
    assert [m.gamma_sd for m in layer.mixtures] == approx([0.026, 0.211, 0.151], abs=5e-4)
    assert [1e6 * m.thickness.value for m in layer.mixtures] == approx([16, 223, 565], abs=0.6)
    assert (layer.flagged("negative").sum(), layer.flagged("thick_layer").sum()) == (7, 45)
    assert layer.readings.intensity.value[layer.flagged("outlier")].tolist() == [84.99503]
    assert {"the calibration", "the gap"} <= set(layer.not_counted)


def test_the_exact_balance_is_near_equation_3(layer):
    ratio = layer.gamma_exact.value / layer.gamma.value
    assert (ratio.min(), ratio.max()) == approx((1.005, 1.021), abs=6e-4)


def test_temperature_changes_gamma_by_up_to_five_percent(nistir, published, layer):
    rows = pd.read_csv(nistir / "excess_readings.csv")
    cold = excess_layer(
        rows.mass_fraction, rows.intensity, rows.saturation_temperature_K, 0, published
    )
    assert np.max(layer.gamma.value / cold.gamma.value - 1) == approx(0.05, abs=0.007)


@pytest.mark.parametrize("k", [9.43e-5, 1e-3, 1e-9, -2e-5])
def test_the_exact_balance_inverts_the_two_layer_law(published, fluids, k):
    share = np.random.default_rng(1).uniform(-0.02, 0.9, 50)
    c, oil = fluids.concentration(0.01, 280).value, 1205.8 - 0.779018 * 283
    through = 10 ** (-k * c * (1 - share))
    f = (
        0.1
        / (k * np.log(10))
        * (1 - through + through * (1 - 10 ** (-k * oil * share)) * np.exp(-0.03))
    )
    calibration = replace(published, parameters=Uncertain([0.1, k]))
    result = excess_layer(0.01, measured(f, 1e-5, "F"), 280, 6, calibration)
    assert result.thickness_exact.value == approx(share * 1.46e-3, rel=1e-5)
    moved = excess_layer(0.01, f + 1e-5, 280, 6, calibration).gamma_exact.value
    assert result.gamma_exact.budget()["F"] == approx(moved - result.gamma_exact.value, rel=1e-3)


def test_covariance_agrees_with_uncertainties_and_monte_carlo(refitted, fluids):
    line = replace(fluids.lubricant.density_line, intercept=Uncertain(1205.8))
    exact_oil = replace(fluids, lubricant=replace(fluids.lubricant, density_line=line))
    rows = [(X, 1e-4), (F, 0.015), (SUPERHEAT, 0.05)]
    shared = [(1.46e-3, 1e-5), (-0.01, 5e-4), (0.99, 0.002)]
    x, f, superheat, gap, beta, ratio = (measured(*pair, "input") for pair in rows + shared)
    calibration = replace(refitted, fluids=exact_oil)
    ours = excess_layer(
        x, f, T, superheat, calibration, gap_m=gap, beta_per_K=beta, absorption=ratio
    ).gamma

    fit = refitted.parameters.value, refitted.parameters.covariance()
    theirs = equation_3(
        *(unumpy.uarray(*pair) for pair in rows),
        *uncertainties.correlated_values(*fit),
        *(uncertainties.ufloat(*pair) for pair in shared),
    )
    assert ours.covariance() == approx(
        np.array(uncertainties.covariance_matrix(list(theirs))), rel=1e-5
    )

    rng, n = np.random.default_rng(2), 40_000
    draws = equation_3(
        *(rng.normal(*pair, (n, 4)) for pair in rows),
        *rng.multivariate_normal(*fit, (n, 1)).transpose(2, 0, 1),
        *(rng.normal(*pair, (n, 1)) for pair in shared),
    )
    assert ours.value == approx(draws.mean(axis=0), rel=0.003)
    assert ours.u == approx(draws.std(axis=0), rel=0.02)


def test_the_calibrations_error_is_two_percent_and_does_not_average_out(refitted):
    one = excess_layer(0.0196, 36.57, 276.62, 8.05, refitted).gamma[0]
    many = excess_layer(0.0196, np.full(500, 36.57), 276.62, 8.05, refitted).mixtures[0].gamma
    assert one.u / one.value == approx(0.02, abs=0.005)
    assert many.budget()["calibration"] == approx(one.budget()["calibration"])


def test_a_mean_carries_the_scatter(layer):
    for mixture in layer.mixtures:
        assert mixture.gamma.u == approx(mixture.gamma_sd / mixture.count**0.5, rel=0.01)
        assert next(iter(mixture.gamma.budget())) == "scatter of the readings"


def test_a_row_with_no_answer_does_not_stop_the_rest(published):
    result = excess_layer(
        [0.01, 0.01, 0.0, 0.01, 0.01], [5, 600, 3, np.nan, 200], 277.6, 6, published
    )
    assert np.isfinite(result.gamma.value).tolist() == [True, False, False, False, True]
    assert result.flagged("no_answer").tolist() == [False, True, True, True, False]
    assert {"outside_calibration", "no_exact_answer"} <= set(result.flags[4])
    assert np.isfinite(result.mixtures[0].gamma.U95)


def test_other_wavelengths_or_another_scale_are_refused(published):
    for optics in (Optics(excitation_nm=380), Optics(reference="50/50 jar")):
        with pytest.raises(InputError, match="holds only for its own"):
            excess_layer(X, F, T, SUPERHEAT, published, optics=optics)


def test_the_dimensionless_constant(layer, fluids):
    assert property_group(fluids, X[3], T[3], SUPERHEAT[3]).value == approx(
        1.31394e-10, rel=1e-5, abs=0
    )
    for drop, constant, sd in ((False, 2.611, 0.165), (True, 2.656, 0.107)):
        fit = fit_dimensionless(layer, drop_outliers=drop)
        assert (fit.constant.value * 1e10, fit.residual_sd) == approx((constant, sd), abs=6e-4)


def test_exponents_are_recovered_from_two_fluids(layer):
    layers = []
    for name in ("R134a", "R123"):
        pair, readings = load_fluids(name, "DE589"), layer.readings
        group = property_group(
            pair,
            readings.mass_fraction.value,
            readings.temperature.value,
            readings.superheat.value,
            (1.5, 0.7),
        )
        layers.append(replace(layer, fluids=pair, gamma=Uncertain(group.value / 3e-9)))
    fit = fit_dimensionless(*layers, fit_exponents=True)
    found = 1e9 * fit.constant.value, fit.mass_fraction_exponent.value, fit.pressure_exponent.value
    assert found == approx((3, 1.5, 0.7), rel=1e-5)
    assert fit.group / 3e-9 == approx(fit.gamma, rel=1e-4)
    assert (
        "reduced pressure hardly varies" in fit_dimensionless(layer, fit_exponents=True).warnings[0]
    )


def test_equation_4_lacks_the_pressure_and_part_of_the_exponent(layer):
    old, new = (fit_dimensionless(layer, equation=number) for number in (4, 5))
    reduced = PropsSI("P", "T", layer.readings.temperature.value, "Q", 0, "R134a") / PropsSI(
        "Pcrit", "R134a"
    )
    assert new.group / old.group == approx(old.mass_fraction**0.8 * reduced, rel=1e-5)


def test_prediction(fluids):
    assert predict_excess(fluids, X[3], T[3], SUPERHEAT[3]).gamma.value == approx(
        1.31394 / 2.8, rel=1e-5
    )
    x = np.array([0.005, 0.02])
    result = predict_excess(fluids, x, 277.6, 6)
    assert result.oil_thickness.value * 1e10 == approx([21.0, 27.7], abs=0.05)
    vapor = PropsSI("D", "T", 277.6, "Q", 1, "R134a")
    assert result.bubble_radius.value == approx(
        18.75e-10 * 989.545 * (1 - x) / (x * vapor), rel=1e-5
    )


def test_a_blank_offset_is_taken_off_the_readings(published):
    shifted = replace(published, parameters=Uncertain([*published.parameters.value, 7.0]))
    result = excess_layer(X, F + 7, T, SUPERHEAT, shifted)
    assert result.gamma.value == approx([0.04156, -0.04831, 0.11309, 0.46598], rel=2e-4)


def test_the_predicted_gamma_carries_the_published_constant_and_its_interval(fluids):
    """NISTIR 7051, Eq. J.8: the group over Γ is 2.8e-10 ± 0.2e-10, which is two s.d."""
    x, t, superheat = 0.01, 277.6, 6

    def saturated(name, quality=0):
        return PropsSI(name, "T", t, "Q", quality, "R134a")

    oil = 989.545
    bulk = saturated("D") + x * (oil - saturated("D"))
    capillary = t * saturated("I") / ((saturated("H", 1) - saturated("H")) * superheat)
    group = (1 - bulk * x / oil) * x**1.8 / (1 - x) * capillary
    group *= saturated("P") / PropsSI("Pcrit", "R134a")
    result = predict_excess(fluids, x, t, superheat)
    assert result.gamma.value == approx(group / 2.8e-10, rel=1e-4)
    assert result.gamma.budget()["constant of Eq. 5"] == approx(group / 2.8e-10 / 28, rel=1e-4)


def test_the_oil_on_a_bubble_is_what_its_liquid_left_behind(fluids):
    """Eq. J.1 is that balance for a disc of 25 Å. The report's discs are 21.0 and 27.7 Å."""
    x = np.array([0.005, 0.02])
    vapor = PropsSI("D", "T", 277.6, "Q", 1, "R134a")
    radius = 18.75e-10 * 989.545 * (1 - x) / (x * vapor)
    left_behind = 4 / 3 * np.pi * radius**3 * vapor * x / (1 - x)
    mass = predict_excess(fluids, x, 277.6, 6).oil_mass.value
    assert mass / left_behind == approx([21.0 / 25, 27.7 / 25], rel=1e-3)


@pytest.mark.parametrize("which", range(3))
def test_the_exact_balance_carries_the_errors_of_slope_k_and_beta(published, which):
    def thickness(inputs):
        calibration = replace(published, parameters=inputs[:2])
        return excess_layer(0.05, 25, 280, 6, calibration, beta_per_K=inputs[2]).thickness_exact

    values = np.array([0.1, 1e-3, -0.01])
    step = 1e-4 * abs(values) * np.eye(3)[which]
    high, low = (thickness(Uncertain(values + sign * step)).value for sign in (1, -1))
    found = thickness(measured(values, step, "input")).budget()["input"]
    assert found == approx(abs(high - low) / 2, rel=1e-4, abs=0)
