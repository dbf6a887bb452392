"""Tables of detections with the faults of real films: mirrors, merging, sliding, stray outlines."""

import json
from dataclasses import replace

import numpy as np
import pandas as pd
import pytest

from fluorox.core.errors import InputError
from fluorox.film import BoilingFilm, BoilingSite, track_bubbles
from fluorox.film.tracking.tracker import Tracker
from fluorox.film.tracking.wall import Wall, edge_near

SIDE = BoilingFilm(
    160,
    (180, 300),
    (BoilingSite(0.15, 19.3, 20, 3, 0.6), BoilingSite(0.6, 27, 24, 3, 0.6)),
    wall_px=40,
)
FACE = replace(
    SIDE,
    view="face",
    sites=tuple(
        BoilingSite(position, period, 14, 4, 0.6, height)
        for position, period, height in [
            (0.1, 17, 0.2),
            (0.3, 23, 0.7),
            (0.6, 29, 0.15),
            (0.8, 13, 0.5),
        ]
    ),
)


def detections(film, seed=0):
    """The true bubbles, as a detector gives them that misses, jitters and sometimes errs."""
    rng, (height, width) = np.random.default_rng(seed), film.shape
    rows = np.array([(n, *b[:3]) for n in range(film.frames) for b in film._upright(n).T])
    if film.mirror:
        floor = height - film.wall_px - 0.5
        rows = np.r_[rows, rows * [1, 1, -1, 1] + [0, 0, 2 * floor, 0]]
    rows[:, 1:] += rng.normal(0, 0.3, (len(rows), 3))
    rows[rng.random(len(rows)) < 0.02, 3] *= 1.4
    specks = rng.uniform([0, 0, 0, 4], [film.frames, width, height, 8], (film.frames // 2, 4))
    rows = np.r_[rows[rng.random(len(rows)) > 0.04], np.floor(specks)]
    seen = (rows[:, 3] > 4) & (rows[:, 2] > 0) & (rows[:, 2] < height)
    return pd.DataFrame(rows[seen], columns=["frame", "x_px", "y_px", "diameter_px"])


def codes(result):
    return {notice.code for notice in result.warnings}


@pytest.mark.parametrize(
    "film",
    [
        replace(SIDE, mirror=0.7),
        replace(SIDE, merging=0.45, lag_frames=4),
        replace(SIDE, slide_px=45),
        FACE,
    ],
    ids=["mirror", "merging", "sliding", "face on"],
)
def test_every_site_with_its_frequency_size_and_speed(film):
    result = track_bubbles(detections(film), shape=film.shape)
    found, speed = result.nucleation, film.sites[0].velocity_px_per_frame
    x, y = film.site_positions()
    assert found.view == film.view
    assert found.x_px + 1j * found.y_px == pytest.approx(x + 1j * y, abs=4)
    periods, sizes = np.array([(s.period_frames, s.diameter_px) for s in film.sites]).T
    assert found.frequency_per_frame.value == pytest.approx(1 / periods, rel=0.03)
    assert found.diameter_px.value == pytest.approx(sizes, rel=0.05)
    assert found.rise_velocity_px_per_frame.value == pytest.approx(speed, rel=0.05)
    if film.slide_px or film.view == "face":
        assert found.sliding_speed_px_per_frame.value == pytest.approx(speed, rel=0.1)
    else:
        assert found.sliding_speed_px_per_frame is None
    assert found.wall is None if film is FACE else found.wall.normal == pytest.approx(-1j, abs=0.03)
    assert ("mirror_images" in codes(result)) == bool(film.mirror)


def test_a_heater_face_on_has_a_density_of_sites_and_no_site_where_a_train_enters():
    film = replace(FACE, sites=(*FACE.sites, BoilingSite(0.45, 15, 14, 4, 0.6, 0.0)))
    table = detections(film).query("y_px < 160")
    found = track_bubbles(table, scale=50e-6, fps=1000, shape=(160, 300)).to_dict()
    assert len(found["sites"]) == 4
    assert found["site_density"]["value"] == pytest.approx(4 / (8e-3 * 15e-3))
    assert found["sliding_speed"]["value"] == pytest.approx(0.2, rel=0.02)
    json.dumps(found, allow_nan=False)


def test_one_site_without_a_picture_asks_for_the_view():
    table = detections(replace(FACE, sites=FACE.sites[1:2]))
    assert "view_unknown" in codes(track_bubbles(table, shape=FACE.shape))
    told = track_bubbles(table, shape=FACE.shape, view="face")
    assert "view_unknown" not in codes(told)
    assert told.nucleation.site_density_px.value == pytest.approx(1 / (180 * 300))


def test_a_bubble_that_grows_as_it_slides_is_sized_where_it_left():
    ages = [(n, n - born) for n in range(150) for born in range(-60, 150, 25) if 0 < n - born < 60]
    frame, age = np.array(ages).T
    size = np.where(age < 10, 12 * np.sqrt(age / 10), 12 + 0.3 * (age - 10))
    table = {"frame": frame, "x_px": 40 + 3 * (age - 10).clip(0), "y_px": 0 * age + 50}
    found = track_bubbles(table | {"diameter_px": size}, view="face").nucleation
    assert found.departure_diameter_px.value == pytest.approx(12, rel=0.03)


def test_a_site_is_at_the_head_of_a_train_although_one_bubble_was_born_in_the_film():
    rows = [
        (n, x + 9 * n, y, 14) for n in range(15) for x in range(0, 300, 50) for y in (20, 130, 160)
    ]
    rows += [
        (n, 100 + 2 * (n - born), 70, 5.5) for n in range(15) for born in (-17, -6, 5) if n >= born
    ]
    table = pd.DataFrame(rows, columns=["frame", "x_px", "y_px", "diameter_px"])
    found = track_bubbles(table, shape=(180, 450), view="face").nucleation
    assert found.x_px + 1j * found.y_px == pytest.approx([100 + 70j], abs=7)


def test_a_track_that_is_thinned_out_keeps_its_departure_and_speed(monkeypatch):
    monkeypatch.setattr("fluorox.film.tracking.tracker._POINTS_IN_ALL", 0)
    tracker, age = Tracker(), np.arange(1, 600)
    size = 16 * np.sqrt(np.minimum(age / 20, 1))
    for n, y in enumerate(size / 2 + 2 * np.maximum(age - 20, 0)):
        one = np.ones(1)
        tracker.add(10**8 + n, 10**8 + n + 1, one, one * y, one * size[n], one < 0)
    (track,) = tracker.take(last=True)
    assert track["points"] <= 128
    assert track["last_frame"] == 10**8 + 598
    assert track["departure_frame"] == pytest.approx(10**8 + 20, abs=0.5)
    assert track["vy_px_per_frame"] == pytest.approx(2)


def test_a_film_too_short_for_a_whole_life_has_its_site_under_the_plume():
    film = replace(SIDE, frames=50, shape=(400, 200), sites=(BoilingSite(0.5, 100, 50, 1.4, 0.9),))
    result = track_bubbles(detections(film), shape=film.shape)
    found = result.nucleation
    assert found.x_px + 1j * found.y_px == pytest.approx([100 + 359.5j], abs=5)
    assert found.departure_diameter_px.value == pytest.approx(50, rel=0.05)
    assert found.departure_frequency_per_frame is None
    assert "no_whole_life" in codes(result)


@pytest.mark.parametrize("degrees", [-12.3, 0, 4.6])
def test_the_wall_follows_an_edge_in_the_picture(degrees):
    rng, normal = np.random.default_rng(0), -1j * np.exp(1j * np.radians(degrees))
    y, x = np.indices((150, 220))
    liquid = Wall(110, 100, normal.real, normal.imag).height(x + 1j * y).clip(0, 1)
    noise, guess = rng.normal(0, 0.05, x.shape), Wall(110, 95, 0.12, -0.9928)
    assert edge_near(guess, liquid + noise, 20).normal == pytest.approx(normal, abs=0.01)
    assert edge_near(guess, noise, 20) is None


def test_rows_in_any_order_keep_their_tracks_and_time_stamps_count():
    table = detections(SIDE).query("frame % 7 != 3")
    table = table.assign(time_s=table.frame / 500, frame=table.frame.rank(method="dense"))
    shuffled = table.sample(frac=1, random_state=0)
    straight, mixed = (track_bubbles(rows, fps=500) for rows in (table, shuffled))
    assert table.assign(track=straight.track).equals(
        shuffled.assign(track=mixed.track).sort_index()
    )
    assert set(mixed.site[shuffled.x_px.between(175, 185)]) <= {-1, 1}
    expected = (500 / 19.3 + 500 / 27) / 2
    assert mixed.nucleation.departure_frequency.value == pytest.approx(expected, rel=0.02)


@pytest.mark.parametrize(
    ("changes", "options", "message"),
    [
        ({"x_px": None}, {}, "no column x_px"),
        ({"y_px": [1, np.nan]}, {}, "row 2: y_px is missing"),
        ({"frame": [0, 0.5]}, {}, "whole number"),
        ({"frame": [3, 3]}, {}, "two frames"),
        ({"diameter_px": [5, -5]}, {}, "diameter_px"),
        ({"time_s": [0, 0.01]}, {"fps": 1000}, "gives 100 frames/s"),
        ({}, {"view": "top"}, "side or face"),
        ({}, {"view": "face", "wall_px": (0, 1, 1, 1)}, "cannot have"),
    ],
)
def test_a_bad_table_is_refused(changes, options, message):
    table = {"frame": [0, 1], "x_px": [5, 6], "y_px": [5, 6], "diameter_px": [4, 4]} | changes
    with pytest.raises(InputError, match=message):
        track_bubbles({name: column for name, column in table.items() if column}, **options)
