"""Expected values: DIN 32645's example, NIST's StRD, statsmodels, scipy and known truths."""

import numpy as np
import pandas as pd
import pytest
from pytest import approx
from scipy import stats

from fluorox import InputError
from fluorox.fluorescence import Optics, calibrate, calibrate_mixture
from fluorox.fluorescence.calibration.comparison import compare_calibrations
from fluorox.fluorescence.calibration.inverse import concentration_from_intensity
from fluorox.fluorescence.calibration.limits import detection_limits
from fluorox.io import load_calibration, save_calibration

C = np.array([0.0, 1, 2, 3, 5, 8, 12, 17, 23, 30, 40, 50])


def curve(c):
    return 200 * (1 - 10 ** (-0.01 * c))


def noisy(seed, c=C, sd=0.5):
    return curve(c) + np.random.default_rng(seed).normal(0, sd, c.size)


def test_the_example_of_din_32645(shared, cli):
    names = ("--column", "concentration=x", "--column", "intensity=y")
    table = shared / "strd/din32645.csv"
    fit = cli.json("calibrate", table, *names, "--model", "line", "--offset", "--out", "cal.json")
    limits = [fit[f"{name}_limit"] for name in ("decision", "detection", "quantification")]
    assert limits == approx([0.069813, 0.139625, 0.211950], abs=1e-6)
    low, high = cli.json("concentration", "cal.json", "--intensity", 3500, "--level", 0.99)[
        "interval"
    ]
    assert (high - low) / 2 == approx(0.074343, abs=1e-6)


def test_norris_to_ten_digits(shared):
    y, x = np.loadtxt(shared / "strd/Norris.dat", skiprows=60).T
    fit = calibrate(x, y, model="line", offset=True)
    found = (fit.offset.value, fit.offset.u, fit.initial_slope.value, fit.initial_slope.u)
    certified = (-0.262323073774029, 0.232818234301152, 1.00211681802045, 0.429796848199937e-3)
    assert found == approx(certified, rel=1e-10)
    assert fit.residual_sd == approx(0.884796396144373, rel=1e-10)


def test_a_curve_with_an_offset_agrees_with_scipy_and_survives_saving(tmp_path):
    from scipy.optimize import curve_fit

    f = noisy(1) + 30
    best, covariance = curve_fit(
        lambda c, a, k, b: b + a * (1 - 10 ** (-k * c)), C, f, [200, 0.01, 30]
    )
    save_calibration(calibrate(C, f, offset=True), tmp_path / "cal.json")
    fit = load_calibration(tmp_path / "cal.json")
    found = (fit.amplitude, fit.k, fit.offset)
    assert [q.value for q in found] == approx(best, rel=1e-6)
    assert [q.u for q in found] == approx(np.sqrt(np.diag(covariance)), rel=1e-4)
    assert fit.intensity(0.0).value == approx(best[2])
    plain = calibrate(C, f - 30).offset
    assert (plain.value, plain.u) == (0, 0)


@pytest.mark.parametrize("seed", range(12))
def test_both_solvers_find_the_same_minimum_at_any_scale(seed):
    rng, offset = np.random.default_rng(seed), seed % 2 == 1
    scale, height, bend = 10 ** rng.uniform([-9, -6, -1.5], [6, 9, 0.5])
    c = C[seed % 3 :]
    f = height * (1 - 10 ** (-bend * c / 50) + rng.normal(0, 1e-3, c.size) + 5 * offset)
    one, other = (calibrate(c * scale, f, offset=offset, _solver=s) for s in ("lmfit", "bisection"))
    assert np.all(np.abs(one.parameters.value - other.parameters.value) < 1e-5 * one.parameters.u)


@pytest.mark.parametrize("model", ["curve", "line"])
@pytest.mark.parametrize("intensity", [[100, 101, 99, 100, 101, 99], [5] * 6, [6, 5, 4, 3, 2, 1]])
def test_an_offset_does_not_rescue_flat_data(model, intensity):
    with pytest.raises(InputError, match="do not determine"):
        calibrate(C[1:7], intensity, model=model, offset=True)


@pytest.mark.parametrize(("repeats", "wider"), [(3, "level"), (1, "c + I(c**2)")])
def test_lack_of_fit_agrees_with_statsmodels(repeats, wider):
    from statsmodels.formula.api import ols

    c = np.repeat(C, repeats)
    data = pd.DataFrame({"c": c, "level": c.astype(str), "f": noisy(2, c)})
    narrow, wide = (ols(f"f ~ {terms}", data).fit() for terms in ("c", wider))
    f_value, p_value, _ = wide.compare_f_test(narrow)
    line = calibrate(c, data.f, model="line", offset=True)
    assert (line.lack_of_fit.f_value, line.lack_of_fit.p_value) == approx(
        (f_value, p_value), abs=0, rel=1e-6
    )
    assert "lack of fit" in line.warnings[-1]
    assert calibrate(c, data.f).lack_of_fit.p_value > 0.01


@pytest.mark.parametrize("offset", [True, False])
def test_the_limits_count_the_blanks_mean(offset):
    c, f = [0, 0, 0, 10, 20, 30, 40], [100, 101, 99, 1101, 2099, 3100, 4100]
    fit = calibrate(c, f, model="line", offset=offset)
    assert detection_limits(fit).decision_intensity > 102
    assert not concentration_from_intensity(fit, 101).detected
    assert any("blanks read 100" in warning for warning in fit.warnings) != offset


