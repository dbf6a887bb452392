import numpy as np
import pytest
from pytest import approx

from fluorox import InputError
from fluorox.fluorescence.spectra.preparation import (
    correct_inner_filter,
    subtract_baseline,
    subtract_blank,
    to_absorbance,
)
from fluorox.fluorescence.spectra.readout import find_peaks, intensity_at, intensity_through
from fluorox.fluorescence.spectra.spectrum import Spectrum
from fluorox.fluorescence.spectra.wavelengths import best_wavelengths, scatter_mask

X = np.arange(400.0, 601)


def band(x, centre, sd):
    return np.exp(-0.5 * ((x - centre) / sd) ** 2)


def test_look_ups_interpolate_descending_uneven_wavelengths():
    x = np.array([261.377, 254.6, 247.926])
    assert intensity_at(Spectrum(x, 2 * x), 250).value == approx(500)
    assert intensity_at(Spectrum(1e7 / x, 2 * x, x_unit="1/cm"), 250).value == approx(500)
    with pytest.raises(InputError, match=r"covers 247\.926"):
        intensity_at(Spectrum(x, x), 240)


def test_an_over_range_point_is_never_used():
    scan = Spectrum(X, X, over_range=X == 450)
    assert intensity_at(scan, 449).value == 449
    for place in ((449.5,), (445, 20)):
        with pytest.raises(InputError, match="over range"):
            intensity_at(scan, *place)


def test_transmittance_to_absorbance():
    scan = to_absorbance(Spectrum(X[:4], [100, 10, 1, -0.01], "transmittance", y_unit="%"))
    assert scan.usable == approx([0, 1, 2, np.nan], nan_ok=True)
    assert to_absorbance(Spectrum([400], [126], "absorbance", y_unit="mAU")).y == approx(0.126)
    guessed = to_absorbance(Spectrum(X[:2], [0.1, 0.01], "transmittance"))
    assert guessed.y == approx([1, 2]) and "fraction" in guessed.warnings[0]


def test_a_blank_on_another_grid():
    grid = np.linspace(590, 380, 37)
    net = subtract_blank(Spectrum(X, 5 + 0.1 * X), Spectrum(grid, 0.1 * grid))
    assert net.y[X <= 590] == approx(5) and np.isnan(net.y[X > 591]).all()
    noisy = Spectrum(X, np.random.default_rng(0).normal(size=X.size))
    nothing = intensity_at(subtract_blank(noisy, Spectrum(X, noisy.y)), 500)
    assert (nothing.value, nothing.u) == (0, 0)


def test_a_sloping_baseline():
    scan = Spectrum(X, 3 + 0.02 * X + band(X, 500, 10))
    assert subtract_baseline(scan, [(400, 420), (580, 600)]).y == approx(band(X, 500, 10), abs=1e-9)


def test_a_band_is_the_mean_over_it():
    scan = Spectrum(X, band(X, 500, 10))
    one_sd_each_way = 0.682689 * np.sqrt(2 * np.pi) / 2
    assert intensity_at(scan, 500, 20).value == approx(one_sd_each_way, rel=1e-3)
    bandpass = Spectrum(X, 80 * band(X, 500, 10), "transmittance", y_unit="%")
    assert intensity_through(scan, bandpass).value == approx(np.sqrt(0.5), rel=5e-3)


def test_inner_filter():
    absorbance = Spectrum([350, 400, 600], [0.1, 0.05, 0.05], "absorbance")
    scan = Spectrum(X, np.ones(X.size), "emission", excitation_nm=350)
    corrected = correct_inner_filter(scan, absorbance, absorbance_path_mm=5)
    assert corrected.y == approx(10**0.15)


def test_intervals_hold_the_truth():
    rng, grid, hits = np.random.default_rng(1), np.arange(390.0, 611, 5), []
    for _ in range(150):
        scan = Spectrum(X, 7 + 50 * band(X, 470, 20) + rng.normal(0, 0.5, X.size))
        blank = Spectrum(grid, 3 + rng.normal(0, 0.5, grid.size))
        value = intensity_at(subtract_baseline(subtract_blank(scan, blank), [(570, 600)]), 470, 4)
        (peak,) = find_peaks(scan)
        place = peak.wavelength_nm
        hits.append([abs(value.value - 49.917) < value.U95, abs(place.value - 470) < place.U95])
    assert np.mean(hits, axis=0) == approx(0.945, abs=0.045)


def test_peaks_come_highest_first_and_never_from_over_range_points():
    y = 2 * band(X, 450.3, 8) + 5 * band(X, 540, 6)
    high, low = find_peaks(Spectrum(X[::-1], y[::-1]))
    assert (low.wavelength_nm.value, low.height.value) == approx((450.3, 2), abs=0.02)
    assert high.width_nm == approx(6 * 2.3548, rel=0.01)
    assert len(find_peaks(Spectrum(X, y, over_range=y > 4))) == 1
    assert not find_peaks(Spectrum(X, np.random.default_rng(2).normal(size=X.size)))


def test_scatter_lines():
    # Water's Raman line for 350 nm is at 397 nm.
    assert list(scatter_mask(350, [340, 360, 397, 450, 700, 750])) == [1, 1, 1, 0, 1, 0]


def light(ex, em):
    scatter = (
        50 * band(em, ex, 4) + 9 * band(em, 2 * ex, 5) + 5 * band(em, 1e7 / (1e7 / ex - 3400), 4)
    )
    return band(ex, 350, 25) * band(em, 460, 30) + scatter


def test_the_best_pair_is_neither_scatter_nor_a_spike():
    em = np.arange(280.0, 720, 2)
    scans = [Spectrum(em, light(ex, em), "eem", excitation_nm=ex) for ex in range(400, 270, -10)]
    scans[3].y[130] = 40
    choice = best_wavelengths(scans)
    assert (choice.excitation_nm.value, choice.emission_nm.value) == (350, 460)
    assert choice.intensity.value == approx(1) and not choice.warnings


def test_the_best_pair_from_two_scans():
    x = np.arange(280.0, 600, 2)
    emission = Spectrum(x, light(330, x), "emission", excitation_nm=330)
    excitation = Spectrum(x, light(x, 480), "excitation", emission_nm=480)
    choice = best_wavelengths([emission, excitation])
    assert (choice.excitation_nm.value, choice.emission_nm.value) == (350, 460)
    assert choice.intensity.value == approx(1, rel=1e-3)
