"""What one more reading would do for a calibration's uncertainty where it will be used."""

import numpy as np

from fluorox.fluorescence.calibration.curve import Calibration
from fluorox.stats.arrays import FloatArray, IntArray
from fluorox.stats.variance import GrowingScatter, growing_scatter

_MOST_RUNS = 50


def uncertainty_after(
    calibration: Calibration, targets: FloatArray, candidates: FloatArray, run: str | None = None
) -> FloatArray:
    """For each candidate concentration: the share of today's uncertainty that a reading leaves.

    The uncertainty is the r.m.s., over `targets`, of the curve's relative one. The reading joins
    `run`, and shares its error of gain, or else starts a new run. The fit is an unweighted one,
    of readings that scatter as the calibration has found.
    """
    readings = calibration.readings
    assert readings is not None
    c, intensity = readings.concentration[readings.used], readings.intensity[readings.used]
    labels, runs = np.unique(readings.run[readings.used], return_inverse=True)
    # In parameters that are uncorrelated, no matrix below is ill-conditioned.
    whitening = np.linalg.inv(np.linalg.qr(calibration._jacobian(c), mode="r"))

    def design(at: FloatArray) -> tuple[FloatArray, FloatArray]:
        signal = calibration.intensity(at).value - calibration.offset.value
        return calibration._jacobian(at) @ whitening, signal

    rows, signal = design(c)
    sd, new_sd = np.ones(c.size), np.ones(candidates.size + 1)
    if law := scatter_within_runs(calibration):
        sd, new_sd = law.sd(signal), law.sd(design(np.r_[0, candidates])[1])
    residuals = intensity - calibration.intensity(c).value
    ratio = _run_variance(signal / sd, residuals / sd, runs, rows.shape[1])
    pulls = np.array([np.bincount(runs, column * signal) for column in rows.T]).T
    own_pull = pulls[labels == run].sum(axis=0)

    # The first new row is empty, and stands for no new reading.
    new_rows, new_signal = design(np.r_[0, candidates])
    new_rows[0] = 0
    identity, added = np.eye(rows.shape[1]), _outer(new_rows)
    shared = pulls.T @ pulls - _outer(own_pull) + _outer(own_pull + new_rows * new_signal[:, None])
    inverse = identity - added / (1 + np.sum(new_rows**2, axis=1))[:, None, None]
    own = (rows.T * sd**2) @ rows + added * new_sd[:, None, None] ** 2
    covariance = inverse @ (own + ratio * shared) @ inverse

    at_targets, target_signal = design(targets)
    relative = at_targets / target_signal[:, None]
    variance = np.einsum("cij,ij->c", covariance, relative.T @ relative)
    return np.sqrt(np.maximum(variance[1:] / variance[0], 0))


def scatter_within_runs(calibration: Calibration) -> GrowingScatter | None:
    """The law of the scatter once each run has a gain of its own, if it still grows."""
    readings = calibration.readings
    if readings is None or calibration.scatter is None:
        return None
    rows = readings.used & ~readings.outlier
    c, labels = readings.concentration[rows], np.unique(readings.run[rows])
    if not 1 < labels.size <= _MOST_RUNS:
        return calibration.scatter
    fitted = calibration.intensity(c).value
    signal = fitted - calibration.offset.value
    gains = (readings.run[rows, None] == labels) * signal[:, None]
    design = np.column_stack([calibration._jacobian(c), gains])
    return growing_scatter(design, readings.intensity[rows] - fitted, signal)


def _outer(vectors: FloatArray) -> FloatArray:
    return vectors[..., :, None] * vectors[..., None, :]


def _run_variance(signal: FloatArray, residuals: FloatArray, run: IntArray, count: int) -> float:
    """The variance of the runs' gains over that of a reading within its run, by moments."""
    weight = np.bincount(run, signal**2)
    lit = weight > 0
    runs, weight = int(lit.sum()), weight[lit]
    dof = signal.size - runs - (count - 1)
    between = np.sum(np.bincount(run, signal * residuals)[lit] ** 2 / weight)
    within = residuals @ residuals - between
    if runs < 2 or dof < 2 or within <= 1e-20 * weight.sum():
        return 0.0
    excess = max(between / (within / dof) - (runs - 1), 0)
    return float(excess / (weight.sum() - weight @ weight / weight.sum()))
