"""Measure a side-lit bubble against the film's background, by fitting a blurred model of it.

The model is a core, a ring whose brightness changes around it, and a shadow outside. The ring's
caps are too thin for their steepest points to give the outline, but the fit allows for the blur.
"""

import math

import numpy as np

from fluorox.film.compiled import compiled
from fluorox.film.detectors.backlit.outlines import Outlines
from fluorox.film.tone import Grey
from fluorox.stats.arrays import BoolArray, FloatArray, IntArray

_RAYS, _STEPS = 20, 14
_TURN = np.exp(2j * np.pi * np.arange(_RAYS) / _RAYS)
# How a change of size, of place and of flatness moves the outline at each ray.
_WAVES = np.array([_TURN.real**0, _TURN.real, _TURN.imag, (_TURN**2).real, (_TURN**2).imag], "f4")
_ALONG = np.linspace(0.2, 1, _STEPS)
_LEVELS, _RING, _SHADOW = 18, slice(3, 8), slice(8, 13)
_ROUNDS, _SETTLED, _AT_ONCE = 7, 0.006, 100
# The shape: five changes of the outline in radii, the blur in px, and the core's share of the
# radius. Each has its start, the deviation that is expected of it, and its largest step.
_START = np.array([0, 0, 0, 0, 0, 1.0, 0.65])
_SPREAD = np.array([0.6, 0.25, 0.25, 0.06, 0.06, 0.6, 0.11])
_STRIDE = np.array([0.12, 0.1, 0.1, 0.06, 0.06, 0.3, 0.08])
_SOFT_CORE = 0.12  # of the radius
_CAP_INSET = 0.12  # of the radius: a bright cap stops short of the outline, where rays only graze
_SMALLEST_PX, _MOST_CHANGE = 3.0, 0.35
_DARK, _LEAST_DARK_SHARE, _MOST_MISFIT = -0.15, 0.45, 0.25


