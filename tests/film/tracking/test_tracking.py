"""Tracks, sites and their measures, from detections whose truth is known."""

import numpy as np
import pytest

from fluorox.core.errors import InputError
from fluorox.film.blocks import independent_blocks
from fluorox.film.tracking.nucleation import measure_nucleation
from fluorox.film.tracking.rhythm import mean_of_bubbles, site_rhythm
from fluorox.film.tracking.tracker import Tracker
from fluorox.film.tracking.wall import Wall
from fluorox.stats import Uncertain, measured

BOX = (0, 0, 200, 200)


def track(frames, times=None):
    """Each frame is a list of (x, y, diameter)."""
    tracker, labels = Tracker(), []
    for frame, found in enumerate(frames):
        x, y, diameter = np.reshape(found, (-1, 3)).T.astype(float)
        time = frame if times is None else times[frame]
        labels.append(tracker.add(frame, time, x, y, diameter, x < -1e9).tolist())
    return labels, tracker.take(last=True)


def site(frame, x, period, size=20, speed=4, growth=0.7, skip=()):
    """The bubbles of a site on the line y = 180."""
    found = []
    for cycle in set(range(-8, int(frame / period) + 1)) - set(skip):
        age = frame - cycle * period
        diameter = size * min(age / (growth * period), 1) ** 0.5 if growth else size
        y = 180 - diameter / 2 - speed * max(age - growth * period, 0)
        if diameter > 4 and y > 0:
            found.append((x, y, diameter))
    return found


def measure(frames, **options):
    return measure_nucleation(track(frames)[1], BOX, last_frame=len(frames) - 1, **options)


def test_a_track_survives_a_short_gap_but_not_a_long_one():
    def path(missing):
        return [[] if frame in missing else [(50, 190 - 4 * frame, 12)] for frame in range(40)]

    assert track(path(range(10, 13)))[1].size == 1
    assert track(path(range(10, 25)))[1].size == 2


def test_bubbles_that_cross_keep_their_tracks_while_seen_as_one():
    frames = [[(20 + 2 * n, 50, 30), (140 - 2 * n, 52, 14)] for n in range(60)]
    labels, tracks = track([pair[:1] if abs(n - 30) < 5 else pair for n, pair in enumerate(frames)])
    assert labels[0] == labels[-1] == [0, 1]
    assert tracks.size == 2


def test_a_bubble_that_is_swallowed_names_its_host():
    before = [[(50, 150 - 3 * n, 20), (90 - 2 * n, 150 - 3 * n, 12)] for n in range(14)]
    after = [[(52, 150 - 3 * n, 21.4)] for n in range(14, 50)]
    tracks = np.sort(track(before + after)[1], order="track")
    assert tracks[["last_frame", "merged_into"]].tolist() == [(49, -1), (13, 0)]


def test_frames_that_the_camera_dropped_do_not_change_the_speed():
    times = np.r_[0:10, 14:30]
    tracks = track([[(50, 190 - 5 * time, 10)] for time in times], times)[1]
    assert tracks["vy_px_per_frame"].tolist() == pytest.approx([-5])


def test_a_bubble_that_stays_for_ever_holds_a_bounded_history():
    tracks = track([[(50, 50, 10)]] * 4200)[1]
    assert (tracks["first_frame"][0], tracks["last_frame"][0]) == (0, 4199)
    assert tracks["points"][0] <= 4096


