from types import SimpleNamespace

import numpy as np
import pytest

from fluorox.core.errors import InputError
from fluorox.film.bubbles import COLUMNS, Bubbles
from fluorox.film.scoring import score_bubbles
from fluorox.film.statistics import bubble_statistics, image_sums, pooled_statistics
from fluorox.film.synthetic.stills import Appearance, render_bubbles
from fluorox.film.timing import fps_from_timing_marks
from fluorox.stats.inputs import measured


def bubbles(sizes, weight=1.0, area=1e6):
    sizes = np.asarray(sizes, float)
    columns = dict.fromkeys(COLUMNS, np.ones(sizes.size)) | {"diameter_px": sizes}
    covered = np.pi / 4 * (sizes**2).sum()
    weights = weight * np.ones(sizes.size)
    return Bubbles(**columns, weight=weights, measured_area_px2=area, covered_area_px2=covered)


def random_bubbles(rng, mean_count=150):
    return bubbles(40 * np.exp(0.3 * rng.standard_normal(rng.poisson(mean_count))))


def test_values_by_hand():
    result = bubble_statistics(bubbles([10, 20, 99], [2, 1, 0]), 1e-5)
    assert result.count == 3
    assert result.mean_diameter.value == pytest.approx(40e-5 / 3)
    assert result.sauter_diameter.value == pytest.approx(10_000e-5 / 600)
    assert result.number_density.value == pytest.approx(3e4)
    assert result.packed_site_density.value == pytest.approx((3 / 40e-5) ** 2)
    assert result.distribution.value.sum() == 3


def test_the_scale_brings_its_uncertainty():
    result = bubble_statistics(bubbles([10, 20]), measured(1e-5, 1e-7, "scale"))
    assert result.number_density.budget()["scale"] == pytest.approx(0.02 * 2e4)


def test_without_a_scale_or_bubbles():
    result = bubble_statistics(bubbles([]))
    assert result.mean_diameter_px is None
    assert result.number_density is None
    assert pytest.approx(3e-6, rel=0.03) == result.number_density_px.U95
    assert "in pixels" in result.warnings[0]
    with pytest.raises(InputError, match="scale"):
        bubble_statistics(bubbles([10]), -1.0)


@pytest.mark.parametrize("images", [1, 8])
def test_intervals_cover_the_truth(images):
    rng = np.random.default_rng(images)
    truth = {
        "mean_diameter_px": 40 * np.exp(0.5 * 0.09),
        "sauter_diameter_px": 40 * np.exp(2.5 * 0.09),
        "number_density_px": 150e-6,
        "area_fraction": 150e-6 * np.pi / 4 * 1600 * np.exp(2 * 0.09),
    }
    results = [
        pooled_statistics([image_sums(random_bubbles(rng)) for _ in range(images)])
        for _ in range(150)
    ]
    for name, value in truth.items():
        estimates = [getattr(result, name) for result in results]
        # These bubbles have exact outlines, so that part of the uncertainty is given an error.
        outline = [e.budget().get("position of the outline", 0) for e in estimates]
        errors = [e.value - value for e in estimates] + rng.normal(0, outline)
        assert 0.89 < np.mean(abs(errors) <= [e.U95 for e in estimates]) < 0.99, name


def test_a_repeated_frame_is_no_new_evidence():
    sums = image_sums(random_bubbles(np.random.default_rng(0)))
    once = pooled_statistics(sums).number_density_px.u
    assert pooled_statistics(100 * sums, film=True).number_density_px.u == pytest.approx(once)
    assert pooled_statistics([sums] * 6).number_density_px.u > 0.3 * once


def test_scoring_is_one_to_one_and_minds_size():
    truth = SimpleNamespace(x_px=[0, 50, 100], y_px=[0, 0, 0], diameter_px=[10, 10, 10])
    found = SimpleNamespace(x_px=[1, 2, 55, 100], y_px=[0] * 4, diameter_px=[10, 10, 10, 16])
    score = score_bubbles(found, truth)
    assert (score.precision, score.recall, score.f1) == pytest.approx((1 / 4, 1 / 3, 2 / 7))


def test_a_rendered_ellipse_has_its_area_and_centre():
    look = Appearance(transmission=0, centre_size=0, noise=0, uneven_light=0, bits=16)
    image = render_bubbles((80, 120), 70.3, 40.6, 30, 2, 0.5, appearance=look)
    shadow = 1 - image / image.max()
    y, x = np.indices(image.shape)
    assert shadow.sum() == pytest.approx(np.pi * 15**2, rel=0.01)
    centre = [np.average(axis, weights=shadow) for axis in (x, y)]
    assert centre == pytest.approx([70.3, 40.6], abs=0.02)


def test_the_scatter_between_images_gives_the_standard_error():
    # Counts with a mean of 30 and s² = 250, which is 25/3 times Poisson's.
    result = pooled_statistics([image_sums(bubbles([20] * n)) for n in (10, 20, 30, 40, 50)])
    density = 1e6 * result.number_density_px
    assert (density.value, density.u, density.dof) == pytest.approx((30, 50**0.5, 4))
    assert result.distribution.u == pytest.approx([(150 * 25 / 3) ** 0.5])


def test_the_outline_moves_every_size_alike():
    result = bubble_statistics(bubbles([20] * 30))
    assert result.mean_diameter_px.u == pytest.approx(0.4)
    assert (result.sauter_diameter_px - result.mean_diameter_px).u == pytest.approx(0, abs=1e-6)
    outline = result.area_fraction.budget()["position of the outline"]
    assert outline == pytest.approx(2 * 0.4 / 20 * result.area_fraction.value)


def test_a_film_that_speeds_up_has_the_spread_of_its_rates():
    # From 5000 to 6000 frames a second: a uniform distribution that is 1000 wide.
    time = np.arange(21) / 100
    speed = fps_from_timing_marks(5000 * time + 2500 * time**2, 100)
    assert speed.fps.value == pytest.approx(5500)
    assert speed.fps.budget()["change of speed"] == pytest.approx(1000 / 12**0.5)


def test_the_interval_of_a_frame_rate_is_neither_narrow_nor_wide():
    rng = np.random.default_rng(0)
    marks = 50 * np.arange(12) + rng.normal(0, 1, (300, 12))
    rates = [fps_from_timing_marks(row, 120).fps for row in marks]
    assert 0.91 < np.mean([abs(fps.value - 6000) < fps.U95 for fps in rates]) < 0.98
