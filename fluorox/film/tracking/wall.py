"""The wall of a side view: its line through the sites, and its edge in a picture."""

from dataclasses import dataclass
from typing import Annotated, Self

import numpy as np
import scipy

from fluorox.core.errors import InputError
from fluorox.stats.arrays import FloatArray

_MOST_PAIRED = 200
_TILTS, _FINE_TILTS = np.radians(np.arange(-35, 36)), np.radians(np.arange(-3, 4) / 4)
_EDGE_SAMPLES, _CLEAR_EDGE = 10_000, 4.0


@dataclass(frozen=True)
class Wall:
    """A straight wall through a point, with the unit normal that points into the liquid."""

    x_px: Annotated[float, "px"]
    y_px: Annotated[float, "px"]
    normal_x: float
    normal_y: float
    given: bool = False

    @classmethod
    def through(cls, ends: tuple[float, float, float, float], shape: tuple[int, int]) -> Self:
        """From (x1, y1, x2, y2). The liquid is on the side that has more of the frame."""
        first, second = complex(*ends[:2]), complex(*ends[2:])
        if first == second or not np.isfinite(ends).all():
            raise InputError("the wall needs two different points: x1, y1, x2 and y2, in pixels.")
        normal = 1j * (second - first) / abs(second - first)
        inward = along(complex(shape[1] - 1, shape[0] - 1) / 2 - first, normal)
        if abs(inward) > (abs(normal.real) * shape[1] + abs(normal.imag) * shape[0]) * 0.55:
            raise InputError(
                f"the wall through {ends} misses the frame of {shape[1]} × {shape[0]} pixels. "
                "Give x1, y1, x2 and y2 from the top left corner."
            )
        normal *= 1 if inward >= 0 else -1
        return cls(first.real, first.imag, normal.real, normal.imag, given=True)

    @property
    def normal(self) -> complex:
        return complex(self.normal_x, self.normal_y)

    def height(self, points: np.ndarray) -> FloatArray:
        """Distance into the liquid."""
        return along(points - complex(self.x_px, self.y_px), self.normal)

    def visible(self, box: tuple[int, int, int, int]) -> np.ndarray:
        """Points a pixel apart along the wall, within (x, y, width, height)."""
        left, top, width, height = box
        centre = complex(left + (width - 1) / 2, top + (height - 1) / 2)
        steps = np.arange(-width - height, width + height) + 0.25
        points = -self.height(np.array(centre)) * self.normal + 1j * self.normal * steps
        # A wall at the frame's edge may have been placed just outside it.
        margin = 0.1 * max(width, height)
        inside = (abs(points.real) < width / 2 + margin * abs(self.normal_x)) & (
            abs(points.imag) < height / 2 + margin * abs(self.normal_y)
        )
        return centre + points[inside]


def line_through(places: np.ndarray, normal: complex, size: float) -> tuple[Wall, bool]:
    """Theil and Sen's line, which strays do not tilt; and whether the places set its direction.

    Close places give a line square to `normal`. Two give their own only if it is near that.
    """
    some = places[:: 1 + places.size // _MOST_PAIRED]
    spans = (some[:, None] - some).ravel() / (1j * normal)
    spans = spans[(spans.real > 0) & (abs(spans) > 2 * size)]
    tilt = np.median(np.angle(spans)) if spans.size else np.inf
    if fitted := abs(tilt) < (0.5 if np.unique(places).size < 3 else 1.2):
        normal *= complex(np.exp(1j * tilt))
    centre = middle(places / normal) * normal
    return Wall(centre.real, centre.imag, normal.real, normal.imag), bool(fitted)


def edge_near(wall: Wall, picture: np.ndarray, reach: float) -> Wall | None:
    """The wall turned to lie along the straight edges within `reach` of it, if any stand out."""
    step = max(1, int(np.sqrt(2 * reach * max(picture.shape) / _EDGE_SAMPLES)))
    smooth = scipy.ndimage.uniform_filter(picture.astype(np.float32), step + 1)[::step, ::step]
    down, across = np.gradient(smooth)
    y, x = np.indices(smooth.shape)
    offsets = (step * (x + 1j * y) - complex(wall.x_px, wall.y_px)) / wall.normal
    near = abs(offsets.real) < reach + np.tan(_TILTS[-1]) * abs(offsets.imag)
    offsets, slopes = offsets[near] / step, along(across + 1j * down, wall.normal)[near]
    if not slopes.any():
        return None
    # Along a straight edge the slopes add up; those of bubbles and noise cancel.
    lines = int(reach / step) + 1

    def sharpness(tilt: float) -> float:
        height = along(offsets, np.exp(1j * tilt)) + lines
        within = (height >= 0) & (height < 2 * lines)
        line, share = np.divmod(height[within], 1)
        sums = np.bincount(line.astype(int), slopes[within] * (1 - share), 2 * lines + 1)
        sums += np.bincount(line.astype(int) + 1, slopes[within] * share, 2 * lines + 1)
        return float(np.sum(np.diff(sums) ** 2))

    scores = [sharpness(tilt) for tilt in _TILTS]
    if max(scores) < _CLEAR_EDGE * np.median(scores):
        return None
    tilt = max(_TILTS[np.argmax(scores)] + _FINE_TILTS, key=sharpness)
    normal = wall.normal * complex(np.exp(1j * tilt))
    return Wall(wall.x_px, wall.y_px, normal.real, normal.imag)


def along(vectors: np.ndarray | complex, direction: complex) -> FloatArray:
    return np.real(vectors * direction.conjugate())


def middle(points: np.ndarray) -> complex:
    return complex(np.median(points.real), np.median(points.imag))