def test_intervals_hold_the_truth_95_times_in_100():
    rng, truth, hits = np.random.default_rng(3), np.array([1.0, 15, 45]), []
    for seed in range(200):
        fit = calibrate(C, noisy(seed) + 7, offset=True, _solver="bisection")
        mean_of_four = curve(truth) + 7 + rng.normal(0, 0.25, 3)
        found = concentration_from_intensity(fit, mean_of_four, replicates=4).concentration
        hits.append(np.abs(found.value - truth) < found.U95)
    assert np.mean(hits, axis=0) == approx(0.95, abs=0.04)


def test_readings_outside_the_range_are_flagged():
    found = concentration_from_intensity(calibrate(C[1:], noisy(4)[1:]), [1, 80, 160, 300, np.nan])
    outside = ("outside_calibration",)
    assert found.flags == (outside, (), outside, ("saturated", *outside), ())
    assert np.isnan(found.concentration.value).tolist() == [False] * 3 + [True] * 2


def test_the_mass_fraction_of_a_sample_at_another_temperature(fluids, cli, tmp_path):
    x = C / 100
    f = 500 * (1 - 10 ** (-1e-4 * fluids.concentration(x, 297).value))
    save_calibration(calibrate_mixture(x, np.full(x.size, 297), f, fluids), tmp_path / "cal.json")
    colder = ("--intensity", f[5] * np.exp(0.01 * 20), "--temperature-K", 277)
    found = cli.json("concentration", "cal.json", *colder)
    assert (found["mass_fraction"]["value"], found["flags"]) == (approx(x[5]), [])
    assert found["mass_fraction"]["u"] == approx(x[5] * 20 * 0.0005, rel=0.05)
    beyond = cli.json("concentration", "cal.json", "--intensity", 600, "--plot", "a.png")
    assert (beyond["concentration"], beyond["mass_fraction"], beyond["flags"][0]) == (
        None,
        None,
        "saturated",
    )


def test_uneven_scatter_is_pointed_out(jars, fluids):
    readings = jars.mass_fraction, jars.temperature_K, jars.intensity
    fit = calibrate_mixture(*readings, fluids, intensity_sd=np.ones(len(jars)))
    assert any("too wide" in warning for warning in concentration_from_intensity(fit, 5).warnings)


def test_comparison_finds_a_real_difference_and_rarely_a_false_one():
    fits = [calibrate(C, noisy(seed), _solver="bisection") for seed in range(200)]
    pairs = zip(fits[::2], fits[1::2], strict=True)
    assert np.mean([compare_calibrations(*pair).differ for pair in pairs]) == approx(0.05, abs=0.04)
    brighter = compare_calibrations(fits[0], calibrate(C, 1.03 * noisy(1)))
    assert brighter.differ
    assert abs(brighter.slope_ratio.value - 1.03) < brighter.slope_ratio.U95
    assert compare_calibrations(fits[0], fits[0]).p_value == 1


@pytest.mark.parametrize(
    ("scale", "options", "cause"),
    [
        (1, {"concentration_unit": "mM"}, "one unit"),
        (1, {"optics": Optics(emission_nm=500)}, "emission"),
        (100, {}, "share no concentration"),
    ],
)
def test_what_cannot_be_compared_is_refused(scale, options, cause):
    first = calibrate(C, noisy(0), optics=Optics(emission_nm=467))
    with pytest.raises(InputError, match=cause):
        compare_calibrations(first, calibrate(scale * C[1:], noisy(1)[1:], **options))


@pytest.mark.parametrize("readings", [[41.0], [40.0, 45.0], [38.0, 39.0, 41.0, 46.0, 48.0]])
def test_replicates_follow_the_formulas_of_din_32645(readings, cli, tmp_path):
    """For the mean of m readings, s(x) = s/b √(1/m + 1/n + (x − x̄)²/Q), on n − 2 degrees."""
    f = 5 + 3 * C + np.random.default_rng(2).normal(0, 1, C.size)
    slope, offset = np.polyfit(C, f, 1)
    dof, spread = C.size - 2, np.sum((C - C.mean()) ** 2)
    sd = np.sqrt(np.sum((f - offset - slope * C) ** 2) / dof)

    def half_width(x, probability):
        share = 1 / len(readings) + 1 / C.size + (x - C.mean()) ** 2 / spread
        return stats.t.ppf(probability, dof) * sd / slope * np.sqrt(share)

    fit = calibrate(C, f, model="line", offset=True)
    limits = detection_limits(fit, replicates=len(readings))
    assert limits.decision == approx(half_width(0, 0.99))
    assert limits.quantification == approx(3 * half_width(limits.quantification, 0.995), rel=1e-5)
    faint = offset + slope * half_width(0, 0.99) * np.array([0.99, 1.01])
    found = concentration_from_intensity(fit, faint, replicates=len(readings))
    assert found.detected.tolist() == [False, True]

    save_calibration(fit, tmp_path / "cal.json")
    flags = [word for reading in readings for word in ("--intensity", reading)]
    found = cli.json("concentration", "cal.json", *flags)["concentration"]
    x = (np.mean(readings) - offset) / slope
    assert (found["value"], found["U95"]) == approx((x, half_width(x, 0.975)))
