import numpy as np
import pytest
from PIL import Image

from fluorox.core.errors import InputError
from fluorox.film.bubbles import DetectionSettings
from fluorox.film.synthetic.stills import render_bubbles
from fluorox.report.plotting import figure_bytes, plot
from fluorox.study.film.images import bubbles_from_image, scale_from_points


@pytest.fixture
def picture(tmp_path):
    grey = render_bubbles((100, 200), [50, 140], 50, [20, 40])
    Image.fromarray(np.dstack([grey] * 3)).save(tmp_path / "two $x$.png")
    return tmp_path / "two $x$.png"


def test_a_colour_file_with_a_scale_from_two_points(picture):
    scale = scale_from_points((0, 0), (300, 400), 5e-3)
    assert (scale.value, scale.u) == pytest.approx((1e-5, 1e-5 * 0.5 * 2**0.5 / 500))
    result = bubbles_from_image(picture, scale=scale)
    assert result.statistics.mean_diameter.value == pytest.approx(30e-5, rel=0.02)
    assert sorted(result.to_frame().diameter_m) == pytest.approx([20e-5, 40e-5], rel=0.02)


@pytest.mark.parametrize(("roi", "outlines"), [(None, 2), ((0, 0, 30, 30), 0)])
def test_the_figure_outlines_each_bubble(picture, roi, outlines):
    figure = plot(bubbles_from_image(picture, DetectionSettings(roi=roi)))
    assert sum(len(drawn.get_offsets()) for drawn in figure.axes[0].collections) == outlines
    assert b"Diameter (px)" in figure_bytes(figure, "figure.svg")


def test_errors_name_the_cause(picture):
    with pytest.raises(InputError, match=r"png: the region .* outside"):
        bubbles_from_image(picture, DetectionSettings(roi=(150, 0, 100, 50)))
    with pytest.raises(InputError, match="a pixel apart"):
        scale_from_points((5, 5), (5, 5), 1e-3)
