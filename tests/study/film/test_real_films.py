"""Two laboratories' films, against what their own networks found in them."""

import numpy as np
import pandas as pd
import pytest

from fluorox.film import track_bubbles
from fluorox.study import FilmOptions, bubbles_from_film


def test_one_site_on_a_chip_that_mirrors_its_bubbles(shared):
    options = FilmOptions(scale=47.74e-6, fps=4000, track=True)
    analysis = bubbles_from_film(shared / "bubbles/pool_chip/film.tif", options)
    found, rows = analysis.nucleation, analysis.excerpt
    assert rows["x_px"].min() > 200  # not the frame's number
    assert rows["y_px"].max() < 460  # nor the mirror image
    assert 3.5 < analysis.statistics.count / 60 < 5.5  # two or three rise, and one or two grow
    assert (found.view, found.x_px.size) == ("side", 1)
    assert 1.6e-3 < found.departure_diameter.value < 2.8e-3
    assert 0.21 < found.rise_velocity.value < 0.32
    assert np.degrees(np.angle(found.wall.normal)) == pytest.approx(-90, abs=3)
    assert found.wall.y_px == pytest.approx(450, abs=20)


def test_bubbles_that_slide_along_a_tube(shared):
    folder = shared / "bubbles/heater_flow"
    reference = pd.read_csv(folder / "film_reference.csv")
    found = bubbles_from_film(folder / "film.tif", FilmOptions(track=True)).nucleation
    speed = track_bubbles(reference, view="face").nucleation.sliding_speed_px_per_frame
    assert (found.view, found.wall) == ("face", None)
    assert found.sliding_speed_px_per_frame.value == pytest.approx(speed.value, rel=0.1)
