"""Estimates from uncertain readings that also scatter by more than their own errors explain."""

import numpy as np
from numpy.typing import ArrayLike

from fluorox.stats.arrays import FloatArray, IntArray
from fluorox.stats.clusters import clustered_covariance
from fluorox.stats.inputs import correlated
from fluorox.stats.regression import solution_weights
from fluorox.stats.sensitivity import OneEach
from fluorox.stats.uncertain import Uncertain

SCATTER = "scatter of the readings"
BETWEEN_DAYS = "scatter between days"


def regressed_with_scatter(
    design: FloatArray, readings: Uncertain, day: ArrayLike | None = None
) -> Uncertain:
    """Least-squares parameters that carry both the readings' errors and their scatter.

    A reading's own error is already part of the scatter, so only the rest of it is added. Each
    row's residual stands for that row's scatter (HC2), as it may grow with the signal. With more
    `day`s than parameters, each day's residuals stand for that day's (CR2).
    """
    weights = solution_weights(design)
    estimates = readings.combined(weights)
    residuals = readings.value - design @ estimates.value
    rows, count = design.shape
    group = np.arange(rows) if day is None else np.unique(day, return_inverse=True)[1]
    by_day = count <= group.max() < rows - 1
    if by_day:
        covariance, dof = clustered_covariance(design, residuals, group)
    else:
        leverage = np.einsum("ij,ji->i", design, weights)
        covariance = (weights * residuals**2 / np.maximum(1 - leverage, 1e-9)) @ weights.T
        group, dof = np.arange(rows), rows - count
    observed = np.trace(covariance)
    share = max(1 - _own_variance(readings, weights, group) / observed, 0) if observed else 0
    if by_day:  # the whole rests on the days, however much of it the stated errors explain
        dof *= max(share**2, 1e-12)
    name = BETWEEN_DAYS if by_day else SCATTER
    scatter = correlated(estimates.value, covariance * share, name, dof=dof)
    return estimates + (scatter - estimates.value)


def mean_with_scatter(readings: Uncertain, day: ArrayLike | None = None) -> Uncertain:
    """The mean of repeated readings, with their scatter and the errors that they share."""
    if len(readings) < 2:
        return readings.mean()
    return regressed_with_scatter(np.ones((len(readings), 1)), readings, day)[0]


def _own_variance(readings: Uncertain, weights: FloatArray, group: IntArray) -> float:
    """The estimates' summed variance from the errors that no two groups share."""
    variance = 0.0
    for source, term in readings._terms.items():
        if isinstance(term, OneEach) and not np.ndim(term.index):
            touched = group[np.broadcast_to(term.weight, group.shape) != 0]
            if touched.size and np.ptp(touched):
                continue
        matrix = term.matrix(readings.shape, source.size)
        present = matrix.data != 0
        errors, groups = matrix.indices[present], np.repeat(group, np.diff(matrix.indptr))[present]
        owner = np.zeros(source.size, dtype=np.intp)
        owner[errors] = groups
        own = np.bincount(errors[owner[errors] != groups], minlength=source.size) == 0
        variance += np.sum((weights @ matrix)[:, own] ** 2)
    return variance
