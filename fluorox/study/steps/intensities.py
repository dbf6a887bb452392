"""The intensities of a calibration or cuvette table, and the optics that a table states."""

from __future__ import annotations

import re
from dataclasses import replace
from typing import TYPE_CHECKING

import numpy as np

from fluorox.core.errors import InputError
from fluorox.fluorescence.calibration.curve import Optics
from fluorox.io.tables import columns as known
from fluorox.io.tables.numerals import is_missing, is_number
from fluorox.io.tables.reader import Table
from fluorox.stats.arrays import FloatArray

if TYPE_CHECKING:
    from fluorox.study.steps.preparation import SpectrumSettings

_FILE_NAME = re.compile(r".+\.[A-Za-z]\w{1,15}")


def read_intensities(
    table: Table, optics: Optics | None = None, spectrum: SpectrumSettings | None = None
) -> tuple[FloatArray, Optics]:
    """Each row's intensity, typed or from the spectrum that it names, and their optics."""
    optics = stated_optics(table, optics)
    values, files = np.full(len(table), np.nan), {}
    if table.has(known.INTENSITY) or not table.has(known.SPECTRUM):
        cells = table.labels(known.INTENSITY).tolist()
        files = {row: cell for row, cell in enumerate(cells) if _is_file(cell)}
        skip = np.isin(np.arange(len(table)), list(files)) if files else None
        values = table.numbers(known.INTENSITY, skip=skip)
    if table.has(known.SPECTRUM):
        # A typed intensity is kept: the file beside it is then only a record of where it came from.
        names = table.labels(known.SPECTRUM).tolist()
        files = {int(r): names[r] for r in np.flatnonzero(np.isnan(values)) if names[r]} | files
    if files:
        from fluorox.study.steps.spectrum_rows import read_rows

        found, optics = read_rows(table, dict(sorted(files.items())), optics, spectrum)
        values[list(found)] = list(found.values())
    elif spectrum is not None and spectrum != type(spectrum)():
        table.warnings.add(
            "no_effect", "No row is read from a spectrum, so the settings for spectra play no part."
        )
    return values, optics


def _is_file(cell: str) -> bool:
    return bool(_FILE_NAME.fullmatch(cell)) and not is_number(cell) and not is_missing(cell)


def stated_optics(table: Table, given: Optics | None) -> Optics:
    """`given`, completed from the table's wavelength and reference columns, which must agree."""
    optics = given or Optics()
    for column in (known.EXCITATION, known.EMISSION, known.REFERENCE):
        if not table.has(column):
            continue
        cells = table.labels(column) if column is known.REFERENCE else table.numbers(column)
        values, first_rows = np.unique(cells, return_index=True)
        for row, value in sorted(zip(first_rows.tolist(), values.tolist(), strict=True)):
            if value == "" or value != value:
                continue
            try:
                optics.require_match(Optics(**{column.name: value}))
            except InputError:
                raise InputError(
                    f"{table.place(row)}: {column.name} is {value!r} here and "
                    f"{getattr(optics, column.name)!r} elsewhere. Keep such readings apart."
                ) from None
            optics = replace(optics, **{column.name: value})
    return optics
