"""Frequencies from the brightness of a film, at given points and at those that are found."""

from dataclasses import replace

import numpy as np
import pytest
import tifffile
from PIL import Image

from fluorox.film import BoilingFilm, BoilingSite, DetectionSettings
from fluorox.study import FilmOptions, bubbles_from_film

SITES = (BoilingSite(0.25, 11.3, 14, height=0.2), BoilingSite(0.7, 17.6, 16, height=0.55))
FILM = BoilingFilm(100, (70, 80), SITES, dirt=0)
QUICK = FilmOptions(DetectionSettings("backlit"), fps=1000)


def saved(path, frames):
    tifffile.imwrite(path, np.array(list(frames)), photometric="minisblack")
    return path


def test_the_command_gives_the_points_in_their_order(cli, tmp_path):
    points = ("--site-px", 56, 52, "--site-px", 3, 3, "--site-px=20", 52)
    path = saved(tmp_path / "film.tif", FILM)
    options = ("--mode", "backlit", "--fps", 1000, "--track", "--out", "all.h5", "--plot", "f.svg")
    found = cli.json("bubbles", path, *points, *options)
    slow, nothing, quick = found["site_rhythms"]
    for point, site in zip((quick, slow), SITES, strict=True):
        for key in ("frequency", "tracked_frequency"):
            assert point[key]["value"] == pytest.approx(1000 / site.period_frames, rel=0.02)
    assert nothing["frequency"] is None and "no_rhythm" in found["flags"]
    assert "rhythms_disagree" not in {notice["code"] for notice in found["notices"]}
    assert "Swing in brightness" in (tmp_path / "f.svg").read_text(encoding="utf-8")


@pytest.mark.parametrize("changes", [{"side": "left"}, {"view": "face", "light": "side"}], ids=str)
def test_the_map_finds_the_sites_and_not_the_lamp(tmp_path, changes):
    film = replace(FILM, **changes)
    lamp = 0.9 + 0.08 * np.sin(2 * np.pi * np.arange(100) / 7.1)
    path = saved(tmp_path / "film.tif", (np.array(list(film)) * lamp[:, None, None]).astype("u1"))
    found = bubbles_from_film(path, replace(QUICK, find_rhythms=True)).site_rhythms
    order, (x, y) = np.argsort(-found.frequency.value), film.site_positions()
    assert found.frequency.value[order] == pytest.approx([1000 / 11.3, 1000 / 17.6], rel=0.02)
    assert (found.x_px + 1j * found.y_px)[order] == pytest.approx(x + 1j * y, abs=9)


def test_tracking_that_misses_every_other_bubble_is_contradicted(tmp_path):
    # Large and small bubbles take turns, and the small ones are below the limit of size.
    large, small = (replace(FILM, sites=(BoilingSite(0.5, 24, d, 4, 0.3),)) for d in (20, 18.4))
    frames = (np.minimum(large[n], small[n + 12]) for n in range(140))
    options = replace(QUICK, detection=DetectionSettings("backlit", 19.3), track=True)
    analysis = bubbles_from_film(saved(tmp_path / "film.tif", frames), options)
    assert analysis.nucleation.frequency_per_frame.value == pytest.approx([1 / 24], rel=0.03)
    assert analysis.nucleation.flicker_per_frame.value == pytest.approx([1 / 12], rel=0.02)
    assert "rhythms_disagree" in {notice.code for notice in analysis.warnings}


@pytest.mark.parametrize(
    ("arguments", "message"),
    [
        ("--site-px 500 5", "outside the frame"),
        ("--site-px 5 --track", "two numbers"),
        ("--site-px 5 5", "needs a film"),
        ("--view face", "--track"),
    ],
)
def test_bad_points_are_refused(cli, arguments, message):
    Image.fromarray(FILM[0]).save("one.png")
    assert message in cli.error("bubbles", "one.png", *arguments.split())
