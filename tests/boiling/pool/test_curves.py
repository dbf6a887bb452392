import numpy as np
import pandas as pd
import pytest
import statsmodels.api as sm
from scipy import stats

from fluorox.boiling.pool.curve import published_curve
from fluorox.boiling.pool.curve_fit import fit_boiling_curve
from fluorox.boiling.pool.ratio import heat_flux_ratio
from fluorox.core.errors import InputError, RangeWarning
from fluorox.io.builtin import data_folder
from fluorox.study import boiling_from_file, boiling_from_wall, wall_from_file


def superheat_of(flux):
    return 6 * (flux / 3e4) ** 0.25


def synthetic(rng, ratio=1.0, count=40, day_sd=0.0, **options):
    flux, day = rng.uniform(8e3, 1e5, count), np.arange(count) % 5
    noise = rng.normal(0, 0.05, count) + rng.normal(0, day_sd, 5)[day]
    return fit_boiling_curve(flux * ratio, superheat_of(flux) + noise, day=day, **options)


@pytest.fixture(scope="module")
def rows(nistir):
    table = pd.read_csv(nistir / "boiling.csv")
    return {x: (g.heat_flux_W_m2, g.superheat_K) for x, g in table.groupby("mass_fraction")}


@pytest.mark.parametrize(
    ("fraction", "options", "expected"),
    [
        (0, {"break_K": 6}, [0.054, 0.039]),
        (0.005, {"pieces": 1}, [0.299]),
        (0.0098, {"pieces": 1}, [0.269]),
        (0.0196, {"break_K": 7}, [0.154, 0.384]),
    ],
)
def test_residual_sd_of_nistir_7051(rows, fraction, options, expected):
    curve = fit_boiling_curve(*rows[fraction], **options)
    assert [piece.residual_sd for piece in curve.pieces] == pytest.approx(expected, rel=0.04)


def test_the_data_choose_two_pieces_where_one_gives_a_false_peak(rows):
    pure = fit_boiling_curve(*rows[0])
    ratio = heat_flux_ratio(fit_boiling_curve(*rows[0.005]), pure)
    assert ratio.peak.value == pytest.approx(1.36, abs=0.02)
    assert ratio.mean.value == pytest.approx(0.84, abs=0.03)
    assert ratio.gain[-1][1] == pytest.approx(22e3, abs=4e3)
    assert heat_flux_ratio(fit_boiling_curve(*rows[0.005], pieces=1), pure).peak.value > 1.5


@pytest.mark.parametrize(
    ("paper", "fluid", "reference", "between", "mean", "within"),
    [
        ("nistir7051", "0.5%", 0, (6, 21), 1.24, 0.005),
        ("nistir7051", "0.5%", 0, (6, 81), 0.87, 0.005),
        ("nistir7051", "1%", 0, (15, 82), 0.42, 0.005),
        ("nistir7051", "2%", 0, (6, 88), 0.37, 0.01),
        ("nanolubricant", "RL68H:0.5%", 0, (30, 100), 0.865, 0.002),
        ("nanolubricant", "RL68H:1%", 0, (30, 100), 0.748, 0.002),
        ("nanolubricant", "RL68H:2%", 0, (30, 100), 0.708, 0.002),
        ("nanolubricant", "RL68H1AlO:0.5%", "RL68H:0.5%", (20, 110), 0.865, 0.002),
        ("nanolubricant", "RL68H1AlO:1%", "RL68H:1%", (20, 110), 0.892, 0.002),
        ("nanolubricant", "RL68H1AlO:2%", "RL68H:2%", (20, 110), 0.889, 0.002),
    ],
)
def test_published_mean_ratios(paper, fluid, reference, between, mean, within):
    pool = boiling_from_file(data_folder("calibrations") / paper / "boiling_curves.csv")
    ratio = heat_flux_ratio(pool.curve(fluid), pool.curve(reference), np.multiply(between, 1e3))
    assert ratio.mean.value == pytest.approx(mean, abs=within)
    assert bool(ratio.warnings) == (80 < between[1] < 90)


def test_band_and_outliers_agree_with_statsmodels(rows):
    flux, superheat = (column.to_numpy() for column in rows[0.0098])
    curve = fit_boiling_curve(flux, superheat, pieces=1)
    fit = sm.OLS(superheat, np.vander(flux / 1e5, 4)).fit()
    factor = np.sqrt(4 * stats.f.ppf(0.95, 4, fit.df_resid))
    assert curve.superheat(flux).value == pytest.approx(fit.fittedvalues)
    assert curve.band(curve.superheat(flux)) == pytest.approx(factor * fit.get_prediction().se_mean)
    influence = fit.get_influence()
    dffits, limit = influence.dffits
    expected = (abs(dffits) > limit) & (influence.hat_matrix_diag > 8 / flux.size)
    assert expected.any() and curve.readings.outlier.tolist() == expected.tolist()


