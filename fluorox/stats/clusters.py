"""Rows that share an error: in groups that are named, or in blocks that only their order shows."""

import numpy as np

from fluorox.stats.arrays import FloatArray, IntArray

_MANY_GROUPS = 500  # past this, the degrees of freedom no longer matter
_FEWEST_IN_ORDER = 8


def clustered_covariance(
    design: FloatArray, residuals: FloatArray, group: IntArray
) -> tuple[FloatArray, float]:
    """The covariance of a least-squares fit from the scatter between groups, and its freedom.

    This is the CR2 estimator of Bell and McCaffrey (2002), with their Satterthwaite degrees of
    freedom for the first parameter: groups − 1 if the groups weigh alike, and fewer if not.
    `group` numbers the groups from 0.
    """
    basis, triangle = np.linalg.qr(design)
    to_parameters = np.linalg.inv(triangle)
    count = design.shape[1]
    leverage = _sums(group, (basis[:, :, None] * basis[:, None, :]).reshape(group.size, -1))
    left, axes = np.linalg.eigh(np.eye(count) - leverage.reshape(-1, count, count))
    # The fit bends toward each group, so its residuals understate its error by this much.
    stretch = axes / np.sqrt(np.maximum(left, 1e-9))[:, None, :] @ axes.transpose(0, 2, 1)
    pulls = np.einsum("nij,nj->ni", stretch[group], basis) @ to_parameters.T
    shifts = _sums(group, pulls * residuals[:, None])
    return shifts.T @ shifts, _freedom(basis, design[:, 0], pulls[:, 0], group)


def _freedom(basis: FloatArray, signal: FloatArray, pull: FloatArray, group: IntArray) -> float:
    """Midway between the freedoms if the rows are independent, and if each group has one gain."""
    groups = int(group.max()) + 1
    if groups > _MANY_GROUPS:
        return groups - 1.0
    absorbed = _sums(group, basis * pull[:, None])
    independent = np.diag(np.bincount(group, pull**2)) - absorbed @ absorbed.T
    by_gain = (
        np.diag(np.bincount(group, pull * signal))
        - absorbed @ _sums(group, basis * signal[:, None]).T
    )
    freedoms = [np.trace(m) ** 2 / np.sum(m**2) for m in (independent, by_gain @ by_gain.T)]
    return float(np.clip(np.nanmean(freedoms), 1, groups - 1))


def _sums(group: IntArray, columns: FloatArray) -> FloatArray:
    return np.column_stack([np.bincount(group, column) for column in columns.T])


def chance_of_blocks(y: FloatArray, condition: FloatArray) -> float:
    """How often independent readings would be as like their neighbours as these are.

    Von Neumann's (1941) ratio of successive differences, after a straight line in `condition`
    is taken out: readings are often listed in its order.
    """
    from scipy.special import ndtr

    n, residuals, condition = y.size, y - y.mean(), condition - condition.mean()
    if n < _FEWEST_IN_ORDER:
        return 1.0
    expected = 2.0
    if np.ptp(condition):
        along = condition / np.linalg.norm(condition)
        residuals = residuals - along * (along @ residuals)
        expected = (2 * (n - 1) - np.sum(np.diff(along) ** 2)) / (n - 2)
    power = residuals @ residuals
    if power <= (1e-9 * np.linalg.norm(y)) ** 2:
        return 1.0
    ratio = np.sum(np.diff(residuals) ** 2) / power
    return float(ndtr((ratio - expected) / np.sqrt(4 * (n - 2) / (n**2 - 1))))
