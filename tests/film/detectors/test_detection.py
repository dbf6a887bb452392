import pickle
import subprocess
import sys
from dataclasses import replace
from functools import reduce
from operator import add

import numpy as np
import pandas as pd
import pytest
from scipy import ndimage

from fluorox.core.errors import InputError
from fluorox.film.bubbles import DetectionSettings
from fluorox.film.detection import detect_bubbles
from fluorox.film.scoring import match_bubbles, score_bubbles
from fluorox.film.synthetic.stills import Appearance, render_bubbles, synthetic_scene
from fluorox.io.images import read_image

DEFAULTS, BACKLIT, FOOTPRINTS = map(DetectionSettings, ("auto", "backlit", "footprints"))
DISC = Appearance(centre_size=0)


@pytest.fixture(params=["auto", "backlit"])
def detect(request):
    """Both detectors of bubbles keep the same promises on back-lit ones."""
    return lambda image, settings=DEFAULTS: detect_bubbles(
        image, replace(settings, mode=request.param)
    )


def by_x(found, name):
    return getattr(found, name)[np.argsort(found.x_px)]


def dry_spots(dry, noise=0.01):
    light = np.linspace(0.3, 0.6, dry.shape[1])
    grain = noise * np.random.default_rng(0).standard_normal(dry.shape)
    return light * (1 + 0.6 * ndimage.gaussian_filter(dry * 1.0, 0.8)) + grain


def discs(shape, *circles):
    y, x = np.indices(shape)
    return np.any([np.hypot(x - cx, y - cy) <= d / 2 for cx, cy, d in circles], axis=0)


@pytest.mark.parametrize("overlap", ["multiply", "opaque"])
def test_two_overlapping_rings_are_two_whole_bubbles(detect, overlap):
    look = Appearance(centre_size=0.8, overlap=overlap)
    found = detect(render_bubbles((100, 140), [55, 80], 50, 40, appearance=look))
    assert by_x(found, "x_px") == pytest.approx([55, 80], abs=0.5)
    assert found.diameter_px == pytest.approx([40, 40], abs=1)
    if overlap == "opaque":
        assert by_x(found, "visible") == pytest.approx([0.71, 1], abs=0.1)


def test_sizes_from_five_pixels_to_a_third_of_the_frame(detect):
    sizes = [5, 50, 130]
    found = detect(render_bubbles((300, 400), [30, 100, 280], 150, sizes, appearance=DISC))
    assert by_x(found, "diameter_px") == pytest.approx(sizes, abs=0.6)


def test_a_disc_and_a_ring_are_equally_large(detect):
    disc, ring = (
        detect(render_bubbles((80, 90), 44, 40, 30, appearance=look)).diameter_px
        for look in (DISC, Appearance(centre_size=0.7))
    )
    assert disc == pytest.approx(ring, abs=0.5)


def test_depth_gain_and_gamma_give_the_same_bubbles(detect):
    scene = synthetic_scene(25, (300, 400), appearance=Appearance(bits=10, noise=0.01))
    plain = detect(scene.image)
    for image, tolerance in (scene.image * 64, 0.01), ((scene.image / 1023) ** (1 / 2.2), 0.5):
        found = detect(image)
        pairs = match_bubbles(found, plain)
        assert len(pairs) == len(plain) == len(found)
        change = found.diameter_px[pairs[:, 0]] - plain.diameter_px[pairs[:, 1]]
        assert np.median(np.abs(change)) < tolerance


@pytest.mark.parametrize("seed", range(5))
def test_an_ellipse_is_recovered(detect, seed):
    rng = np.random.default_rng(seed)
    x, y, size, aspect, angle = rng.uniform([70, 60, 25, 1.3, -1.4], [90, 70, 60, 2.5, 1.4])
    found = detect(render_bubbles((130, 160), x, y, size, aspect, angle, seed=seed))
    assert np.r_[found.x_px, found.y_px] == pytest.approx([x, y], abs=0.2)
    axes = [size * aspect**0.5, size / aspect**0.5]
    assert np.r_[found.major_px, found.minor_px] == pytest.approx(axes, rel=0.04)
    assert found.angle == pytest.approx([angle], abs=0.03)
    assert found.covered_area_px2 == pytest.approx(np.pi / 4 * size**2, rel=0.04)


