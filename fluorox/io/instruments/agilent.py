"""Agilent (Varian) Cary and Cary Eclipse: sample names, titles, then x and y for each sample."""

import re
from dataclasses import replace
from itertools import pairwise

from fluorox.core.errors import InputError
from fluorox.fluorescence.spectra.spectrum import Spectrum
from fluorox.io.instruments.export import Export, damage
from fluorox.io.instruments.layouts import series, title_row
from fluorox.io.instruments.titles import kind_of, x_unit_of
from fluorox.io.tables.delimited import Row
from fluorox.io.tables.layout import is_comment

NAME = "Agilent Cary"
_Y_TITLES = ("abs", "%t", "%r", "intensity (a.u.)")
_ECLIPSE_CEILING = 1000


def recognises(export: Export) -> bool:
    top = _titles_at(export.first_rows)
    if top is None:
        return False
    names, heads = (row.cells for row in export.first_rows[top - 1 : top + 1])
    if any(heads[2:]):
        return sum(map(bool, names)) > 1
    # A single pair is like any table with a title.
    typical = len(names) > 2 and heads[0].endswith(")") and heads[1].casefold() in _Y_TITLES
    return typical or bool(re.search(r"Instrument\s+Cary|Collection Time", export.source.text))


def _titles_at(rows: list[Row]) -> int | None:
    for index, (names, heads) in enumerate(pairwise(row.cells for row in rows[:10]), 1):
        heads = [cell for cell in heads if cell]
        paired = len(heads) % 2 == 0 and not any(names[1::2])
        if paired and all(map(x_unit_of, heads[::2])):
            return index
    return None


def read(export: Export) -> list[Spectrum]:
    # A sample's name may be a number, so the names above and below are kept from the numbers.
    rows = [row for row in export.rows if not is_comment(row.cells)]
    start = (_titles_at(rows) or 0) + 1
    ends = (
        i
        for i in range(start, len(rows))
        if rows[i].line > rows[i - 1].line + 1 and not any(rows[i].cells[1:])
    )
    stop = next(ends, len(rows))
    block = export.block(rows[start:stop])
    if block.header or block.footer:
        raise damage((block.header + block.footer)[0])
    block = replace(block, header=rows[:start], footer=rows[stop:])
    heads, names = title_row(export, block), title_row(export, block, 2)[::2]
    if len(heads) != sum(map(bool, block.header[-1].cells)):
        raise InputError("its columns do not match their titles. Export it again.")
    scans = []
    for index, footer in enumerate(_footers(block.footer, names)):
        x, y = block.values.T[2 * index : 2 * index + 2]
        x_title, y_title = heads[2 * index : 2 * index + 2]
        fields: dict = {"name": names[index]}
        if kind_of(y_title) == "emission":
            fields["ceiling"] = _ECLIPSE_CEILING
        if fixed := re.search(r"_E([XM])_(\d+(?:[.,]\d+)?)", names[index]):
            side = "excitation_nm" if fixed[1] == "X" else "emission_nm"
            fields[side] = float(fixed[2].replace(",", "."))
        scans.append(series(x, y, x_title, y_title, export.metadata(footer), **fields))
    if len(scans) > 1 and all(scan.kind == "emission" and "_EX_" in scan.name for scan in scans):
        return [replace(scan, kind="eem") for scan in scans]
    return scans


def _footers(rows: list[Row], names: list[str]) -> list[list[Row]]:
    """Each sample's part of the footer, which begins with its name after an empty line."""
    parts: list[list[Row]] = [[] for _ in names]
    index, previous = -1, 0
    for row in rows:
        if row.line > previous + 1 and row.cells[0] in names[index + 1 :]:
            index = names.index(row.cells[0], index + 1)
        parts[max(index, 0)].append(row)
        previous = row.line
    return parts
