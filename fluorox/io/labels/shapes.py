"""Drawn shapes as the ellipse of the same centroid, area and second moments, and back.

Labelling tools measure from the top left pixel's corner, and fluorox from its centre. The half
pixel is taken off and put back here, and nowhere else.
"""

import math
from collections.abc import Iterable, Iterator, Sequence
from typing import NamedTuple

import numpy as np
from numpy.typing import ArrayLike

from fluorox.core.errors import InputError
from fluorox.io.labels.labelled import LabelledImage
from fluorox.stats.arrays import FloatArray

_HALF = 0.5
_FARTHEST_PX = 1e9
_CORNERS = 36


class Bubble(NamedTuple):
    x: float
    y: float
    diameter: float
    aspect: float = math.nan
    angle: float = math.nan


def require_sizes(*sizes: float) -> None:
    for size in sizes:
        if not 0 < size < math.inf:
            raise InputError(f"a size is {size:g}, and must be above 0. Mend or delete the label.")


def ellipse(x: float, y: float, width: float, height: float, turn: float = 0.0) -> Bubble:
    """From its centre and whole axes. `turn` is that of the width, from x towards y."""
    require_sizes(width, height)
    if not math.isfinite(turn):
        raise InputError("the rotation is not a number. Mend or delete the label.")
    angle = math.remainder(turn + (math.pi / 2 if height > width else 0), math.pi)
    aspect = max(width, height) / min(width, height)
    return Bubble(x - _HALF, y - _HALF, math.sqrt(width * height), aspect, angle)


def box(left: float, top: float, width: float, height: float, turn: float = 0.0) -> Bubble:
    """The ellipse that fills it. An upright box does not tell how its bubble leans."""
    bubble = ellipse(left + width / 2, top + height / 2, width, height, turn)
    return bubble if turn else Bubble(*bubble[:3])


def turned_box(corners: FloatArray) -> Bubble | None:
    """None unless the points are the four corners of a rectangle."""
    if len(corners) != 4 or not (np.abs(corners) < _FARTHEST_PX).all():
        return None
    a, b, c, d = corners
    width, height = math.dist(a, b), math.dist(b, c)
    skew = math.dist(a + c, b + d) + abs(math.dist(a, c) - math.dist(b, d))
    if skew > 0.02 * min(width, height):
        return None
    x, y = corners.mean(axis=0)
    turn = math.remainder(math.atan2(b[1] - a[1], b[0] - a[0]), math.pi)
    return box(x - width / 2, y - height / 2, width, height, turn)


def polygon(rings: Iterable[ArrayLike], *, holes: bool = False) -> Bubble:
    """One bubble of several outlines. With `holes`, one that runs the other way is cut out."""
    sums = np.zeros(6)
    for ring in rings:
        points = np.asarray(ring, float).reshape(-1, 2) - _HALF
        if not (np.abs(points) < _FARTHEST_PX).all():
            raise InputError("a corner is not a finite number. Mend or delete the label.")
        (x, y), (u, v) = points.T, np.roll(points, -1, axis=0).T
        terms = [  # Green's theorem: the integrals of 1, x, y, x², y² and xy
            np.full_like(x, 1 / 2),
            (x + u) / 6,
            (y + v) / 6,
            (x * x + x * u + u * u) / 12,
            (y * y + y * v + v * v) / 12,
            (2 * x * y + x * v + u * y + 2 * u * v) / 24,
        ]
        part = np.array(terms) @ (x * v - u * y)
        sums += part if holes else part * np.sign(part[0])
    if abs(sums[0]) < 1e-6:
        raise InputError("the outline encloses no area. Mend or delete the label.")
    x0, y0, xx, yy, xy = sums[1:] / sums[0]
    return _from_moments(abs(sums[0]), x0, y0, xx - x0 * x0, yy - y0 * y0, xy - x0 * y0)


def patch(columns: ArrayLike, rows: ArrayLike) -> Bubble:
    """From the indices of its pixels."""
    x, y = np.asarray(columns, float), np.asarray(rows, float)
    if not x.size:
        raise InputError("the mask has no pixels. Mend or delete the label.")
    xy = np.mean((x - x.mean()) * (y - y.mean()))
    own = 1 / 12  # the variance within a pixel
    return _from_moments(x.size, x.mean(), y.mean(), x.var() + own, y.var() + own, xy)


def run_indices(runs: Sequence[int], size: int) -> np.ndarray:
    """The set pixels of `size`, from the lengths of runs that are in turn clear and set."""
    if min(runs, default=0) < 0 or sum(runs) != size:
        raise InputError(f"the mask's runs do not add up to its {size:,} pixels. Export it again.")
    lengths = np.array(runs, np.int64)
    clear_before = np.cumsum(lengths[::2])[: len(runs) // 2]
    offsets = np.repeat(clear_before, lengths[1::2])
    return offsets + np.arange(offsets.size)


def _from_moments(area: float, x: float, y: float, xx: float, yy: float, xy: float) -> Bubble:
    diameter = math.sqrt(4 * area / math.pi)
    mean, spread = (xx + yy) / 2, math.hypot((xx - yy) / 2, xy)
    if mean <= spread:  # an outline that crosses itself
        return Bubble(x, y, diameter)
    aspect = math.sqrt((mean + spread) / (mean - spread))
    return Bubble(x, y, diameter, aspect, math.atan2(2 * xy, xx - yy) / 2)


def bubbles_of(image: LabelledImage) -> Iterator[Bubble]:
    """For drawing: one of unknown shape is a circle."""
    columns = (image.x_px, image.y_px, image.diameter_px, image.aspect, image.angle)
    for x, y, diameter, aspect, angle in np.column_stack(columns).tolist():
        known = math.isfinite(aspect + angle)
        yield Bubble(x, y, diameter, aspect if known else 1.0, angle if known else 0.0)


def outline(bubble: Bubble, *, equal_area: bool = True) -> FloatArray:
    """Corners round the bubble, from one end of its major axis; the other end is half way."""
    step = 2 * math.pi / _CORNERS
    radius = bubble.diameter / 2 * (math.sqrt(step / math.sin(step)) if equal_area else 1)
    turns, stretch = step * np.arange(_CORNERS), math.sqrt(bubble.aspect)
    points = radius * (np.cos(turns) * stretch + 1j * np.sin(turns) / stretch)
    points *= np.exp(1j * bubble.angle)
    return np.column_stack([points.real + bubble.x, points.imag + bubble.y]) + _HALF
