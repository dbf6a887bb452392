"""Ellipses as bubbles: what they cover, whether they are in view, and their columns."""

from typing import Any

import numpy as np

from fluorox.film.bubbles import focus_of
from fluorox.film.compiled import compiled
from fluorox.film.detectors.backlit.ellipses import paint
from fluorox.film.detectors.backlit.outlines import SHAPE, Outlines
from fluorox.film.detectors.protocol import View
from fluorox.stats.arrays import BoolArray, FloatArray


def diameter_of(found: Outlines) -> FloatArray:
    return 2 * np.sqrt(found["a"] * found["b"])


@compiled
def painted(found: Outlines, covered: BoolArray) -> BoolArray:
    for n in range(found.size):
        o = found[n]
        paint(covered, (o.x, o.y, o.a, o.b, o.cos, o.sin))
    return covered


def on_cells(found: Outlines, cell_px: int) -> Outlines:
    """The same ellipses, on a grid of larger cells."""
    small = found.copy()
    for name in "xyab":
        small[name] = (found[name] - (cell_px - 1) / 2 * (name in "xy")) / cell_px
    return small


def in_view(
    x: FloatArray, y: FloatArray, shape: tuple[int, ...], allowed: BoolArray | None
) -> BoolArray:
    rows, columns = np.rint(y).astype(int), np.rint(x).astype(int)
    inside = (rows >= 0) & (rows < shape[0]) & (columns >= 0) & (columns < shape[1])
    return inside if allowed is None else inside & allowed[rows * inside, columns * inside]


def described(
    view: View, found: Outlines, confidence: FloatArray, covered: BoolArray
) -> tuple[dict[str, Any], float]:
    """The columns of `Bubbles` for those whose centre is in view, and the area that all cover."""
    shape, allowed = view.pixels.shape, view.allowed
    kept = in_view(found["x"], found["y"], shape, allowed)
    found = found.compress(kept)
    diameter = diameter_of(found)
    columns = {
        "x_px": found["x"],
        "y_px": found["y"],
        "diameter_px": diameter,
        "major_px": 2 * found["a"],
        "minor_px": 2 * found["b"],
        "angle": np.arctan2(found["sin"], found["cos"]),
        "visible": np.minimum(found["seen"] * found["in_view"], 1),
        "focus": focus_of(found["width"], diameter),
        "touches_edge": _touches_edge(found, shape, allowed),
        "confidence": confidence[kept],
        # Counting by the centre gives every size the same chance, so no other weight is needed.
        "weight": np.ones(found.size),
    }
    return columns, float(np.count_nonzero(covered if allowed is None else covered & allowed))


def _touches_edge(found: Outlines, shape: tuple[int, ...], allowed: BoolArray | None) -> BoolArray:
    x, y, a, b, cos, sin = (found[name][:, None] for name in SHAPE)
    around = np.linspace(0, 2 * np.pi, 48, endpoint=False)
    u, v = (a + 0.5) * np.cos(around), (b + 0.5) * np.sin(around)
    inside = in_view(x + u * cos - v * sin, y + u * sin + v * cos, shape, allowed)
    return np.count_nonzero(inside, axis=1) < around.size
