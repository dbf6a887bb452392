"""What stands still in a film: the light, dirt on the window, and the heater."""

from collections.abc import Sequence
from typing import Any

import numpy as np
from numpy.typing import NDArray
from scipy import ndimage

from fluorox.film.bubbles import Mode
from fluorox.film.compiled import compiled
from fluorox.film.tone import Grey
from fluorox.stats.arrays import BoolArray, IntArray

LEAST_FRAMES = 12
_MOST_FRAMES, _MOST_SAMPLED_PIXELS = 48, 200_000_000
_STRIP_PIXELS, _TILE = 8000, 128  # so that what is worked on stays in the processor's cache
_SETTLED = 0.15  # the share of the time for which a dark pixel must hold its level to be dirt
_TWO_SIDED = 0.15  # pixels that bubbles brighten, over those that they darken


def sample_frames(count: int, pixels: int) -> IntArray:
    """Frames from all over a film, unevenly spaced so that they keep step with no site."""
    wanted = min(count, int(np.clip(_MOST_SAMPLED_PIXELS // pixels, LEAST_FRAMES, _MOST_FRAMES)))
    edges = np.arange(wanted + 1) * count // wanted
    return np.random.default_rng(0).integers(edges[:-1], edges[1:])


def still_background(frames: Sequence[NDArray[Any]], mode: Mode = "backlit") -> NDArray[np.float32]:
    """The view without bubbles, from frames spread over a film.

    A median would keep a bubble that sits at its site for most of the time. But a bubble only
    darkens a pixel (a footprint brightens it), so each pixel takes the brightest level that it
    rests at, and one that is never uncovered takes the light around it.
    """
    sign = -1 if mode == "footprints" else 1
    count, (height, width) = len(frames), frames[0].shape
    step = max(1, max(height, width) // 128)
    coarse = np.array([frame[::step, ::step] for frame in frames], np.float32)
    gains = sign * _gains(coarse, 0.5 + sign / 4)[:, None, None]
    coarse /= gains
    top = np.quantile(coarse, 0.9, axis=0)
    light = ndimage.median_filter(top[::2, ::2], 15)
    texture = 1.5 * np.median(abs(top[::2, ::2] - light))
    calm = np.median(abs(np.diff(coarse, axis=0)), axis=0)[top >= np.median(top)]
    noise = float(max(1.2 * np.quantile(calm, 0.3), 0.005 * np.ptp(coarse)))
    two_sided = mode == "auto" and _brightens(coarse, light, noise, texture)
    nearest = np.ix_(np.arange(height) // (2 * step), np.arange(width) // (2 * step))
    light = ndimage.maximum_filter(light, 3)[nearest] - 1.3 * noise

    level, resting = np.empty((2, height, width), np.float32)
    strip, counter = max(1, _STRIP_PIXELS // width), np.min_scalar_type(count)
    for rows in (slice(row, row + strip) for row in range(0, height, strip)):
        ordered = np.array([frame[rows] for frame in frames], np.float32)
        ordered /= gains
        _sort_columns(ordered.reshape(count, -1))
        # A bubble is also a lens, so what outshines the light around is not the background.
        ceiling = np.maximum(ordered[count // 2], light[rows] + 3 * texture) + 3 * noise
        if two_sided:
            ceiling = np.minimum(ceiling, _highest_rest(ordered, noise) + 2 * noise)
        high = (ordered <= ceiling).sum(axis=0, dtype=counter).astype(np.intp)
        brightest = np.take_along_axis(ordered, high[None] - 1, axis=0)
        low = (ordered < brightest - 5 * noise).sum(axis=0, dtype=counter)
        level[rows] = np.take_along_axis(ordered, (low + high)[None] // 2, axis=0)[0]
        resting[rows] = (high - low) / count
    dark = level < light - 4 * noise - 3 * texture
    covered = dark & ((resting < _SETTLED) | _always_covered(dark, resting))
    return sign * np.where(covered, light, level).astype(np.float32)


def _brightens(coarse: Grey, light: Grey, noise: float, texture: float) -> bool:
    """Whether bubbles brighten the ground as well as darken it, as they do in side light."""
    some = coarse[:, ::2, ::2]
    usual = np.median(some, axis=0)
    changes = (some - usual)[:, usual > light - 4 * noise - 3 * texture]
    brighter, darker = (np.count_nonzero(sign * changes > 5 * noise) for sign in (1, -1))
    return bool(brighter > _TWO_SIDED * darker)


def _highest_rest(ordered: Grey, noise: float) -> Grey:
    """The top of the brightest level that holds for a quarter of the time; infinite if none."""
    span = max(len(ordered) // 4, 3)
    rests = ordered[span:] - ordered[:-span] < 2.5 * noise
    highest = np.where(rests, ordered[span:], -np.inf).max(axis=0)
    return np.where(np.isfinite(highest), highest, np.inf)


@compiled
def _sort_columns(table: NDArray[np.float32]) -> None:
    """In place, by Batcher's merge exchange (Knuth's algorithm 5.2.2 M), many columns at once."""
    count, top = table.shape[0], 1
    while 2 * top < count:
        top *= 2
    for start in range(0, table.shape[1], _TILE):
        p = top
        while p:
            q, r, d = top, 0, p
            while d:
                for i in range(count - d):
                    if i & p == r:
                        low, high = table[i, start : start + _TILE], table[i + d, start:]
                        for x in range(low.size):
                            a, b = low[x], high[x]
                            low[x], high[x] = (a if a < b else b), (b if a < b else a)
                q, r, d = q // 2, p, q - p
            p //= 2


def _always_covered(dark: BoolArray, resting: NDArray[np.float32]) -> BoolArray:
    """The core of a bubble that stays is ringed by its moving rim. Dirt has no such ring."""
    labels, count = ndimage.label(dark)
    if not count:
        return dark
    near, far = (np.where(dark, 0, ndimage.maximum_filter(labels, size)) for size in (5, 17))
    rest_near, rest_far = (
        np.bincount(ring.ravel(), resting.ravel(), count + 1)
        / np.bincount(ring.ravel(), minlength=count + 1).clip(1)
        for ring in (near, np.where(near, 0, far))
    )
    return (rest_near < 0.65 * rest_far)[labels]


def _gains(frames: NDArray[np.float32], clear: float) -> NDArray[np.float32]:
    """The flicker of the lamp, from the quantile of each frame that bubbles leave `clear`."""
    levels = np.quantile(frames, clear, axis=(1, 2))
    return (levels / np.median(levels) if levels.min() > 0 else levels * 0 + 1).astype(np.float32)


def solid_parts(background: NDArray[Any]) -> BoolArray:
    """The heater's shadow in a back-lit view: dark, large, sharp, and reaching the frame's edge."""
    smooth = ndimage.uniform_filter(background.astype(np.float32), 3)
    solid = np.zeros(smooth.shape, bool)
    for darkness in (0.35, 0.65):
        dark = smooth < darkness * np.quantile(smooth, 0.9)
        if not (dark[[0, -1]].any() or dark[:, [0, -1]].any()):
            continue
        labels, _ = ndimage.label(ndimage.grey_opening(dark, 3))
        for side in (labels[0], labels[-1], labels[:, 0], labels[:, -1]):
            for label in np.flatnonzero(np.bincount(side)[1:] > 0.2 * side.size) + 1:
                part = labels == label
                outside = ndimage.maximum_filter(part, 11) & ~ndimage.maximum_filter(part, 5)
                inside = part & ~ndimage.minimum_filter(part, 11)
                if outside.any() and np.median(smooth[inside]) < 0.7 * np.median(smooth[outside]):
                    solid |= part
        if solid.any():
            break
    return solid
