"""Brightness on a scale that depends on neither gain nor gamma, and the noise in it."""

from typing import Any, TypeAlias

import numpy as np
from numpy.typing import NDArray

from fluorox.stats.arrays import FloatArray

Grey: TypeAlias = NDArray[np.float32]

BANDS = 8
_DARK_SIDE = 0.37
_POWERS = 0.42, 1.3
# Keeps a small power from blowing up the noise in black.
_TOE = np.float32(0.01)


def relative(grey: NDArray[Any]) -> Grey:
    """Brightness from 0 to about 1, whatever the depth of the file and the gain."""
    low, high = _quantiles(_sample(grey).astype(np.float32), 0.01, 0.99)
    black = min(low, 0.0)
    span = high - black or float(grey.max()) - black or 1.0
    if grey.dtype.kind == "u" or (not black and grey.min() >= 0):
        return np.multiply(grey, np.float32(1 / span), dtype=np.float32, order="C")
    scaled = np.subtract(grey, np.float32(black), dtype=np.float32, order="C")
    scaled *= np.float32(1 / span)
    return np.maximum(scaled, 0, out=scaled)


def standardise(grey: Grey) -> float:
    """Raise the image, in place, to the power that gives its strongest edges a fixed contrast."""
    rows = grey[:: max(1, round(grey.size / 1e5))]
    pairs = rows[:, 1:] + rows[:, :-1]
    step = np.abs(pairs[:, :-5] - pairs[:, 5:])
    strong = step >= 0.7 * np.float32(_quantiles(step.max(axis=1), 0.98)[0])
    y, x = np.divmod(np.flatnonzero(strong), step.shape[1])
    some = slice(None, None, 1 + y.size // 1000)
    across = pairs[
        y[some, None], np.clip(x[some, None] + np.arange(-4, 11, 2), 0, step.shape[1] + 4)
    ]
    ratio = np.median(across.min(axis=1) / (across.max(axis=1) + 1e-9))
    power = np.clip(np.log(_DARK_SIDE) / np.log(np.clip(ratio, 1e-3, 0.99)), *_POWERS)
    grey += _TOE
    np.log(grey, out=grey)  # vectorised on more processors than np.power is
    grey *= np.float32(power)
    np.exp(grey, out=grey)
    return float(power)


def pixel_noise(grey: Grey) -> tuple[float, FloatArray]:
    """The standard deviation of the noise: overall, and in each of BANDS equal bands of brightness.

    Second differences along both axes cancel slopes and straight edges, and the median corners.
    """
    height, width = grey.shape
    near = [
        [_sample(grey[i : height - 2 + i, j : width - 2 + j]).copy() for j in range(3)]
        for i in range(3)
    ]
    above, middle, below = (a - 2 * b + c for a, b, c in near)
    rough = np.abs(above - 2 * middle + below).ravel() / (6 * 0.6745)
    level = (near[0][1] + near[2][1] + near[1][0] + near[1][2]).ravel() / 4
    band = np.minimum(level * BANDS, BANDS - 1).astype(int)
    filled = np.flatnonzero(np.bincount(band) >= min(50, band.size // BANDS))
    medians = [_median(rough.compress(band == b)) for b in filled]
    by_band, overall = np.interp(np.arange(BANDS), filled, medians), _median(rough)
    # A band that only edges fall in would pass their sharpness off as noise. Saturation and
    # compression hide noise, so none is taken to be free of it.
    return overall, np.clip(by_band, 0.004, 3 * overall + 0.004)


def is_thresholded(grey: Grey) -> bool:
    sample = _sample(grey)
    return all(np.unique(part).size <= 2 for part in (sample[::16], sample, grey[::3]))


def _median(values: Grey) -> float:
    return float(np.float32(_quantiles(values, 0.5)[0]))


def _quantiles(values: NDArray[Any], *shares: float) -> list[float]:
    """As np.quantile, which takes several times as long as a sort on so few values."""
    ordered, found = np.sort(values, axis=None), []
    for share in shares:
        index, part = divmod(share * (ordered.size - 1), 1)
        low, high = ordered[int(index) : int(index) + 2][[0, -1]].tolist()
        found.append(low + part * (high - low))
    return found


def _sample(grey: Grey) -> Grey:
    step = int((grey.size / 20_000) ** 0.5) | 1
    return grey[::step, ::step]
