"""Expected values: NISTIR 7051 recalculated independently, NIST's StRD, and known truths."""

import numpy as np
import pytest
from pytest import approx

from fluorox import InputError
from fluorox.fluorescence import calibrate, calibrate_mixture, jar_composition
from fluorox.stats import measured, stack

C = np.array([1.0, 2, 3, 5, 8, 12, 17, 23, 30, 40])


def curve(c):
    return 200 * (1 - 10 ** (-0.01 * c))


def fit_jars(jars, fluids, **options):
    return calibrate_mixture(
        jars.mass_fraction, jars.temperature_K, jars.intensity, fluids, **options
    )


def test_the_reports_jars(jars, fluids):
    fit = fit_jars(jars, fluids, intensity_sd=np.ones(len(jars)))
    assert fit_jars(jars, fluids).parameters.value == approx(fit.parameters.value)
    assert (fit.amplitude.value, fit.amplitude.u) == approx((505.1, 137.5), abs=0.06)
    assert (fit.k.value, fit.k.u) == approx((9.704e-5, 2.845e-5), abs=6e-9)
    assert stack([fit.amplitude, fit.k]).correlation()[0, 1] == approx(-0.9995, abs=5e-5)
    assert (fit.residual_sd, fit.n_used) == approx((4.018, 115), abs=5e-4)
    assert fit.initial_slope.value == approx(0.11287, abs=5e-6)
    c = np.linspace(*fit.concentration_range)
    assert np.abs(fit.intensity(c).value - 518 * (1 - 10 ** (-9.43e-5 * c))).max() < 0.115


@pytest.mark.parametrize(("kind", "percent"), [("independent", 2.3), ("clustered", 4.5)])
def test_runs_share_an_error(jars, fluids, kind, percent):
    options = {"run": jars.run} if kind == "clustered" else {"intensity_sd": np.ones(len(jars))}
    fit = fit_jars(jars, fluids, **options)
    assert fit.covariance_kind == kind
    assert 100 * fit.initial_slope.u / fit.initial_slope.value == approx(percent, abs=0.05)


def test_jar_volume_gives_the_reports_mass_fractions(jars, fluids):
    jar = jar_composition(
        jars.lubricant_mass_kg,
        jars.refrigerant_mass_kg,
        jars.temperature_K,
        fluids,
        volume_m3=129.8e-6,
    )
    assert np.quantile(np.abs(jar.mass_fraction - jars.mass_fraction), 0.95) < 0.00025
    assert "overfull" in jar.warnings[0]


def test_misra1a_to_eight_digits(shared):
    y, x = np.loadtxt(shared / "strd/Misra1a.dat", skiprows=60).T
    fit = calibrate(x, y)
    both = stack([fit.amplitude, fit.k * np.log(10)])
    assert both.value == approx([2.3894212918e02, 5.5015643181e-04], rel=1e-8)
    assert both.u == approx([2.7070075241e00, 7.2668688436e-06], rel=1e-7)
    assert fit.residual_sd == approx(1.0187876330e-01, rel=1e-8)


@pytest.mark.parametrize("seed", range(25))
def test_no_start_values_are_needed_at_any_scale(seed):
    rng = np.random.default_rng(seed)
    amplitude, scale, bend = 10 ** rng.uniform([-6, -9, -2], [9, 6, 0.7])
    c, k = C * scale, bend / (40 * scale)
    fit = calibrate(c, amplitude * (1 - 10 ** (-k * c)))
    assert (fit.amplitude.value, fit.k.value) == approx((amplitude, k), rel=1e-7, abs=0)


def test_bands_hold_the_truth_95_times_in_100():
    rng, hits = np.random.default_rng(4), []
    for _ in range(300):
        fit = calibrate(C, curve(C) + rng.normal(0, 1, C.size))
        mean, new = fit.intensity(20.0), fit.new_reading(20.0)
        hits.append(
            [
                abs(mean.value - curve(20)) < mean.U95,
                abs(new.value - curve(20) - rng.normal()) < new.U95,
            ]
        )
    assert np.mean(hits, axis=0) == approx(0.95, abs=0.035)
    assert new.dof == approx(C.size - 2)


@pytest.mark.parametrize("noise", [0, 0.05])
@pytest.mark.parametrize("model", ["curve", "line"])
def test_a_straight_line_is_a_calibration(noise, model):
    fit = calibrate(C, 3 * C + np.random.default_rng(5).normal(0, noise, C.size), model=model)
    assert fit.initial_slope.value == approx(3, abs=0.02)
    assert fit.initial_slope.u < 0.02
    assert noise or fit.amplitude is None


@pytest.mark.parametrize(
    "intensity", [[100, 101, 99, 100, 101, 99], [5] * 6, [0] * 6, [6, 5, 4, 3, 2, 1]]
)
def test_data_that_do_not_determine_the_curve_are_refused(intensity):
    with pytest.raises(InputError, match="do not determine the curve"):
        calibrate(C[:6], intensity)


def test_a_missing_intensity_is_skipped_and_named():
    fit = calibrate(C, np.where(C == 3, np.nan, curve(C)))
    assert (fit.n_used, fit.amplitude.value) == approx((9, 200))
    assert "row 3" in fit.warnings[0]


def test_weights_are_relative():
    f = curve(C) + np.random.default_rng(6).normal(size=C.size)
    one, hundred = (calibrate(C, f, intensity_sd=np.full(C.size, sd)) for sd in (1, 100))
    assert one.parameters.value == approx(hundred.parameters.value)
    assert one.parameters.u == approx(hundred.parameters.u)
    ignored = calibrate(C, f, intensity_sd=np.where(C == 40, 1e6, 1))
    assert ignored.parameters.value == approx(calibrate(C[:-1], f[:-1]).parameters.value, rel=1e-5)


def test_outliers_are_dropped_only_on_request():
    f = curve(C) + np.random.default_rng(7).normal(0, 0.1, C.size) + 15 * (C == 8)
    kept, dropped = calibrate(C, f), calibrate(C, f, drop_outliers=True)
    assert (kept.n_used, dropped.n_used) == (10, 9)
    assert kept.readings.outlier.tolist() == (C == 8).tolist()


def test_correction_by_beta_carries_its_uncertainty(fluids):
    x = C / 100
    f = 500 * (1 - 10 ** (-1e-4 * fluids.concentration(x, 290).value)) * np.exp(-0.01 * 10)
    beta = measured(-0.01, 0.001, "β")
    fit = calibrate_mixture(x, np.full(x.size, 300), f, fluids, correct_to_K=290, beta_per_K=beta)
    assert (fit.amplitude.value, fit.amplitude.u) == approx((500, 500 * 10 * 0.001))
