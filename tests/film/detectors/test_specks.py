import numpy as np
import pytest
from scipy import ndimage

from fluorox import film
from fluorox.film.scoring import score_bubbles
from fluorox.film.synthetic.stills import Appearance, render_bubbles, synthetic_scene

FAINT = Appearance(transmission=0.85, centre_size=0, noise=0.005, blur_px=0.7)
SHAPE = 300, 400


def backlit(image, **settings):
    return film.detect_bubbles(image, film.DetectionSettings("backlit", **settings))


def specks(seed=0):
    return synthetic_scene(
        30, SHAPE, median_diameter_px=4.5, spread=0.2, appearance=FAINT, seed=seed
    )


@pytest.mark.parametrize("seed", range(3))
@pytest.mark.parametrize("bright", [False, True])
def test_faint_specks_are_found_with_a_warning(bright, seed):
    scene = specks(seed)
    found = backlit(300.0 - scene.image if bright else scene.image)
    score = score_bubbles(found, scene)
    assert score.precision >= 0.95
    assert score.recall >= 0.8
    assert abs(score.sauter_error) < 0.15
    assert "near the resolution" in found.warnings[-1]


def test_specks_obey_the_mask_and_the_size_range():
    image, mask = specks().image, np.indices(SHAPE)[1] < 200
    masked = backlit(image, mask=mask)
    assert len(masked) == np.sum(backlit(image).x_px < 199.5) > 0
    assert len(backlit(image, min_diameter_px=10)) == 0


def test_specks_beside_ordinary_bubbles_are_taken_for_dirt():
    clean = Appearance(noise=0, uneven_light=0)
    shadows = render_bubbles(SHAPE, [60, 150, 240, 330], 150, 40, appearance=clean) / 255
    found = backlit(specks().image * shadows)
    assert np.sum(found.diameter_px > 35) == 4
    assert np.all(found.visible > 0)
    assert not found.warnings


def test_faults_of_an_empty_frame_are_not_specks():
    rng = np.random.default_rng(0)
    empty = synthetic_scene(0, SHAPE, appearance=FAINT).image
    hot, lined = empty.copy(), empty * 1.0
    hot[10::40, 10::40] = hot[10::40, 11::40] = 255
    hot[30::40, 30::40] = 0
    lined[::37] *= 0.5
    lined[:, ::41] *= 0.8
    grain = ndimage.gaussian_filter(rng.normal(0, 50, SHAPE), 1)
    glare = np.minimum(np.linspace(170, 330, SHAPE[1]) + grain, 255)
    for frame in hot, lined, empty + grain / 3, np.minimum(270 + grain, 255), glare:
        assert len(backlit(frame)) == 0
    assert len(backlit(hot, min_diameter_px=0)) == 0


def shadow(dark):
    noise = np.random.default_rng(0).normal(0, 2, dark.shape)
    return 200 - 170 * ndimage.gaussian_filter(dark * 1.0, 1) + noise


@pytest.mark.parametrize("angle", [0, 0.5, 1.6, 3.5])
def test_the_round_end_of_a_rod_is_no_bubble(angle):
    y, x = np.indices(SHAPE)
    place = (x - 200 + 1j * (y - 150)) * np.exp(-1j * angle)
    rod = np.hypot(np.minimum(place.real, 0), place.imag) < 20
    found = backlit(shadow(rod | (np.hypot(x - 50, y - 250) < 15)))
    assert found.x_px == pytest.approx([50], abs=0.5)


@pytest.mark.parametrize("height", [5, 12, 18])
@pytest.mark.parametrize("thickness", [6, 40, 100])
def test_a_dark_bubble_on_a_dark_wall_or_wire_is_kept(height, thickness):
    y, x = np.indices(SHAPE)
    wall = (y >= 200) & (y < 200 + thickness)
    found = backlit(shadow(wall | (np.hypot(x - 200, y - 200 + height) < 20)))
    assert found.diameter_px == pytest.approx([40], abs=2)
