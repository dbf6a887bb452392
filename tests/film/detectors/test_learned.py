from functools import reduce
from operator import add
from types import SimpleNamespace

import numpy as np
import pandas as pd
import pytest
from scipy import ndimage
from skimage import data

from benchmarks.bubbles import held_out
from fluorox.film import (
    Appearance,
    DetectionSettings,
    bubble_statistics,
    detect_bubbles,
    synthetic_scene,
)
from fluorox.film.network import search
from fluorox.film.network.model import shipped_model
from fluorox.film.scenes import scene
from fluorox.film.scoring import match_bubbles, score_within
from fluorox.film.synthetic.stills import render_bubbles
from fluorox.io import read_image

NETWORK = DetectionSettings(model=shipped_model())  # with a model, the edges are not tried first
MODES = "auto", "backlit", "footprints"


def scored(image, truth):
    return score_within(detect_bubbles(image), truth, np.ones(image.shape, bool))


@pytest.mark.parametrize(
    ("kind", "least"), [("_on_heater", 0.7), ("_front_lit", 0.8), ("_foam", 0.75)]
)
def test_other_lightings(kind, least):
    scores = []
    for seed in range(10):
        drawn = getattr(scene, kind)(np.random.default_rng([77, seed]), 192).photographed()
        x, y, size = drawn.bubbles[~drawn.unclear & (drawn.bubbles[:, 2] > 4), :3].T
        scores.append(scored(drawn.image, SimpleNamespace(x_px=x, y_px=y, diameter_px=size)))
    score = reduce(add, scores)
    assert score.f1 > least
    assert np.median(score.found_px) == pytest.approx(np.median(score.true_px), rel=0.25)


def test_a_third_of_the_frame_beside_four_pixels():
    look = Appearance(blur_px=0.6, centre_size=0.4)
    found = detect_bubbles(render_bubbles((900, 1000), [400, 800], 450, [300, 4], appearance=look))
    assert sorted(found.diameter_px) == [pytest.approx(4, abs=1.5), pytest.approx(300, rel=0.01)]


def test_a_lobed_bubble_is_one_with_its_own_area():
    y, x = np.indices((400, 500))
    limbs = [
        np.hypot(np.maximum(abs(x - 250 - shift) - 70, 0), y - row) < 19
        for row, shift in ((140, -20), (195, 25), (250, -5))
    ]
    inside = (
        ndimage.gaussian_filter(
            1.0 * (np.any(limbs, axis=0) | (abs(x - 250) < 22) & (abs(y - 195) < 55)), 5
        )
        > 0.5
    )
    depth = ndimage.distance_transform_edt(inside)
    image = ndimage.gaussian_filter(np.where(inside, 0.85 - 0.7 * np.exp(-depth / 5), 1), 0.8)
    found = detect_bubbles(image + np.random.default_rng(0).normal(0, 0.01, image.shape))
    assert found.diameter_px == pytest.approx([2 * np.sqrt(inside.sum() / np.pi)], rel=0.06)
    assert np.r_[found.y_px, found.x_px] == pytest.approx(ndimage.center_of_mass(inside), abs=5)


def test_the_network_alone_finds_and_sizes_a_back_lit_crowd():
    drawn = synthetic_scene(700, seed=100)
    score = score_within(detect_bubbles(drawn.image, NETWORK), drawn, np.ones((1024, 1024), bool))
    assert score.f1 > 0.91
    assert abs(score.sauter_error) < 0.03


def test_scratches_are_no_bubbles():
    image = render_bubbles((200, 300), [60, 220], [60, 140], 24) / 255.0
    y, x = np.indices(image.shape)
    for slope, height, start, stop in (0.1, 100, 20, 280), (-1.5, 330, 110, 170), (0, 30, 150, 175):
        line = (abs(y - height - slope * x) < 0.8 * np.hypot(1, slope)) & (start < x) & (x < stop)
        image *= 1 - 0.7 * ndimage.gaussian_filter(1.0 * line, 0.6)
    assert detect_bubbles(image).x_px == pytest.approx([60, 220], abs=0.5)


def test_tiles_neither_lose_nor_repeat_bubbles(monkeypatch):
    image = synthetic_scene(60, (500, 600), seed=3).image
    whole = detect_bubbles(image, NETWORK)
    monkeypatch.setattr(search, "_TILE_PX", 192)
    tiled = detect_bubbles(image, NETWORK)
    assert len(match_bubbles(tiled, whole)) == len(whole) == len(tiled)


def test_a_look_at_the_turned_image_is_turned_back():
    image = render_bubbles((120, 200), 140, 50, 44, 1.8, 0.4).astype(np.float32) / 255
    for way in search._SECOND_LOOKS:
        votes = search._look_again(shipped_model(), image, *way)
        _, x, y, size, cos, sin = votes[votes[:, 0].argmax()]
        assert (x, y, np.exp(size)) == pytest.approx((140, 50, 44), abs=4)
        assert np.arctan2(sin, cos) / 2 == pytest.approx(0.4, abs=0.15)


def test_sizes_without_an_edge_are_less_certain():
    dark = synthetic_scene(60, (500, 500), spread=0.05).image
    clear, estimated = (bubble_statistics(detect_bubbles(image)) for image in (dark, 255 - dark))
    assert clear.mean_diameter_px.u == pytest.approx(0.45, abs=0.08)
    assert estimated.mean_diameter_px.u == pytest.approx(np.hypot(0.45, 0.05 * 24), abs=0.25)


@pytest.mark.parametrize("mode", MODES)
@pytest.mark.parametrize("texture", [data.brick, data.grass, data.gravel])
def test_textures_give_no_bubbles_or_a_doubt(mode, texture):
    found = detect_bubbles(texture(), DetectionSettings(mode))
    assert not len(found) or found.flags == ("doubtful",)


@pytest.mark.parametrize("mode", MODES[:2])
@pytest.mark.parametrize("count", [3, 60, 200])
def test_a_good_frame_is_not_doubted(mode, count):
    image = synthetic_scene(count, (512, 512), seed=count).image
    assert not detect_bubbles(image, DetectionSettings(mode)).flags


@pytest.mark.parametrize("mode", MODES)
def test_a_real_heater(shared, mode):
    folder, settings = shared / "bubbles" / "heater_flow", DetectionSettings(mode)
    found = detect_bubbles(read_image(folder / "frame_1.png"), settings)
    assert found.flags == (() if mode == "auto" else ("doubtful",))
    assert mode == "auto" or found.warnings[0].remedy[0] == ("mode", "auto")
    bare = detect_bubbles(read_image(folder / "frame_4.png")[180:580, 100:500], settings)
    assert not len(bare) or bare.flags


@pytest.mark.parametrize(
    ("name", "least"), [("heater_flow", 0.70), ("channel", 0.85), ("zerog_backlit", 0.73)]
)
def test_real_frames_that_trained_nothing(shared, name, least):
    folder = shared / "bubbles" / name
    frames = pd.read_csv(folder / "truth.csv").drop_duplicates().groupby("image")
    score = reduce(add, (scored(read_image(folder / n), t) for n, t in frames if held_out(name, n)))
    assert score.f1 >= least
    assert abs(score.sauter_error) < 0.1
