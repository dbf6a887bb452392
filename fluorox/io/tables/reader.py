"""The one reader of tables: columns by their meaning, in SI units, and errors by line."""

import contextlib
import re
from collections.abc import Iterator, Mapping
from functools import partial
from pathlib import Path

import numpy as np
from numpy.typing import NDArray

from fluorox.core.errors import BadUnit, InputError, MissingColumn, did_you_mean, needs
from fluorox.core.notices import Notice, Notices, Setting, note
from fluorox.io.files import PathLike, read_bytes
from fluorox.io.tables import numerals, units
from fluorox.io.tables.body import read_body
from fluorox.io.tables.clocks import clock_seconds, is_clock
from fluorox.io.tables.columns import QUENCH_TIME, Column
from fluorox.io.tables.delimited import FILE_SETTINGS, LIMIT_MB, Source, open_source
from fluorox.io.tables.layout import find_layout
from fluorox.io.tables.numbers import parse_cells, without_unit
from fluorox.stats.arrays import BoolArray, FloatArray, in_words

_HEADERS_SHOWN = 20


class Table:
    """A file's rows. `warnings` grows as columns are read; pass it on with the result.

    After clock times are read, `clock_start_s` is the time of day that became 0.
    """

    def __init__(self, source: Source, columns: Mapping[str, str]):
        self._source = source
        self._layout = find_layout(source)
        self._body = read_body(source, self._layout)
        self.path = source.path
        self.warnings = Notices([*source.warnings, *self._body.warnings])
        self.clock_start_s: float | None = None
        if not len(self):
            raise InputError(
                f"{self.path} has no rows of data under a header. Check that it is the right file."
            )
        self._chosen = {
            self._position(header): name
            for name, header in columns.items()
            if name not in FILE_SETTINGS
        }
        written = self._layout.headers
        self._names = {i: self._chosen.get(i, header) for i, header in enumerate(written)}
        self.headers = [name for name in self._names.values() if name]
        # Each is withdrawn when a command asks for its column, so only a mistyped name is left.
        self.warnings += map(self._unused, self._chosen.values())

    def __len__(self) -> int:
        return self._body.lines.size

    def has(self, column: Column) -> bool:
        return self._find(column) is not None

    def unit(self, column: Column) -> str:
        """The column's unit, as the file gives it."""
        return self._require(column)[1]

    def numbers(self, column: Column, *, skip: BoolArray | None = None) -> FloatArray:
        """The column in SI units. An empty cell, or a row to `skip`, is NaN; text is refused."""
        position, unit = self._require(column)
        values = self._body.parsed.get(position)
        if values is None or skip is not None or np.isinf(values).any():
            cells = self._cells(position)
            for row in np.flatnonzero(skip) if skip is not None else ():
                cells[row] = ""
            with self._blame_column(position):
                if column.dimension is units.TIME and is_clock(next(filter(None, cells), "")):
                    return self._times(cells, column, position)
                cells, unit = without_unit(cells, column.dimension, unit)
                values = self._parse(cells, position)
        factor, offset = self._conversion(column, position, unit)
        converted = values * factor
        return np.add(converted, offset, out=converted)

    def position(self, column: Column) -> int:
        return self._require(column)[0]

    def as_written(self) -> Iterator[tuple[int, str, FloatArray]]:
        """The position, header and unconverted values of each named column that holds numbers."""
        for position, header in self._names.items():
            values = self._body.parsed.get(position)
            if values is None or np.isinf(values).any():
                cells = self._cells(position)
                filled = [cell for cell in cells if cell]
                if 2 * sum(map(numerals.is_number, filled)) <= len(filled):
                    continue
                with self._blame_column(position):
                    values = self._parse(cells, position)
            if header and np.isfinite(values).any():
                yield position, header, values

    def labels(self, column: Column) -> NDArray[np.str_]:
        """The column as text."""
        position, _ = self._require(column)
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

    def _position(self, wanted: str) -> int:
        """The column that the user means: by its header, with or without its unit, or number."""
        written = self._layout.headers
        for form in (str, units.words_of, lambda text: units.words_of(re.split(r"[(\[]", text)[0])):
            found = [
                i for i, header in enumerate(written) if header and form(header) == form(wanted)
            ]
            if len(found) == 1:
                return found[0]
            if found:
                raise InputError(
                    f"{self.path} has {len(found)} columns {wanted!r}. Choose one by its number: "
                    f"{in_words((str(i + 1) for i in found), 'or')}."
                )
        if re.fullmatch("[0-9]{1,6}", wanted) and 1 <= int(wanted) <= len(written):
            return int(wanted) - 1
        raise MissingColumn(
            f"{self.path} has no column {wanted!r}.{did_you_mean(wanted, written)} {self._listed()}"
        )

    def _listed(self) -> str:
        named = [repr(header) for header in self._layout.headers if header]
        if not named:
            return f"It has no header, and columns 1 to {len(self._layout.headers)}."
        return f"Its columns are {in_words(named[:_HEADERS_SHOWN])}."

    def _unused(self, name: str) -> str:
        return Notice(
            "no_effect",
            f"{self.path.name}: no column {name!r} is needed here, so naming it had no effect.",
        )

    def _find(self, column: Column) -> tuple[int, str] | None:
        # What the user chose comes first, then the best spelling, then a unit that fits.
        matches = sorted(
            (
                (i not in self._chosen, match[0], not column.dimension.conversion(match[1])),
                i,
                match[1],
            )
            for i, name in self._names.items()
            if name and (match := column.match(name))
        )
        if not matches:
            return None
        rivals = [i for rank, i, _ in matches if rank == matches[0][0]]
        if len(rivals) > 1:
            raise needs(
                f"{self.path}: {in_words(repr(self._names[i]) for i in rivals)} could each be "
                f"{column.name}. Choose one by its number.",
                Setting("columns", {column.name: rivals[0] + 1}),
            )
        _, position, unit = matches[0]
        if position in self._chosen:
            with contextlib.suppress(ValueError):
                self.warnings.remove(self._unused(self._chosen[position]))
            unit = self._chosen_unit(column, position, unit)
        return position, unit

    def _chosen_unit(self, column: Column, position: int, given: str) -> str:
        """The unit in the user's name for a column, which its own header must not contradict."""
        header, convert = self._layout.headers[position], column.dimension.conversion
        own = column.unit_in(header)
        if given and own and convert(own) not in (None, convert(given)):
            raise BadUnit(
                f"{self.path}: column {header!r} is in {own}, and is named as "
                f"{self._chosen[position]}. Leave the unit out of the name."
            )
        return given or own

    def _require(self, column: Column) -> tuple[int, str]:
        found = self._find(column)
        if found is None:
            raise MissingColumn(
                f"{self.path} has no column {column.name}. {self._listed()} Add it, or say which "
                "it is, by its header or its number.",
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


def read_table(path: PathLike, columns: Mapping[str, str] | None = None) -> Table:
    """Read a text table or a workbook.

    `columns` maps a name such as `temperature_C` to the file's own header, or to its number from 1.
    It may also state the file's `sheet`, `encoding`, `decimal` mark and `separator`.
    """
    path, columns = Path(path), {name: str(header) for name, header in (columns or {}).items()}
    return Table(open_source(read_bytes(path, LIMIT_MB), path, columns), columns)
