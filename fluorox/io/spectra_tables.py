"""Series from a plain table, and series as a table."""

from collections.abc import Mapping, Sequence
from typing import Any

import numpy as np

from fluorox.core.errors import InputError, MissingColumn
from fluorox.core.notices import Setting
from fluorox.fluorescence.spectra.spectrum import SECONDS_IN, Kind, Spectrum
from fluorox.io.csv_output import csv_bytes
from fluorox.io.instruments.titles import kind_of, x_unit_of, y_unit_of
from fluorox.io.tables import columns as known
from fluorox.io.tables.columns import Column
from fluorox.io.tables.reader import Table
from fluorox.stats.arrays import FloatArray, in_words, name_rows

_AXES = (known.WAVELENGTH, known.EMISSION, known.EXCITATION, known.TIME)
_KINDS: dict[Column, Kind] = {
    known.ABSORBANCE: "absorbance",
    known.TRANSMITTANCE: "transmittance",
    known.INTENSITY: "emission",
}
_NOT_SERIES = (*_AXES, known.RUN, known.INTENSITY_SD)


def table_series(table: Table, wanted: Column | None, named: Mapping[str, str]) -> list[Spectrum]:
    """The column that is named or wanted; else each one of numbers, with the x to its left."""
    axis = next((axis for axis in _AXES if _runs(table, axis)), None)
    if axis is None:
        raise MissingColumn(
            f"{table.path} is no instrument's export that fluorox knows, and has no column of "
            f"wavelength_nm or time_s that varies. Its columns are "
            f"{in_words(map(repr, table.headers[:20] or ['unnamed']))}. Say which is which.",
            remedy=Setting("columns", {"wavelength_nm": 1}),
        )
    si_unit = "s" if axis is known.TIME else "nm"
    chosen = [column for column in _KINDS if any(map(column.match, named))]
    if not chosen and wanted and sum(bool(wanted.match(header)) for header in table.headers) == 1:
        chosen = [wanted]
    if chosen:
        x = table.numbers(axis)
        return [
            _series(
                table,
                axis,
                x,
                si_unit,
                f"{c.name} ({table.unit(c)})".removesuffix(" ()"),
                table.numbers(c),
            )
            for c in chosen
        ]

    written = {position: (header, values) for position, header, values in table.as_written()}
    xs = [i for i, (header, _) in written.items() if _is(axis, header) and x_unit_of(header)]
    scans: list[Spectrum] = []
    for position, (header, y) in written.items():
        if any(_is(column, header) for column in _NOT_SERIES):
            continue
        table.count_as_read(f"series {len(scans) + 1}", position, y_unit_of(header))
        if xs:
            title, x = written[at := max((i for i in xs if i < position), default=xs[0])]
            name = axis.name + f" {xs.index(at) + 1}" * (at != xs[0])
            table.count_as_read(name, at, x_unit_of(title))
            scans.append(_series(table, axis, x, x_unit_of(title), header, y))
        else:
            scans.append(_series(table, axis, table.numbers(axis), si_unit, header, y))
    if not scans:
        raise MissingColumn(f"{table.path} has no column of numbers beside {axis.name}. Add one.")
    return scans


def _is(column: Column, header: str) -> bool:
    match = column.match(header)
    return bool(
        match and (not match.unit or ":" in match.unit or column.dimension.conversion(match.unit))
    )


def _runs(table: Table, axis: Column) -> bool:
    """Whether the table has this column, and it varies; one that does not is a setting."""
    count = sum(_is(axis, header) for header in table.headers)
    if count != 1:
        return count > 1
    values = table.numbers(axis)
    return np.unique(values[np.isfinite(values)]).size > 1


def _series(
    table: Table, axis: Column, x: FloatArray, x_unit: str, header: str, y: FloatArray
) -> Spectrum:
    kept = np.isfinite(x)
    if np.any(halves := kept != np.isfinite(y)):
        table.warnings.add(
            "missing_value", f"{table.path.name}: a value is missing in {name_rows(halves)}."
        )
    if not kept.any():
        raise InputError(f"{table.path} has no {axis.name} for {header!r}. Add it.")
    kind = next((kind for column, kind in _KINDS.items() if column.match(header)), kind_of(header))
    if axis is known.TIME:
        kind = "kinetics"
    elif kind in ("emission", "unknown") and (axis is known.EXCITATION or "excitation" in header):
        kind = "excitation"
    fixed: dict[str, Any] = {}
    for column in (known.EXCITATION, known.EMISSION):
        if column is not axis and table.has(column):
            values = np.unique(table.numbers(column)[kept])
            if values.size > 1 and np.isfinite(values[1]):
                raise InputError(
                    f"{table.path} holds scans at several {column.name}, one below another. Lay "
                    "them side by side, as a matrix with EM/EX in its corner."
                )
            fixed[column.name] = float(values[0]) if np.isfinite(values[0]) else None
    return Spectrum(x[kept], y[kept], kind, header, x_unit, y_unit_of(header), **fixed)


def spectra_csv(series: Sequence[Spectrum]) -> bytes:
    """CSV that `read_spectra` reads back. An over-range point is an empty cell."""
    import pandas as pd

    first = series[0]
    shared = all(np.array_equal(scan.x, first.x) and scan.x_unit == first.x_unit for scan in series)
    is_matrix = (
        shared and len(series) > 1 and all(s.kind == "eem" and s.excitation_nm for s in series)
    )
    columns = []
    for scan in series:
        if scan is first or not shared:
            axis = "time" if scan.x_unit in SECONDS_IN else "wavelength"
            title = "EM/EX" if is_matrix else f"{axis} ({scan.x_unit})"
            columns.append(pd.Series(scan.x, name=title))
        title = f"{scan.excitation_nm:.10g}" if is_matrix else _y_title(scan, len(series) > 1)
        columns.append(pd.Series(scan.usable, name=title))
    if len(series) == 1 and first.excitation_nm and first.kind != "excitation":
        columns.append(pd.Series(first.excitation_nm, range(first.x.size), name="excitation_nm"))
    return csv_bytes(pd.concat(columns, axis=1))


def _y_title(scan: Spectrum, with_name: bool) -> str:
    titles = {"emission": "intensity", "eem": "intensity", "kinetics": "intensity", "unknown": "y"}
    title = titles.get(scan.kind, scan.kind) + " (%)" * (scan.y_unit == "%")
    return f"{scan.name}: {title}" if with_name else title
