"""The one reader of tables: columns by their meaning, in SI units, and errors by line."""

import contextlib
import re
from collections.abc import Iterator, Mapping, Sequence
from dataclasses import replace
from functools import cache, partial
from pathlib import Path
from typing import Any

import numpy as np
from numpy.typing import NDArray

from fluorox.core.errors import BadUnit, InputError, MissingColumn
from fluorox.core.notices import Notice, Notices, Setting, first_few, note
from fluorox.core.read_as import ColumnRead, TableRead
from fluorox.io.files import PathLike, read_bytes
from fluorox.io.tables import numerals, units
from fluorox.io.tables.body import read_body
from fluorox.io.tables.choosing.choice import Choice, Chooser
from fluorox.io.tables.choosing.groups import splitting_labels
from fluorox.io.tables.choosing.matching import unit_in
from fluorox.io.tables.choosing.named import listed, named_positions
from fluorox.io.tables.clocks import clock_seconds, is_clock
from fluorox.io.tables.columns import INTENSITY, INTENSITY_SD, QUENCH_TIME, Column
from fluorox.io.tables.delimited import FILE_SETTINGS, LIMIT_MB, Source, open_source
from fluorox.io.tables.layout import find_layout
from fluorox.io.tables.numbers import parse_cells, without_unit
from fluorox.io.tables.recording import record
from fluorox.stats.arrays import BoolArray, FloatArray, name_some

_MOST_REVIEWED = 20
_SAMPLE_ROWS = 2000


