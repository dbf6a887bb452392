"""Rows that the other rows cannot explain."""

import numpy as np

from fluorox.stats.arrays import BoolArray, FloatArray

_MOST_OUTLIERS = 10
FALSE_ALARM = 0.05


def most_outliers(rows: int) -> int:
    return min(_MOST_OUTLIERS, max(1, rows // 10))


def find_outliers(design: FloatArray, y: FloatArray) -> BoolArray:
    """Outliers of a linear model, by Rosner's generalised ESD test on deleted residuals.

    The worst row is set aside several times over before any is judged, so that one outlier cannot
    hide another. Clean normal data raise an alarm about once in twenty data sets. For a nonlinear
    fit, pass its Jacobian and residuals. At most ten are found, and at most a tenth of the rows.
    """
    from scipy.special import stdtrit

    count = design.shape[1]
    kept = np.arange(y.size)
    noise_floor = 1e-9 * np.abs(y).max(initial=0)
    suspects: list[int] = []
    confirmed = 0
    for _ in range(most_outliers(y.size)):
        dof = kept.size - count - 1
        if dof < 2:
            break
        basis = np.linalg.qr(design[kept])[0]
        residuals = y[kept] - basis @ (basis.T @ y[kept])
        removed = residuals**2 / np.maximum(1 - np.sum(basis**2, axis=1), 1e-9)
        worst = int(np.argmax(removed))
        others = max((residuals @ residuals - removed[worst]) / dof, noise_floor**2)
        suspects.append(kept[worst])
        if removed[worst] > others * stdtrit(dof, FALSE_ALARM / (2 * kept.size)) ** 2:
            confirmed = len(suspects)
        kept = np.delete(kept, worst)
    return np.isin(np.arange(y.size), suspects[:confirmed])


def sway_the_fit(design: FloatArray, residuals: FloatArray, suspect: BoolArray) -> bool:
    """Whether leaving the suspect rows out would move the fit by a Cook's distance of over 1."""
    rows, count = design[~suspect], design.shape[1]
    shift = np.linalg.lstsq(rows, residuals[~suspect], rcond=None)[0]
    scatter = np.sum((residuals[~suspect] - rows @ shift) ** 2) / max(len(rows) - count, 1)
    return bool(np.sum((design @ shift) ** 2) > count * scatter)
