"""A wall that mirrors its bubbles, known by the twins that it gives them."""

from dataclasses import replace

import numpy as np

from fluorox.film.tracking.wall import Wall, along
from fluorox.stats.arrays import BoolArray, FloatArray

_LEAST_SHARE, _FEWEST_TWINS = 0.03, 10  # of the detections, that lie behind the wall
_LEAST_TWINNED = 0.25  # of those: the bubble itself is often hidden, or merged with the last


def mirror_near(
    wall: Wall, frame: np.ndarray, position: np.ndarray, diameter: FloatArray
) -> Wall | None:
    """The line midway between twins, if what lies behind the wall has them. Frames are in order."""
    height, aside = wall.height(position), along(position, 1j * wall.normal)
    behind = np.flatnonzero(is_mirrored(wall, position, diameter))
    if behind.size < _LEAST_SHARE * position.size:
        return None
    twins, reach = [], 0.7 * np.median(diameter)  # by which the wall may be misplaced
    for row in behind:
        rows = slice(*np.searchsorted(frame, [frame[row], frame[row] + 1]))
        size, middle = diameter[row], (height[rows] + height[row]) / 2
        fits = (abs(aside[rows] - aside[row]) < 0.4 * size) & (height[rows] > height[row])
        fits &= (abs(np.log(diameter[rows] / size)) < 0.4) & (abs(middle) < max(size, reach))
        if fits.any():
            twins.append((middle[fits].min(), size))
    if not twins:
        return None
    middles, sizes = np.transpose(twins)
    level = float(np.median(middles))
    agreed = np.count_nonzero(abs(middles - level) < 1 + 0.15 * sizes)
    if agreed < max(_FEWEST_TWINS, _LEAST_TWINNED * behind.size, 0.65 * len(twins)):
        return None
    x, y = wall.x_px + level * wall.normal_x, wall.y_px + level * wall.normal_y
    return replace(wall, x_px=x, y_px=y)


def is_mirrored(wall: Wall, position: np.ndarray, diameter: FloatArray) -> BoolArray:
    """A dome's centre lies on the wall, so an image is well behind it."""
    return wall.height(position) < -0.15 * diameter - 1
