"""Bubbles that no wobbling ellipse describes: merged lobes, slugs, and the cells of a foam."""

import numpy as np
from numpy.random import Generator
from scipy import ndimage
from scipy.spatial import KDTree

from fluorox.film.scenes.chance import Plane, blurred, field, log_uniform
from fluorox.film.scenes.drawing import draw_strokes
from fluorox.stats.arrays import FloatArray

LOBED_PX = 30, 50  # between these diameters, a lobed bubble may count as large or not

# What is covered; the slope of the surface, as x + iy within the unit circle; and a row of x, y,
# diameter, aspect and angle for each bubble.
Relief = tuple[Plane, np.ndarray, FloatArray]


def lobed(rng: Generator, size: int, limb: float) -> tuple[Relief, Plane, Plane]:
    """Limbs of about this width that have run together, at random or along the ribs of a plate.

    Also the light that gets past the creases which the ribs press into them, and `Example.lobed`.
    """
    labels = np.zeros((size, size), np.int32)
    rib, ribbed, pitch = rng.uniform(0, np.pi), rng.random() < 0.65, limb * rng.uniform(1.1, 1.5)
    for number in range(1, 1 + int(log_uniform(rng, 1 + 20 / limb, 2 + 100 / limb))):
        marks = np.zeros((size, size), np.float32)
        draw_strokes(marks, _limbs(rng, size, limb, pitch, rib if ribbed else None))
        shape = (blurred(marks, limb / 5) > 0.5) & ~ndimage.maximum_filter(labels > 0, 3)
        pieces, count = ndimage.label(shape)
        if count:
            labels[pieces == 1 + np.bincount(pieces[shape] - 1).argmax()] = number
    depth = blurred(ndimage.distance_transform_edt(labels > 0).astype(np.float32), 0.7)
    rim = np.maximum(1 - depth / (limb * rng.uniform(0.25, 0.7)), 0)
    down, across = np.gradient(blurred(depth, 1))
    slope = -(across + 1j * down) / (np.hypot(down, across) + 0.05) * rim
    folds = field(rng, size, limb / 2) + 1j * field(rng, size, limb / 2)
    slope += (1 - rim) * rng.uniform(0.1, 0.4) * folds
    y, x = np.ogrid[:size, :size]
    phase = (y * np.cos(rib) - x * np.sin(rib)) / pitch + 0.04 * folds.real + rng.uniform(0.3, 0.7)
    creases = (0.5 + 0.5 * np.cos(2 * np.pi * phase)) ** log_uniform(rng, 1.5, 8) * ribbed
    creases *= np.clip(rng.uniform(0.4, 0.9) + 0.2 * field(rng, size, limb), 0, 0.92)
    cover = np.clip(2 * depth - 0.4, 0, 1)
    sizes = 2 * np.sqrt(np.bincount(labels.ravel()) / np.pi)
    large = np.select([sizes > LOBED_PX[1], sizes > LOBED_PX[0]], [1, np.nan], 0)[labels]
    # Its rim is left out, which keeps neighbours apart.
    inside = np.where(depth > 2, large, 0).astype(np.float32)
    return (cover, slope, _measured(labels)), 1 - cover * creases, inside


def _limbs(rng: Generator, size: int, limb: float, pitch: float, rib: float | None) -> FloatArray:
    """The strokes of one bubble: limbs side by side, each joined to the next."""
    place, strokes, side = complex(*rng.uniform(0, size, 2)), [], rng.choice([-1, 1])
    if rib is not None:
        place -= 1j * np.exp(1j * rib) * ((place * np.exp(-1j * rib)).imag % pitch)
    count = int(rng.integers(1, 3 + int(60 / limb)))
    for number in range(count):
        heading = rng.uniform(0, np.pi) if rib is None else rib
        length, way = limb * rng.uniform(0.5, 2 + min(count, 4)), np.exp(1j * heading)
        start = place - way * length * rng.uniform(0.1, 0.9)
        bend, width = rng.normal(0, 0.5 if rib is None else 0.1), limb * rng.uniform(0.7, 1.15)
        strokes.append([start.real, start.imag, heading, bend, length, width, 1, 1])
        if number + 1 < count:
            place = start + way * length * rng.uniform(0.2, 0.8)
            link, width = heading + side * rng.uniform(1.2, 1.9), limb * log_uniform(rng, 0.5, 1.8)
            strokes.append([place.real, place.imag, link, 0, pitch, width, 1, 1])
            place += pitch * np.exp(1j * link)
    return np.array(strokes)


def foam(rng: Generator, size: int, circles: FloatArray) -> Relief:
    """Rows of x, y and diameter, swollen until they press each other flat."""
    y, x = np.indices((size, size)).reshape(2, -1)
    radius = circles[:, 2] / 2
    # A third coordinate turns the nearest neighbour into the cell of a power diagram.
    lifted = np.c_[circles[:, :2], np.sqrt(radius.max() ** 2 - radius**2)]
    far, nearest = KDTree(lifted).query(np.c_[x, y, 0 * x], 3)
    centres, own = circles[:, 0] + 1j * circles[:, 1], nearest[:, 0]
    outward = x + 1j * y - centres[own]
    walls = (far[:, 1:] ** 2 - far[:, :1] ** 2) / (
        2 * np.abs(centres[nearest[:, 1:]] - centres[own, None])
    )
    gaps = np.c_[walls, radius[own] * rng.uniform(1.05, 1.6) - np.abs(outward)]
    rounding = rng.uniform(0.03, 0.15) * radius[own]
    depth = -rounding * np.log(np.exp(-gaps / rounding[:, None]).sum(axis=1) + 1e-30) + 0.3
    slope = outward / (np.abs(outward) + np.maximum(depth, 0) + 1e-6)
    cells = np.where(depth > 0, own + 1, 0).reshape(size, size)
    cover = np.clip(depth + 0.5, 0, 1).astype(np.float32)
    return cover.reshape(size, size), slope.reshape(size, size), _measured(cells)


def wear(image: Plane, relief: Relief, look: Plane, turn: float, light: float, rim: float) -> None:
    """Paint a relief in a look. `rim` darkens its outermost pixels."""
    cover, slope, _ = relief
    within = cover > 0
    place = (slope[within] * np.exp(-1j * turn) + 1 + 1j) * (look.shape[1] - 1) / 2
    passed, added = (
        ndimage.map_coordinates(plane, [place.imag, place.real], order=1, mode="nearest")
        for plane in look
    )
    shown = 1 - rim * np.minimum(2.5 * (1 - blurred(cover, 0.9)[within]), 1)
    image[within] += cover[within] * (
        shown * (passed * image[within] + light * added) - image[within]
    )


def _measured(labels: np.ndarray) -> FloatArray:
    y, x = np.nonzero(labels)
    _, region, area = np.unique(labels[y, x], return_inverse=True, return_counts=True)
    mean_x, mean_y = (np.bincount(region, axis) / area for axis in (x, y))
    away = x - mean_x[region] + 1j * (y - mean_y[region])
    total, cos, sin = (
        np.bincount(region, part) for part in (abs(away) ** 2, (away**2).real, (away**2).imag)
    )
    gap = np.hypot(cos, sin)
    aspect = np.sqrt((total + gap + 1) / (total - gap + 1))
    return np.c_[mean_x, mean_y, 2 * np.sqrt(area / np.pi), aspect, np.arctan2(sin, cos) / 2]
