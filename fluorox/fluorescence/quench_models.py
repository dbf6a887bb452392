"""Least-squares shapes of a trace after a quench, and the search for samples spoiled by bubbles.

Time runs from 0 at the quench to 1 at the last sample. Every shape's first coefficient is its
value at the quench.
"""

from dataclasses import dataclass

import numpy as np

from fluorox.fluorescence.calibration.beer_lambert import shading
from fluorox.stats.arrays import BoolArray, FloatArray
from fluorox.stats.noise import MAD_TO_SD, point_noise

_TUKEY = 4.685
_SPOILED_SIGMAS = 3.5
_SEARCH_SAMPLES = 600
_SKIPPED_SHARES = (0.0, 0.04, 0.1, 0.2, 0.35)
# A signal that climbs faster than this is the view clearing, not the layer changing.
_FASTEST_RISE = 8.0


@dataclass(frozen=True, eq=False)
class Shape:
    coefficients: FloatArray
    fitted: FloatArray
    rss: float
    leverage: float  # variance of the value at the quench, for noise of variance 1
    rate: float = 0.0

    @property
    def start(self) -> float:
        return float(self.coefficients[0])


def decay_design(t: FloatArray, rate: float) -> FloatArray:
    """1 and (1 − e^(−rate·t))/rate, which becomes a straight line as the rate goes to 0."""
    return np.column_stack([np.ones(t.size), t * shading(rate * t)[0]])


def fit_shape(design: FloatArray, y: FloatArray, rate: float = 0.0) -> Shape:
    weights = np.linalg.pinv(design)
    coefficients = weights @ y
    fitted = design @ coefficients
    return Shape(
        coefficients, fitted, float(np.sum((y - fitted) ** 2)), weights[0] @ weights[0], rate
    )


def decay_rates(t: FloatArray, count: int) -> FloatArray:
    """Rates that the samples can show: slower than one sample, and not over before the first."""
    fastest = min((t.size - 1) / np.ptp(t), 4 / max(t[0], 1e-9), 200.0)
    return np.geomspace(0.05, max(fastest, 2.0), count)


def plausible(rate: float | FloatArray, slope: float | FloatArray, t: FloatArray) -> BoolArray:
    return np.asarray((slope <= 0) | (rate * np.ptp(t) <= _FASTEST_RISE))


def unspoiled(t: FloatArray, y: FloatArray) -> BoolArray:
    """Samples that follow the smooth curve which explains most of the trace.

    Tukey's biweight is minimised over decay rates, from starts that ignore more and more of the
    first samples. Its loss is bounded, so a run of bubbles cannot pull the curve toward itself.
    """
    if t.size < 8 or not np.ptp(y):
        return np.ones(t.size, dtype=bool)
    step = -(-t.size // _SEARCH_SAMPLES)
    ts, ys = t[::step], y[::step]
    floor = max(point_noise(y), 0.4 * rounding_step(y), 2e-4 * np.ptp(y))

    grid = decay_rates(t, 30)
    rates = np.repeat(grid, len(_SKIPPED_SHARES))
    skipped = np.tile(_SKIPPED_SHARES, grid.size)[:, None] * ts.size
    weights, spacing = (np.arange(ts.size) >= skipped).astype(float), grid[1] / grid[0]
    for _ in range(4):  # a quiet trace shows the gaps in the grid of rates, so zoom in
        starts, slopes, residuals, weights = _biweight_fits(ts, ys, rates, weights, floor)
        noise = max(floor, MAD_TO_SD * float(np.median(np.abs(residuals), axis=1).min()))
        loss = np.sum(1 - np.maximum(1 - (residuals / (_TUKEY * noise)) ** 2, 0) ** 3, axis=1)
        best = int(np.argmin(np.where(plausible(rates, slopes, t), loss, np.inf)))
        errors = np.abs(y - decay_design(t, rates[best]) @ [starts[best], slopes[best]])
        if noise > np.log(spacing) * np.ptp(ys - residuals[best]):
            break
        rates = rates[best] * spacing ** np.linspace(-1, 1, 13)
        weights, spacing = np.tile(weights[best], (13, 1)), spacing ** (1 / 6)

    # A median is a rough scale for a short trace; the r.m.s. of the clear samples is steadier.
    clear = errors[errors <= 1.5 * _TUKEY * noise]
    noise = max(floor, float(np.sqrt(clear @ clear / max(clear.size - 3, 1))))
    return errors <= _SPOILED_SIGMAS * noise


def _biweight_fits(
    t: FloatArray, y: FloatArray, rates: FloatArray, weights: FloatArray, floor: float
) -> tuple[FloatArray, FloatArray, FloatArray, FloatArray]:
    """Starts, slopes, residuals and weights of reweighted fits, a row for each rate."""
    shapes = t * shading(np.outer(rates, t))[0]
    for _ in range(8):
        total = weights.sum(axis=1)
        shape_mean, y_mean = (weights * shapes).sum(axis=1) / total, weights @ y / total
        centred = shapes - shape_mean[:, None]
        slopes = (weights * centred) @ y / np.maximum((weights * centred**2).sum(axis=1), 1e-300)
        starts = y_mean - slopes * shape_mean
        residuals = y - starts[:, None] - slopes[:, None] * shapes
        spreads = np.maximum(MAD_TO_SD * np.median(np.abs(residuals), axis=1), floor)
        weights = np.maximum(1 - (residuals / (_TUKEY * spreads[:, None])) ** 2, 0) ** 2 + 1e-12
    return starts, slopes, residuals, weights


def rounding_step(y: FloatArray) -> float:
    """The last digit's size, if the readings flicker between a few rounded values; else 0."""
    late = y[y.size // 4 :]
    levels = np.unique(late)
    flickers = np.count_nonzero(np.diff(late)) >= 3 and levels.size <= late.size / 2
    return float(np.diff(levels).min()) if flickers else 0.0
