"""Dry spots on a heater: bright regions of any shape and size, on an unevenly lit wet ground."""

from typing import Any

import numpy as np
from numpy.typing import NDArray
from scipy import ndimage
from skimage.filters import threshold_otsu

from fluorox.core.notices import Notice
from fluorox.film.bubbles import focus_of
from fluorox.film.detectors import notices
from fluorox.film.detectors.protocol import Found, View
from fluorox.film.tone import BANDS, Grey, pixel_noise, relative
from fluorox.stats.arrays import BoolArray, FloatArray, IntArray

SMALLEST_PX = 2.25  # four pixels
_LEAST_STEP = 0.03
_LEAST_PEAK = 0.05
_LEAST_EXPLAINED, _LEAST_FULLNESS, _MOST_STRETCH = 0.8, 0.55, 2.3


def find(given: View) -> Found:
    """The 4-connected dry regions."""
    allowed, smallest, largest = given.allowed, given.smallest_px, given.largest_px
    grey = relative(
        given.pixels if given.background is None else _less(given.pixels, given.background)
    )
    view = np.ones(grey.shape, bool) if allowed is None else allowed
    noise, by_band = pixel_noise(grey)
    sigma = max(0.7, 5.7 * noise**0.5)
    smooth, smooth_noise = ndimage.gaussian_filter(grey, sigma), noise / (3.5 * sigma)
    dry, wet_level, step = _dry_pixels(grey, smooth, view, noise, smooth_noise)

    labels, count = ndimage.label(dry)
    y, x = np.nonzero(labels)
    region = labels[y, x] - 1
    area = np.bincount(region, minlength=count)

    def mean(values: NDArray[Any]) -> FloatArray:
        return np.bincount(region, values, count) / area

    def highest(values: Grey) -> Grey:
        result = np.zeros(count, np.float32)
        np.maximum.at(result, region, values)
        return result

    wet, local_step = wet_level[y, x], mean(step[y, x])
    peak, raw = highest(smooth[y, x] - wet), grey[y, x] - wet
    local_noise = np.maximum(np.interp(BANDS * mean(wet) - 0.5, range(BANDS), by_band), noise)
    kept = peak > np.maximum(0.35 * local_step, 6.5 * local_noise / (3.5 * sigma))
    kept &= peak > _least_peak(peak, (wet_level - smooth)[view & ~dry])
    # Smoothing spreads a hot pixel into a spot, but the raw image shows what it is.
    kept &= np.bincount(region, raw > 0.4 * highest(raw)[region], count) >= 3
    diameter = 2 * np.sqrt(area / np.pi)
    kept &= (smallest <= diameter) & (diameter <= largest)

    centre_x, centre_y = mean(x), mean(y)
    dx, dy = x - centre_x[region], y - centre_y[region]
    xx, yy, xy = mean(dx * dx) + 1 / 12, mean(dy * dy) + 1 / 12, mean(dx * dy)
    gap = np.hypot(xx - yy, 2 * xy)
    stretch = ((xx + yy + gap) / (xx + yy - gap)) ** 0.25

    rim = _at_rim(dry, y, x)
    cut = mean(_at_rim(view, y, x)) / mean(rim)
    slope = mean(rim * np.hypot(*(g[y, x] for g in np.gradient(smooth)))) / mean(rim)
    blur = np.sqrt(np.maximum((peak / (2.5 * slope + 1e-9)) ** 2 - sigma**2 - 0.6, 0))
    columns = {
        "x_px": centre_x,
        "y_px": centre_y,
        "diameter_px": diameter,
        "major_px": diameter * stretch,
        "minor_px": diameter / stretch,
        "angle": np.arctan2(2 * xy, xx - yy) / 2,
        "visible": 1 - cut,
        "focus": focus_of(blur, diameter),
        "touches_edge": cut > 0,
        "confidence": np.clip(peak / local_step, 0, 1),
        "weight": (cut == 0) / _chance_to_fit(labels, allowed),
    }
    fullness = area / (4 * np.pi * np.sqrt(xx * yy - xy**2))  # 1 for an ellipse
    covered, unsized = float(area[kept].sum()), area[kept & (cut > 0)].sum()
    return Found(
        {name: column[kept] for name, column in columns.items()},
        covered,
        (smooth, view, np.r_[False, kept][labels], fullness[kept]),
        (notices.CUT_FOOTPRINTS,) if unsized > covered / 3 else (),
    )


def doubt(given: View, found: Found) -> Notice | None:
    """Dry spots account for nearly all edges of such a view, and are neither nets nor streaks."""
    smooth, view, dry, fullness = found.evidence
    slope = np.hypot(*np.gradient(smooth))
    inner = view if view.all() else ndimage.minimum_filter(view, 5)
    if not inner.any():
        return None
    edges = (
        np.maximum(slope - max(3 * np.percentile(slope[inner], 25), _LEAST_STEP / 10), 0) ** 2
        * inner
    )
    if not fullness.size:
        return notices.NOT_FOOTPRINTS if np.mean(slope[inner] > _LEAST_STEP) > 0.05 else None
    rims = ndimage.maximum_filter(dry, 7) & ~ndimage.minimum_filter(dry, 7)
    sizes, stretch = (
        found.columns["diameter_px"],
        found.columns["major_px"] / found.columns["minor_px"],
    )
    if (
        edges[rims].sum() < _LEAST_EXPLAINED * edges.sum()
        or np.average(fullness, weights=sizes) < _LEAST_FULLNESS
        or np.average(np.log(stretch), weights=sizes) > np.log(_MOST_STRETCH)
    ):
        return notices.NOT_FOOTPRINTS
    return None


