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
_TURNS = np.linspace(0, 2 * np.pi, 48, endpoint=False)
# How a change of size, of place and of flatness moves the outline at each ray.
_WAVES = np.column_stack([np.ones(48), *(f(n * _TURNS) for n in (1, 2) for f in (np.cos, np.sin))])
_SMALLEST_HALF_AXIS_PX = 2.4
_LEAST_CONTRAST = 0.35
_MOST_ROUNDS, _SETTLED = 4, 0.07
# A rim that gives the size is seen around this share, this dark, and the less of it is
# seen, the nearer it must be to the network's.
_LEAST_SEEN, _PALEST_RIM, _MOST_CHANGE = 0.55, 0.55, 0.18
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
    allowed = fitted["seen"] ** 2 * _MOST_CHANGE * before
    clear &= (after > 2 * fitted["width"] + 3) & (np.abs(after - before) < allowed)
    for name in "seen", "width", "inner", "in_view":
        outlines[name] = fitted[name]
    outlines[clear] = fitted[clear]


@compiled
def _fit(grey: Grey, outlines: Outlines) -> None:
    """`inner` becomes the rim's brightness over that outside it."""
    for n in range(outlines.size):
        o = outlines[n]
        o.in_view = o.inner = 1
        for _ in range(_MOST_ROUNDS):
            if o.b < _SMALLEST_HALF_AXIS_PX or _step(grey, o) < _SETTLED:
                break


@compiled
def _step(grey: Grey, o: Any) -> float:
    """Move the outline towards its edge. Returns by how much, in radii."""
    radius = math.sqrt(o.a * o.b)
    spacing = max(min(0.5, o.b / 10), radius / 36)
    waves = _WAVES[:: 3 if radius < 9 else 2 if radius < 25 else 1].copy()
    rays = _rays(grey, o, waves, spacing)
    change, used = _follow_edge(rays, waves, spacing, radius)
    o.seen, o.support = np.count_nonzero(used) / len(rays), 0
    if o.seen < 0.25:
        return 0.0
    profile = _mean_profile(rays, (waves * change).sum(axis=1) / spacing, used)
    dark, bright = profile[: _MIDDLE + 1].min(), profile[_MIDDLE:].max()
    if dark > (1 - _LEAST_CONTRAST) * bright:
        return 0.0
    # A pale rim may be a dark one that the camera's gamma has lifted; undo most of that,
    # unless blur has paled it.
    power = min(max(math.log(_USUAL_DARKNESS) / math.log(dark / bright + 1e-3), 1.0), 2.3)
    sharpness = min(max(2 - _steepest(profile, spacing)[1] / (0.1 * radius), 0.0), 1.0)
    shift, blur = _steepest(profile ** (power ** (0.7 * sharpness)), spacing)
    o.width, o.inner = blur, dark / bright
    if abs(shift) > 1 + 0.5 * blur or _has_bright_cap(rays, bright):
        return 0.0
    # Blur draws the steepest place of a round edge inward.
    change[0] += shift + sharpness * blur**2 / (2 * radius)
    _move(o, change)
    o.support = 1
    return math.sqrt((change**2).sum()) / radius


@compiled
def _has_bright_cap(rays: FloatArray, ground: float) -> bool:
    """In side light part of the rim outshines the ground, and the dark part lies well within it."""
    outshining = 0
    for ray in rays:
        outshining += ray[_MIDDLE - 6 : _MIDDLE + 3].max() > 1.12 * max(ground, ray[-4:].max())
    return outshining > 0.1 * len(rays)


@compiled
def _rays(grey: Grey, o: Any, waves: FloatArray, spacing: float) -> FloatArray:
    """The brightness along normals, from within to without. A ray that leaves the view is 0."""
    rays, (height, width) = np.zeros((len(waves), _SAMPLES)), grey.shape
    reach = _MIDDLE * spacing
    for k in range(len(waves)):
        x, y, nx, ny = place((o.x, o.y, o.a, o.b, o.cos, o.sin), waves[k, 1], waves[k, 2])
        if not (1.5 < x < width - 2.5 and 1.5 < y < height - 2.5):
            continue
        for i in range(_SAMPLES):
            along = max(i * spacing - reach, -o.b)
            px = min(max(x + along * nx, 0.0), width - 1.001)
            py = min(max(y + along * ny, 0.0), height - 1.001)
            column, row = int(px), int(py)
            right = px - column
            upper = grey[row, column] * (1 - right) + grey[row, column + 1] * right
            lower = grey[row + 1, column] * (1 - right) + grey[row + 1, column + 1] * right
            rays[k, i] = upper + (py - row) * (lower - upper)
    return rays


