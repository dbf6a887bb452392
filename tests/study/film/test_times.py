"""Frames become seconds by the frame rate."""

import numpy as np
import pandas as pd
import pytest
import tifffile

from fluorox.film.synthetic.stills import render_bubbles
from fluorox.study.film.analysis import bubbles_from_film
from fluorox.study.film.results import FilmOptions


def test_each_detection_has_the_time_of_its_frame(tmp_path):
    frames = [render_bubbles((64, 96), 20 + 8 * n, 32, 16, 1, 0) for n in range(6)]
    tifffile.imwrite(tmp_path / "film.tif", np.array(frames), photometric="minisblack")
    options = FilmOptions(scale=50e-6, fps=250)
    bubbles_from_film(tmp_path / "film.tif", options, csv=tmp_path / "found.csv")
    found = pd.read_csv(tmp_path / "found.csv")
    assert found.time_s.tolist() == pytest.approx([0, 0.004, 0.008, 0.012, 0.016, 0.02])
    assert found.diameter_m.tolist() == pytest.approx([0.8e-3] * 6, rel=0.05)
