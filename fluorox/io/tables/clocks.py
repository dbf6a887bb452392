"""Clock times, with or without a date, as seconds."""

import contextlib
import re
from collections.abc import Sequence
from datetime import date

import numpy as np

from fluorox.core.errors import BadUnit, InputError
from fluorox.stats.arrays import FloatArray

DAY_S = 86_400
_MONTHS = ("jan", "feb", "mar", "apr", "may", "jun", "jul", "aug", "sep", "oct", "nov", "dec")
_MONTH = f"(?:{'|'.join(_MONTHS)})[a-z]{{0,6}}"
_CLOCK = re.compile(
    rf"(?:(?P<date>\d{{1,4}}[-./](?:\d\d?|{_MONTH})[-./]\d{{1,4}}|\d\d? {_MONTH} \d{{4}}"
    rf"|{_MONTH} \d\d?,? \d{{4}})(?:T|,? +))?"
    r"(?P<first>\d{1,3}):(?P<second>[0-5]\d)(?::(?P<third>[0-5]\d))?(?P<fraction>[.,]\d+)?"
    r" ?(?:(?P<half>[ap])\.?m\.?)? ?(?:Z|UTC|(?P<sign>[-+])(?P<zone>\d\d):?(?P<minutes>\d\d)?)?",
    re.IGNORECASE,
)


def is_clock(cell: str) -> bool:
    return ":" in cell and bool(_CLOCK.fullmatch(cell))


def seconds_of(text: str) -> float:
    """A time that is typed as seconds or as hh:mm:ss."""
    with contextlib.suppress(ValueError):
        seconds = float(clock_seconds([text])[0] if is_clock(text) else text)
        if np.isfinite(seconds):
            return seconds
    raise InputError(f"the time {text!r} must be a finite number of seconds, or hh:mm:ss.")


def clock_seconds(cells: Sequence[str], hint: str = "") -> FloatArray:
    """Seconds since the midnight before the first time. An empty cell is NaN.

    `hint` is the header, whose `mm:ss` or `hh:mm` settles what 12:30 means.
    """
    seconds, zones = np.full(len(cells), np.nan), np.zeros(len(cells))
    dates: dict[int, str] = {}
    period = DAY_S
    for row, cell in enumerate(cells):
        if not cell:
            continue
        found = _CLOCK.fullmatch(cell)
        if not found:
            raise BadUnit(f"{cell!r} is not a clock time like the others. Correct it.", row=row)
        hour, minute, second = int(found["first"]), int(found["second"]), int(found["third"] or 0)
        if not (found["third"] or found["date"] or found["half"] or "h:m" in hint.casefold()):
            if not (found["fraction"] or re.search("m(in)?:s", hint.casefold())):
                raise InputError(
                    f"{cell!r} could be hours and minutes, or minutes and seconds. Put (hh:mm) or "
                    "(mm:ss) in the header.",
                    row=row,
                )
            hour, minute, second, period = 0, hour, minute, 3600
        if found["half"]:
            hour = hour % 12 + 12 * (found["half"] in "pP")
        fraction = float(f"0.{found['fraction'][1:]}") if found["fraction"] else 0
        seconds[row] = 3600 * hour + 60 * minute + second + fraction
        if found["sign"]:
            offset = 3600 * int(found["zone"]) + 60 * int(found["minutes"] or 0)
            zones[row] = offset if found["sign"] == "+" else -offset
        if found["date"]:
            dates[row] = found["date"]
    rows = np.flatnonzero(np.isfinite(seconds))
    seconds -= zones - zones[rows[:1]].sum()
    if len(dates) == rows.size:
        seconds[rows] += DAY_S * _days(list(dates.values()))
    else:
        seconds[rows[1:]] += period * np.cumsum(np.diff(seconds[rows]) < -period / 2)
    return seconds


def _date_part(word: str) -> int:
    return int(word) if word.isdigit() else _MONTHS.index(word[:3].casefold()) + 1


def _days(dates: list[str]) -> FloatArray:
    """Days since the first date. 01/02 and 02/02 are read in the order that puts them closest."""
    parts = {text: [*map(_date_part, re.findall(r"\w+", text))] for text in dict.fromkeys(dates)}
    readings = []
    for year, month, day in ((0, 1, 2), (2, 1, 0), (2, 0, 1)):
        with contextlib.suppress(ValueError):
            readings.append(
                {t: date(p[year] or 2000, p[month], p[day]).toordinal() for t, p in parts.items()}
            )
    if not readings:
        raise InputError("the dates fit no order of day, month and year. Write them as 2025-01-31.")
    days = min(
        readings, key=lambda days: max(days.values(), default=0) - min(days.values(), default=0)
    )
    return np.array([days[text] - days[dates[0]] for text in dates], dtype=float)
