import numpy as np
import pytest
from scipy.stats import linregress

from fluorox.core.errors import InputError
from fluorox.film.timing import fps_from_timing_marks


def test_two_marks():
    speed = fps_from_timing_marks([10, 70], 100, mark_rate_u_Hz=0.5)
    assert speed.fps.value == pytest.approx(6000)
    assert speed.fps.u == pytest.approx(np.hypot(100 * (2 / 12) ** 0.5, 30))


def test_scatter_agrees_with_scipy_in_any_length_unit():
    frames = np.array([0.3, 59.1, 121.0, 179.2, 240.9, 299.6])
    line = linregress(np.arange(6) / 100, frames)
    speed = fps_from_timing_marks(7.62 * frames, 100, frame_pitch=7.62, position_u=0.5)
    assert (speed.fps.value, speed.fps.u) == pytest.approx((line.slope, line.stderr))


def test_a_missed_mark_does_not_raise_the_rate():
    speed = fps_from_timing_marks([0, 60, 180, 240], 100)
    assert speed.fps.value == pytest.approx(6000) and "missed" in speed.warnings[0]


def test_the_interval_holds_a_speed_that_changes():
    t = np.arange(11) / 100
    speed = fps_from_timing_marks(5800 * t + 2000 * t**2, 100)
    assert speed.fps.value == pytest.approx(6000) and speed.fps.U95 > 200
    assert "+6.7 %" in speed.warnings[0]


def test_intervals_cover_the_truth():
    rng, hits = np.random.default_rng(0), 0
    for fps in rng.uniform(3000, 8000, 300):
        marks = np.round(fps * np.arange(6) / 120 + rng.normal(0, 1, 6))
        found = fps_from_timing_marks(marks, 120).fps
        hits += abs(found.value - fps) <= found.U95
    assert 0.91 < hits / 300 < 0.99


@pytest.mark.parametrize("marks", [[5], [60, 60, 60], [0, np.nan, 120], [0, 60, 150, 210, 270]])
def test_bad_marks_are_refused(marks):
    with pytest.raises(InputError, match="mark"):
        fps_from_timing_marks(marks, 100)
