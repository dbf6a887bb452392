"""Rows that sum up the others, known by their label or by their values."""

import re
from collections.abc import Callable, Mapping, Sequence
from functools import cache

import numpy as np

from fluorox.io.tables import numerals
from fluorox.stats.arrays import FloatArray

LABEL = re.compile(
    r"((grand |sub-?|overall )?(totals?|sum|means?|averages?|avg|avge|ave|median)|max(imum)?"
    r"|min(imum)?|(st|std|standard)[. _]*(dev(iation)?|err(or)?)(\.?[sp])?|s\.d|%? ?(rsd|cv)"
    r"|variance|slope|intercept|r\^?[2²]|summe|gesamt|mittel(wert)?|durchschnitt|stabw|standardabweichung"
    r"|moyenne|[ée]cart.type|promedio|合計|平均値?|標準偏差)\W*(n ?= ?\d+\W*)?",
    re.IGNORECASE,
)
_DIGITS = "0123456789"
TAIL = 8  # rows; a summary with no label of its own is looked for only there
_SHORT = 2000  # rows; in a longer table, so is any
_LEADING: dict[str, Callable[[FloatArray], float]] = {"mean": np.mean, "sum": np.sum}
_SPREADS: dict[str, Callable[[FloatArray], float]] = {
    "s.d.": lambda v: v.std(ddof=1),
    "population s.d.": np.std,
    "standard error": lambda v: v.std(ddof=1) / np.sqrt(v.size),
    "variance": lambda v: v.var(ddof=1),
    "relative s.d.": lambda v: 100 * v.std(ddof=1) / (v.mean() or np.nan),
}
# A reading may well equal these, so they count only after another summary.
_FOLLOWING: dict[str, Callable[[FloatArray], float]] = {
    "count": np.size,
    "median": np.median,
    "least": np.min,
    "greatest": np.max,
}


def may_end_in_summary(columns: Mapping[int, FloatArray]) -> bool:
    """A quick look at a long table, which may say yes wrongly."""
    tails = []
    for values in columns.values():
        body, tail = values[:-TAIL], values[-TAIL:]
        sample = body[:: 1 + body.size // _SHORT]
        if (sample := sample[np.isfinite(sample)]).size < _SHORT // 4:
            continue
        mean = np.nanmean(body) if np.isnan(total := body.sum()) else total / body.size
        near = np.abs(tail - mean) <= 0.01 * sample.std() + 1e-3 * abs(mean)
        tails.append(near | np.isnan(tail) | (np.abs(tail) > 100 * np.abs(sample).max()))
    return bool(tails and np.all(tails, axis=0).any())


class Summaries:
    """`left_out` and `doubtful` map a row's index to what it equals."""

    def __init__(self, rows: Sequence[Sequence[str]], numeric: frozenset[int]):
        self._rows, self._numeric = rows, dict.fromkeys(sorted(numeric))
        self._column = cache(lambda at: np.array([numerals.rough_value(r[at]) for r in rows]))
        self.left_out: dict[int, str] = {}
        self.doubtful: dict[int, str] = {}
        first = 0 if len(rows) <= _SHORT else len(rows) - TAIL
        shapes = [self._shape(row) for row in range(max(first - TAIL, 0), first)]
        seen, start, stop = set(shapes), 0, 0
        for row in range(first, len(rows)):
            shape, follows = self._shape(row), row - 1 in self.left_out
            if not follows:
                stop = row
            # A label marks a row only where the others' labels are alike.
            marked = shape not in seen and 2 * len(seen) <= row
            marked &= row + 1 == len(rows) or self._shape(row + 1) != shape
            if marked or row >= len(rows) - TAIL:
                for begin in {0, start}:
                    self._judge(
                        row,
                        [r for r in range(begin, stop) if r not in self.left_out],
                        marked,
                        follows,
                    )
            if row not in self.left_out:
                seen.add(shape)
                start = row if follows else start

    def _shape(self, row: int) -> tuple[str, ...]:
        """The row's words, so that `Std 1` and `Std 2` are alike."""
        return tuple(
            re.sub(r"[\d.,]+", "0", cell)
            for at, cell in enumerate(self._rows[row])
            if cell
            and not (at in self._numeric and (cell[0] in _DIGITS or numerals.is_reading(cell)))
        )

    def _judge(self, row: int, above: list[int], marked: bool, follows: bool) -> None:
        if len(above) < (2 if marked else 3) or row in self.left_out:
            return
        kinds = _LEADING | (_SPREADS if marked or follows else {}) | (_FOLLOWING if follows else {})
        for kind, statistic in kinds.items():
            varying = self._equal_in(row, above, statistic)
            if varying and (marked or follows or self._ends_table(row, above, varying)):
                again = any(self._column(at)[row] in self._column(at)[above] for at in varying)
                sure = marked or follows or not again or row + 1 < len(self._rows)
                (self.left_out if sure else self.doubtful)[row] = kind
                return

    def _ends_table(self, row: int, above: list[int], varying: list[int]) -> bool:
        """Whether only summaries follow it, or else its match is too good for chance."""
        kinds = (_LEADING | _SPREADS | _FOLLOWING).values()
        below = range(row + 1, len(self._rows))
        if below:
            spread = any(self._equal_in(r, above, s) for r in below for s in _SPREADS.values())
            rest = all(any(self._equal_in(r, above, kind) for kind in kinds) for r in below)
            return rest and (spread or len(varying) > 1)
        # On an exact line, a reading at the mean of x is at the mean of y.
        values = np.column_stack([self._column(at)[above] for at in varying])
        values = values[np.isfinite(values).all(axis=1)]
        if len(varying) < 2 or len(values) < 3:
            return False
        return bool(np.linalg.matrix_rank(values - values.mean(axis=0), rtol=1e-9) == len(varying))

    def _equal_in(
        self, row: int, above: list[int], statistic: Callable[[FloatArray], float]
    ) -> list[int]:
        """The columns that vary, if the row holds the statistic in each that it fills."""
        varying = []
        for at in self._numeric:
            cell = self._rows[row][at]
            if np.isnan(value := numerals.rough_value(cell)):
                continue
            values = self._column(at)[above]
            if (values := values[np.isfinite(values)]).size < 2:
                continue
            with np.errstate(all="ignore"):
                # A whole number such as 140 may be rounded, and 3 is not taken for 3.4.
                slack = min(0.51 * numerals.last_digit(cell), 0.02 * abs(value)) + 1e-12 * abs(
                    value
                )
                if not abs(statistic(values) - value) <= slack + 1e-12 * abs(values[0]):
                    return []
                varying += [at] * bool(np.ptp(values))
        return varying
