"""What the network should put out for an example, and how much each cell's answer counts."""

import math

import numpy as np

from fluorox.film.compiled import compiled
from fluorox.film.network.features import shrunk
from fluorox.film.network.layers import COARSE, LOBED_CELL_PX, PLANES, Head
from fluorox.film.scenes.example import Example
from fluorox.film.tone import Grey
from fluorox.stats.arrays import BoolArray, FloatArray

# After the head's own planes come the weights of the score, the place, the size and the shape.
SCORE_WEIGHT, PLACE_WEIGHT, SIZE_WEIGHT, SHAPE_WEIGHT = range(PLANES, PLANES + 4)
_MARGIN = 1.3  # sizes within this factor of a head's range may be found or not


def head_targets(head: Head, example: Example) -> Grey:
    cells = len(example.image) // head.cell_px
    planes = np.zeros((PLANES + 4, cells, cells), np.float32)
    planes[SCORE_WEIGHT] = 1
    x, y, size = example.bubbles[:, :3].T
    low, high = head.sizes_px
    wanted = ~example.unclear & (low <= size) & (size <= high)
    wanted &= (np.minimum(x, y) > -0.5) & (np.maximum(x, y) < len(example.image) - 0.5)
    near = (size > low / _MARGIN) & (size < high * _MARGIN)
    _fill(planes, example.bubbles[near], wanted[near], head.cell_px, head.unit_px)
    if example.labelled is not None:
        middles = slice(head.cell_px // 2, None, head.cell_px)
        planes[PLANES:] *= example.labelled[middles, middles]
    # A crowded example must not drown the sparse ones.
    planes[PLANES:] /= math.sqrt(1 + wanted.sum() / 12)
    return planes


def cover_targets(example: Example) -> Grey:
    """Which coarse cells lie within a bubble, and whether that is known."""
    cells = len(example.image) // COARSE.cell_px
    planes = np.zeros((2, cells, cells), np.float32)
    planes[1] = example.labelled is None  # a label's circle does not say where its lobes lie
    if example.labelled is None:
        _cover(planes[0], example.bubbles, COARSE.cell_px)
    return planes


def lobed_targets(example: Example) -> Grey:
    """Which cells lie within a large lobed bubble, and whether that is known."""
    cells = len(example.image) // LOBED_CELL_PX
    if example.lobed is None:
        return np.array([np.zeros((cells, cells)), np.ones((cells, cells))], np.float32)
    inside = shrunk(np.ascontiguousarray(example.lobed), LOBED_CELL_PX)
    return np.array([np.nan_to_num(inside), np.isfinite(inside)], np.float32)


@compiled
def _cover(covered: Grey, bubbles: FloatArray, cell: int) -> None:
    for n in range(len(bubbles)):
        x, y, size, aspect, angle = bubbles[n]
        stretch, cos, sin = math.sqrt(aspect), math.cos(angle), math.sin(angle)
        reach, share = size * stretch / 2 + cell, min(size / cell, 1) ** 2
        for i in range(
            max(int((y - reach) / cell), 0), min(int((y + reach) / cell) + 1, len(covered))
        ):
            for j in range(
                max(int((x - reach) / cell), 0), min(int((x + reach) / cell) + 1, len(covered))
            ):
                dx, dy = (j + 0.5) * cell - 0.5 - x, (i + 0.5) * cell - 0.5 - y
                away = math.hypot((dx * cos + dy * sin) / stretch, (dy * cos - dx * sin) * stretch)
                inside = min(max((size / 2 - away) / cell + 0.5, 0), 1)
                covered[i, j] = min(covered[i, j] + share * inside, 1)


@compiled
def _fill(planes: Grey, bubbles: FloatArray, wanted: BoolArray, cell: int, unit: float) -> None:
    cells = planes.shape[1]
    for n in range(len(bubbles)):
        x, y, size, aspect, angle = bubbles[n]
        sigma, flat = (
            0.1 * size + 0.25 * cell,
            max(0.55 * cell, (0.14 if cell > 2 else 0.06) * size),
        )
        reach, column, row = (flat + 2.6 * sigma) / cell, (x + 0.5) / cell, (y + 0.5) / cell
        share = cell**2 / (math.pi * (flat + 1.5 * sigma) ** 2)
        for i in range(max(int(row - reach), 0), min(int(row + reach) + 1, cells)):
            for j in range(max(int(column - reach), 0), min(int(column + reach) + 1, cells)):
                dx, dy = (column - j - 0.5) * cell, (row - i - 0.5) * cell
                score = math.exp(-((max(math.hypot(dx, dy) - flat, 0) / sigma) ** 2) / 2)
                here = planes[:, i, j]
                if not wanted[n]:
                    if score > 0.1 and here[0] < 0.5:
                        here[SCORE_WEIGHT] = 0
                elif score > here[0]:
                    here[0], here[1], here[2] = score, dx / unit, dy / unit
                    here[3], weight = (
                        math.log(size / unit),
                        share * math.sqrt(score) * (score > 0.1),
                    )
                    here[PLACE_WEIGHT], here[SIZE_WEIGHT] = weight * unit / (size + 2), weight
                    if score >= 0.5:
                        here[SCORE_WEIGHT] = 1
                    here[SHAPE_WEIGHT] = 0
                    if not np.isnan(aspect):
                        here[4] = math.log(aspect) * math.cos(2 * angle)
                        here[5] = math.log(aspect) * math.sin(2 * angle)
                        here[SHAPE_WEIGHT] = weight
