"""A candidate's score, once its own rim and its neighbours have had their say."""

import math

import numpy as np

from fluorox.film.compiled import compiled
from fluorox.film.detectors.backlit.outlines import Outlines
from fluorox.stats.arrays import BoolArray, FloatArray

_LEAST_SEEN, _PALEST_RIM = 0.3, 0.35
_SURE, _FEWEST_SURE, _ODD_SIZE_LOSS = 0.7, 3, 0.3
_MARKED_RADIUS_PX, _MARK_WITHIN, _RIM_GLINT_LOSS = 18, 0.55, 0.15
_SPARSE = 0.15  # of the view, that the candidates cover


def weighed(found: Outlines, scores: FloatArray, pixels: int) -> FloatArray:
    """One that lies within a better one may be a part of it, unless it has a dark rim of its own.

    One that lies around a better one may be two bubbles taken for one. A large bubble with no clear
    rim shows glints and ripples, so outside a crowd only a clear rim makes a second one in it.
    """
    rimmed = (found["seen"] > _LEAST_SEEN) & (found["inner"] < _PALEST_RIM)
    order = np.argsort(found["x"], kind="stable")
    x, y, radius = found["x"], found["y"], np.sqrt(found["a"] * found["b"])
    loss = np.empty(found.size)
    unclear = (found["support"] == 0) & (np.pi * radius @ radius < _SPARSE * pixels)
    loss[order] = _losses(
        x[order], y[order], radius[order], scores[order], rimmed[order], unclear[order]
    )
    loss += _ODD_SIZE_LOSS * _of_odd_size(radius, scores > _SURE)
    return np.where(loss >= 1, 0, scores - 2 * (1 - scores) * loss)


def _of_odd_size(radius: FloatArray, sure: BoolArray) -> BoolArray:
    """Far smaller than every sure bubble, as dust is, or a glint."""
    enough = np.count_nonzero(sure) >= _FEWEST_SURE
    return radius < (radius[sure].min() / 2.5 if enough else 0)


@compiled
def _losses(
    x: FloatArray,
    y: FloatArray,
    radius: FloatArray,
    scores: FloatArray,
    rimmed: BoolArray,
    unclear: BoolArray,
) -> FloatArray:
    """In the order of x. A loss of 1 is that of a twin: two candidates that found one rim."""
    loss = np.zeros(x.size)
    for i in range(x.size):
        reach = 2 * radius[i]
        for j in range(np.searchsorted(x, x[i] - reach), np.searchsorted(x, x[i] + reach)):
            if abs(y[i] - y[j]) < reach and (radius[j], j) < (radius[i], i):
                apart, alike = math.hypot(x[i] - x[j], y[i] - y[j]), radius[j] / radius[i]
                worse = j if scores[j] <= scores[i] else i
                within = min((radius[i] + radius[j] - apart) / (2 * radius[j]), 1)
                marked = unclear[i] and unclear[j] and radius[i] > _MARKED_RADIUS_PX
                marked = marked and (worse == j or alike > 0.6)
                if (marked and within > _MARK_WITHIN) or apart / radius[i] + 1 - alike < 0.3:
                    loss[worse] = 1
                elif marked and alike < 0.35 and apart < 1.35 * radius[i]:
                    loss[worse] = max(loss[worse], _RIM_GLINT_LOSS)
                elif not rimmed[worse] or (worse == i and alike < 0.85):
                    share = 0.35 * alike + 0.15 * (worse == j) * (1 - alike)
                    loss[worse] = max(loss[worse], within * share)
    return loss