@compiled
def _follow_edge(
    rays: FloatArray, waves: FloatArray, spacing: float, radius: float
) -> tuple[FloatArray, FloatArray]:
    """The change that best follows the rise on each ray, and the weights of the rays that agree."""
    count, change, slopes = len(rays), np.zeros(5), np.zeros_like(rays)
    for k in range(count):
        for i in range(3, _SAMPLES - 3):
            slopes[k, i] = _rise(rays[k], i)
    offsets, rises, weights = np.zeros(count), np.zeros(count), np.zeros(count)
    tolerance, work = 0.45 + 0.035 * radius, np.empty((5, 6))
    for reach in 1.2 + 0.13 * radius, 0.8 + 0.06 * radius:
        for k in range(count):
            place = _peak(slopes[k], _MIDDLE + _moved(waves[k], change) / spacing, reach / spacing)
            at = int(place + 0.5)
            offsets[k] = (place - _MIDDLE) * spacing
            rises[k] = slopes[k, at] * (slopes[k, at] > 0.12 * rays[k, at + 3])
        strong = np.sort(rises)[3 * count // 4] + 1e-9
        for scale in 0.8 * reach, tolerance:
            for k in range(count):
                misfit = (offsets[k] - _moved(waves[k], change)) / scale
                weights[k] = min(2 * rises[k] / strong, 1) / (1 + misfit**2) ** 2
            _solve(waves, offsets, weights, work, change)
    for k in range(count):
        misfit = abs(offsets[k] - _moved(waves[k], change))
        weights[k] *= misfit < 1.5 * tolerance and rises[k] > 0.1 * strong
    return change, weights


@compiled
def _moved(wave: FloatArray, change: FloatArray) -> float:
    total = 0.0
    for i in range(5):
        total += wave[i] * change[i]
    return total


@compiled
def _rise(ray: FloatArray, i: int) -> float:
    return 0.4 * (ray[i + 1] + ray[i + 2] - ray[i - 1] - ray[i - 2]) + 0.2 * (
        ray[i + 3] - ray[i - 3]
    )


@compiled
def _peak(slopes: FloatArray, expected: float, reach: float) -> float:
    """The place of the steepest rise near the expected one; 0 if there is none."""
    best, at = 0.0, 0
    for i in range(
        max(int(expected - 2 * reach) + 1, 4), min(int(expected + 2 * reach) + 1, _SAMPLES - 4)
    ):
        merit = slopes[i] * (1 - ((i - expected) / (2 * reach)) ** 2)
        if merit > best:
            best, at = merit, i
    while 4 < at < _SAMPLES - 5:
        before, here, after = slopes[at - 1], slopes[at], slopes[at + 1]
        if here >= max(before, after):
            return at + 0.5 * (after - before) / (2 * here - before - after + 1e-9)
        at += 1 if after > before else -1
    return 0.0


@compiled
def _solve(
    waves: FloatArray, offsets: FloatArray, weights: FloatArray, m: FloatArray, change: FloatArray
) -> None:
    """Weighted least squares, drawn a little towards no change where the edge is hidden."""
    for i in range(5):
        for j in range(i, 6):
            total = len(waves) * (0.004 if i < 3 else 0.012) * (i == j)
            for k in range(len(waves)):
                total += weights[k] * waves[k, i] * (waves[k, j] if j < 5 else offsets[k])
            m[i, j] = total
            if j < 5:
                m[j, i] = total
    for i in range(5):
        for row in range(5):
            factor = m[row, i] / m[i, i] * (row != i)
            for j in range(6):
                m[row, j] -= factor * m[i, j]
    for i in range(5):
        change[i] = m[i, 5] / m[i, i]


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
    top = _MIDDLE - 4 + int(np.argmax(slopes[_MIDDLE - 4 : _MIDDLE + 4]))
    total = moment = 0.0
    for step in -1, 1:
        i = top + min(step, 0)
        while 0 <= i < slopes.size and slopes[i] > 0.4 * slopes[top]:
            weight = slopes[i] - 0.4 * slopes[top]
            total, moment = total + weight, moment + weight * (i + 0.5 - _MIDDLE)
            i += step
    # A Gaussian has this much of its area, over its height and its sigma, above 0.4 of its top.
    width = total / (slopes[top] + 1e-12) / 0.983 * spacing
    # A bright centre steepens the inner side of a blurred rim, so the outer side is measured too.
    outer = (
        profile[min(top + 1 + int(2.5 * width / spacing), _SAMPLES - 1)]
        - profile[top : top + 2].mean()
    )
    width = max(width, 0.9 * outer / (slopes[top] + 1e-12) * spacing * (width > 2))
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