def test_edge_and_focus_are_flagged(detect):
    image = render_bubbles((120, 260), [8, 90, 180, 266], 60, 40, blur_px=[1, 1, 5, 1])
    found = detect(image)
    assert by_x(found, "diameter_px") == pytest.approx([40, 40, 40], abs=2.5)

    assert by_x(found, "touches_edge").tolist() == [True, False, False]
    assert by_x(found, "blurred").tolist() == [False, False, True]


@pytest.mark.parametrize(("count", "least"), [(200, 0.97), (700, 0.92)])
@pytest.mark.parametrize("look", [Appearance(), Appearance(overlap="opaque", highlight=0.5)])
def test_crowded_scenes(detect, count, least, look):
    scene = synthetic_scene(count, appearance=look, seed=200)
    score = score_bubbles(detect(scene.image), scene)
    assert score.f1 >= least
    assert abs(score.sauter_error) < 0.03


@pytest.mark.parametrize("mode", ["auto", "backlit", "footprints"])
def test_nothing_is_found_in_empty_frames(mode):
    looks = [Appearance(noise=noise, uneven_light=0.7) for noise in (0, 0.02, 0.15)]
    frames = [synthetic_scene(0, (300, 400), appearance=look).image for look in looks]
    faulty = frames[1].copy()
    faulty[10::40, 10::40], faulty[30::40, 30::40] = 0, 255
    grain = ndimage.gaussian_filter(np.random.default_rng(0).normal(0, 25, faulty.shape), 1)
    blank = np.zeros((8, 8), bool), np.full((9, 500), 65535, np.uint16)
    for frame in *frames, faulty, frames[0] + grain, *blank:
        assert len(detect_bubbles(frame, DetectionSettings(mode))) == 0


def test_region_mask_and_size_range(detect):
    image = render_bubbles((100, 300), [50, 150, 250], 50, [20, 30, 40])
    mask = np.ones(image.shape, bool)
    mask[:, 200:] = False
    for settings, x, area in (
        (DetectionSettings(roi=(100, 10, 200, 80)), [150, 250], 16_000),
        (DetectionSettings(mask=mask), [50, 150], 20_000),
        (DetectionSettings(roi=(100, 10, 200, 80), mask=mask), [150], 8_000),
        (DetectionSettings(min_diameter_px=25, max_diameter_px=35), [150], 30_000),
    ):
        found = detect(image, pickle.loads(pickle.dumps(settings)))
        assert by_x(found, "x_px") == pytest.approx(x, abs=0.3)
        assert found.y_px == pytest.approx(50, abs=0.3)
        assert found.measured_area_px2 == area


def test_a_background_takes_out_what_stands_still(detect):
    empty = render_bubbles((100, 200), 50, 50, 30, appearance=DISC, seed=1)
    image = render_bubbles((100, 200), [50, 150], 50, 30, appearance=DISC, seed=2)
    found = detect(image, DetectionSettings(background=empty))
    assert found.x_px == pytest.approx([150], abs=0.3)
    assert found.diameter_px == pytest.approx([30], abs=0.7)

    stain, spot = discs((100, 200), (50, 50, 20)), discs((100, 200), (150, 50, 20))
    settings = DetectionSettings("footprints", background=dry_spots(stain))
    assert detect_bubbles(dry_spots(stain | spot), settings).x_px == pytest.approx([150], abs=0.3)


def test_a_background_leaves_a_thresholded_image_thresholded():
    wall = np.zeros((100, 200), bool)
    wall[90:] = True
    # A ring with a mark inside it, and a bright flaw where the background is dark.
    dark = discs((100, 200), (100, 45, 60)) & ~discs((100, 200), (100, 45, 48))
    dark |= discs((100, 200), (110, 48, 12)) | wall & ~discs((100, 200), (20, 96, 6))
    found = detect_bubbles(~dark, DetectionSettings("backlit", background=~wall))
    assert found.diameter_px == pytest.approx([60], abs=1.5)


