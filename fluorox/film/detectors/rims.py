"""Measure a bubble that has been found, by its dark rim, where it has a clear one."""

import math
from typing import Any

import numpy as np

from fluorox.film.compiled import compiled
from fluorox.film.detectors.backlit.ellipses import place
from fluorox.film.detectors.backlit.outlines import Outlines
from fluorox.film.tone import Grey
from fluorox.stats.arrays import FloatArray

_SAMPLES, _MIDDLE = 33, 16  # along each ray across the outline
_SMALLEST_HALF_AXIS_PX = 2.4
_LEAST_CONTRAST = 0.35
# A rim that gives the size is seen around this share, this dark, and this near the network's.
_LEAST_SEEN, _PALEST_RIM, _MOST_CHANGE = 0.55, 0.55, 0.2
_USUAL_DARKNESS = 0.15  # of a back-lit rim in linear light


def measure_rims(grey: Grey, outlines: Outlines) -> None:
    """Move each outline onto its edge, and set `support` to 1; or leave it, if that is unclear.

    Either way `seen` becomes the share of it that an edge follows, and `width` that edge's blur.
    """
    fitted = outlines.copy()
    _fit(grey, fitted)
    before, after = (np.sqrt(some["a"] * some["b"]) for some in (outlines, fitted))
    clear = (
        (fitted["support"] > 0) & (fitted["seen"] >= _LEAST_SEEN) & (fitted["inner"] < _PALEST_RIM)
    )
    clear &= (after > 2 * fitted["width"] + 3) & (np.abs(after - before) < _MOST_CHANGE * before)
    for name in "seen", "width", "inner", "in_view":
        outlines[name] = fitted[name]
    outlines[clear] = fitted[clear]


@compiled
def _fit(grey: Grey, outlines: Outlines) -> None:
    """`inner` becomes the rim's brightness over that outside it."""
    for n in range(outlines.size):
        o = outlines[n]
        o.in_view = o.inner = 1
        if o.b < _SMALLEST_HALF_AXIS_PX:
            continue
        radius = math.sqrt(o.a * o.b)
        spacing = max(min(0.5, o.b / 10), radius / 36)
        rays = _rays(grey, o, min(max(int(2.5 * radius), 16), 48), spacing)
        waves = _waves(len(rays))
        change, used = _follow_edge(rays, waves, spacing, radius)
        o.seen = np.count_nonzero(used) / len(rays)
        if o.seen < 0.25:
            continue
        profile = _mean_profile(rays, (waves * change).sum(axis=1) / spacing, used)
        dark, bright = profile[: _MIDDLE + 1].min(), profile[_MIDDLE:].max()
        if dark > (1 - _LEAST_CONTRAST) * bright:
            continue
        # A pale rim may be a dark one that the camera's gamma has lifted; undo most of that.
        power = min(max(math.log(_USUAL_DARKNESS) / math.log(dark / bright + 1e-3), 1.0), 2.3)
        shift, blur = _steepest(profile ** (power**0.7), spacing)
        o.width, o.inner = blur, dark / bright
        if abs(shift) < 1 + 0.5 * blur:
            # Blur draws the steepest place of a round edge inward.
            change[0] += shift + min(blur**2 / (2 * radius), 0.1 * radius)
            _move(o, change)
            o.support = 1


@compiled
def _rays(grey: Grey, o: Any, count: int, spacing: float) -> FloatArray:
    """The brightness along normals, from within to without. A ray that leaves the view is 0."""
    rays, (height, width) = np.zeros((count, _SAMPLES)), grey.shape
    reach = _MIDDLE * spacing
    for k in range(count):
        turn = 2 * math.pi * k / count
        x, y, nx, ny = place((o.x, o.y, o.a, o.b, o.cos, o.sin), math.cos(turn), math.sin(turn))
        if not (1.5 < x < width - 2.5 and 1.5 < y < height - 2.5):
            continue
        for i in range(_SAMPLES):
            along = max(i * spacing - reach, -o.b)
            px = min(max(x + along * nx, 0.0), width - 1.001)
            py = min(max(y + along * ny, 0.0), height - 1.001)
            column, row = int(px), int(py)
            upper = grey[row, column] + (px - column) * (grey[row, column + 1] - grey[row, column])
            row += 1
            lower = grey[row, column] + (px - column) * (grey[row, column + 1] - grey[row, column])
            rays[k, i] = upper + (py - row + 1) * (lower - upper)
    return rays


@compiled
def _waves(count: int) -> FloatArray:
    """How a change of size, of place and of flatness moves the outline at each ray."""
    waves = np.ones((count, 5))
    for k in range(count):
        for order in range(1, 3):
            turn = 2 * math.pi * order * k / count
            waves[k, 2 * order - 1], waves[k, 2 * order] = math.cos(turn), math.sin(turn)
    return waves


