"""Bubbles too small or too faint to show an outline: compact specks, dark, bright or both."""

from functools import cache

import numpy as np
from scipy import ndimage
from scipy.spatial import KDTree

from fluorox.film.detectors.backlit.edges import smoothed
from fluorox.film.detectors.backlit.outlines import OUTLINE, Outlines
from fluorox.film.tone import Grey
from fluorox.stats.arrays import BoolArray, FloatArray, IntArray

_SIGMAS_ABOVE_NOISE = 6.0
_TIMES_TEXTURE = 5.5
_LEAST_CONTRAST = 0.04
# A hot pixel, even one that compression has spread, is narrower.
_NARROWEST_PX = 2.2
_MOTTLED = 0.02
_BLOCK_PX = 32
_REACH_PX = 10
_RADII = np.arange(0, 8.6, 0.5)
_ANGLES = np.linspace(0, 2 * np.pi, 24, endpoint=False)
_COS, _SIN = np.cos(_ANGLES), np.sin(_ANGLES)


def find_specks(grey: Grey, free: BoolArray) -> tuple[Outlines, FloatArray]:
    """Ellipses around the specks where `free` is true, and a confidence for each."""
    rows, columns = _candidates(grey)
    places = np.c_[rows, columns][free[rows, columns]]
    if not places.size:
        return np.zeros(0, OUTLINE), np.zeros(0)
    parts = [_measure(grey, *some.T) for some in np.array_split(places, 1 + len(places) // 2000)]
    found = np.concatenate(parts)
    # The parts of one speck may each have been a candidate: the widest outline stands for all.
    found = found[np.argsort(-found["a"] * found["b"], kind="stable")]
    centres, single = np.c_[found["x"], found["y"]], np.ones(found.size, bool)
    for i, near in enumerate(KDTree(centres).query_ball_point(centres, found["a"] + 1)):
        single[i] = min(near) == i
    found = found[single]
    return found, found["rank"] / (found["rank"] + _TIMES_TEXTURE)


def _candidates(grey: Grey) -> tuple[IntArray, IntArray]:
    """The rows and columns where fine detail peaks, well above that of the block around it."""
    detail = smoothed(grey, 1.0)
    detail -= smoothed(detail, 2.0)
    np.abs(detail, out=detail)
    floor, strict, block = _floors(detail)
    height, width = grey.shape
    rows, columns = np.divmod(np.flatnonzero(detail > floor.min()), width)
    block_y = np.minimum(np.arange(height) // block, floor.shape[0] - 1)
    block_x = np.minimum(np.arange(width) // block, floor.shape[1] - 1)
    kept = detail[rows, columns] > floor[block_y[rows], block_x[columns]]
    kept &= (np.minimum(rows, columns) > 1) & (rows < height - 2) & (columns < width - 2)
    rows, columns = rows[kept], columns[kept]
    for dy, dx in np.ndindex(3, 3):
        kept = detail[rows, columns] >= detail[rows + dy - 1, columns + dx - 1]
        rows, columns = rows[kept], columns[kept]

    # Along lines and edges, and on a mottled surface, as much detail lies all around.
    y, x = (np.rint(_REACH_PX * wave).astype(int) for wave in (_SIN, _COS))
    around = detail[
        np.clip(rows[:, None] + y, 0, height - 1), np.clip(columns[:, None] + x, 0, width - 1)
    ]
    alone = around.mean(axis=1) < np.minimum(0.3 * detail[rows, columns], _MOTTLED)
    # The fringe of a grainy patch passes all that, so some specks must be beyond such doubt.
    sure = alone & (detail[rows, columns] > strict[block_y[rows], block_x[columns]])
    alone &= sure.sum() >= max(3, alone.sum() / 20)
    return rows[alone], columns[alone]


def _floors(detail: Grey) -> tuple[Grey, Grey, int]:
    """What noise stays below in each block and in the noisiest near it, and a block's side."""
    block = min(_BLOCK_PX, *detail.shape)
    down, across = (side // block for side in detail.shape)
    blocks = detail[: down * block, : across * block].reshape(down, block, across, block)
    floor = _SIGMAS_ABOVE_NOISE / 0.6745 * np.median(blocks[:, 1::4, :, 1::4], axis=(1, 3))
    # Peaks that nearly every block has are grain, even if saturation hides the rest of it.
    usual = np.percentile(blocks.max(axis=1).max(axis=2), 20)
    least = max(3.5 * usual, _LEAST_CONTRAST / 8)
    local = np.maximum(ndimage.uniform_filter(floor, 3), least)
    return local, ndimage.maximum_filter(floor, 5), block


def _measure(grey: Grey, rows: IntArray, columns: IntArray) -> Outlines:
    """The candidates that a circle of even ground encloses. `rank` is contrast over texture."""
    polar, each = _polar(grey, rows, columns), np.arange(rows.size)
    # A plane through each circle is the ground, and what it leaves on the circle is the texture.
    level = polar.mean(axis=2, keepdims=True)
    tilt = polar @ np.cos(_ANGLES[:, None] - _ANGLES) * (2 / _ANGLES.size)
    texture = np.std(polar - tilt, axis=2) + _LEAST_CONTRAST / _TIMES_TEXTURE
    best, departure = np.zeros(rows.size), np.zeros_like(polar)
    for n in range(6, _RADII.size):
        ground = level[:, n, None] + tilt[:, n, None] * _RADII[:n, None] / _RADII[n]
        inside = np.abs(polar[:, :n] - ground)
        peak = inside.max(axis=(1, 2))
        clear = peak / texture[:, n] * (inside[:, -2:].max(axis=(1, 2)) < peak / 2)
        better = (clear > best) & (best < _TIMES_TEXTURE)
        best[better] = clear[better]
        departure[better, :n] = inside[better] / peak[better, None, None]

    # The outline is drawn tight around all that departs half as far as the peak does.
    length = np.max((departure > 0.5) * (_RADII[:, None] + 0.25), axis=1)
    length[~np.any(departure > 0.5, axis=1)] = np.nan
    along = length[:, :, None] * np.cos(_ANGLES[:, None] - _ANGLES)
    reach = np.fmax.reduce(along, axis=1)
    half_width = (reach + np.roll(reach, _ANGLES.size // 2, axis=1)) / 2
    found, longest = np.zeros(rows.size, OUTLINE), half_width.argmax(axis=1)
    found["x"], found["y"] = columns + 2 * (reach * _COS).mean(1), rows + 2 * (reach * _SIN).mean(1)
    found["a"], found["b"] = half_width[each, longest], half_width.min(axis=1)
    found["cos"], found["sin"], found["rank"] = _COS[longest], _SIN[longest], best
    compact = (2 * found["b"] > _NARROWEST_PX) & (found["a"] < 2 * found["b"])
    return found[(best > _TIMES_TEXTURE) & compact]


def _polar(grey: Grey, rows: IntArray, columns: IntArray) -> FloatArray:
    """The brightness around each place, by radius and angle, with lone pixels levelled."""
    steps = np.arange(-_REACH_PX, _REACH_PX + 1)
    y = np.clip(rows[:, None, None] + steps[:, None], 0, grey.shape[0] - 1)
    patches = grey[y, np.clip(columns[:, None, None] + steps, 0, grey.shape[1] - 1)]
    size = steps.size - 2
    around = [patches[:, i : i + size, j : j + size] for i, j in np.ndindex(3, 3)]
    middle = around.pop(4)
    levelled = np.clip(middle, np.min(around, axis=0), np.max(around, axis=0))
    return (levelled.reshape(-1, size**2) @ _sampler()).reshape(-1, _RADII.size, _ANGLES.size)


@cache
def _sampler() -> FloatArray:
    """The matrix that takes a square patch to its slightly smoothed values by radius and angle."""
    steps = np.arange(1 - _REACH_PX, _REACH_PX)
    x, y = (np.outer(_RADII, wave).ravel() for wave in (_COS, _SIN))
    squares = (steps[:, None] - x) ** 2 + (steps[:, None, None] - y) ** 2
    weights = np.exp(-squares / (2 * 0.6**2)).reshape(steps.size**2, -1)
    return weights / weights.sum(axis=0)