def measure_caps(grey: Grey, ground: Grey, outlines: Outlines, wanted: BoolArray) -> None:
    """Move each wanted outline onto its ring, if that is dark around half of it or more."""
    rows = np.flatnonzero(wanted & (outlines["b"] > _SMALLEST_PX))
    if not rows.size:
        return
    centres = outlines["x"] + 1j * outlines["y"]
    for some in np.array_split(rows, -(-rows.size // _AT_ONCE)):
        o = outlines[some]
        turn = o["cos"] + 1j * o["sin"]
        ellipse = np.array([centres[some], turn * (o["a"] + o["b"]), turn * (o["a"] - o["b"])])
        ellipse[1:] /= 2
        (centre, size, flat), clear = _fitted(grey, ground, ellipse, _neighbour(outlines, some))
        angle = (np.angle(size * flat) / 2)[clear]
        for name, values in (
            ("x", centre.real),
            ("y", centre.imag),
            ("a", abs(size) + abs(flat)),
            ("b", abs(size) - abs(flat)),
        ):
            outlines[name][some[clear]] = values[clear]
        outlines["cos"][some[clear]], outlines["sin"][some[clear]] = np.cos(angle), np.sin(angle)


def _neighbour(outlines: Outlines, rows: np.ndarray) -> tuple[np.ndarray, FloatArray]:
    """The centre and the radius of the nearest other bubble, whose pixels are left out."""
    centres, radii = outlines["x"] + 1j * outlines["y"], np.sqrt(outlines["a"] * outlines["b"])
    gaps = abs(centres[rows, None] - centres) - radii
    gaps[np.arange(rows.size), rows] = np.inf
    nearest = gaps.argmin(axis=1)
    return centres[nearest], np.where(nearest == rows, -np.inf, radii[nearest])


def _fitted(
    grey: Grey, ground: Grey, ellipse: np.ndarray, neighbour: tuple[np.ndarray, FloatArray]
) -> tuple[np.ndarray, BoolArray]:
    """Gauss and Newton's method. An ellipse (c, p, q) is c + p z + q z̄, on the unit circle z."""
    count, unknowns = ellipse.shape[1], _LEVELS + _START.size
    reach = 1.25 + 2.5 / abs(ellipse[1])
    shape, levels = np.tile(_START, (count, 1)), np.zeros((count, _LEVELS))
    misfit, total, rows = np.ones(count), np.ones(count), np.arange(count)
    # In the first round the levels are nil, so that no change of shape counts.
    for round_ in range(_ROUNDS + 1):
        table = np.empty((rows.size, _RAYS * _STEPS, unknowns + 1), np.float32)
        _fill(table, rows, grey, ground, ellipse, reach, shape, levels, *neighbour)
        sums = (table.transpose(0, 2, 1) @ table).astype(float)
        normal, right, total[rows] = sums[:, :-1, :-1], sums[:, -1, :-1], sums[:, -1, -1] + 1e-12
        prior, pull = np.zeros((2, *right.shape))
        prior[:, :_LEVELS] = 2e-6 * normal[:, _SHADOW.start, _SHADOW.start, None] + 1e-12
        prior[:, _LEVELS:] = (misfit[rows] / 50)[:, None] / _SPREAD**2
        pull[:, _LEVELS:] = prior[:, _LEVELS:] * (_START - shape[rows])
        normal += prior[:, None] * np.eye(unknowns)
        solved = np.linalg.solve(normal, (right + pull)[..., None])[..., 0]
        misfit[rows] = np.maximum(total[rows] - np.sum(solved * right, axis=1), 1e-3 * total[rows])
        levels[rows], step = solved[:, :_LEVELS], solved[:, _LEVELS:].clip(-_STRIDE, _STRIDE)
        shape[rows] += step
        shape[:, 5:] = shape[:, 5:].clip((0.4, 0.3), (4, 0.8))
        ellipse[:, rows] = _moved(ellipse[:, rows], step[:, :5])
        if round_ and not (rows := rows[abs(step[:, :5]).max(axis=1) > _SETTLED]).size:
            break
    ring = levels[:, _RING] @ _WAVES
    inset = _CAP_INSET * (ring > 0) @ _WAVES.T / _RAYS * [1, 2, 2, 0, 0]
    clear = np.mean(ring < _DARK, axis=1) >= _LEAST_DARK_SHARE
    clear &= (misfit < _MOST_MISFIT * total) & (abs(shape[:, :5]).max(axis=1) < _MOST_CHANGE)
    clear &= levels[:, _SHADOW.start] < -_DARK / 2  # or a bright rim lies around the ring
    return _moved(ellipse, inset), clear


@compiled
def _fill(
    table: Grey,
    rows: IntArray,
    grey: Grey,
    ground: Grey,
    ellipse: np.ndarray,
    reach: FloatArray,
    shape: FloatArray,
    levels: FloatArray,
    others: np.ndarray,
    other_radii: FloatArray,
) -> None:
    """At each point: what each level adds, and each change of shape; and the change that is seen.

    The levels are shares of the ground: 3 of the core, then 5 each of the ring, of the shadow, and
    of its fading.
    """
    for row, n in enumerate(rows):
        centre, p, q = ellipse[0, n], ellipse[1, n], ellipse[2, n]
        blur, share, level = shape[n, 5], shape[n, 6], levels[n]
        for k in range(_RAYS):
            wave, z = _WAVES[:, k], _TURN[k]
            ray, bent = p * z + q * z.conjugate(), p * z - q * z.conjugate()
            px = (abs(p) ** 2 - abs(q) ** 2) / abs(bent)  # a radius, across the outline
            soft, ring, shadow = math.hypot(blur, _SOFT_CORE * px), 0.0, 0.0
            for i in range(5):
                ring, shadow = ring + level[3 + i] * wave[i], shadow + level[8 + i] * wave[i]
            for step in range(_STEPS):
                out, rho = table[row, k * _STEPS + step], reach[n] * _ALONG[step]
                point = centre + rho * ray
                apart = point - others[n]
                free = math.sqrt(apart.real**2 + apart.imag**2) > other_radii[n] + 1.5
                now, usual = _sampled(grey, ground, point.real, point.imag)
                weight = math.sqrt(rho) * (free and usual > 0)
                lit = weight * usual
                # Blur draws a round edge inward.
                outer = ((1 - rho) * px - blur**2 / (2 * px)) / blur
                inner = ((share - rho) * px - soft**2 / (2 * share * px)) / soft
                (body, edge), (core, within) = _normal(outer), _normal(inner)
                middle = level[0] + (level[1] * wave[1] + level[2] * wave[2]) * rho
                edge *= lit * (ring - shadow) / blur
                within *= lit * (middle - ring) / soft
                out[0], out[1], out[2] = (
                    lit * core,
                    lit * core * rho * z.real,
                    lit * core * rho * z.imag,
                )
                for i in range(5):
                    out[3 + i] = lit * (body - core) * wave[i]
                    out[8 + i] = lit * (1 - body) * wave[i]
                    out[13 + i] = out[8 + i] * (rho - 1)
                    out[18 + i] = (edge + within) * px * wave[i]
                out[18] = (edge + share * within) * px
                out[23] = -edge * (outer + blur / px) - within * blur * (
                    inner / soft + 1 / (share * px)
                )
                out[24], out[25] = within * px, weight * (now - usual)


@compiled
def _sampled(grey: Grey, ground: Grey, x: float, y: float) -> tuple[float, float]:
    """Both images between their pixels; 0 outside them."""
    if not (0 <= x < grey.shape[1] - 1 and 0 <= y < grey.shape[0] - 1):
        return 0.0, 0.0
    column, row, now, usual = int(x), int(y), 0.0, 0.0
    for i in range(row, row + 2):
        for j in range(column, column + 2):
            weight = (1 - abs(x - j)) * (1 - abs(y - i))
            now, usual = now + weight * grey[i, j], usual + weight * ground[i, j]
    return now, usual


@compiled
def _normal(z: float) -> tuple[float, float]:
    """The normal distribution and its density (Abramowitz and Stegun, 26.2.16)."""
    if not abs(z) < 4.5:
        return 1.0 * (z > 0), 0.0
    density, t = 0.3989423 * math.exp(-z * z / 2), 1 / (1 + 0.33267 * abs(z))
    tail = density * t * (0.4361836 + t * (0.937298 * t - 0.1201676))
    return 1 - tail if z > 0 else tail, density


def _moved(ellipse: np.ndarray, step: FloatArray) -> np.ndarray:
    centre, p, q = ellipse
    size, shift, flat = 1 + step[:, 0], step[:, 1] + 1j * step[:, 2], step[:, 3] + 1j * step[:, 4]
    return np.array(
        [centre + p * shift + q * shift.conj(), p * size + q * flat.conj(), q * size + p * flat]
    )
