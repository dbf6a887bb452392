"""Measure a side-lit bubble against the film's background, by fitting a blurred model of it.

The model is a core, a ring whose brightness changes around it, and a shadow outside. The ring's
caps are too thin for their steepest points to give the outline, but the fit allows for the blur.
"""

import numpy as np
from scipy import ndimage
from scipy.special import ndtr

from fluorox.film.detectors.backlit.outlines import Outlines
from fluorox.film.tone import Grey
from fluorox.stats.arrays import BoolArray, FloatArray

_RAYS, _STEPS = 20, 14
_TURN = np.exp(2j * np.pi * np.arange(_RAYS) / _RAYS)
# How a change of size, of place and of flatness moves the outline at each ray.
_WAVES = np.array([_TURN.real**0, _TURN.real, _TURN.imag, (_TURN**2).real, (_TURN**2).imag], "f4")
_CORE, _RING, _SHADOW, _FADE = slice(0, 3), slice(3, 8), slice(8, 13), slice(13, 18)
_LEVELS, _ROUNDS, _AT_ONCE = 18, 6, 200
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
    count = ellipse.shape[1]
    reach = 1.25 + 2.5 / abs(ellipse[1])
    rho = (reach[:, None, None] * np.linspace(0.2, 1, _STEPS)[:, None]).astype(np.float32)
    shape, misfit = np.tile(_START, (count, 1)), np.zeros(count)
    levels = np.zeros((count, _LEVELS), np.float32)
    for round_ in range(_ROUNDS + 1):  # the first finds the levels alone
        centre, p, q = ellipse[:, :, None, None]
        rays = p * _TURN + q * _TURN.conj()
        change, weight = _sampled(grey, ground, centre + rho * rays, neighbour)
        weight *= np.sqrt(rho)
        px = (abs(p) ** 2 - abs(q) ** 2) / abs(p * _TURN - q * _TURN.conj())  # across the outline
        known = levels if round_ else None
        columns = _columns(rho, px.astype(np.float32), shape.astype(np.float32), known)
        columns *= weight[:, None]
        table = columns.reshape(count, -1, _STEPS * _RAYS)
        seen = (change * np.sqrt(rho) * (weight > 0)).reshape(count, -1, 1)
        normal, right = (table @ table.transpose(0, 2, 1)).astype(float), table @ seen
        total = np.sum(seen**2, axis=(1, 2), dtype=float) + 1e-12
        prior = np.zeros((count, table.shape[1]))
        prior[:, :_LEVELS] = 1e-4 * np.mean(weight**2, axis=(1, 2))[:, None] + 1e-12
        right = right[..., 0].astype(float)
        pull = np.zeros_like(right)
        if round_:
            prior[:, _LEVELS:] = (misfit / 50)[:, None] / _SPREAD**2
            pull[:, _LEVELS:] = prior[:, _LEVELS:] * (_START - shape)
        normal += prior[:, None] * np.eye(prior.shape[1])
        solved = np.linalg.solve(normal, (right + pull)[..., None])[..., 0]
        misfit = np.maximum(total - np.sum(solved * right, axis=1), 1e-3 * total)
        if round_:
            step = solved[:, _LEVELS:].clip(-_STRIDE, _STRIDE)
            shape += step
            shape[:, 5:] = shape[:, 5:].clip((0.4, 0.3), (4, 0.8))
            ellipse = _moved(ellipse, step[:, :5])
        levels = solved[:, :_LEVELS].astype(np.float32)
    ring = levels[:, _RING] @ _WAVES
    inset = _CAP_INSET * (ring > 0) @ _WAVES.T / _RAYS * [1, 2, 2, 0, 0]
    clear = np.mean(ring < _DARK, axis=1) >= _LEAST_DARK_SHARE
    clear &= (misfit < _MOST_MISFIT * total) & (abs(shape[:, :5]).max(axis=1) < _MOST_CHANGE)
    clear &= levels[:, _SHADOW.start] < -_DARK / 2  # or a bright rim lies around the ring
    return _moved(ellipse, inset), clear


def _sampled(
    grey: Grey, ground: Grey, points: np.ndarray, neighbour: tuple[np.ndarray, FloatArray]
) -> tuple[Grey, Grey]:
    """The change from the ground; and the ground, or 0 where a point is of no use."""
    now, usual = (
        ndimage.map_coordinates(image, (points.imag, points.real), order=1, prefilter=False)
        for image in (grey, ground)
    )
    centre, radius = (part[:, None, None] for part in neighbour)
    return now - usual, usual * (abs(points - centre) > radius + 1.5)


def _columns(rho: Grey, px: Grey, shape: Grey, levels: Grey | None) -> Grey:
    """What each level adds at each point; and, once the levels are known, each change of shape."""
    blur, share = shape[:, 5, None, None], shape[:, 6, None, None]
    soft = np.hypot(blur, _SOFT_CORE * px)
    # Blur draws a round edge inward.
    outer = ((1 - rho) * px - blur**2 / (2 * px)) / blur
    inner = ((share - rho) * px - soft**2 / (2 * share * px)) / soft
    body, core = ndtr(outer), ndtr(inner)
    columns = np.empty((len(rho), _LEVELS + 7 * (levels is not None), *body.shape[1:]), np.float32)
    waves = _WAVES[:, None]
    columns[:, 0], columns[:, 1:3] = core, (core * rho)[:, None] * waves[1:3]
    for part, plane in (_RING, body - core), (_SHADOW, 1 - body), (_FADE, (1 - body) * (rho - 1)):
        np.multiply(plane[:, None], waves, out=columns[:, part])
    if levels is not None:
        ring, shadow = ((levels[:, part] @ _WAVES)[:, None] for part in (_RING, _SHADOW))
        middle = levels[:, :1, None] + (levels[:, 1:3] @ _WAVES[1:3])[:, None] * rho
        edge = (ring - shadow) * np.exp(-(outer**2) / 2) / (2.5066 * blur)
        within = (middle - ring) * np.exp(-(inner**2) / 2) / (2.5066 * soft)
        columns[:, _LEVELS : _LEVELS + 5] = ((edge + within) * px)[:, None] * waves
        columns[:, _LEVELS] = (edge + share * within) * px
        columns[:, -2] = -edge * (outer + blur / px)
        columns[:, -2] -= within * (inner * blur / soft + blur / (share * px))
        columns[:, -1] = within * px
    return columns


def _moved(ellipse: np.ndarray, step: FloatArray) -> np.ndarray:
    centre, p, q = ellipse
    size, shift, flat = 1 + step[:, 0], step[:, 1] + 1j * step[:, 2], step[:, 3] + 1j * step[:, 4]
    return np.array(
        [centre + p * shift + q * shift.conj(), p * size + q * flat.conj(), q * size + p * flat]
    )
