"""Find and size the bubbles of one image."""

from typing import Any

import numpy as np
from numpy.typing import ArrayLike, NDArray

from fluorox.core.errors import InputError
from fluorox.film.bubbles import Bubbles, DetectionSettings, Mode
from fluorox.film.tone import Grey, is_thresholded, relative
from fluorox.stats.arrays import BoolArray

MOST_PIXELS = 100_000_000
_SHORTEST_SIDE = 8
_CROWDED = 0.4


def detect_bubbles(image: ArrayLike, settings: DetectionSettings | None = None) -> Bubbles:
    """Every bubble whose centre lies in the measured part of a grey image, from the top down.

    Back-lit bubbles are given whole, with what other bubbles or the edge hide of them.
    """
    settings = settings or DetectionSettings()
    frame = np.asarray(image)
    window, allowed = measured_part(frame.shape, settings)
    grey = _checked(frame[window], "image")
    if settings.background is not None:
        empty = _checked(np.asarray(settings.background)[window], "background")
        grey = _without(grey, empty, settings.mode == "backlit")

    # Only the back-lit detector needs numba, which is slow to import.
    if settings.mode == "backlit":
        from fluorox.film.detectors.backlit.detector import SMALLEST_PX
        from fluorox.film.detectors.backlit.detector import backlit_bubbles as find
    else:
        from fluorox.film.detectors.footprints import SMALLEST_PX
        from fluorox.film.detectors.footprints import footprints as find
    smallest = SMALLEST_PX if settings.min_diameter_px is None else settings.min_diameter_px
    columns, covered = find(relative(grey), allowed, smallest, settings.max_diameter_px or np.inf)

    columns["y_px"] += window[0].start
    columns["x_px"] += window[1].start
    order = np.lexsort((columns["x_px"], columns["y_px"]))
    area = float(grey.size if allowed is None else np.count_nonzero(allowed))
    return Bubbles(
        **{name: column[order] for name, column in columns.items()},
        measured_area_px2=area,
        covered_area_px2=covered,
        warnings=_warnings(columns, covered, area, settings.mode),
    )


def measured_part(
    shape: tuple[int, ...], settings: DetectionSettings
) -> tuple[tuple[slice, slice], BoolArray | None]:
    """The rows and columns of the region of interest, and the mask within them."""
    if len(shape) != 2:
        raise InputError(f"the image has the shape {shape}; give one grey frame, rows by columns.")
    frame = f"{shape[1]} × {shape[0]} px"
    for name, other in ("mask", settings.mask), ("background", settings.background):
        if other is not None and np.shape(other) != shape:
            size = " × ".join(map(str, np.shape(other)[::-1]))
            raise InputError(f"the {name} is {size} px; it must be as large as the image, {frame}.")
    x, y, width, height = map(int, settings.roi or (0, 0, shape[1], shape[0]))
    if min(x, y) < 0 or x + width > shape[1] or y + height > shape[0]:
        raise InputError(
            f"the region of {width} × {height} px at x = {x}, y = {y} reaches outside the image, "
            f"which is {frame}. Give x, y, width and height from the top left corner."
        )
    if min(width, height) < _SHORTEST_SIDE or width * height > MOST_PIXELS:
        raise InputError(
            f"the part to measure is {width} × {height} px. It must be at least {_SHORTEST_SIDE} "
            f"px each way, and at most {MOST_PIXELS / 1e6:.0f} million pixels."
        )
    window = slice(y, y + height), slice(x, x + width)
    allowed = None if settings.mask is None else np.asarray(settings.mask)[window].astype(bool)
    if allowed is not None and not allowed.any():
        raise InputError("the mask leaves nothing to measure. Make it white where bubbles count.")
    return window, allowed


def _warnings(columns: dict[str, Any], covered: float, area: float, mode: Mode) -> tuple[str, ...]:
    if mode == "backlit" and covered > _CROWDED * area:
        return (
            f"Bubbles cover more than {100 * _CROWDED:.0f} % of the image, so some are hidden: the "
            f"count is too low, and the sizes may be too high.",
        )
    if mode == "backlit" and np.any(columns["visible"] == 0):
        return (
            "Specks without an outline (visible = 0) were counted as bubbles. Their sizes are near "
            "the resolution, and so only rough, and dirt looks the same. Magnify more, or give a "
            "background image.",
        )
    unsized = np.pi / 4 * np.sum(columns["diameter_px"][columns["weight"] == 0] ** 2)
    if unsized > covered / 3:
        return (
            "Over a third of the dry area is in footprints that the edge cuts. They cannot be "
            "sized, so the Sauter diameter may be too low.",
        )
    return ()


def _checked(pixels: NDArray[Any], name: str) -> NDArray[Any]:
    if pixels.dtype.kind not in "buif":
        raise InputError(f"the {name} holds {pixels.dtype} values; give an array of brightness.")
    if pixels.dtype.kind == "f" and not np.isfinite(pixels).all():
        raise InputError(f"the {name} has pixels that are NaN or infinite. Fill them in first.")
    return pixels


def _without(grey: NDArray[Any], empty: NDArray[Any], divide: bool) -> Grey:
    """Take the background out: shadows multiply the light, and reflections add to it."""
    if divide:
        grey, empty = relative(grey), relative(empty)
        if is_thresholded(grey):  # a ratio would add a third tone, and hide that it is
            return np.where(empty < 0.5, grey.max(), grey)
        # Where the background is dark, as on the heater, a plain ratio would be all noise.
        padding = np.maximum(np.float32(0.3) - empty, 0)
        return (grey + padding) / (empty + padding)
    grey, empty = grey.astype(np.float32), empty.astype(np.float32)
    level, usual = (float(np.percentile(image, 20)) for image in (grey, empty))
    gain = level / usual if min(level, usual) > 0 else 1.0
    return grey - gain * empty + level