@pytest.mark.parametrize("day_sd", [0, 0.1])
def test_bands_hold_a_known_ratio_everywhere_at_once(day_sd):
    rng, errors = np.random.default_rng(2), []
    for _ in range(25):
        ratio = heat_flux_ratio(synthetic(rng, 0.8, day_sd=day_sd), synthetic(rng, day_sd=day_sd))
        whole = np.nanmax(abs(ratio.ratio - 0.8) / ratio.band)
        errors.append([whole, *(abs(q.value - 0.8) / q.U95 for q in (ratio.mean, ratio.peak))])
        assert not ratio.gain
    assert np.all(np.sum(np.less(errors, 1), axis=0) >= 21)
    # Half of an honest interval holds about 17 truths in 25, and half of a doubled one 24.
    assert np.all(np.sum(np.less(errors, 0.5), axis=0) < 23)


def test_a_curve_inverts_itself_and_never_extrapolates():
    curve = synthetic(np.random.default_rng(1), pieces=2)
    flux = np.linspace(2e4, 8e4, 9)
    again = curve.heat_flux(curve.superheat(flux))
    assert again.value == pytest.approx(flux) and np.all(again.u < 1e-3)
    coefficient = curve.heat_transfer_coefficient(3e4)
    assert abs(coefficient.value - 5000) < 2 * coefficient.U95 < 200
    for method, outside in ((curve.superheat, 2e5), (curve.heat_flux, 20)):
        with pytest.warns(RangeWarning, match="no answer"):
            assert np.isnan(method(outside).value)


def test_a_published_cubic_is_used_only_where_it_rises():
    curve = published_curve([0, 2e-4, -1e-9, 0], [1, 12])  # its top is 10 K, at 100 kW/m²
    assert curve.superheat_range == pytest.approx((1, 10))
    assert curve.heat_flux(7.5).value == pytest.approx(5e4)
    assert "rises only" in curve.warnings[0]


def test_a_mistyped_reading_is_listed_and_can_be_dropped():
    flux = np.linspace(1e4, 9e4, 30)
    superheat = 3 + 5e-5 * flux + np.random.default_rng(4).normal(0, 0.03, 30)
    superheat[14] *= 10
    assert fit_boiling_curve(flux, superheat).readings.stray[14]
    assert fit_boiling_curve(flux, superheat, drop_outliers=True).residual_sd < 0.04


def test_a_mistyped_heat_flux_does_not_stretch_the_curve():
    flux = np.linspace(1e4, 9e4, 30)
    curve = fit_boiling_curve(np.where(flux == flux[20], 10, 1) * flux, superheat_of(flux))
    assert curve.flux_range == (1e4, 9e4) and "Left out" in curve.warnings[0]


def test_what_cannot_be_fitted_or_compared():
    flux = np.linspace(1e4, 9e4, 9)
    for too_few in (flux[:4], np.repeat(flux[:3], 5) + np.arange(15)):
        with pytest.raises(InputError, match="too few points"):
            fit_boiling_curve(too_few, superheat_of(too_few))
    with pytest.raises(InputError, match="does not rise"):
        fit_boiling_curve(flux, 9 - flux / 2e4)
    low, high = (fit_boiling_curve(flux, superheat_of(flux) + shift) for shift in (0, 10))
    with pytest.raises(InputError, match="do not overlap"):
        heat_flux_ratio(high, low)


def test_what_whole_days_share_enters_the_band_by_students_t():
    curve = synthetic(np.random.default_rng(3), day_sd=0.5, pieces=1)
    superheat = curve.superheat(4e4)
    days = superheat.budget()["differences between days"]
    rest = curve.band_factor * np.sqrt(superheat.u**2 - days**2)
    assert curve.band(superheat) == pytest.approx(np.hypot(2.776 * days, rest), rel=1e-3)


def test_a_fit_to_arrays_names_the_rows_that_it_skips():
    flux = np.linspace(1e4, 9e4, 12)
    superheat = superheat_of(flux)
    superheat[[2, 5]] = np.nan, -0.1
    said = {notice.code: notice for notice in fit_boiling_curve(flux, superheat).warnings}
    assert "row 3" in said["missing_value"] and "row 6" in said["not_boiling"]


@pytest.mark.parametrize("percent", [0, 2])
def test_curves_from_scans_say_that_they_leave_out_a_stated_conductivity_error(percent):
    scans, positions = (data_folder("samples") / f"wall_{n}.csv" for n in ("logger", "positions"))
    wall = wall_from_file(scans, 400, positions=positions, conductivity_u_percent=percent)
    assert any("conductivity" in text for text in boiling_from_wall(wall).warnings) == bool(percent)