@pytest.mark.parametrize("seed", range(4))
def test_noisy_sites_on_a_wall_at_any_angle(seed):
    rng = np.random.default_rng(seed)
    turn, periods = np.exp(2j * np.pi * rng.random()), rng.uniform(12, 35, 3)
    places, frames = np.array([40, 100, 160]), []
    for frame in range(200):
        found = np.array(
            [b for x, p in zip(places, periods, strict=True) for b in site(frame, x, p)]
        )
        found = (found + rng.normal(0, 0.3, found.shape))[rng.random(len(found)) > 0.04]
        turned = (found[:, 0] + 1j * found[:, 1] - 100 - 100j) * turn + 100 + 100j
        frames.append(np.c_[turned.real, turned.imag, found[:, 2]])
    result = measure(frames)

    positions = (result.x_px + 1j * result.y_px - 100 - 100j) / turn + 100 + 100j
    order = np.argsort(positions.real)
    assert positions[order] == pytest.approx(places + 180j, abs=1.5)
    assert result.wall.normal == pytest.approx(-1j * turn, abs=0.03)
    assert result.frequency_per_frame.value[order] == pytest.approx(1 / periods, rel=0.01)
    assert result.waiting_frames.value[order] == pytest.approx(0.3 * periods, abs=1.2)
    assert result.growth_frames.value[order] == pytest.approx(0.7 * periods, abs=1.2)
    assert result.growth_px[:, 4] == pytest.approx(20 * 0.5**0.5, rel=0.06)
    assert result.departure_diameter_px.value == pytest.approx(20, rel=0.02)
    assert result.rise_velocity_px_per_frame.value == pytest.approx(4, rel=0.02)


def test_bubbles_that_appear_full_grown_and_outrun_their_own_size():
    result = measure([site(frame, 60, 9, size=10, speed=12, growth=0) for frame in range(100)])
    assert result.departure_frequency_per_frame.value == pytest.approx(1 / 9, rel=0.02)
    assert result.rise_velocity_px_per_frame.value == pytest.approx(12)


def test_a_missed_departure_is_counted_and_named():
    result = measure([site(frame, 60, 20, skip=[4]) for frame in range(200)])
    assert result.departure_frequency_per_frame.value == pytest.approx(1 / 20, rel=0.01)
    assert "went unseen" in result.warnings[0]


def test_a_stream_of_bubbles_has_a_speed_and_no_sites():
    rng = np.random.default_rng(0)
    x, delay = rng.uniform(0, 200, 60), rng.uniform(-40, 150, 60)
    heights = (200 - 5 * (frame - delay) for frame in range(150))
    result = measure([np.c_[x, y, 0 * x + 12][(y > 0) & (y < 200)] for y in heights])
    assert result.x_px.size == 0
    assert result.departure_diameter_px is result.departure_frequency_per_frame is None
    assert result.rise_velocity_px_per_frame.value == pytest.approx(5, rel=0.01)


def test_a_faster_camera_sees_no_more_bubbles():
    def sizes(slowed):
        frames = [
            site(n / slowed, 50, 20, size=16) + site(n / slowed, 150, 20, size=24)
            for n in range(100 * slowed)
        ]
        return measure(frames).departure_diameter_px

    assert sizes(4).u == pytest.approx(sizes(1).u, rel=0.1)
    assert sizes(1).u > 4 / np.sqrt(10)


def test_a_given_wall_excludes_what_grows_elsewhere():
    frames = [
        site(n, 50, 20) + [(x, y - 80, d) for x, y, d in site(n, 150, 25)] for n in range(120)
    ]
    assert measure(frames).x_px.size == 2
    result = measure(frames, wall=Wall.through((0, 180, 10, 180), (200, 200)))
    assert result.x_px == pytest.approx([50], abs=1)
    assert result.sites_per_length_px.value == pytest.approx(1 / 200)
    with pytest.raises(InputError, match="misses the frame"):
        Wall.through((0, 900, 10, 900), (200, 200))


def test_footprints_come_and_go_in_place():
    sizes = [5, 9, 12, 13, 11, 7] + [0] * 9
    frames = [[(70, 90, sizes[n % 15])] * (sizes[n % 15] > 0) for n in range(120)]
    result = measure(frames, footprints=True)
    assert result.frequency_per_frame.value == pytest.approx([1 / 15])
    assert result.diameter_px.value == pytest.approx([13], abs=1.1)
    assert result.departure_diameter_px is result.rise_velocity_px_per_frame is None


@pytest.mark.parametrize(("memory", "blocks"), [(1, 10), (40, 1)])
def test_blocks_outlast_the_memory_of_the_film(memory, blocks):
    noise = np.random.default_rng(0).standard_normal(79 + memory)
    series = np.convolve(noise, np.ones(memory), "valid")[:, None]
    joined = independent_blocks(np.ones((80, 1)), series)
    assert (len(joined), joined.sum()) == (blocks, 80)


