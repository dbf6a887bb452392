"""Synthetic films with the looks of real ones, from the file to the sizes."""

from dataclasses import replace

import numpy as np
import pandas as pd
import pytest
import tifffile

from fluorox.film import Appearance, BoilingFilm, BoilingSite
from fluorox.study import FilmOptions, bubbles_from_film

FILM = BoilingFilm(48, (90, 48), (BoilingSite(0.5, 12, 16, 3, 0.6),), dirt=0)


def analysed(film, folder):
    tifffile.imwrite(folder / "film.tif", np.array(list(film)))
    analysis = bubbles_from_film(folder / "film.tif", FilmOptions(track=True), csv=folder / "a.csv")
    return analysis, pd.read_csv(folder / "a.csv")


@pytest.mark.parametrize(("blur", "merging"), [(0.6, 0.55), (1.2, 0)])
def test_a_side_lit_bubble_is_sized_as_it_left(tmp_path, blur, merging):
    look = Appearance(blur_px=blur, noise=0.01)
    film = replace(FILM, light="side", merging=merging, lag_frames=4, appearance=look)
    found = analysed(film, tmp_path)[0].nucleation
    assert found.departure_diameter_px.value == pytest.approx(16, rel=0.03)


def test_a_thin_ring_does_not_make_a_bubble_too_large(tmp_path):
    look = Appearance(transmission=0.2, centre_size=0.75, centre_brightness=1.05, blur_px=0.8)
    found = analysed(replace(FILM, appearance=look), tmp_path)[0].nucleation
    assert found.departure_diameter_px.value == pytest.approx(16, rel=0.03)


def test_mirror_images_are_in_neither_the_table_nor_the_count(tmp_path):
    analysis, table = analysed(replace(FILM, mirror=0.8, wall_px=26), tmp_path)
    assert "mirror_images_left_out" in [notice.code for notice in analysis.warnings]
    assert analysis.nucleation.wall.y_px == pytest.approx(63.5, abs=0.5)
    assert table.y_px.max() < 66  # the smallest bubbles are one with their images
    assert analysis.statistics.count == len(table)
    assert analysis.statistics.number_density_px.value == pytest.approx(
        len(table) / (48 * 64 * 48), rel=0.02
    )
