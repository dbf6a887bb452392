"""What the text exports share: a header, a block of numbers, and perhaps a footer."""

import re
from collections.abc import Mapping
from dataclasses import dataclass
from functools import cached_property
from itertools import groupby

import numpy as np

from fluorox.core.errors import Damaged, InputError, OverLimit
from fluorox.core.notices import Notices
from fluorox.io.tables.delimited import SPACES, Row, Source
from fluorox.io.tables.layout import is_comment
from fluorox.io.tables.numerals import (
    is_ambiguous,
    is_missing,
    is_number,
    plain_value,
    proven_marks,
    tidy,
    to_number,
)
from fluorox.stats.arrays import FloatArray

LIMIT_MB = 100
_OVER_RANGE = re.compile(
    r"over\w*|ovrflw|[-+]?(inf(inity)?|∞|1[.,]#INF\w*)|\*{3,}|X+\.X+", re.IGNORECASE
)
_NUMBER_START = re.compile(r"[-+.]?\d")
_SETTING = re.compile(r"(.+?)(?:[:：=](?:\s|$)|\t|\s{2,})(.*)")


@dataclass(frozen=True, eq=False)
class Block:
    """The numbers, with NaN for an empty cell and inf for a word that means over range."""

    header: list[Row]
    rows: list[Row]
    footer: list[Row]
    values: FloatArray


