"""Find and size the bubbles of one image."""

from collections.abc import Sequence
from dataclasses import dataclass, replace
from typing import Any

import numpy as np
from numpy.typing import ArrayLike, NDArray

from fluorox.core.errors import InputError
from fluorox.film.bubbles import Bubbles, DetectionSettings
from fluorox.film.detectors.protocol import View, detector
from fluorox.stats.arrays import BoolArray

MOST_PIXELS = 100_000_000
_SHORTEST_SIDE = 8


@dataclass(frozen=True, eq=False)
class _OfFilm(DetectionSettings):
    trial: tuple[bool | None, float] = None, 0.0


def detect_bubbles(image: ArrayLike, settings: DetectionSettings | None = None) -> Bubbles:
    """Find and size every bubble whose centre lies in the measured part of a grey image.

    Parameters
    ----------
    image : array_like
        Brightness, as rows by columns, of any depth. It may have from 8 px a side up to 100
        million pixels.
    settings : DetectionSettings, optional
        The mode, the sizes and the part to measure. By default, bubbles in any light, everywhere.

    Returns
    -------
    Bubbles
        From the top down, in pixels. Each is given whole, with what other bubbles or the edge
        hide of it.

    Raises
    ------
    InputError
        If the image is not one grey frame of finite numbers, or the settings do not fit it.

    Notes
    -----
    Each bubble is an ellipse of half-axes a and b, and its diameter is 2√(ab). In a clean back-lit
    image the ellipses are fitted to the edges. Otherwise a small network finds them, and dark rims
    size them where those are clear.

    Examples
    --------
    >>> from fluorox.film import detect_bubbles, synthetic_scene
    >>> scene = synthetic_scene(3, (120, 160), spread=0, median_diameter_px=20, seed=1)
    >>> detect_bubbles(scene.image).diameter_px.round().tolist()
    [20.0, 20.0, 20.0]
    """
    return find_bubbles(image, settings or DetectionSettings(), judge=True)


def find_bubbles(image: ArrayLike, settings: DetectionSettings, *, judge: bool) -> Bubbles:
    """`judge` also asks whether the result is doubtful, which a film need not do in every frame."""
    method = detector(settings.mode)
    view, window = _view(image, settings)
    allowed = view.allowed
    found = method.find(view)
    doubt = method.doubt(view, found) if judge else None

    columns = found.columns
    columns["y_px"] += window[0].start
    columns["x_px"] += window[1].start
    order = np.lexsort((columns["x_px"], columns["y_px"]))
    return Bubbles(
        **{name: column[order] for name, column in columns.items()},
        measured_area_px2=float(view.pixels.size if allowed is None else np.count_nonzero(allowed)),
        covered_area_px2=found.covered_px2,
        warnings=(doubt, *found.notices) if doubt else found.notices,
        estimated_share=found.estimated_share,
    )


def settled_by(frames: Sequence[ArrayLike], settings: DetectionSettings) -> DetectionSettings:
    """Choose the default's method once for a film: that is quicker, and keeps sizes steady."""
    if settings.mode != "auto" or settings.model is not None:
        return settings
    from fluorox.film.detectors.automatic import on_trial  # which loads numba

    trial = on_trial([_view(frame, settings)[0] for frame in frames])
    return replace(_OfFilm(**vars(settings)), trial=trial)


def _view(image: ArrayLike, settings: DetectionSettings) -> tuple[View, tuple[slice, slice]]:
    frame, empty, least = np.asarray(image), settings.background, settings.min_diameter_px
    window, allowed = measured_part(frame.shape, settings)
    view = View(
        _checked(frame[window], "image"),
        allowed,
        None if empty is None else _checked(np.asarray(empty)[window], "background"),
        detector(settings.mode).SMALLEST_PX if least is None else least,
        settings.max_diameter_px or np.inf,
        settings.model,
        *(settings.trial if isinstance(settings, _OfFilm) else ()),
    )
    return view, window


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


def _checked(pixels: NDArray[Any], name: str) -> NDArray[Any]:
    if pixels.dtype.kind not in "buif":
        raise InputError(f"the {name} holds {pixels.dtype} values; give an array of brightness.")
    if pixels.dtype.kind == "f" and not np.isfinite(pixels).all():
        raise InputError(f"the {name} has pixels that are NaN or infinite. Fill them in first.")
    return pixels
