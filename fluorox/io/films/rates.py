"""The rate of the saved frames and the time of each, from a header and from time stamps."""

import math
from dataclasses import dataclass

import numpy as np

from fluorox.core.notices import Notice, Notices, Setting, note
from fluorox.stats.arrays import FloatArray

_AGREEMENT = 0.01
_ABSURD_STEPS = 1000  # a first or last stamp this many periods from its neighbour is wrong
_COARSE_TICKS = 3  # a period of fewer ticks is blurred by their rounding
_COMMON, _JITTER = 0.1, 0.25  # a share of the steps, and of a period
FOLLOWED = (
    "Each frame is placed at its own time, and a frame rate is that between neighbours with none "
    "missing. What happened within a gap is not seen."
)


@dataclass(frozen=True)
class Rate:
    fps: float | None
    header_fps: float | None
    times: FloatArray | None = None
    notes: tuple[str, ...] = ()


def rates_agree(one: float, other: float) -> bool:
    return math.isclose(one, other, rel_tol=_AGREEMENT)


def rate_of(header_fps: float, stamps: FloatArray | None = None, tick: float = 1e-6) -> Rate:
    """Time stamps, in s and rounded to `tick`, win over the header wherever they are usable."""
    header = float(header_fps) if 1e-6 < header_fps < 1e10 else None
    if stamps is None or len(stamps) < 2 or not np.ptp(stamps):
        return Rate(header, header)
    typical = _usual_step(np.diff(stamps), tick)
    slack = max(typical / 2, 1.1 * tick)
    stamps, mended = _mended(stamps, typical, slack)
    notes = Notices(mended)
    steps = np.diff(stamps)
    regular = np.abs(steps - typical) <= slack
    count, span = int(regular.sum()), float(steps[regular].sum())
    if span <= 0 or typical < 0:
        return Rate(
            header,
            header,
            None,
            (
                Notice(
                    "stamps_ignored",
                    "the time stamps make no sense, and are ignored.",
                    Setting("fps"),
                ),
            ),
        )

    fps = count / span
    if header and abs(span - count / header) <= tick:
        fps = header  # the stamps confirm it, and are the coarser of the two
    elif header and not rates_agree(fps, header):
        notes.add(
            "rate_differs",
            f"the header says {header:g} frames/s, but the time stamps of the saved frames give "
            f"{fps:.6g}, which is used.",
            Setting("fps"),
        )
    if not regular.all():
        first = int(np.argmin(regular))
        notes.add(
            "uneven_frames",
            f"the frames are not evenly spaced in time. Intervals that differ from the usual "
            f"{1 / fps:.4g} s: {steps.size - count}; the first, of {steps[first]:.4g} s, follows "
            f"frame {first}. Frames were dropped, or the rate changed. "
            + (FOLLOWED if steps.min() > 0 else "The stamps cannot place them: use an even part."),
        )
    elif np.ptp(np.cumsum(steps - span / count)) > max(4 * slack, _AGREEMENT * span / 4):
        notes.add(
            "rate_changes", f"the rate changes during the film; {fps:.6g} frames/s is its mean."
        )
    return Rate(fps, header, stamps - stamps[0] if steps.min() >= 0 else None, tuple(notes))


def clock_of(ticks: FloatArray, stated_period: float = 0) -> FloatArray | None:
    """Times in periods from the first, from stamps in whole ticks; None if they make no sense.

    A `stated_period`, in ticks, is needed only where they are too coarse to show it.
    """
    steps, index = np.diff(ticks), np.arange(ticks.size, dtype=float)
    if not steps.size:
        return index
    if 0 < stated_period < _COARSE_TICKS and steps.min() >= 0:
        # The fewest dropped frames that the stamps allow, if each was rounded.
        earliest = (ticks - ticks[0] - (1 if ticks[0] else 0.5)) / stated_period
        slack = 0 if stated_period != round(stated_period) or not ticks[0] else 0.5 / stated_period
        dropped = np.ceil(earliest + slack - index - 1e-3).clip(0)
        return index + np.maximum.accumulate(dropped)
    if steps.min() <= 0:
        return None
    usual = _usual_step(steps, 0)
    periods = steps / steps[abs(steps - usual) <= 2 * _JITTER * usual].mean()
    whole = np.rint(periods).clip(1)
    return np.r_[0, np.cumsum(whole if (abs(periods - whole) <= _JITTER).all() else periods)]


def unevenness(clock: FloatArray) -> Notice | None:
    steps = np.diff(clock)
    if (steps == 1).all():
        return None
    if (steps == np.rint(steps)).all():
        return Notice(
            "frames_dropped",
            f"frames were dropped after about frame {np.argmax(steps > 1)}, and "
            f"{(steps - 1).sum():.0f} are missing in all. {FOLLOWED}",
        )
    return Notice(
        "uneven_frames",
        f"the frames are {steps.min():.3g} to {steps.max():.3g} times the usual interval apart. "
        "Each is placed at its own time, and a frame rate is that of the usual interval.",
    )


def _usual_step(steps: FloatArray, tick: float) -> float:
    """The median, unless so many frames were dropped that it is a multiple of a common step."""
    short, median = np.quantile(steps, [_COMMON, 0.5], method="lower").tolist()
    if short > _COARSE_TICKS * tick and (times := round(median / short)) > 1:
        near = abs(steps / short - np.rint(steps / short)) <= _JITTER
        if abs(median / short - times) <= _JITTER and near.mean() > 1 - _COMMON:
            return short
    return median


def _mended(stamps: FloatArray, typical: float, slack: float) -> tuple[FloatArray, list[str]]:
    """Replace lone stamps that lie out of order, or absurdly far from the rest."""
    steps = np.diff(stamps)
    if steps.size < 3:
        return stamps, []
    wild = (steps < 0) | (steps > _ABSURD_STEPS * 2 * slack)
    bridged = np.abs(steps[:-1] + steps[1:] - 2 * typical) <= 2 * slack
    inner = (wild[:-1] | wild[1:]) & bridged
    lone = np.r_[wild[0] & ~inner[0], inner, wild[-1] & ~inner[-1]]
    if not lone.any() or lone.all():
        return stamps, []
    index = np.arange(stamps.size)
    offsets = np.interp(index, index[~lone], (stamps - typical * index)[~lone])
    first, others = int(np.argmax(lone)), int(lone.sum()) - 1
    mended = note(
        "stamp_replaced",
        f"the time stamp of frame {first}{f' (and of {others} more)' if others else ''} is out of "
        "line, and is replaced from its neighbours.",
    )
    return np.where(lone, offsets + typical * index, stamps), [mended]
