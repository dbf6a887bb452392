"""Look over a whole image with the network, at each zoom that its bubbles may need."""

import math
from dataclasses import dataclass

import numpy as np
from PIL import Image

from fluorox.film.network.decoding import (
    FLAT_COS,
    LOG_SIZE,
    SCORE,
    X,
    Y,
    merged,
    votes_of,
)
from fluorox.film.network.features import features, shrunk
from fluorox.film.network.layers import HEADS, LOBED_CELL_PX
from fluorox.film.network.model import DetectorModel
from fluorox.film.network.runtime import run_network
from fluorox.film.tone import Grey
from fluorox.stats.arrays import FloatArray

ZOOM_STEP = 4
_TILE_PX, _OVERLAP_PX = 1536, 96  # a tile bounds the memory that a large image takes
_HANDOVER_PX = 66  # a shrunk copy answers only for bubbles over this, in the pixels before it
# Further looks: a zoom, and whether the image is turned over.
_SECOND_LOOKS = ((1.0, True), (1.5, False))
_HARD_SHARE, _FEWEST_HARD = 0.3, 8


@dataclass(frozen=True, eq=False)
class Sighting:
    """The candidates, as rows of votes, and two maps of chances on cells of `LOBED_CELL_PX`.

    `cover` is that a cell lies within some bubble, and `lobed` within a large lobed one.
    """

    candidates: FloatArray
    cover: Grey
    lobed: Grey


def search(model: DetectorModel, grey: Grey) -> Sighting:
    votes, maps = _votes(model, grey)
    looks = [_with_larger(model, grey, votes)]
    found = merged(looks)
    if _is_hard(found[:, SCORE], model.threshold):
        looks += [_look_again(model, grey, *way) for way in _SECOND_LOOKS]
        found = merged(looks)
    return Sighting(found, *maps)


def glance(model: DetectorModel, grey: Grey) -> FloatArray:
    """The candidates at half the size: in a quarter of the time, and blind below about 6 px."""
    half = shrunk(grey, 2)
    return _scaled(merged([_with_larger(model, half, _votes(model, half)[0])]), 2)


def _is_hard(scores: FloatArray, threshold: float) -> bool:
    """Further looks pay only where many candidates are near the threshold."""
    unsure = np.count_nonzero(np.abs(scores - threshold) < 0.12)
    return bool(unsure >= max(_HARD_SHARE * np.count_nonzero(scores > threshold), _FEWEST_HARD))


def _look_again(model: DetectorModel, grey: Grey, zoom: float, turned: bool) -> FloatArray:
    height, width = grey.shape
    image = np.ascontiguousarray(grey[::-1, ::-1].T) if turned else grey
    if zoom != 1:
        size = [int(side * zoom) for side in image.shape[::-1]]
        box = (0, 0, size[0] / zoom, size[1] / zoom)
        image = np.asarray(Image.fromarray(image).resize(size, Image.Resampling.BICUBIC, box)).clip(
            0
        )
    votes = _scaled(_with_larger(model, image, _votes(model, image)[0]), 1 / zoom)
    if turned:
        votes[:, [X, Y]] = (width - 1, height - 1) - votes[:, [Y, X]]
        votes[:, FLAT_COS] *= -1
    return votes


def _with_larger(model: DetectorModel, grey: Grey, votes: FloatArray) -> FloatArray:
    parts, factor = [votes], 1
    while min(grey.shape) > 2 * _HANDOVER_PX:
        grey, factor = shrunk(grey, ZOOM_STEP), factor * ZOOM_STEP
        votes = _votes(model, grey)[0]
        parts.append(
            _scaled(votes[votes[:, LOG_SIZE] > math.log(_HANDOVER_PX / ZOOM_STEP)], factor)
        )
    return np.concatenate(parts)


def _scaled(votes: FloatArray, factor: float) -> FloatArray:
    votes[:, [X, Y]] = (votes[:, [X, Y]] + 0.5) * factor - 0.5
    votes[:, LOG_SIZE] += math.log(factor)
    return votes


def _votes(model: DetectorModel, grey: Grey) -> tuple[FloatArray, Grey]:
    cell, parts = LOBED_CELL_PX, []
    maps = np.empty([2, *(-(-side // cell) for side in grey.shape)], np.float32)
    for top in range(0, grey.shape[0], _TILE_PX):
        for left in range(0, grey.shape[1], _TILE_PX):
            y, x = max(top - _OVERLAP_PX, 0), max(left - _OVERLAP_PX, 0)
            tile = grey[y : top + _TILE_PX + _OVERLAP_PX, x : left + _TILE_PX + _OVERLAP_PX]
            *outputs, cover, lobed = run_network(model, features(tile))
            votes = np.concatenate(
                [votes_of(*pair, tile.shape) for pair in zip(HEADS, outputs, strict=True)]
            )
            votes[:, [X, Y]] += x, y
            centres = np.clip(votes[:, [X, Y]], 0, np.subtract(grey.shape[::-1], 1))
            parts.append(votes[np.all(centres // _TILE_PX * _TILE_PX == (left, top), axis=1)])

            odds = np.array([cover.repeat(2, 0).repeat(2, 1), lobed])
            odds = odds[:, (top - y) // cell :, (left - x) // cell :]
            own = maps[:, top // cell :, left // cell :][:, : _TILE_PX // cell, : _TILE_PX // cell]
            own[:] = 0.5 + 0.5 * np.tanh(odds[:, : own.shape[1], : own.shape[2]] / 2)
    return np.concatenate(parts), maps
