"""The fundamental of a brightness whose period is known."""

import numpy as np
import pytest

from fluorox.film.flicker.rhythms import disagreement, doubts, frequencies
from fluorox.film.flicker.spectrum import Spectra
from fluorox.stats import measured


def measure(series, times=None):
    """A row a point. Gives the frequencies, and the codes of the warnings."""
    series = np.atleast_2d(series)
    times = np.arange(series.shape[1]) if times is None else times
    spectra = Spectra(len(series), 1, times[-1] + 1)
    for time, column in zip(times, series.T, strict=True):
        spectra.add(time, column[:, None])
    found, power = frequencies(spectra)
    said = doubts(found.value, power, times[-1] + 1, ["here"] * len(series))
    return found, {notice.code for notice in said}


def saw_tooth(period, frames, rng, scatter=0.0):
    periods = period * (1 + scatter * rng.standard_normal(int(2 * frames / period) + 9))
    departures = periods.cumsum() - period * (2 + rng.random())
    cycles = np.interp(np.arange(frames), departures, np.arange(departures.size))
    return 1 - 0.5 * (cycles % 1) + 0.02 * rng.standard_normal(frames)


def test_a_saw_tooth_gives_its_fundamental_though_its_harmonics_fold_back():
    rng, periods = np.random.default_rng(0), np.geomspace(3.1, 38, 40)
    found, codes = measure([saw_tooth(period, 200, rng) for period in periods])
    assert found.value == pytest.approx(1 / periods, rel=0.01)
    assert not codes


def test_the_fundamental_is_taken_where_a_harmonic_is_stronger():
    turn = 2 * np.pi * np.arange(300) / 23.7
    found, _ = measure(1 + 0.1 * np.sin(turn) + 0.25 * np.sin(2 * turn) + 0.2 * np.sin(3 * turn))
    assert found.value == pytest.approx([1 / 23.7], rel=0.005)


def test_dropped_frames_do_not_change_the_frequency():
    rng = np.random.default_rng(1)
    times = np.flatnonzero(rng.random(400) > 0.25)
    found, _ = measure(saw_tooth(15.3, 400, rng)[times], times)
    assert found.value == pytest.approx([1 / 15.3], rel=0.005)


def test_a_long_film_is_taken_in_pieces():
    found, _ = measure(saw_tooth(61.7, 9000, np.random.default_rng(2)))
    assert found.value == pytest.approx([1 / 61.7], rel=0.002)


def test_the_interval_holds_a_wandering_beat_about_95_times_in_100():
    rng = np.random.default_rng(3)
    periods = rng.uniform(6, 30, 150)
    found, _ = measure([saw_tooth(period, 800, rng, scatter=0.06) for period in periods])
    assert 0.88 < np.mean(abs(found.value - 1 / periods) < found.U95) < 0.99


def test_bubbles_that_pass_at_random_have_no_frequency():
    rng = np.random.default_rng(4)
    shadows = [np.convolve(rng.random(404) < 0.04, np.ones(5), "valid") for _ in range(60)]
    found, codes = measure(1 - 0.5 * np.clip(shadows, 0, 1) + rng.normal(0, 0.01, (60, 400)))
    assert np.isfinite(found.value).sum() <= 1
    assert "no_rhythm" in codes


@pytest.mark.parametrize("cycles", [0.8, 1.5, 2, 2.3, 2.8, 4])
def test_a_short_film_warns_and_gives_no_harmonic(cycles):
    rng = np.random.default_rng(5)
    for _ in range(10):
        found, codes = measure(saw_tooth(120 / cycles, 120, rng))
        assert "short_film" in codes
        assert not abs(found.value[0] * 120 / cycles - 1) > 0.1


def test_near_the_nyquist_limit_there_is_a_warning():
    found, codes = measure(saw_tooth(2.4, 200, np.random.default_rng(6)))
    assert found.value == pytest.approx([1 / 2.4], rel=0.01)
    assert codes == {"near_nyquist"}


def test_only_sites_that_differ_beyond_their_uncertainty_are_named():
    flicker = measured([0.10, 0.10, 0.10, np.nan], [0.001, 0.001, 0.02, 0], "flicker")
    tracked = measured([0.102, 0.05, 0.08, 0.1], 0.001, "tracks")
    (said,) = disagreement(flicker, tracked, list("abcd"))
    assert "at site b (2.00 times)." in said
