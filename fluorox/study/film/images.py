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
    """Find and size the bubbles of an image file. `scale` is in metres per pixel."""
    settings = settings or DetectionSettings()
    image = read_image(path)
    with naming(path):
        bubbles = detect_bubbles(image, settings)
    statistics = bubble_statistics(bubbles, scale)
    return BubbleImage(Path(path).name, image, settings, bubbles, statistics, statistics.warnings)


def scale_from_points(
    first_px: Sequence[float], second_px: Sequence[float], distance_m: Quantity
) -> Uncertain:
    """Metres per pixel, from two points (x, y), each good to half a pixel, and their distance."""
    require_positive(value_of(distance_m), "the distance between the points")
    length = float(np.hypot(*np.subtract(second_px, first_px)))
    if not 1 <= length < np.inf:
        raise InputError("the scale's two points must be at least a pixel apart. Give x1 y1 x2 y2.")
    return as_uncertain(distance_m) / measured(length, _POINT_U_PX * 2**0.5, "the scale's points")