@compiled
def _follow_edge(
    rays: FloatArray, waves: FloatArray, spacing: float, radius: float
) -> tuple[FloatArray, FloatArray]:
    """The change that best follows the rise on each ray, and the weights of the rays that agree."""
    count, change = len(rays), np.zeros(5)
    offsets, rises, weights = np.zeros(count), np.zeros(count), np.zeros(count)
    tolerance = 0.45 + 0.035 * radius
    for reach in 1.2 + 0.13 * radius, 0.8 + 0.06 * radius:
        for k in range(count):
            expected, ray, best, at = (waves[k] * change).sum(), rays[k], 0.0, 0
            for i in range(4, _SAMPLES - 4):
                away = ((i - _MIDDLE) * spacing - expected) / reach
                merit = _rise(ray, i) * (1 - away * away / 4)
                if abs(away) < 2 and merit > best:
                    best, at = merit, i
            rises[k] = 0
            while (
                at
                and 4 < at < _SAMPLES - 5
                and max(_rise(ray, at - 1), _rise(ray, at + 1)) > _rise(ray, at)
            ):
                at += 1 if _rise(ray, at + 1) > _rise(ray, at - 1) else -1
            if 4 < at < _SAMPLES - 5:
                before, here, after = _rise(ray, at - 1), _rise(ray, at), _rise(ray, at + 1)
                offsets[k] = (
                    at - _MIDDLE + 0.5 * (after - before) / (2 * here - before - after + 1e-9)
                )
                offsets[k] *= spacing
                rises[k] = here if here > 0.12 * ray[at + 3] else 0
        strong = np.sort(rises)[3 * count // 4] + 1e-9
        for scale in reach, 0.6 * reach, tolerance:
            misfit = (offsets - (waves * change).sum(axis=1)) / scale
            weights = np.minimum(2 * rises / strong, 1) / (1 + misfit**2) ** 2
            change = _solve(waves, offsets, weights)
    misfit = np.abs(offsets - (waves * change).sum(axis=1))
    return change, weights * (misfit < 1.5 * tolerance) * (rises > 0.1 * strong)


@compiled
def _rise(ray: FloatArray, i: int) -> float:
    return (
        ray[i + 1] + ray[i + 2] + 0.5 * ray[i + 3] - ray[i - 1] - ray[i - 2] - 0.5 * ray[i - 3]
    ) / 2.5


@compiled
def _solve(waves: FloatArray, offsets: FloatArray, weights: FloatArray) -> FloatArray:
    """Weighted least squares, drawn a little towards no change where the edge is hidden."""
    m = np.zeros((5, 6))
    for i in range(5):
        m[i, i] = len(waves) * (0.004 if i < 3 else 0.012)
        for k in range(len(waves)):
            m[i, 5] += weights[k] * waves[k, i] * offsets[k]
            for j in range(5):
                m[i, j] += weights[k] * waves[k, i] * waves[k, j]
    for i in range(5):
        for row in range(5):
            factor = m[row, i] / m[i, i] * (row != i)
            for j in range(6):
                m[row, j] -= factor * m[i, j]
    return m[:, 5] / np.diag(m)


@compiled
def _mean_profile(rays: FloatArray, shifts: FloatArray, weights: FloatArray) -> FloatArray:
    """The rays, laid edge on edge. Those with the strongest edges count most."""
    profile, total = np.zeros(_SAMPLES), 1e-12
    for k in range(len(rays)):
        at = min(max(int(_MIDDLE + shifts[k] + 0.5), 3), _SAMPLES - 4)
        weight = weights[k] * _rise(rays[k], at) ** 2
        total += weight
        for i in range(_SAMPLES):
            place = min(max(i + shifts[k], 0.0), _SAMPLES - 1.001)
            j = int(place)
            profile[i] += weight * (rays[k, j] + (place - j) * (rays[k, j + 1] - rays[k, j]))
    return profile / total


@compiled
def _steepest(profile: FloatArray, spacing: float) -> tuple[float, float]:
    """Where the rise is steepest, from the middle, and its blur: both in px."""
    slopes = profile[1:] - profile[:-1]
    top = _MIDDLE - 4 + np.argmax(slopes[_MIDDLE - 4 : _MIDDLE + 4])
    total = moment = 0.0
    width = 1e-9
    for step in -1, 1:
        i = top + min(step, 0)
        while 0 <= i < slopes.size and slopes[i] > 0.4 * slopes[top]:
            weight = slopes[i] - 0.4 * slopes[top]
            total, moment = total + weight, moment + weight * (i + 0.5 - _MIDDLE)
            i += step
    # A Gaussian has this much of its area, over its height and its sigma, above 0.4 of its top.
    width = total / (slopes[top] + 1e-12) / 0.983 * spacing
    return moment / (total + 1e-12) * spacing, math.sqrt(max(width**2 - 0.3, 0.0))


@compiled
def _move(o: Any, change: FloatArray) -> None:
    size, along, across, flat_cos, flat_sin = change[0], change[1], change[2], change[3], change[4]
    o.x += along * o.cos - across * o.sin
    o.y += along * o.sin + across * o.cos
    mean, flat_cos = (o.a + o.b) / 2 + size, flat_cos + (o.a - o.b) / 2
    flat = min(math.hypot(flat_cos, flat_sin), 0.75 * mean)
    angle = math.atan2(o.sin, o.cos) + math.atan2(flat_sin, flat_cos) / 2
    o.a, o.b, o.cos, o.sin = (
        mean + flat,
        mean - flat,
        abs(math.cos(angle)),
        math.sin(angle) * math.copysign(1, math.cos(angle)),
    )
