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
P = np.array([1.2, 0.27, 0.45, 0.3, 0.15])


def votes_of(head: Head, output: Grey, shape: tuple[int, ...]) -> FloatArray:
    """A row for each cell within an image of this shape that sees something.

    The output's rows and columns each come as a pixel of the network and a cell within it.
    """
    where = np.nonzero(output[0] > math.log(WEAKEST / (1 - WEAKEST)))
    votes = output[(slice(None), *where)].T.astype(float)
    inside = np.ones(len(votes), bool)
    for axis, (pixel, part), side in (Y, where[:2], shape[0]), (X, where[2:], shape[1]):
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
    by_x = np.argsort(votes[:, X], kind="stable")
    votes, look = votes[by_x], look[by_x]
    found = _merged(votes, look, np.argsort(-votes[:, SCORE], kind="stable"), len(looks), P)
    found = found[np.argsort(found[:, X], kind="stable")]
    found[:, SCORE] = _beside_rivals(found, P)
    return found[found[:, SCORE] > WEAKEST]


@compiled
def _merged(votes: FloatArray, look: IntArray, order: IntArray, looks: int, P) -> FloatArray:
    """The votes are sorted by x, and `order` goes from the best down."""
    found, count = np.zeros_like(votes), 0
    free, best = np.ones(len(votes), np.bool_), np.zeros(looks)
    xs, ys = votes[:, X].copy(), votes[:, Y].copy()
    for first in order:
        if not free[first]:
            continue
        lead, total = votes[first], 0.0
        size = math.exp(lead[LOG_SIZE])
        reach = P[0] + P[1] * size
        best[:] = WEAKEST / 2
        for other in range(
            np.searchsorted(xs, lead[X] - reach), np.searchsorted(xs, lead[X] + reach)
        ):
            if free[other] and abs(ys[other] - lead[Y]) < reach:
                vote = votes[other]
                apart = ((vote[X] - lead[X]) ** 2 + (vote[Y] - lead[Y]) ** 2) / reach**2
                apart += ((vote[LOG_SIZE] - lead[LOG_SIZE]) / (P[2] + 2 / size)) ** 2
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


@compiled
def _beside_rivals(found: FloatArray, P) -> FloatArray:
    """The scores, lowered for a candidate that mostly overlaps a better: it may be part of that."""
    xs, radii = found[:, X].copy(), np.exp(found[:, LOG_SIZE]) / 2
    penalty = np.zeros(len(found))
    for i in range(len(found)):
        reach = 2 * radii[i]
        for j in range(np.searchsorted(xs, xs[i] - reach), np.searchsorted(xs, xs[i] + reach)):
            if (radii[j], j) < (radii[i], i):
                apart = math.hypot(xs[i] - xs[j], found[i, Y] - found[j, Y])
                within = min(max((radii[i] + radii[j] - apart) / (2 * radii[j]), 0), 1)
                worse = j if found[j, SCORE] <= found[i, SCORE] else i
                alike = radii[j] / radii[i]
                loss = within * (P[3] * alike + P[4] * (worse == j) * (1 - alike))
                penalty[worse] = max(penalty[worse], loss)
    return found[:, SCORE] - penalty * (1 - found[:, SCORE]) * 2
