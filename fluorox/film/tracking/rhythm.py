"""How often a site gives bubbles, and how long they wait and grow. Times are in frames."""

from typing import NamedTuple

import numpy as np

from fluorox.stats.arrays import BoolArray, FloatArray
from fluorox.stats.inputs import measured
from fluorox.stats.uncertain import Uncertain

_BEAT = 0.15  # how far, in periods, a steady site's departure may stray from its beat
_EVENT_U = 0.4  # of the moment of a birth or a departure, which falls between frames


class Rhythm(NamedTuple):
    frequency: Uncertain
    waiting: Uncertain
    growth: Uncertain
    missed: int


def distinct(seen: FloatArray, end: FloatArray) -> BoolArray:
    """Not a broken track's second departure, nor a bubble that grew beside the one before."""
    keep = np.ones(end.size, bool)
    if end.size > 1:
        intervals = np.diff(end)
        soonest = np.maximum(0.5 * (end - seen)[1:], 0.2 * np.quantile(intervals, 0.6))
        keep[1:] = intervals > np.maximum(soonest, 0.5)
    return keep


def site_rhythm(cycles: np.ndarray, end: FloatArray) -> Rhythm:
    """From the tracks of one site, in the order of the moments at which they `end`."""
    birth = np.maximum(cycles["birth_frame"], np.r_[-np.inf, end[:-1]])
    whole = cycles["first_frame"] > 0
    unseen = np.median((cycles["seen_frame"] - birth)[whole]) if whole.any() else 0.0
    onset = measured(0.0, np.hypot(_EVENT_U, unseen / 2), "moment of birth")
    growth = mean_of_bubbles((end - birth)[whole], _EVENT_U) - onset
    intervals = np.diff(end)
    if not intervals.size:
        return Rhythm(Uncertain(np.nan), Uncertain(np.nan), growth, 0)

    period, single, missed = _period(intervals)
    scatter = mean_of_bubbles(intervals[single], _EVENT_U)
    waiting = mean_of_bubbles((birth[1:] - end[:-1])[single], _EVENT_U) + onset
    return Rhythm(1 / (period + (scatter - scatter.value)), waiting, growth, missed)


def _period(intervals: FloatArray) -> tuple[float, BoolArray, int]:
    """The mean period, which intervals are of one period, and how many departures went unseen.

    Only at a site that keeps a steady beat can a missed or a false departure be told.
    """
    beats = intervals / np.quantile(intervals, 0.4, method="nearest")
    steps = np.maximum(np.round(beats), 1)
    on_beat = abs(beats - steps) < _BEAT
    single = on_beat & (steps == 1)
    if intervals.size < 3 or on_beat.mean() < 0.65 or single.mean() <= 0.5:
        return float(intervals.mean()), np.ones(intervals.size, bool), 0
    # A mistimed departure cancels between two intervals, unless it is the first or the last.
    first, last = np.flatnonzero(on_beat)[[0, -1]]
    inner, strays = intervals[first : last + 1], ~on_beat[first : last + 1]
    count = steps[on_beat].sum() + np.round(inner[strays].sum() / intervals[single].mean())
    return float(inner.sum() / count), steps == 1, max(int(count) - inner.size, 0)


def mean_of_bubbles(values: np.ndarray, resolution: float = 0.1) -> Uncertain:
    """Bubbles that all measure alike still leave the `resolution` of one measurement."""
    count = values.size
    if not count:
        return Uncertain(np.nan)
    mean = measured(np.mean(values, dtype=float), resolution / np.sqrt(count), "resolution")
    if count == 1:
        # One bubble shows no scatter, so a tenth of its value stands in, as a rough guess.
        return mean + measured(0.0, 0.1 * abs(mean.value), "scatter between bubbles", dof=2)
    u = np.std(values, ddof=1, dtype=float) / np.sqrt(count)
    return mean + measured(0.0, u, "scatter between bubbles", dof=count - 1)
