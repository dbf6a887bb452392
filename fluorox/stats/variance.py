"""Scatter that grows with the signal: its law, from a fit's residuals, and the outliers from it."""

from dataclasses import dataclass

import numpy as np
from numpy.typing import ArrayLike

from fluorox.stats.arrays import BoolArray, FloatArray, floats
from fluorox.stats.clusters import chance_of_blocks
from fluorox.stats.outliers import FALSE_ALARM, find_outliers, most_outliers

_POWERS = (1.0, 1.5, 2.0)  # from shot noise to an error of gain
_KNEES = 16
_EVIDENCE = 5.4  # twice the gain in log likelihood that even scatter reaches once in 100
_LEAST_GROWTH = 3.5  # of the s.d. over the range. Less, and the textbook formulas are kept
# The power is chosen from the data too, which shows in the far tails. Found by simulation.
_TAIL_FREEDOM = 0.6
_FEWEST_DOF, _MANY_ROWS = 8, 20
_MOST_ROWS = 1000  # more would not change the law, and only take longer


@dataclass(frozen=True, eq=False)
class GrowingScatter:
    """Variance = floor + growth · signal^power. It is not extrapolated below `lowest` signal."""

    floor: float
    growth: float
    power: float
    lowest: float
    covariance: FloatArray  # of the floor and the growth

    def sd(self, signal: ArrayLike) -> FloatArray:
        return np.sqrt(self.terms(signal) @ [self.floor, self.growth])

    def terms(self, signal: ArrayLike) -> FloatArray:
        grown = np.maximum(floats(signal), self.lowest) ** self.power
        return np.stack([np.ones(grown.shape), grown], axis=-1)

    def dof(self, terms: FloatArray) -> FloatArray:
        """Degrees of freedom of a variance, from its `terms` or a weighted sum of them."""
        doubt = np.einsum("...i,ij,...j->...", terms, self.covariance, terms)
        return np.maximum(2 * (terms @ [self.floor, self.growth]) ** 2 / doubt, 2)


def growing_scatter(
    design: FloatArray, residuals: FloatArray, signal: FloatArray
) -> GrowingScatter | None:
    """The law of the scatter about a linear model, if it grows both clearly and by much."""
    if signal.size - design.shape[1] < _FEWEST_DOF or not signal.max() > 0:
        return None
    law, evidence = _best_law(design, residuals, signal)
    low, high = law.sd([0, signal.max()])
    return law if evidence >= _EVIDENCE and high >= _LEAST_GROWTH * low else None


def scatter_and_outliers(
    design: FloatArray, residuals: FloatArray, signal: FloatArray
) -> tuple[GrowingScatter | None, BoolArray]:
    """The law of the scatter, if it grows with the signal, and the rows that break it.

    Neither one wild reading at the top nor a smooth misfit passes for growth: the law is fitted
    without the outliers, and must show about a more flexible curve too.
    """
    plain = find_outliers(design, residuals)
    flexible = np.column_stack([design, np.vander(signal / (np.abs(signal).max() or 1), 4)[:, :2]])
    if _wanders(residuals, signal) or growing_scatter(flexible, residuals, signal) is None:
        return None, plain

    def law_of(rows: BoolArray) -> GrowingScatter:
        return _best_law(design[rows], residuals[rows], signal[rows])[0]

    kept, outlier = np.ones(signal.size, dtype=bool), np.zeros(signal.size, dtype=bool)
    best = law = law_of(kept)
    for _ in range(most_outliers(signal.size)):  # Rosner's steps, each with the law fitted anew
        sd = law.sd(signal)
        worst = int(np.argmax(np.where(kept, _misses(design, residuals, sd, kept), 0)))
        tested, kept[worst] = kept.sum(), False
        law = law_of(kept)
        miss = _misses(design, residuals, law.sd(signal), kept)[worst]
        if miss > _limit(law.dof(law.terms(signal[worst])), tested):
            outlier, best = ~kept, law
    if outlier.any() and not growing_scatter(
        flexible[~outlier], residuals[~outlier], signal[~outlier]
    ):
        return None, plain
    return best, outlier


def _wanders(residuals: FloatArray, signal: FloatArray) -> bool:
    """Whether a few residuals follow each other, as a misfit's do. They cannot show a law too."""
    ordered = residuals[np.argsort(signal, kind="stable")]
    return signal.size < _MANY_ROWS and chance_of_blocks(ordered, 0 * signal) < 0.01


def _limit(dof: FloatArray, rows: int) -> float:
    from scipy.special import stdtrit

    return float(-stdtrit(_TAIL_FREEDOM * dof, FALSE_ALARM / (2 * rows)))


def _misses(design: FloatArray, y: FloatArray, sd: FloatArray, kept: BoolArray) -> FloatArray:
    """How many of its own s.d. each row lies from the weighted fit to the kept rows."""
    design, y = design / sd[:, None], y / sd
    design = design @ np.linalg.pinv(np.linalg.qr(design[kept], mode="r"))
    leverage = np.sum(design**2, axis=1)
    spread = np.where(kept, np.maximum(1 - leverage, 1e-9), 1 + leverage)
    return np.abs(y - design @ (y[kept] @ design[kept])) / np.sqrt(spread)


def _best_law(
    design: FloatArray, y: FloatArray, signal: FloatArray
) -> tuple[GrowingScatter, float]:
    """By restricted maximum likelihood over a grid, and its evidence against even scatter."""
    top, thinned = signal.max(), np.argsort(signal)[:: -(-signal.size // _MOST_ROWS)]
    design, y, signal = design[thinned], y[thinned], signal[thinned]
    share = np.maximum(signal, 0) / top
    # The knee is the signal at which the variance is twice the floor.
    knees = np.geomspace(max(share[share > 0].min() / 4, 1e-5), 2, _KNEES)
    powers = np.r_[1, np.repeat(_POWERS, _KNEES)]
    growths = np.r_[0, np.tile(knees, len(_POWERS)) ** -powers[1:]]
    shapes = 1 + growths[:, None] * share ** powers[:, None]

    axes, sizes, _ = np.linalg.svd(design / (np.linalg.norm(design, axis=0) + 1e-300), False)
    design = axes[:, sizes > 1e-9]
    basis, triangle = np.linalg.qr(design / np.sqrt(shapes)[:, :, None])
    scaled = y / np.sqrt(shapes)
    left = scaled - np.einsum("gni,gi->gn", basis, np.einsum("gni,gn->gi", basis, scaled))
    dof = y.size - design.shape[1]
    floors = np.maximum(np.sum(left**2, axis=1) / dof, (1e-12 * top) ** 2)
    deviance = dof * np.log(floors) + np.log(shapes).sum(axis=1)
    deviance += 2 * np.log(np.abs(np.diagonal(triangle, axis1=1, axis2=2))).sum(axis=1)

    best = int(np.argmin(deviance))
    floor, power = float(floors[best]), float(powers[best])
    slopes = np.column_stack([np.ones(y.size), growths[best] * share**power + 1e-9 * share])
    slopes /= shapes[best][:, None]
    information = (slopes.T * (1 - np.sum(basis[best] ** 2, axis=1))) @ slopes / 2
    units = floor * np.array([1, (growths[best] + 1e-9) / top**power])
    covariance = np.linalg.pinv(information, rcond=1e-24) * np.outer(units, units)
    growth = float(floor * growths[best] / top**power)
    law = GrowingScatter(floor, growth, power, float(share.min() * top), covariance)
    return law, float(deviance[0] - deviance[best])