class Table:
    """A file's rows. `warnings` grows as columns are read; pass it on with the result.

    After clock times are read, `clock_start_s` is the time of day that became 0.
    """

    def __init__(
        self, source: Source, columns: Mapping[str, str], replicates: Sequence[Column] = ()
    ):
        if columns.get("summaries", "keep") != "keep":
            raise InputError(f"{source.path}: summaries can only be set to keep.")
        self._source = source
        self._layout = find_layout(source)
        self._body = read_body(source, self._layout, keep_summaries="summaries" in columns)
        self.path = source.path
        self.warnings = Notices([*source.warnings, *self._body.warnings])
        self.clock_start_s: float | None = None
        if not len(self):
            raise InputError(
                f"{self.path} has no rows of data under a header. Check that it is the right file."
            )
        self.written_headers = written = self._layout.headers
        self._chosen = {
            position: name
            for name, header in columns.items()
            if name not in FILE_SETTINGS
            for position in named_positions(header, written, self.path)
        }
        self._names = {i: self._chosen.get(i, header) for i, header in enumerate(written)}
        self.headers = [name for name in self._names.values() if name]
        # Each is withdrawn when a command asks for its column, so only a mistyped name is left.
        self.warnings += map(self._unused, dict.fromkeys(self._chosen.values()))
        self._sample = cache(self._first_values)
        self._chooser = Chooser(written, self._chosen, self._sample, self._has_spread)
        self._choices: dict[Column, Choice | None] = {}
        self._read: dict[Column, ColumnRead] = {}
        self._reviewed = False
        for column in replicates:
            self._stack(column)
        record(self)

    def __len__(self) -> int:
        return self._body.lines.size

    def has(self, column: Column) -> bool:
        return self._find(column) is not None or self._is_in_cells(column)

    def unit(self, column: Column) -> str:
        """The column's unit, as the file gives it."""
        unit = self._require(column).unit
        return unit or (self._read[column].unit if column in self._read else "")

    def numbers(self, column: Column, *, skip: BoolArray | None = None) -> FloatArray:
        """The column in SI units.

        An empty cell, a reading off the scale, or a row to `skip`, is NaN. Other text is refused.
        """
        if self._is_in_cells(column):
            return self._spreads(column)
        position, unit = self._use(column)
        values = self._body.parsed.get(position)
        if values is None or skip is not None or np.isinf(values).any():
            cells = self._cells(position)
            for row in np.flatnonzero(skip) if skip is not None else ():
                cells[row] = ""
            with self._blame_column(position):
                if column.dimension is units.TIME and is_clock(next(filter(None, cells), "")):
                    return self._times(cells, column, position)
                cells, unit = without_unit(self._bare(cells, position), column.dimension, unit)
                values = self._parse(cells, position)
        factor, offset = self._conversion(column, position, unit)
        self._read[column] = replace(self._read[column], unit=unit or column.dimension.usual or "")
        converted = values * factor
        return np.add(converted, offset, out=converted)

    def position(self, column: Column) -> int:
        return self._require(column).positions[0]

    def count_as_read(self, name: str, position: int, unit: str) -> None:
        """For a column that was taken from `as_written`."""
        column = Column(name, units.ARBITRARY, ())
        self._read[column] = ColumnRead(name, self._header(position), unit, position + 1)

    def read_as(self) -> TableRead:
        """Which columns have been read so far, and as what."""
        read = {one.name: one for one in sorted(self._read.values(), key=lambda one: one.number)}
        return TableRead(self.path.name, (*read.values(),), (*map(self._header, self._left()),))

    def review(self) -> list[Notice]:
        """What the columns that were not read say against the result. Only the first call tells."""
        if self._reviewed or not (left := self._left()):
            return []
        self._reviewed = True
        rows = slice(None, None, 1 + len(self) // _SAMPLE_ROWS)
        used = {c: self._rough(one.number - 1, rows, c) for c, one in self._read.items()}
        response = next((column for column in used if column.measured), None)
        if response is None or (y := used.pop(response)).dtype.kind == "U":
            return []
        xs = [v for c, v in used.items() if v.dtype.kind != "U" and c is not INTENSITY_SD]
        return [
            Notice(
                "rows_split",
                f"the column {self._header(position)!r} is not used, and it splits the rows into "
                f"different curves: {first_few(groups)}. They are treated as one. Give each a "
                "file of its own.",
            ).about(self.path.name)
            for position in left[:_MOST_REVIEWED]
            if (groups := splitting_labels(self._rough(position, rows), y, xs, [*used.values()]))
        ]

    def as_written(self) -> Iterator[tuple[int, str, FloatArray]]:
        """The position, header and unconverted values of each named column that holds numbers."""
        for position, header in self._names.items():
            values = self._body.parsed.get(position)
            if values is None or np.isinf(values).any():
                cells = self._cells(position)
                filled = [cell for cell in cells if cell and not numerals.is_off_scale(cell)]
                if 2 * sum(numerals.is_number(numerals.split_spread(c)[0]) for c in filled) <= len(
                    filled
                ):
                    continue
                with self._blame_column(position):
                    values = self._parse(self._bare(cells, position), position)
            if header and np.isfinite(values).any():
                yield position, header, values

    def labels(self, column: Column) -> NDArray[np.str_]:
        """The column as text."""
        position, _ = self._use(column)
        cells = self._body.text(position)
        if (guess := self._source.guessed_encoding) and not all(map(str.isascii, cells)):
            self._warn(
                position,
                Notice(
                    "encoding_assumed",
                    f"was read as {guess}. If that is wrong, name the encoding",
                    Setting("columns", {"encoding": "NAME"}),
                ),
            )
        # The apostrophe is the one that keeps a spreadsheet from running the text.
        return np.array([re.sub("^'(?=[-+=@])", "", c) if c[:1] == "'" else c for c in cells])

    def place(self, row: int | None = None) -> str:
        """The file and, for a row counted from 0, its line."""
        if row is None:
            return str(self.path)
        return f"{self.path}, line {self._body.lines[row]} (row {row + 1})"

    @contextlib.contextmanager
    def blame(self) -> Iterator[None]:
        """Make an InputError about this table's arrays name the file and the line."""
        try:
            yield
        except InputError as error:
            if error.names(self.path):
                raise
            raise error.reworded(f"{self.place(error.row)}: {error.reason}") from None

    def _cells(self, position: int) -> list[str]:
        cells = map(numerals.tidy, self._body.text(position))
        return ["" if numerals.is_missing(cell) else cell for cell in cells]

    def _bare(self, cells: list[str], position: int) -> list[str]:
        """Without spreads, and without the words for a reading off the scale, which are named."""
        off = [
            row for row, c in enumerate(cells) if not c[:1].isdigit() and numerals.is_off_scale(c)
        ]
        if off:
            lines = name_some("line", list(dict.fromkeys(self._body.lines[off].tolist())))
            text = f"is off the scale ({cells[off[0]]}), which is left out, in {lines}"
            self._warn(position, Notice("off_scale", text))
        for row in off:
            cells[row] = ""
        return [numerals.split_spread(cell)[0] for cell in cells]

    def _is_in_cells(self, column: Column) -> bool:
        """Whether it is the s.d. of an intensity that is written as 40.2 ± 0.3."""
        if column is not INTENSITY_SD or self._find(column) or not self._find(INTENSITY):
            return False
        return self._has_spread(self.position(INTENSITY))

    def _spreads(self, column: Column) -> FloatArray:
        position = self.position(INTENSITY)
        spreads = [numerals.split_spread(cell)[1] for cell in self._cells(position)]
        with self._blame_column(position):
            values = self._parse([spread.rstrip("%") for spread in spreads], position)
        if self.unit(INTENSITY) != "%" and any(relative := [s[-1:] == "%" for s in spreads]):
            values = np.where(relative, values * np.abs(self.numbers(INTENSITY)) / 100, values)
        self._read[column] = ColumnRead(column.name, self._header(position), "", position + 1)
        self._warn(position, note("spread_assumed", "has a ±, which is taken for one s.d"))
        return values

    def _has_spread(self, position: int) -> bool:
        cells = () if position in self._body.parsed else self._body.text(position)
        return any(
            numerals.split_spread(numerals.tidy(c))[1] for c in cells if "±" in c or "+" in c
        )

    def _rough(self, position: int, rows: slice, column: Column | None = None) -> NDArray[Any]:
        """Some rows of a column, to judge it by: as numbers if most are, and else as text."""
        as_text = column is not None and column.dimension is units.TEXT
        if position in self._body.parsed and not as_text:
            values = self._body.parsed[position][rows]
            return np.where(np.abs(values) < 1e100, values, np.nan)
        cells = self._body.text(position)[rows]
        values = np.array([numerals.rough_value(cell) for cell in cells])
        filled = sum(not (numerals.is_missing(c) or numerals.is_off_scale(c)) for c in cells)
        numeric = not as_text and 2 * np.isfinite(values).sum() > filled
        return values if numeric else np.array([cell[:60] for cell in cells])

    def _first_values(self, position: int) -> FloatArray | None:
        values = self._rough(position, slice(_SAMPLE_ROWS))
        if values.dtype.kind == "U":
            values = np.array([numerals.rough_value(cell) for cell in values.tolist()])
        return values if np.isfinite(values).any() else None

    def _header(self, position: int) -> str:
        return self.written_headers[position] or f"column {position + 1}"

    def _left(self) -> list[int]:
        read = {one.number - 1 for one in self._read.values()}
        read |= {i for c in self._read if (one := self._choices.get(c)) for i in one.positions}
        unread = (i for i in range(len(self.written_headers)) if i not in read)
        return [i for i in unread if self.written_headers[i] or self._sample(i) is not None]

    def _stack(self, column: Column) -> None:
        """Make a row of each replicate."""
        if column in self._choices or any(
            one and one.positions[1:] for one in self._choices.values()
        ):
            return
        choice = self._find(column, replicated=True)
        if choice and len(choice.positions) > 1:
            self._body = self._body.stacked(choice.positions)
            self._sample.cache_clear()
            self._names[choice.positions[0]] = ", ".join(map(self._header, choice.positions))
            self.warnings.append(
                note(
                    "replicates",
                    f"{first_few([repr(self._header(i)) for i in choice.positions])} are read as "
                    "replicates. Each reading counts as a row, across and then down.",
                ).about(self.path.name)
            )

    def _unused(self, name: str) -> str:
        return Notice(
            "no_effect",
            f"{self.path.name}: no column {name!r} is needed here, so naming it had no effect.",
        )

    def _find(self, column: Column, *, replicated: bool = False) -> Choice | None:
        if column not in self._choices:
            try:
                choice = self._chooser.choose(column, replicated=replicated)
            except InputError as error:
                raise error.about(self.path) from None
            if choice and (position := choice.positions[0]) in self._chosen:
                with contextlib.suppress(ValueError):
                    self.warnings.remove(self._unused(self._chosen[position]))
                stated = {self._chosen_unit(column, i, choice.unit) for i in choice.positions}
                choice = choice._replace(unit=" or ".join(sorted(stated - {""})))
            self._choices[column] = choice
        return self._choices[column]

    def _use(self, column: Column) -> tuple[int, str]:
        (position, *others), unit, doubt = self._require(column)
        if doubt:
            self._warn(position, doubt)
        if unit == "%" and position == 0 and self._layout.percent_in_doubt:
            text = "is read as percent. If its % only marks a comment, write # instead"
            self._warn(position, Notice("unit_assumed", text))
        replicates = tuple(map(self._header, others))
        read = ColumnRead(column.name, self._header(position), unit, position + 1, replicates)
        self._read.setdefault(column, read)
        return position, unit

    def _chosen_unit(self, column: Column, position: int, given: str) -> str:
        """The unit in the user's name for a column, which its own header must not contradict."""
        header, convert = self._layout.headers[position], column.dimension.conversion
        own = unit_in(column, header)
        if given and own and convert(own) not in (None, convert(given)):
            raise BadUnit(
                f"{self.path}: column {header!r} is in {own}, and is named as "
                f"{self._chosen[position]}. Leave the unit out of the name."
            )
        return given or own

    def _require(self, column: Column) -> Choice:
        found = self._find(column)
        if found is None:
            raise MissingColumn(
                f"{self.path} has no column {column.name}. {listed(self.written_headers)} Add it, "
                "or say which it is, by its header or its number.",
                remedy=Setting("columns", {column.name: "HEADER"}),
            )
        return found

    def _warn(self, position: int, said: Notice) -> None:
        warning = said.reworded(f"column {self._names[position]!r} {said}.").about(self.path.name)
        if warning not in self.warnings:
            self.warnings.append(warning)

    @contextlib.contextmanager
    def _blame_column(self, position: int) -> Iterator[None]:
        try:
            yield
        except InputError as error:
            raise error.reworded(
                f"{self.place(error.row)}, column {self._names[position]!r}: {error.reason}"
            ) from None

    def _times(self, cells: list[str], column: Column, position: int) -> FloatArray:
        seconds = clock_seconds(cells, f"{self._layout.headers[position]} {self._names[position]}")
        first = next(row for row, cell in enumerate(cells) if cell)
        # 00:00:05 is a stopwatch. A quench's time is matched with its trace's own clock later.
        stopwatch = seconds[first] < 3600 and " " not in cells[first] and "T" not in cells[first]
        if stopwatch or column is QUENCH_TIME:
            return seconds
        self.clock_start_s = float(seconds[first])
        self._warn(
            position,
            note("clock_times", f"holds clock times, which are counted from {cells[first]} as 0 s"),
        )
        return np.round(seconds - seconds[first], 9)

    def _parse(self, cells: list[str], position: int) -> FloatArray:
        return parse_cells(cells, self._source, self._layout.marks, partial(self._warn, position))

    def _conversion(self, column: Column, position: int, unit: str) -> tuple[float, float]:
        dimension = column.dimension
        if not unit and dimension.usual:
            unit = dimension.usual
            self._warn(position, Notice("unit_assumed", f"states no unit; read as {unit}"))
        conversion = (1.0, 0.0) if dimension.any_unit else dimension.conversion(unit)
        if conversion is None:
            cause = f"the unit {unit!r} is not understood" if unit else "it states no unit"
            raise BadUnit(
                f"{self.path}, column {self._names[position]!r}: {cause}. Put the unit in the "
                f"header, as in {column.name}, or name the column so.",
                remedy=Setting("columns", {column.name: position + 1}),
            )
        return conversion


def read_table(
    path: PathLike, columns: Mapping[str, str] | None = None, *, replicates: Sequence[Column] = ()
) -> Table:
    """Read a text table or a workbook.

    `columns` maps a name such as `temperature_C` to the file's own header, or to its number from 1.
    It may also state the file's `sheet`, `encoding`, `decimal` mark and `separator`.
    If one of `replicates` stands in several columns, each of its readings becomes a row.
    """
    path, columns = Path(path), {name: str(header) for name, header in (columns or {}).items()}
    content = read_bytes(path, LIMIT_MB)
    if b"\0" in content[:512]:
        from fluorox.io.instruments.native.unread import refuse_as_table

        refuse_as_table(content, path)
    return Table(open_source(content, path, columns), columns, replicates)
