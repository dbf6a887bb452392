"""Tests of whether a fit describes its readings. Residuals and Jacobians here are weighted."""

from dataclasses import dataclass

import numpy as np

from fluorox.stats.arrays import FloatArray, IntArray

SIGNIFICANT = 0.01
_FEWEST_REPEATS = 3


@dataclass(frozen=True)
class LackOfFit:
    """An F test, against `method`: "replicates", or "added term" where there are too few."""

    method: str
    f_value: float
    dof: tuple[int, int]
    p_value: float

    def __str__(self) -> str:
        return f"p = {self.p_value:.2g} (F = {self.f_value:.3g}, by {self.method})"


def lack_of_fit(
    c: FloatArray, sd: FloatArray, jacobian: FloatArray, residuals: FloatArray, power: int
) -> LackOfFit | None:
    """The misfit against the scatter of replicates, or else the gain from a term in c**power.

    For a line with an offset the second is Mandel's test. None if the readings allow neither.
    """
    from scipy.special import fdtrc

    levels, level = np.unique(c, return_inverse=True)
    count = jacobian.shape[1]
    if levels.size <= count:
        return None
    if c.size - levels.size >= _FEWEST_REPEATS:
        means = np.bincount(level, residuals / sd) / np.bincount(level, sd**-2)
        method, left = "replicates", residuals - means[level] / sd
        dof = (levels.size - count, c.size - levels.size)
    else:
        basis = np.linalg.qr(np.column_stack([jacobian, (c / c.max()) ** power / sd]))[0]
        method, left = "added term", residuals - basis @ (basis.T @ residuals)
        dof = (1, c.size - count - 1)
    total, noise = residuals @ residuals, left @ left
    if dof[1] < 1 or noise <= 1e-20 * total:
        return None
    f_value = float(max(total - noise, 0) / dof[0] / (noise / dof[1]))
    return LackOfFit(method, f_value, dof, float(fdtrc(*dof, f_value)))


def runs_off_the_curve(
    jacobian: FloatArray, signal: FloatArray, residuals: FloatArray, run: IntArray
) -> dict[int, float]:
    """The runs that read high or low by more than chance allows, each with its relative excess."""
    from scipy.special import stdtrit

    dof, sizes = signal.size - jacobian.shape[1] - 1, np.bincount(run)
    if dof < 2 or sizes.size < 2:
        return {}
    # Give each run a gain of its own, and see how much of the residuals that removes.
    absorbed = np.array([np.bincount(run, axis * signal) for axis in np.linalg.qr(jacobian)[0].T])
    whole = np.bincount(run, signal**2)
    free = whole - np.sum(absorbed**2, axis=0)
    testable = (free > 1e-9 * whole) & (sizes > 1)
    gain = np.divide(
        np.bincount(run, signal * residuals), free, out=np.zeros(sizes.size), where=testable
    )
    removed = gain**2 * free
    noise = np.maximum((residuals @ residuals - removed) / dof, (1e-9 * signal.max()) ** 2)
    off = removed > noise * stdtrit(dof, SIGNIFICANT / (2 * sizes.size)) ** 2
    return {int(index): float(gain[index]) for index in np.flatnonzero(off)}
