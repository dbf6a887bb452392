"""Writes boiling_film.tif: three sites on a wall, with dirt on the window. Nothing is measured."""

from pathlib import Path

import numpy as np
import tifffile

from fluorox.film.synthetic.boiling import BoilingFilm, BoilingSite
from fluorox.film.synthetic.stills import Appearance

SITES = (BoilingSite(0.2, 12, 14), BoilingSite(0.5, 16, 20), BoilingSite(0.8, 20, 17))

if __name__ == "__main__":
    look = Appearance(noise=0.008, bits=6)
    film = BoilingFilm(80, (96, 120), SITES, wall_px=8, dirt=3, appearance=look)
    tifffile.imwrite(
        Path(__file__).with_name("boiling_film.tif"),
        4 * np.array(list(film)),
        compression="zlib",
        description="Synthetic",
        metadata=None,
    )
