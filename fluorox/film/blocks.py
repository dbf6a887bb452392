"""Blocks of frames that are long enough to count as independent samples."""

import numpy as np

from fluorox.stats.arrays import FloatArray

MOST_BLOCKS = 80


def independent_blocks(sums: FloatArray, watched: FloatArray) -> FloatArray:
    """Join successive rows of `sums` until each outlasts the film's memory.

    The memory is judged on the columns of `watched`, which have a mean a block. If it is about as
    long as the film, one row is returned: the film then says no more than one of its frames.
    """
    if len(sums) < 10:
        return sums.sum(axis=0, keepdims=True)
    residuals = watched - watched.mean(axis=0)
    variance = np.sum(residuals**2, axis=0)
    varies = variance > 1e-12 * np.sum(watched**2, axis=0)
    likeness = np.sum(residuals[1:] * residuals[:-1], axis=0)[varies] / variance[varies]
    # The integrated autocorrelation time of a first-order autoregression, in blocks. Where the
    # count never changes, the bubbles are the same ones, and sizes vary only by noise.
    memory = np.max((1 + likeness) / (1 - likeness)) if varies.all() else np.inf
    count = next((n for n in (10, 5) if len(sums) / n >= 2 * memory), 1)
    return np.add.reduceat(sums, np.arange(count) * len(sums) // count)
