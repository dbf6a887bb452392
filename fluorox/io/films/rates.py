"""The rate of the saved frames, from a header and from time stamps."""

import math
from dataclasses import dataclass

import numpy as np

from fluorox.core.notices import Notice, Notices, Setting, note
from fluorox.stats.arrays import FloatArray

_AGREEMENT = 0.01
_ABSURD_STEPS = 1000  # a first or last stamp this many periods from its neighbour is wrong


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
    typical = float(np.quantile(np.diff(stamps), 0.5, method="lower"))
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
            f"frame {first}. Frames were dropped, or the rate changed: analyse an even part.",
        )
    elif np.ptp(np.cumsum(steps - span / count)) > max(4 * slack, _AGREEMENT * span / 4):
        notes.add(
            "rate_changes", f"the rate changes during the film; {fps:.6g} frames/s is its mean."
        )
    return Rate(fps, header, stamps - stamps[0] if steps.min() >= 0 else None, tuple(notes))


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
