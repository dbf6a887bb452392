"""Large bubbles of no simple shape, which have no centre to be found by: each is a region."""

import numpy as np
from scipy import ndimage
from skimage.measure import regionprops
from skimage.segmentation import watershed

from fluorox.film.detectors.backlit.outlines import OUTLINE, SHAPE, Outlines
from fluorox.film.detectors.shapes import diameter_of, on_cells, painted
from fluorox.film.network.layers import LOBED_CELL_PX
from fluorox.film.tone import Grey
from fluorox.stats.arrays import BoolArray, FloatArray

_SMALLEST_PX = 60
_CORE, _INSIDE = 0.75, 0.45  # chances: a region grows from its core, so near neighbours stay apart
_RIM_PX = 1.0  # which the network leaves out, less what its cells add
_PART = 0.12  # of the region's diameter: a smaller bubble within it is one of its own


def lobed_bubbles(chance: Grey, others: Outlines) -> tuple[Outlines, FloatArray, BoolArray]:
    """Their ellipses of equal area and their confidences; and which others are their parts."""
    cell, parts = LOBED_CELL_PX, np.zeros(others.size, bool)
    least = np.pi / 4 * (_SMALLEST_PX / cell) ** 2
    found, confidence = [], []
    if np.count_nonzero(chance > _CORE) > least / 2:
        cores, _ = ndimage.label(chance > _CORE)
        cores[(np.bincount(cores.ravel()) < least / 3)[cores]] = 0
        regions = watershed(-chance, cores, mask=chance > _INSIDE)
        small, sizes = on_cells(others, cell), diameter_of(others)
        rows, columns = (
            np.rint(small[v]).astype(int).clip(0, n - 1)
            for v, n in zip("yx", chance.shape, strict=True)
        )
        measured = painted(small[others["support"] > 0], np.zeros(chance.shape, bool))
        for region in regionprops(regions, chance):
            area = region.area * cell**2 + region.perimeter * cell * _RIM_PX
            diameter = 2 * np.sqrt(area / np.pi)
            # Round bubbles whose own edges were measured are no lobes.
            if diameter < _SMALLEST_PX or measured[tuple(region.coords.T)].mean() > 0.5:
                continue
            y, x = (np.add(region.centroid, 0.5)) * cell - 0.5
            same = np.hypot(others["x"] - x, others["y"] - y) < diameter / 2
            parts |= (
                (regions[rows, columns] == region.label)
                & (sizes > _PART * diameter)
                & (others["support"] == 0)
            )
            parts |= same & (sizes > 0.6 * diameter)
            stretch = np.sqrt(region.axis_major_length / max(region.axis_minor_length, 1))
            angle = np.pi / 2 - region.orientation - np.pi * (region.orientation < 0)
            found.append(
                (x, y, diameter / 2 * stretch, diameter / 2 / stretch, np.cos(angle), np.sin(angle))
            )
            confidence.append(region.intensity_mean)
    outlines = np.zeros(len(found), OUTLINE)
    for name, column in zip(SHAPE, np.reshape(found, (-1, 6)).T, strict=True):
        outlines[name] = column
    return outlines, np.array(confidence), parts