class Export:
    """An opened file. Errors leave out its name, which the caller adds."""

    def __init__(self, source: Source, settings: Mapping[str, str]):
        self.source = source
        self.settings = settings
        self.path = source.path
        self.warnings = Notices()
        self.head = source.head()[:300]
        self.start = "".join(line[:300].rstrip("\n") + "\n" for line in self.head).replace(
            "\xa0", " "
        )

    def mentions(self, pattern: str) -> bool:
        """Whether the start of the file matches; ^ is the start of any line."""
        return bool(re.search(pattern, self.start, re.MULTILINE | re.IGNORECASE))

    @cached_property
    def first_rows(self) -> list[Row]:
        return [r for r in self.source.rows(self.head, multiline=False) if not is_comment(r.cells)]

    @cached_property
    def lines(self) -> list[str]:
        if len(self.source.text) > LIMIT_MB * 1e6:
            raise OverLimit(f"an instrument's export is limited to {LIMIT_MB} MB. Split it.")
        return [line.replace("\0", "\ufffd") for line in self.source.lines()]

    @cached_property
    def rows(self) -> list[Row]:
        return list(self.source.rows(self.lines, multiline=False))

    def block(self, rows: list[Row] | None = None) -> Block:
        """The longest run of rows of numbers. Words that interrupt it are damage."""
        rows = [row for row in (self.rows if rows is None else rows) if not is_comment(row.cells)]
        runs = [
            list(run) for data, run in groupby(range(len(rows)), lambda i: is_data(rows[i])) if data
        ]
        if not runs:
            raise InputError("it holds no rows of numbers. Export it again, with its data.")
        run = max(runs, key=lambda run: sum(len(rows[i].cells) for i in run))
        start, stop = run[0], run[-1] + 1
        width = len(rows[run[len(run) // 2]].cells)
        for other in runs:
            near = min(abs(other[0] - stop), abs(other[-1] + 1 - start)) < 2
            if other is not run and len(rows[other[-1]].cells) == width and (near or other[1:]):
                raise damage(rows[stop if other[0] > start else other[-1] + 1])
        for row in rows[stop : stop + 1]:
            numeric = _NUMBER_START.match(row.cells[0]) or any(map(_is_reading, row.cells[1:]))
            if numeric and row.line == rows[stop - 1].line + 1:
                raise damage(row)
        for row in rows[max(start - 1, 0) : start]:
            readings = any(map(_is_reading, row.cells))
            if _NUMBER_START.match(row.cells[0]) and readings and len(row.cells) == width == 2:
                raise damage(row)
        data = rows[start:stop]
        values = self.values(data)
        if data[-1].line == len(self.lines) and not self.lines[-1].endswith("\n"):
            self._check_last_line(data)
        return Block(rows[:start], data, rows[stop:], values)

    def metadata(self, rows: list[Row]) -> dict[str, str]:
        """The settings in a header or footer, as they are written."""
        found: dict[str, str] = {}
        for row in rows:
            cells = [cell for cell in row.cells if cell]
            line = self.lines[row.line - 1].strip().rstrip(",;")
            if self.source.separator != SPACES and len(cells) > 1 and ": " not in cells[0]:
                key, value = cells[0], ", ".join(cells[1:])
            elif pair := _SETTING.match(line[:1000].replace('"', "")):
                key, value = pair.groups()
            else:
                key, _, value = line.partition(" ") if line.isupper() else ("", "", "")
            key, value = " ".join(key.strip(" :：").split()), value.replace("\ufffd", "").strip()
            if key and value and len(value) < 300 and not is_number(key):
                found.setdefault(key, value)
        return found

    def values(self, rows: list[Row]) -> FloatArray:
        width = max(len(row.cells) for row in rows)
        filled = max(max(i for i, cell in enumerate(row.cells) if cell) for row in rows) + 1
        values = np.full((len(rows), width), np.nan)
        sample = [tidy(cell) for row in rows[:: 1 + len(rows) // 50] for cell in row.cells[:20]]
        marks = proven_marks(sample)
        # Instruments write no thousands, so 1.234 and 1,234 are both near 1, unless a spreadsheet
        # has been at the file and its other numbers show it.
        grouped = any("." in cell and "," in cell for cell in sample)
        mark = self.source.decimal or (marks.pop() if grouped and len(marks) == 1 else None)
        for index, (line, cells) in enumerate(rows):
            if len(cells) < filled and len(rows[0].cells) != len(cells) - 1:
                raise Damaged(
                    f"line {line} has {len(cells)} cells, and others have {filled}. The file is "
                    "damaged or cut short: export it again."
                )
            values[index, : len(cells)] = [_value(cell, mark) for cell in cells]
        return values[:, :filled]

    def _check_last_line(self, rows: list[Row]) -> None:
        *others, last = (len(re.split("[.,]", row.cells[-1] + ".")[1]) for row in rows[-30:])
        if len(others) > 5 and len(set(others)) == 1 and last < others[0]:
            raise Damaged(f"line {rows[-1].line} is cut short. Copy or export the file again.")
        self.warnings.add(
            "truncated", "the last line has no line end, so the file may have been cut short."
        )


def is_data(row: Row) -> bool:
    """Whether the row begins with a number and holds no words."""
    cells = [cell for cell in row.cells if cell]
    starts = bool(_NUMBER_START.match(tidy(cells[0])))
    return starts and len(row.cells) > 1 and all(map(_is_reading, cells))


def number_in(text: str | None) -> float | None:
    """The number that a setting such as '5,0 nm' starts with."""
    found = re.match(r"\s*([-+]?(?:\d+[.,]?\d*|[.,]\d+)(?:[eE][-+]?\d{1,2})?)", text or "")
    return float(found[1].replace(",", ".")) if found else None


def setting(metadata: Mapping[str, str], pattern: str) -> str | None:
    """The value of the first key that matches."""
    return next((v for key, v in metadata.items() if re.search(pattern, key, re.IGNORECASE)), None)


def require_count(found: float, stated: float | None) -> None:
    if stated is not None and found != stated:
        raise Damaged(
            f"it holds {found:.10g} points, and its header says {stated:g}. The file is "
            "damaged or cut "
            "short: export it again."
        )


def _is_reading(cell: str) -> bool:
    cell = tidy(cell)
    return bool(cell) and (is_number(cell) or is_missing(cell) or bool(_OVER_RANGE.fullmatch(cell)))


def _value(cell: str, mark: str | None) -> float:
    cell = tidy(cell)
    value = to_number(cell, mark or cell[-4]) if is_ambiguous(cell) else plain_value(cell)
    if value is not None:
        return value
    return np.nan if is_missing(cell) else np.inf


def damage(row: Row) -> InputError:
    return Damaged(
        f"line {row.line} interrupts the numbers: {' '.join(row.cells)[:60]!r}. The file "
        "is damaged, "
        "cut short, or holds several tables. Export it again, one measurement to a file."
    )
