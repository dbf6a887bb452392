"""Which samples of a log belong to one quench: from when its view clears until boiling resumes."""

import numpy as np

from fluorox.core.errors import InputError
from fluorox.core.notices import Notices, Setting
from fluorox.fluorescence.calm import SHORTEST, WINDOW, calm_parts, dimmed_before, length
from fluorox.stats.arrays import FloatArray

_LEFT_TO_THE_FIT = (
    0.12  # this share of bubbles at the start is told from the calm more exactly there
)
_LATE = 0.5  # of the calm part's duration
_LOUDER = 8.0


def calm_window(
    time: FloatArray, y: FloatArray, origin: float, end: float | None, warnings: Notices
) -> slice:
    """Of samples in the order of their times. `end` is where the user says that the calm ends."""
    first = int(np.searchsorted(time, origin))
    last = time.size if end is None else int(np.searchsorted(time, end, side="right"))
    if last - first < 2 * SHORTEST and end is not None:
        return slice(first, last)
    every = calm_parts(y)
    parts = [slice(max(part.start, first), min(part.stop, last)) for part in every]
    chosen = [
        index
        for index, part in enumerate(parts)
        if length(part) >= min(SHORTEST, max(last - first, 1))
    ]
    if not chosen:
        if every == [slice(0, y.size)] or last == first:
            return slice(first, last)
        return _without_calm(time, every, origin, end, warnings, slice(first, last))
    if len(chosen) > 1 and _is_clearing(y, parts[chosen[0]], parts[chosen[1]]):
        del chosen[0]
    part, whole = parts[chosen[0]], every[chosen[0]]

    start = first if _joins_the_calm(y, first, part) else part.start
    wait, duration = time[start] - time[first], time[part.stop - 1] - time[part.start]
    if wait > duration and end is None:
        return _without_calm(time, every, origin, end, warnings, part)
    if wait > _LATE * duration:
        warnings.add(
            "late_calm",
            f"The trace is not calm until {time[start]:g} s, long after the quench at "
            f"{origin:g} s. Check the quench time.",
        )
    if whole.start > 0 and first - whole.start > WINDOW:
        warnings.add(
            "calm_before_quench",
            f"The trace is already calm from {time[whole.start]:g} s, before the quench at "
            f"{origin:g} s. Check the quench time.",
        )
    if end is not None:
        if last - part.stop > SHORTEST:
            warnings.add(
                "boiling_before_end",
                f"Boiling seems to resume at {time[part.stop]:g} s, before the stated end.",
                Setting("end_time_s"),
            )
        stop = last
    else:
        # The running medians blur the edge, and a sample of boiling does more harm than a lost one.
        stop = last if part.stop == last else part.stop - 2
        if stop < last:
            warnings.note(
                "calm_end",
                f"The calm part is taken to end at {time[stop - 1]:g} s.",
                Setting("end_time_s"),
            )
    return slice(max(first, start - int(_LEFT_TO_THE_FIT * min(stop - start, 50))), stop)


def _is_clearing(y: FloatArray, part: slice, following: slice) -> bool:
    return dimmed_before(y, part, following) and length(part) < length(following)


def _joins_the_calm(y: FloatArray, first: int, part: slice) -> bool:
    """Whether the samples before a calm part are few, or only noisier for being brighter."""
    if part.start - first <= max(_LEFT_TO_THE_FIT * length(part), 4):
        return True
    before, after = y[max(first, part.start - WINDOW) : part.start], y[part][:WINDOW]
    rough, smooth = (np.median(np.abs(np.diff(side, 2))) for side in (before, after))
    return bool(np.median(y[first : part.start]) > np.median(after) and rough < _LOUDER * smooth)


def _without_calm(
    time: FloatArray,
    parts: list[slice],
    origin: float,
    end: float | None,
    warnings: Notices,
    stated: slice,
) -> slice:
    starts = time[[part.start for part in parts]]
    nearest = starts[np.argmin(np.abs(starts - origin))]
    text = (
        f"no calm part follows the quench at {origin:g} s: the liquid seems to go on boiling. The "
        f"nearest calm part begins at {nearest:g} s. Check the quench time."
    )
    if end is None:
        raise InputError(text, code="no_calm_part", remedy=Setting("end_time_s"))
    warnings.add("no_calm_part", text[0].upper() + text[1:])
    return stated
