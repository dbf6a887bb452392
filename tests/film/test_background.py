import numpy as np
import pytest

from fluorox.film.background import sample_frames, solid_parts, still_background
from fluorox.film.synthetic.boiling import BoilingFilm, BoilingSite
from fluorox.film.synthetic.stills import Appearance

BUSY = (BoilingSite(0.3, 30, 24, growth=1.0), BoilingSite(0.7, 48, 20, growth=0.95))


def background_of(film, change=lambda frame: frame, mode="backlit"):
    frames = sample_frames(len(film), film[0].size)
    return still_background([change(film[frame]) for frame in frames], mode)


@pytest.mark.parametrize("centre", [0, 0.6])
def test_dirt_is_kept_and_bubbles_that_never_leave_a_site_empty_are_not(centre):
    look = {"centre_size": centre, "centre_brightness": 1.15}
    film = BoilingFilm(480, (90, 120), BUSY, wall_drawn=False, appearance=Appearance(**look))
    empty = BoilingFilm(1, (90, 120), (), wall_drawn=False, appearance=Appearance(noise=0))[0]
    error = abs(background_of(film) - empty)
    assert empty.min() < 80  # there is dirt
    assert np.count_nonzero(error > 40) < 25
    assert np.median(error) < 2


def test_a_bubble_that_only_trembles_is_not_dirt():
    y, x = np.mgrid[:60, :80]
    discs = [np.hypot(x - 40, y - 30) < 8 + 0.2 * frame for frame in range(30)]
    assert still_background([np.where(disc, 30, 200) for disc in discs]).min() > 190


def test_footprints_are_bright_and_the_lamp_may_flicker():
    rng = np.random.default_rng(0)
    heater = rng.uniform(90, 100, (40, 60))
    frames = [heater * rng.uniform(0.9, 1.1) for _ in range(40)]
    for frame in frames[:30]:
        frame[10:20, 10:20] *= 1.6
    ratio = still_background(frames, "footprints") / heater
    assert np.ptp(ratio) < 0.02


@pytest.mark.parametrize(("side", "turns"), [("bottom", 0), ("right", 1), ("top", 2), ("left", 3)])
def test_the_heater_is_found_on_any_side(side, turns):
    film = BoilingFilm(24, (70, 120), side=side, dirt=0)
    solid = np.rot90(solid_parts(background_of(film)), -turns)
    assert solid[-13:].all()
    assert solid[:-15].mean() < 0.005


def test_dim_corners_are_no_heater():
    look = Appearance(uneven_light=0.8)
    assert not solid_parts(BoilingFilm(1, sites=(), wall_drawn=False, appearance=look)[0]).any()
