"""From the network's output to a list of candidate bubbles."""

import math
from collections.abc import Sequence

import numpy as np

from fluorox.film.compiled import compiled
from fluorox.film.network.layers import Head
from fluorox.film.tone import Grey
from fluorox.stats.arrays import FloatArray, IntArray

# A vote is a row of these. The two flatnesses are as in `Head`.
SCORE, X, Y, LOG_SIZE, FLAT_COS, FLAT_SIN = range(6)
WEAKEST = 0.25


def votes_of(head: Head, output: Grey, shape: tuple[int, ...]) -> FloatArray:
    """A row for each cell within an image of this shape that sees something."""
    seeing = np.flatnonzero(output[0] > math.log(WEAKEST / (1 - WEAKEST)))
    where = np.unravel_index(seeing, output.shape[1:])
    votes = output[:, where[0], where[1], where[2], where[3]].T.astype(float)
    inside = np.ones(len(votes), bool)
    for axis, (part, pixel), side in (Y, where[::2], shape[0]), (X, where[1::2], shape[1]):
        corner = (output.shape[2] * pixel + part) * head.cell_px
        votes[:, axis] = votes[:, axis] * head.unit_px + corner + (head.cell_px - 1) / 2
        inside &= corner < side
    votes[:, SCORE] = 0.5 + 0.5 * np.tanh(votes[:, SCORE] / 2)
    votes[:, LOG_SIZE] = np.clip(votes[:, LOG_SIZE], -2, 2) + math.log(head.unit_px)
    return votes[inside]


def merged(looks: Sequence[FloatArray]) -> FloatArray:
    """One row for each bubble, from the votes of one or more looks at an image.

    It is the mean of the votes for it, and its score is the mean of each look's best.
    """
    votes = np.concatenate(looks)
    look = np.repeat(np.arange(len(looks)), [len(some) for some in looks])
    by_x = np.argsort(votes[:, X])
    votes, look = votes[by_x], look[by_x]
    found = _merged(votes, look, np.argsort(-votes[:, SCORE]), len(looks))
    return found[found[:, SCORE] > WEAKEST]


@compiled
def _merged(votes: FloatArray, look: IntArray, order: IntArray, looks: int) -> FloatArray:
    """The votes are sorted by x, and `order` goes from the best down."""
    found, count = np.zeros_like(votes), 0
    free, best = np.ones(len(votes), np.bool_), np.zeros(looks)
    xs, ys = votes[:, X].copy(), votes[:, Y].copy()
    for first in order:
        if not free[first]:
            continue
        lead, total = votes[first], 0.0
        size = math.exp(lead[LOG_SIZE])
        reach = 1.2 + 0.25 * size
        best[:] = WEAKEST / 2
        for other in range(
            np.searchsorted(xs, lead[X] - reach), np.searchsorted(xs, lead[X] + reach)
        ):
            if free[other] and abs(ys[other] - lead[Y]) < reach:
                vote = votes[other]
                apart = ((vote[X] - lead[X]) ** 2 + (vote[Y] - lead[Y]) ** 2) / reach**2
                apart += ((vote[LOG_SIZE] - lead[LOG_SIZE]) / (0.45 + 2 / size)) ** 2
                if apart < 1:
                    free[other], weight = False, vote[SCORE] ** 3 * (1 - apart)
                    best[look[other]] = max(best[look[other]], vote[SCORE])
                    total += weight
                    for column in range(vote.size):
                        found[count, column] += weight * vote[column]
        for column in range(lead.size):
            found[count, column] /= total
        found[count, SCORE] = best.mean()
        count += 1
    return found[:count]
