"""Expected values: NISTIR 7051, Appendices G and H, recalculated independently."""

import numpy as np
import pytest
import statsmodels.api as sm
from pytest import approx
from statsmodels.stats.meta_analysis import combine_effects

from fluorox import InputError
from fluorox.fluorescence import (
    Spectrum,
    absorption_ratio,
    correct_intensity,
    fit_beta,
    intensity_at,
)
from fluorox.fluorescence.temperature import pool_beta
from fluorox.study import beta_from_file


def test_table_g1(nistir):
    table = nistir / "temperature_coefficients.csv"
    plain = beta_from_file(table, method="mean").beta
    assert (plain.value, plain.u * 8**0.5) == approx((-0.011525, 0.00347), abs=5e-6)
    assert beta_from_file(table, method="t-value", best=3).beta.value == approx(-0.00993, abs=5e-6)
    pooled = beta_from_file(table)
    assert (pooled.beta.value, pooled.internal_u) == approx((-0.00944, 0.00039), abs=5e-6)
    assert pooled.beta.u > pooled.internal_u
    assert "disagree" in pooled.warnings[0]


@pytest.mark.parametrize("between_cuvettes", [0, 0.0007, 0.002])
def test_the_interval_of_beta_holds_the_truth(between_cuvettes):
    rng, hits = np.random.default_rng(8), []
    run, temperature = np.repeat(np.arange(5), 8), np.tile(np.linspace(280, 300, 8), 5)
    for _ in range(300):
        slopes = rng.normal(-0.01, between_cuvettes, 5)[run]
        f = 10 * (run + 1) * np.exp(slopes * (temperature - 290) + rng.normal(0, 0.01, 40))
        beta = fit_beta(temperature, f, run=run).beta
        hits.append(abs(beta.value + 0.01) < beta.U95)
    assert 0.92 < np.mean(hits) < (0.98 if between_cuvettes else 0.99)


def test_values_that_disagree_carry_dersimonian_and_lairds_variance():
    values, u = np.array([-0.008, -0.012, -0.019]), np.array([0.001, 0.001, 0.002])
    between, weights = combine_effects(values, u**2, method_re="dl").tau2, np.array([4, 4, 1]) / 9
    pooled = pool_beta(values, u)
    assert (pooled.beta.value, pooled.internal_u) == approx((-0.011, 0.002 / 3))
    assert (pooled.beta.u, pooled.beta.dof) == approx((np.sqrt(weights**2 @ (u**2 + between)), 2))


@pytest.mark.parametrize("spread", [0, 0.3, 0.8, 1.5])
def test_the_interval_is_the_wider_of_the_values_own_and_their_scatters(spread):
    """Tables give t = 1.960 for known uncertainties, and 4.303 for two degrees of freedom."""
    beta = pool_beta(-0.01 + 0.001 * spread * np.array([-1, 0, 1]), [0.001] * 3).beta
    assert approx(max(1.960, 4.303 * spread) * 0.001 / 3**0.5, rel=1e-3) == beta.U95


def test_beta_agrees_with_a_regression_that_has_one_intercept_a_cuvette():
    run, temperature = np.repeat(np.arange(3), 5), np.linspace(280, 300, 15)
    log = run - 0.01 * temperature + np.random.default_rng(0).normal(0, 0.01, 15)
    design = np.column_stack([temperature, np.eye(3)[run]])
    common = sm.OLS(log, design).fit()
    separate = sm.OLS(log, np.column_stack([np.eye(3)[run] * design[:, :1], design[:, 1:]])).fit()
    beta = fit_beta(temperature, np.exp(log), run=run).beta
    u = common.bse[0] * np.sqrt(separate.scale / common.scale)
    assert (beta.value, beta.u) == approx((common.params[0], u))


def test_cooling_brightens():
    assert correct_intensity(10, 297.6, 277.6, -0.01).value == approx(10 * np.exp(0.2))


def test_appendix_h(fluids):
    result = absorption_ratio(
        fluids.lubricant.absorbance, fluids, [0.005, 0.01, 0.02], 277.6, 1.46e-3
    )
    assert result.absorbance.value[2] == approx(0.044, abs=5e-4)
    assert result.ratio.value == approx(
        [0.9963, 0.9926, 0.9853], abs=1e-4
    )  # from the rounded 0.044


def test_look_ups_interpolate_and_never_extrapolate():
    descending = Spectrum(np.array([400.5, 390.5, 380.5]), np.array([1.0, 2, 5]), x_unit="nm")
    assert intensity_at(descending, 393).value == approx(1.75)
    with pytest.raises(InputError, match=r"covers 380\.5 to 400\.5"):
        intensity_at(descending, 410)


def test_the_plain_mean_of_betas_has_the_standard_error_of_a_sample():
    beta = pool_beta([-0.009, -0.010, -0.011]).beta
    assert (beta.value, beta.u, beta.dof) == approx((-0.01, 0.001 / 3**0.5, 2))
