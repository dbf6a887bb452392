"""What every label format is read into."""

from dataclasses import dataclass
from pathlib import Path

from fluorox.io.films.opening import open_film
from fluorox.io.images import Grey, read_image
from fluorox.stats.arrays import FloatArray

UNCHECKED = (0, 0, 0, 0)  # as an image's only region: it has labels, but no part is complete yet


@dataclass(frozen=True, eq=False)
class LabelledImage:
    """The bubbles of a still image, or of a film's `frame`, counted from 0.

    `shape` is rows, columns. Positions are centroids, from the centre of the top left pixel, and a
    diameter is that of the circle of equal area. `aspect` is major over minor, and `angle` is the
    major axis's, in radians from x towards y; both are NaN where the label gives no shape.
    `regions` (x, y, width, height) are the parts that are fully labelled; none means all of it.
    """

    path: Path
    frame: int | None
    shape: tuple[int, int]
    x_px: FloatArray
    y_px: FloatArray
    diameter_px: FloatArray
    aspect: FloatArray
    angle: FloatArray
    regions: tuple[tuple[int, int, int, int], ...] = ()

    def pixels(
        self, *, channel: int | None = None, raw_size_px: tuple[int, int] | None = None
    ) -> Grey:
        if (self.frame, channel, raw_size_px) == (None, None, None):
            return read_image(self.path)
        with open_film(self.path, channel=channel, raw_size_px=raw_size_px) as film:
            return film[self.frame or 0]


@dataclass(frozen=True, eq=False)
class Labels:
    images: tuple[LabelledImage, ...]
    format: str
    warnings: tuple[str, ...]
