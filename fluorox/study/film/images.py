"""One image file to its bubbles and their statistics."""

from collections.abc import Sequence
from dataclasses import dataclass
from pathlib import Path
from typing import Any

import numpy as np
from numpy.typing import NDArray

from fluorox.core.errors import InputError
from fluorox.core.result import Result
from fluorox.film.bubbles import Bubbles, DetectionSettings
from fluorox.film.detection import detect_bubbles
from fluorox.film.statistics import BubbleStatistics, bubble_statistics
from fluorox.io.files import PathLike, naming
from fluorox.io.images import read_image
from fluorox.stats.arrays import require_positive
from fluorox.stats.inputs import measured
from fluorox.stats.uncertain import Quantity, Uncertain, as_uncertain, value_of

_POINT_U_PX = 0.5


@dataclass(frozen=True, eq=False, repr=False)
class BubbleImage(Result):
    """An image with what was found in it, and how. Its table has a row for each bubble."""

    name: str
    image: NDArray[Any]
    settings: DetectionSettings
    bubbles: Bubbles
    statistics: BubbleStatistics
    warnings: tuple[str, ...] = ()

    def summary(self) -> dict[str, Any]:
        return {"image": self.name, **self.statistics.summary()}

    def _columns(self) -> dict[str, Any]:
        columns, scale = self.bubbles._columns(), self.statistics.scale
        if scale is not None:
            columns["diameter_m"] = self.bubbles.diameter_px * scale.value
        return columns


def bubbles_from_image(
    path: PathLike, settings: DetectionSettings | None = None, *, scale: Quantity | None = None
) -> BubbleImage:
    """Find and size the bubbles of an image file.

    Parameters
    ----------
    path : path
        The image. A colour one is read as grey.
    settings : DetectionSettings, optional
        The mode, the sizes and the part to measure.
    scale : float or Uncertain, optional
        In metres per pixel. Without it, the results are in pixels only.

    Returns
    -------
    BubbleImage
        The `image`, its `bubbles` and their `statistics`. Its table has a row for each bubble.

    Notes
    -----
    `detect_bubbles` gives the method, and `bubble_statistics` the formulas.

    Examples
    --------
    >>> import tifffile
    >>> from fluorox.film import synthetic_scene
    >>> from fluorox.study import bubbles_from_image
    >>> scene = synthetic_scene(3, (120, 160), spread=0, median_diameter_px=20, seed=1)
    >>> tifffile.imwrite("bubbles.tif", scene.image)
    >>> found = bubbles_from_image("bubbles.tif", scale=25e-6)
    >>> print(f"{len(found.bubbles)} of {1e3 * found.statistics.mean_diameter.value:.1f} mm")
    3 of 0.5 mm
    """
    settings = settings or DetectionSettings()
    image = read_image(path)
    with naming(path):
        bubbles = detect_bubbles(image, settings)
    statistics = bubble_statistics(bubbles, scale)
    return BubbleImage(Path(path).name, image, settings, bubbles, statistics, statistics.warnings)


def scale_from_points(
    first_px: Sequence[float], second_px: Sequence[float], distance_m: Quantity
) -> Uncertain:
    """The scale of an image, from two points in it whose distance is known.

    Parameters
    ----------
    first_px, second_px : sequence of float
        Each point's x and y, in pixels.
    distance_m : float or Uncertain
        Their true distance, in m.

    Returns
    -------
    Uncertain
        Metres per pixel.

    Notes
    -----
    The scale is the distance over the length between the points. Each point is taken as good to
    0.5 px, so that length has a standard uncertainty of 0.5 √2 px.

    Examples
    --------
    >>> from fluorox.study import scale_from_points
    >>> scale = scale_from_points((10, 20), (310, 420), distance_m=0.01)
    >>> print(f"{1e6 * scale.value:.2f} ± {1e6 * scale.u:.2f} µm a pixel")
    20.00 ± 0.03 µm a pixel
    """
    require_positive(value_of(distance_m), "the distance between the points")
    length = float(np.hypot(*np.subtract(second_px, first_px)))
    if not 1 <= length < np.inf:
        raise InputError("the scale's two points must be at least a pixel apart. Give x1 y1 x2 y2.")
    return as_uncertain(distance_m) / measured(length, _POINT_U_PX * 2**0.5, "the scale's points")
