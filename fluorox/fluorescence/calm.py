"""The calm parts of a logged trace. Boiling shows as noise, or as a step in the level.

Everything here counts samples, in the order of their times, and uses running medians, which a few
late bubbles do not move.
"""

from itertools import pairwise

import numpy as np

from fluorox.fluorescence.quench_models import rounding_step
from fluorox.stats.arrays import BoolArray, FloatArray
from fluorox.stats.noise import MAD_TO_SD

SHORTEST = 10  # samples in a calm part
WINDOW = 15  # of the running medians. A shorter disturbance is a burst of bubbles
_LOUDER = 3.0  # the least ratio of boiling's noise to the calm's
_EVIDENCE = 15.0  # in log likelihood, that there are two levels of noise
_CHANCE = 1e-3
_STEP_SIGMAS = 8.0
_LEAST_STEP = 0.05  # of the range of the signal
_DIMMED = 0.7


def calm_parts(y: FloatArray) -> list[slice]:
    """In order. A trace that is too short to tell, or alike throughout, is one part."""
    if y.size < 2 * WINDOW or not np.ptp(y):
        return [slice(0, y.size)]
    # In fourth differences, even a fast decay leaves no trace.
    bends = np.pad(np.abs(np.diff(y, 4)), 2, mode="symmetric") / np.sqrt(70)
    floor = max(1e-3 * np.ptp(_running_median(y, 5)), 0.4 * rounding_step(y), 1e-9 * np.ptp(y))
    noise = np.maximum(MAD_TO_SD * _running_median(bends, WINDOW), floor)
    pieces = [
        piece
        for quiet in _over_spikes(_without_lulls(_quiet(noise), bends), y, noise)
        for piece in _between_steps(y, noise, quiet)
        if length(piece) >= SHORTEST
    ]
    parts = pieces[:1]
    for piece in pieces[1:]:
        if _continues(y, noise, parts[-1], piece):
            parts[-1] = slice(parts[-1].start, piece.stop)
        else:
            parts.append(piece)
    return parts or [slice(0, y.size)]


def length(part: slice) -> int:
    return int(part.stop - part.start)


def adjoin(first: slice, second: slice) -> bool:
    return bool(second.start - first.stop < WINDOW)


def dimmed_before(y: FloatArray, first: slice, second: slice) -> bool:
    """Whether a steady part is the view still dimmed by bubbles, until it clears in the next."""
    cleared = np.median(y[second][:5])
    return adjoin(first, second) and bool(np.quantile(y[first], 0.9) < _DIMMED * cleared)


def steps_down(y: FloatArray, first: slice, second: slice) -> bool:
    return adjoin(first, second) and bool(np.median(y[second][:5]) < np.median(y[first][-5:]))


def _running_median(y: FloatArray, size: int) -> FloatArray:
    from scipy.ndimage import median_filter

    return np.asarray(median_filter(y, size, mode="reflect"))


def _quiet(noise: FloatArray) -> BoolArray:
    """The quieter of two levels of noise, if there clearly are two (Kittler and Illingworth)."""
    level = np.log(noise)
    ordered, n = np.sort(level) - level.mean(), level.size
    below = np.arange(SHORTEST, n - SHORTEST // 2)
    sums = np.cumsum(ordered)[below - 1]
    gap = -sums / (n - below) - sums / below
    share, total = below / n, ordered.var() + 1e-3
    within = np.maximum(total - share * (1 - share) * gap**2, 1e-3)
    gain = n * (np.log(total / within) / 2 + share * np.log(share) + (1 - share) * np.log1p(-share))
    best = int(np.argmax(np.where(gap > np.log(_LOUDER), gain, -np.inf)))
    if gap[best] <= np.log(_LOUDER) or gain[best] < _EVIDENCE:
        return np.ones(n, dtype=bool)
    # Midway between the two, where a window that is half of each falls.
    return np.asarray(level < level.mean() + sums[best] / below[best] + gap[best] / 2)


def _without_lulls(quiet: BoolArray, bends: FloatArray) -> list[slice]:
    """The quiet runs that chance would not give. If there are none, the trace is one run."""
    from scipy.special import chdtr

    if quiet.all():
        return _runs(quiet)
    loud = max(MAD_TO_SD * np.median(bends[~quiet]), 1e-300)

    def by_chance(run: slice) -> float:
        dof = length(run) / 2.5  # neighbouring differences share their samples
        ratio = np.quantile(bends[run], 0.8) / 1.28 / loud
        return float(quiet.size * chdtr(dof, dof * ratio**2))

    return [run for run in _runs(quiet) if by_chance(run) < _CHANCE] or [slice(0, quiet.size)]


def _over_spikes(runs: list[slice], y: FloatArray, noise: FloatArray) -> list[slice]:
    """The runs, joined across stretches that are loud only for a few stray bubbles."""
    quiet = np.zeros(y.size, dtype=bool)
    for run in runs:
        quiet[run] = True
    off, sd = np.abs(y - _running_median(y, 9)), np.median(noise[quiet])
    for loud in _runs(~quiet):
        quiet[loud] = np.median(off[loud]) < _LOUDER / 2 * sd
    return _runs(quiet)


def _runs(mask: BoolArray) -> list[slice]:
    edges = np.flatnonzero(np.diff(mask, prepend=False, append=False))
    return [slice(start, stop) for start, stop in edges.reshape(-1, 2).tolist()]


def _between_steps(y: FloatArray, noise: FloatArray, part: slice) -> list[slice]:
    if length(part) < 2 * SHORTEST:
        return [part]
    level, reach = _running_median(y[part], 9), 3
    drift = reach * _running_median(np.gradient(y[part]), WINDOW)[1:-2]
    jump = np.abs(level[reach:] - level[:-reach] - drift)
    usual = np.maximum(noise[part][1:-2], MAD_TO_SD * np.median(jump))
    limit = np.maximum(_STEP_SIGMAS * usual + 3 * np.abs(drift), _LEAST_STEP * np.ptp(level))
    rises = np.abs(np.diff(level))
    cuts = [
        part.start + run.start + 1 + int(np.argmax(rises[run.start : run.stop + reach - 1]))
        for run in _runs(jump > limit)
    ]
    return [slice(*ends) for ends in pairwise([part.start, *cuts, part.stop])]


def _continues(y: FloatArray, noise: FloatArray, first: slice, second: slice) -> bool:
    """Whether the trace goes on as before, after a burst of bubbles."""
    gap = second.start - first.stop + 5
    if gap > max(2 * WINDOW, min(length(first), length(second)) / 4):
        return False
    before, after = y[first][-SHORTEST:], y[second][:SHORTEST]
    drift = gap * np.mean([np.median(side[5:] - side[:5]) / 5 for side in (before, after)])
    miss = np.median(after[:5]) - np.median(before[5:]) - drift
    sd = min(np.median(noise[first]), np.median(noise[second]))
    return bool(abs(miss) < (4 + gap / 5) * sd + abs(drift) / 2)