def _less(pixels: NDArray[Any], background: NDArray[Any]) -> NDArray[Any]:
    """Reflections add to the light."""
    grey, empty = pixels.astype(np.float32), background.astype(np.float32)
    level, usual = (float(np.percentile(image, 20)) for image in (grey, empty))
    gain = level / usual if min(level, usual) > 0 else 1.0
    return grey - gain * empty + level


def _dry_pixels(
    grey: Grey, smooth: Grey, view: BoolArray, noise: float, smooth_noise: float
) -> tuple[BoolArray, Grey, Grey]:
    """Which pixels are dry; the brightness of the wet ground; and the step from it up to dry."""
    high, low = ndimage.maximum_filter(smooth, 5), ndimage.minimum_filter(smooth, 5)
    rise = high - low
    inner = view if view.all() else ndimage.minimum_filter(view, 9)
    usual = threshold_otsu(rise[inner]) if inner.any() else 0.0
    edge = (rise > max(0.7 * usual, 7 * smooth_noise, _LEAST_STEP)) & view
    bright = smooth > (high + low) / 2

    # No window is wide enough for every patch, so a flat region is judged by the edges around it.
    flat, count = ndimage.label(~edge & view)
    votes = np.bincount(ndimage.maximum_filter(flat, 3)[edge], bright[edge] - 0.7, count + 1)
    is_dry = (votes > 0) & (np.bincount(flat.ravel()) < 0.5 * np.count_nonzero(view))
    core = is_dry[flat] & (flat > 0)

    dry, wet_level, step = core | (edge & bright), smooth, np.ones_like(smooth)
    for _ in range(2):
        if not dry.any():
            break
        wet = (view & ~dry) * (np.float32(2) + ~ndimage.maximum_filter(dry, 3))
        wet_level = _local_mean(grey, wet, 4)
        height = np.maximum(high - wet_level, 0)
        step = np.maximum(_local_mean(height, dry * height**1.5, 32), _LEAST_STEP)
        # Sharpening keeps thin wet lines open; a noisy image is smoothed instead.
        sharpening = 1.2 * np.clip(1.3 - 5 * noise / step[dry].mean(), 0, 1)
        excess = smooth + sharpening * (grey - smooth) - wet_level
        # Some of the ground's unevenness is the spots' own glow, so it is not followed fully.
        lag = np.clip(0.12 * (wet_level[dry].mean() - wet_level), -0.12 * step, 0.12 * step)
        dry = core | (view & (excess > np.maximum(0.51 * step + lag, 2 * smooth_noise)))
    return dry, wet_level, step


def _local_mean(values: Grey, weights: NDArray[Any], cell: int) -> Grey:
    """A weighted mean over a few cells, which reaches further where they hold no weight."""
    rows, columns = (np.arange(0, size, cell) for size in values.shape)
    sums = [
        np.add.reduceat(np.add.reduceat(part, columns, axis=1), rows, axis=0)
        for part in (values * weights, weights)
    ]
    top, bottom = (
        sum(0.03**i * ndimage.gaussian_filter(part, 1.15 * 3**i, mode="nearest") for i in range(3))
        + 1e-7 * part.mean()
        for part in sums
    )
    coarse = (top / (bottom + 1e-30)).astype(np.float32)
    fine = coarse.repeat(cell, 0).repeat(cell, 1)[: values.shape[0], : values.shape[1]]
    return ndimage.uniform_filter(fine, cell + 1, mode="nearest")


def _least_peak(peaks: Grey, dips: Grey) -> float:
    """Grain from compression or demosaicing escapes pixel_noise, but it mottles the wet ground."""
    dips = dips[dips > 0][::7]
    mottle = 1.48 * float(np.median(dips)) if dips.size else 0.0
    mostly_grain = np.count_nonzero(peaks > 9 * mottle) < 0.25 * peaks.size
    return max((12 if mostly_grain else 6) * mottle, _LEAST_PEAK)


def _at_rim(inside: BoolArray, y: IntArray, x: IntArray) -> BoolArray:
    padded = np.pad(inside, 1)
    return ~(padded[y, x + 1] & padded[y + 2, x + 1] & padded[y + 1, x] & padded[y + 1, x + 2])


def _chance_to_fit(labels: IntArray, allowed: BoolArray | None) -> FloatArray:
    """For each region, the share of the view where it could lie without touching the edge."""
    boxes = ndimage.find_objects(labels)
    extent = np.reshape([[side.stop - side.start for side in box] for box in boxes], (-1, 2))
    if allowed is None:
        return np.prod(np.maximum(np.subtract(labels.shape, extent + 1), 1), axis=1) / labels.size
    depth = ndimage.distance_transform_cdt(np.pad(allowed, 1), "chessboard")
    deeper = np.cumsum(np.bincount(depth.ravel())[::-1])[::-1]
    return np.interp((extent.mean(axis=1) + 3) / 2, np.arange(deeper.size), deeper) / deeper[1]