def test_footprints_of_any_size_under_uneven_light():
    dry = discs((200, 300), (30, 40, 6), (130, 100, 120), (250, 150, 20), (298, 40, 30))
    found = detect_bubbles(dry_spots(dry), FOOTPRINTS)
    assert by_x(found, "diameter_px")[:3] == pytest.approx([6, 120, 20], abs=1.2)
    assert by_x(found, "touches_edge").tolist() == [False, False, False, True]
    fits = [(200 - side) * (300 - side) / 60_000 for side in (8, 122, 22)]
    assert by_x(found, "weight") == pytest.approx([*np.reciprocal(fits), 0], rel=0.05)
    assert found.covered_area_px2 == pytest.approx(dry.sum(), rel=0.02)


def test_a_warning_when_the_edge_cuts_the_largest_footprint():
    whole, cut = (discs((150, 200), (40, 40, 20), (x, 90, 70)) for x in (130, 190))
    assert not detect_bubbles(dry_spots(whole), FOOTPRINTS).warnings
    assert "may be too low" in detect_bubbles(dry_spots(cut), FOOTPRINTS).warnings[0]


def test_a_mask_weights_footprints_as_a_region_does():
    image, mask = dry_spots(discs((150, 200), (60, 70, 30))), np.zeros((150, 200), bool)
    mask[20:120, 10:130] = True
    masked = detect_bubbles(image, DetectionSettings("footprints", mask=mask))
    cropped = detect_bubbles(image, DetectionSettings("footprints", roi=(10, 20, 120, 100)))
    assert masked.weight == pytest.approx(cropped.weight, rel=0.03)


@pytest.mark.parametrize(
    ("image", "settings", "message"),
    [
        (np.ones((20, 30, 3)), {}, "one grey frame"),
        (np.ones((4, 30)), {}, "at least 8"),
        (np.broadcast_to(0, (20_000, 20_000)), {}, "100 million"),
        (np.full((20, 30), np.nan), {}, "NaN"),
        (np.ones((20, 30)), {"roi": (15, 0, 20, 20)}, "outside the image, which is 30 × 20"),
        (np.ones((20, 30)), {"roi": (0.5, 0, 20, 20)}, "whole numbers"),
        (np.ones((20, 30)), {"mask": np.ones((30, 20), bool)}, "mask is 20 × 30"),
        (np.ones((20, 30)), {"mask": np.zeros((20, 30), bool)}, "nothing to measure"),
        (np.ones((20, 30)), {"mode": "footprint"}, "Did you mean footprints"),
        (np.ones((20, 30)), {"min_diameter_px": 9, "max_diameter_px": 5}, "below the largest"),
    ],
)
def test_bad_input(image, settings, message):
    with pytest.raises(InputError, match=message):
        detect_bubbles(image, DetectionSettings(**settings))


def test_compiles_where_no_cache_can_be_written():
    from fluorox.film.compiled import compiled

    # A function without a source file has nowhere to be cached.
    assert compiled(eval("lambda x: 2 * x"))(21) == 42


def test_numba_is_imported_only_when_needed():
    code = "import sys, fluorox.study.film.images; sys.exit('numba' in sys.modules)"
    subprocess.run([sys.executable, "-c", code], check=True)


@pytest.mark.parametrize(
    ("name", "least"),
    [
        ("zerog_backlit", 0.68),
        ("footprints_water", 0.89),
        ("footprints_fc72", 0.85),
        ("footprints_cryogen", 0.88),
    ],
)
def test_labelled_frames(shared, name, least):
    folder, settings = shared / "bubbles" / name, FOOTPRINTS if "footprints" in name else BACKLIT
    scores = []
    for image, truth in pd.read_csv(folder / "truth.csv").groupby("image"):
        found = detect_bubbles(read_image(folder / image), settings)
        assert not found.flags
        scores.append(score_bubbles(found, truth))
    score = reduce(add, scores)
    assert score.f1 >= least
    assert abs(score.sauter_error) < 0.1
