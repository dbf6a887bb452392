import numpy as np
import pytest
from PIL import Image, ImageDraw, ImageFont

from fluorox.film.captions import captions
from fluorox.film.synthetic.stills import render_bubbles


@pytest.mark.parametrize(("size", "ink", "turns"), [(10, 255, 0), (22, 0, 1), (16, 255, 2)])
def test_a_clock_is_found_along_any_edge(size, ink, turns):
    rng, frames = np.random.default_rng(0), []
    for time in rng.integers(1000, 9999, 16):
        image = Image.fromarray(rng.normal(120, 4, (100, 140)).astype(np.uint8))
        ImageDraw.Draw(image).text((6, 2), str(time), ink, ImageFont.load_default(size))
        frames.append(np.rot90(image, turns))
    written = np.any(abs(np.array(frames) - 120.0) > 80, axis=0)
    found = captions(frames)
    assert found[written].all()
    assert found.sum() < 4 * size**2


@pytest.mark.parametrize(("slide", "growth"), [(4, 0), (0, 0.7), (0.1, 0)])
def test_a_bubble_that_stays_near_the_edge_is_no_caption(slide, growth):
    steps = np.random.default_rng(0).permutation(16)
    frames = [render_bubbles((100, 140), 30 + slide * n, 15, 10 + growth * n) for n in steps]
    assert not captions(frames).any()
