import numpy as np
import pytest

from benchmarks.wall_coverage import coverage
from benchmarks.wall_fields import CONDUCTIVITY, LAYOUTS, WIDTH, scans
from benchmarks.wall_speed import with_statsmodels
from fluorox.boiling.wall.conductivity import conductivity_table
from fluorox.boiling.wall.fit import fit_wall
from fluorox.core.errors import InputError

X, Y = LAYOUTS["4 depths × 5"]


def readings(count=1, size=5):
    return scans(X, Y, count, size, np.random.default_rng(3))


def test_a_field_with_every_term_gives_its_surface_means():
    temperature, (flux, wall) = readings(5, size=100)
    fit = fit_wall(X, Y, temperature, CONDUCTIVITY, width_m=WIDTH)
    assert fit.terms.all()
    assert fit.heat_flux.value == pytest.approx(flux, abs=2500)
    assert fit.wall_temperature.value == pytest.approx(wall, abs=0.1)


def test_the_same_answers_as_backward_elimination_in_statsmodels():
    temperature, _ = readings(100, size=2)
    fit = fit_wall(X, Y, temperature, CONDUCTIVITY, width_m=WIDTH)
    flux, wall = with_statsmodels(X, Y, temperature)
    assert len({kept.tobytes() for kept in fit.terms}) > 20
    assert fit.heat_flux.value == pytest.approx(flux, rel=1e-7)
    assert fit.wall_temperature.value == pytest.approx(wall, abs=1e-7)


@pytest.mark.parametrize("layout", LAYOUTS)
@pytest.mark.parametrize(("size", "only"), [(0, None), (2, None), (2, 4), (2.5, 6), (3, 7)])
def test_intervals_hold_the_truth_despite_the_choice_of_terms(layout, size, only):
    held = coverage(*LAYOUTS[layout], 1000, size, np.random.default_rng(5), only)
    assert 0.92 < min(held) <= max(held) < 0.993


def test_a_conductivity_that_falls_with_temperature():
    # With k = 20 − 0.1 (T − 300), the steady profile solves 20 θ − 0.05 θ² = q x.
    temperature = 300 + (20 - np.sqrt(400 - 0.2 * 5e4 * X)) / 0.1
    fit = fit_wall(X, Y, temperature, conductivity_table([400, 290], [10, 21]))
    assert fit.heat_flux.value == pytest.approx(5e4, rel=1e-9)
    assert fit.wall_temperature.value == pytest.approx(300, abs=1e-7)
    short = fit_wall(X, Y, temperature, conductivity_table([300, 310], [20, 19]))
    assert any("beyond the table" in warning for warning in short.warnings)


def test_the_conductivitys_error_is_shared_by_all_scans():
    fit = fit_wall(X, Y, readings(400)[0], CONDUCTIVITY, conductivity_relative_u=0.02)
    mean = fit.heat_flux.mean()
    assert mean.u / mean.value == pytest.approx(0.02, rel=0.01)


@pytest.mark.parametrize("faults", [{3: np.nan}, {0: 9.9e37}, {7: 0.6}, {0: 40, 1: 25, 12: -2}])
def test_failed_thermocouples_are_named_and_left_out(faults):
    temperature, (flux, _) = readings()
    temperature[0, list(faults)] += list(faults.values())
    fit = fit_wall(X, Y, temperature, CONDUCTIVITY, width_m=WIDTH, names=np.arange(20))
    assert np.flatnonzero(fit.failed).tolist() == sorted(faults)
    assert all(any(f"({name})" in warning for warning in fit.warnings) for name in faults)
    assert abs(fit.heat_flux.value - flux) < 1.5 * fit.heat_flux.U95


def test_a_rod_with_three_thermocouples():
    fit = fit_wall([0.01, 0.02, 0.03], 0, [301.01, 301.98, 303.01], 400)
    assert fit.heat_flux.value == pytest.approx(4e4)
    assert fit.wall_temperature.value == pytest.approx(300)
    assert fit.heat_flux.u == pytest.approx(400 * np.sqrt(0.0006 / 2e-4))


def test_a_scan_that_cannot_be_fitted_spares_the_others():
    temperature, _ = readings(3)
    temperature[1, X > 0.004] = np.nan
    fit = fit_wall(X, Y, temperature, CONDUCTIVITY)
    assert np.isnan(fit.heat_flux.value).tolist() == [False, True, False]
    assert any("scan 2" in warning and "one depth" in warning for warning in fit.warnings)


@pytest.mark.parametrize(
    ("depth", "temperature", "message"),
    [
        ([0.01] * 4, [300, 301, 300, 301], "all at one depth"),
        ([0.01, 0.02], [300, 301], "too few points"),
        ([0.01, 0.02, 0.03], [10, 11, 12], "°C"),
        ([-0.01, -0.02, -0.03], [300, 301, 302], "negative"),
        ([5, 10, 15], [300, 301, 302], "mm"),
    ],
)
def test_what_cannot_give_a_heat_flux(depth, temperature, message):
    with pytest.raises(InputError, match=message):
        fit_wall(depth, np.linspace(-0.01, 0.01, len(depth)), temperature, 400)


def test_the_integral_of_a_conductivity_with_several_points():
    # Trapezoids: 10 K at a mean of 15, then 20 K at 18, then level at 16.
    table = conductivity_table([300, 310, 330], [10, 20, 16])
    temperature = np.array([295, 305, 310, 320, 330, 335.0])
    potential = np.array([-50, 62.5, 150, 340, 510, 590])
    assert table.potential(temperature) == pytest.approx(potential)
    assert table.temperature_of(potential) == pytest.approx(temperature)