def rhythm_of(end, growth, unseen=0.0):
    end = np.asarray(end, float)
    birth = end - growth
    names = "birth_frame,seen_frame,first_frame"
    return site_rhythm(np.rec.fromarrays([birth, birth + unseen, birth + unseen], names=names), end)


def test_the_mean_of_bubbles_has_the_standard_error_of_a_sample():
    # The squares about the mean sum to 32, so s² = 32/7.
    values = np.array([2, 4, 4, 4, 5, 5, 7, 9])
    mean = mean_of_bubbles(values, resolution=0)
    assert (mean.value, mean.u, mean.dof) == pytest.approx((5, (4 / 7) ** 0.5, 7))
    assert mean_of_bubbles(np.full(4, 5), resolution=0.6).u == pytest.approx(0.3)
    lone = mean_of_bubbles(np.array([5]), resolution=0)
    assert (lone.u, lone.dof) == pytest.approx((0.5, 2))


def test_the_rhythm_of_a_site_by_hand():
    # Periods 19, 21, 19, 21; growths 8, 8, 12, 10, 12; waits 11, 9, 9, 9. A moment is known to 0.4
    # frames, and that of birth also to half of the 0.6 frames for which a bubble is too small.
    rhythm = rhythm_of([30, 49, 70, 89, 110], [8, 8, 12, 10, 12], unseen=0.6)
    for found, value, variance in (
        (rhythm.frequency, 1 / 20, (4 / 3 + 0.16) / 4 / 20**4),
        (rhythm.growth, 10, (4 + 0.16) / 5 + 0.25),
        (rhythm.waiting, 9.5, (1 + 0.16) / 4 + 0.25),
    ):
        assert (found.value, found.u) == pytest.approx((value, variance**0.5))
    # A birth that is timed late lengthens the wait by what it takes from the growth.
    assert (rhythm.growth + rhythm.waiting).u == pytest.approx((4.16 / 5 + 1.16 / 4) ** 0.5)


def test_the_interval_of_a_frequency_holds_the_truth_95_times_in_100():
    rng = np.random.default_rng(0)
    found = [rhythm_of(rng.normal(50, 3, 9).cumsum(), 20).frequency for _ in range(250)]
    assert 0.91 < np.mean([abs(f.value - 1 / 50) < f.U95 for f in found]) < 0.985


def test_frames_and_pixels_become_seconds_and_metres():
    # At 2000 frames a second and 50 µm a pixel: a bubble of 1 mm each 10 ms, rising at 0.4 m/s.
    frames = [site(frame, 100, 20) for frame in range(130)]
    result = measure(frames, scale=Uncertain(50e-6), fps=measured(2000, 20, "frame rate"))
    assert result.departure_frequency.value == pytest.approx(100, rel=0.005)
    assert result.departure_frequency.budget()["frame rate"] == pytest.approx(1, rel=0.005)
    assert result.rise_velocity.value == pytest.approx(0.4, rel=0.01)
    shown = result.summary()
    assert shown["departure diameter (mm)"].value == pytest.approx(1, rel=0.01)
    assert shown["departure frequency (1/s)"].value == pytest.approx(100, rel=0.005)
    assert shown["rise velocity (mm/s)"].value == pytest.approx(400, rel=0.01)
    assert shown["sites per mm of wall"].value == pytest.approx(0.1, rel=0.01)
    (row,) = result.to_frame().itertuples()
    assert (row.frequency_Hz, row.departure_diameter_m) == pytest.approx((100, 1e-3), rel=0.01)
    assert (row.growth_time_s, row.waiting_time_s) == pytest.approx((7e-3, 3e-3), abs=3e-4)


@pytest.mark.parametrize("ends", [(0, 70, 1, 70), (55, 0, 55, 1)])
def test_the_visible_wall_spans_the_box(ends):
    points = Wall.through(ends, (200, 200)).visible((20, 40, 60, 60))
    along = np.sort(points.real - 20 if ends[1] == ends[3] else points.imag - 40)
    assert along == pytest.approx(np.arange(60), abs=0.3)
