"""The ways that a block of numbers holds series: in columns, in pairs of columns, as a matrix."""

import re
from collections.abc import Mapping
from dataclasses import replace
from typing import Any

import numpy as np

from fluorox.core.errors import Damaged, InputError, needs
from fluorox.core.notices import Setting
from fluorox.fluorescence.spectra.spectrum import SECONDS_IN, Spectrum
from fluorox.io.instruments import titles
from fluorox.io.instruments.export import Block, Export, damage, number_in, setting
from fluorox.io.tables.delimited import SPACES, Row
from fluorox.io.tables.numerals import is_number, split_unit
from fluorox.stats.arrays import BoolArray, FloatArray

OPTICAL_NM = (150, 3500)
_CLEAR_OF_RAYLEIGH_NM = 20
_NO_WAVELENGTH = re.compile(r"temp|conc|konz|time|zeit|pressure|\(K\)|°", re.IGNORECASE)


def series(
    x: FloatArray,
    y: FloatArray,
    x_title: str,
    y_title: str,
    metadata: Mapping[str, str],
    *,
    ceiling: float = np.inf,
    **fields: Any,
) -> Spectrum:
    """One series, described by its titles and settings. `ceiling` is the over-range reading."""
    length = np.flatnonzero(np.isfinite(x) | np.isfinite(y)).max(initial=-1) + 1
    x, y = x[:length], y[:length]
    if not length or not np.isfinite(x).all():
        raise InputError("a series is empty, or has a value without its x. Export the file again.")
    x_unit, kind = titles.x_unit_of(x_title), titles.kind_of(y_title)
    fields = titles.conditions(metadata) | fields
    if x_unit in SECONDS_IN or re.search("time|zeit|時間", x_title, re.IGNORECASE):
        kind = "kinetics"
    elif kind == "emission":
        mode = setting(
            metadata, r"(scan|spectrum|measure)\w* ?(mode|type)?$|スペクトルの種類|モード"
        )
        only_emission = fields.get("emission_nm") and not fields.get("excitation_nm")
        if only_emission or re.search(titles.EXCITATION, mode or "", re.IGNORECASE):
            kind = "excitation"
    fields = {"kind": kind, "x_unit": x_unit, "y_unit": titles.y_unit_of(y_title)} | fields
    # Values well above the ceiling have been scaled since they were measured.
    over_range = np.isinf(y) | ((y >= ceiling) & ~np.any(y > 1.002 * ceiling)) | _clipped(y)
    y = np.where(np.isinf(y), np.nan, y)
    return Spectrum(x, y, over_range=over_range, metadata=dict(metadata), **fields)


def title_row(export: Export, block: Block, back: int = 1) -> list[str]:
    """The row above the numbers, or an earlier one, with a cell for each column."""
    width = block.values.shape[1]
    cells = block.header[-back].cells if len(block.header) >= back else []
    too_few = export.source.separator == "," and back == 1 and 1 < sum(map(bool, cells)) < width
    if too_few and all("." not in cell for row in block.rows[:20] for cell in row.cells):
        raise InputError(
            "commas divide both the cells and the decimals, so the numbers cannot be told apart. "
            "Export it with tabs or semicolons."
        )
    return [*cells, *[""] * width][:width]


def in_columns(
    export: Export, block: Block, heads: list[str], metadata: Mapping[str, str], **fields: Any
) -> list[Spectrum]:
    """x in the first column and a series in each of the others, or a matrix, if it is one."""
    if matrix_axis(block.header, block.rows[0], block.rows[1:], export):
        return as_matrix(export, block, metadata, **fields)
    above = block.header[-1:] if block.values.shape[1] > 3 else []
    if above and 2 * sum(map(is_number, above[0].cells)) > block.values.shape[1]:
        raise damage(above[0])
    # Scans at several times or temperatures list them in a first row, which has no x.
    listed = np.isnan(block.values[0, 0])
    x, *others = block.values[int(listed) :].T
    if not others:
        raise InputError("it holds only one column of numbers. Export x and y together.")
    name = fields.pop("name", None) or export.path.stem
    names = (
        [name]
        if len(others) == 1
        else [f"{name} {i + 1}: {h}".rstrip(": ") for i, h in enumerate(heads[1:])]
    )
    return [
        series(x, y, heads[0], title, metadata, name=name, **fields)
        for y, title, name in zip(others, heads[1:], names, strict=True)
    ]


def matrix_axis(
    header: list[Row], first: Row, rest: list[Row], export: Export
) -> tuple[Row, FloatArray] | None:
    """The row that lists wavelengths across, if there is one, and those wavelengths."""
    if not rest:
        return None
    width = max(i for i, cell in enumerate(rest[-1].cells) if cell)
    cornerless = export.source.separator == SPACES and len(first.cells) == width
    inside = [first] if cornerless or (number_in(first.cells[0]) or 0) < OPTICAL_NM[0] else []
    for row in [*inside, *header[::-1][:3]]:
        cells = [cell for cell in row.cells[0 if row is first and cornerless else 1 :] if cell]
        if export.source.separator == SPACES:
            cells = cells[-width:]
        across = np.array([number_in(cell) or np.nan for cell in cells])
        steps = np.diff(across)
        optical = np.all((across >= OPTICAL_NM[0]) & (across <= OPTICAL_NM[1]))
        if len(cells) >= max(width, 2) and optical and (np.all(steps > 0) or np.all(steps < 0)):
            return row, across
    return None


def headed_scans(export: Export, block: Block) -> list[Spectrum]:
    """Scans under numbers that are no excitation wavelengths. Empty for a matrix, or for neither.

    Where nothing tells, as of 280, 290 and 300, it is a matrix, with a warning.
    """
    found = matrix_axis(block.header, block.rows[0], block.rows[1:], export)
    stated = export.settings.get("rows")
    if not found or stated not in (None, "wavelength"):
        return []
    top, across = found
    x, *others = (block.values[1:] if top is block.rows[0] else block.values).T
    if len(others) != across.size:
        return []
    heads = [cell for cell in top.cells if cell][-across.size :]
    corner = " ".join(cell for cell in top.cells if cell).removesuffix(" ".join(heads)).strip()
    units = {split_unit(head)[1] for head in heads} - {""}
    # A line such as `Excitation, 394` or `Temperature, 298` is a setting of all the scans.
    lines = [" ".join(row.cells) for row in block.header if row.line < top.line]
    said = " ".join([*(line for line in lines if not re.search(r"\d", line)), corner])
    if not stated and units <= {"nm"}:
        named = re.search(rf"{titles.EXCITATION}|\beem\b", said, re.IGNORECASE)
        if units or named or _has_rayleigh_line(x, across, others):
            return []
        steps = np.diff(across)
        is_matrix = np.allclose(steps, steps[0], rtol=0.2) and not _NO_WAVELENGTH.search(said)
        export.warnings.add(
            "excitation_assumed" if is_matrix else "not_a_matrix",
            "nothing says that the numbers over its columns are excitation wavelengths, and not "
            f"temperatures or the like. They are read as {'such' if is_matrix else 'names'}.",
            [Setting("columns", {"rows": rows}) for rows in ("emission", "wavelength")],
        )
        if is_matrix:
            return []
    return [series(x, y, corner, "", {}, name=head) for y, head in zip(others, heads, strict=True)]


def _has_rayleigh_line(down: FloatArray, across: FloatArray, scans: list[FloatArray]) -> bool:
    """Whether the scans spike, or are cut away, at the wavelength that heads each."""
    marked = []
    for at, y in zip(across, scans, strict=True):
        apart = np.abs(down - at)
        near, beside = y[apart <= 5], y[(apart > 15) & (apart <= 30)]
        if near.size and np.isfinite(beside).any():
            level = np.nanmax(np.abs(beside))
            marked.append(
                not np.isfinite(near).all()
                or near.max() > 2 * level
                or (not near.any() and level > 0)
            )
    return len(marked) > 2 and 2 * sum(marked) > len(marked)


def as_matrix(
    export: Export,
    block: Block,
    metadata: Mapping[str, str],
    *,
    rows_are: str | None = None,
    **fields: Any,
) -> list[Spectrum]:
    """An emission scan for each excitation. `rows_are` is the vendor's habit, if it has one."""
    found = matrix_axis(block.header, block.rows[0], block.rows[1:], export)
    assert found
    top, across = found
    for row in block.header:
        if row.line > top.line and any(map(is_number, row.cells)):
            raise damage(row)
    values = block.values[1:] if top is block.rows[0] else block.values
    down, cells = values[:, 0], values[:, 1:]
    if cells.shape[1] != across.size:
        raise Damaged(
            f"line {top.line} lists {across.size} wavelengths over {cells.shape[1]} columns. The "
            "file is damaged: export it again."
        )
    if _rows_are(export, export.lines[top.line - 1], down, across, cells, rows_are) == "excitation":
        excitation, emission = down, across
    else:
        excitation, emission, cells = across, down, cells.T
    require_span(metadata, excitation, titles.EXCITATION)
    require_span(metadata, emission, titles.EMISSION)
    fields |= {"kind": "eem", "emission_nm": None}
    return [
        replace(
            series(emission, y, "nm", "", metadata, **fields),
            name=f"ex {at:g} nm",
            excitation_nm=float(at),
        )
        for at, y in zip(excitation, cells, strict=True)
    ]


def require_span(metadata: Mapping[str, str], axis: FloatArray, side: str) -> None:
    """The data must reach the first and the last wavelength that the header states."""
    slack = 0.99 * np.median(np.abs(np.diff(axis))) if axis.size > 1 else 0
    for end in (r"\bstart\b|開始|开始", r"\bend\b|\bstop\b|終了|结束"):
        stated = number_in(setting(metadata, rf"^({side}).*({end})"))
        if stated and not axis.min() - slack <= stated <= axis.max() + slack:
            raise Damaged(
                f"its data run from {axis[0]:g} to {axis[-1]:g} nm, and its header says that they "
                f"reach {stated:g}. The file is damaged or cut short: export it again."
            )


def _rows_are(
    export: Export,
    top: str,
    down: FloatArray,
    across: FloatArray,
    cells: FloatArray,
    habit: str | None,
) -> str:
    if stated := export.settings.get("rows"):
        if stated not in ("excitation", "emission"):
            raise InputError(f"rows={stated} is not known. Use excitation or emission.")
        return stated
    # A corner cell such as EX/EM names the rows and then the columns.
    ex, em = (re.search(word, top, re.IGNORECASE) for word in (titles.EXCITATION, titles.EMISSION))
    if ex and em:
        return "excitation" if ex.start() < em.start() else "emission"
    # Light comes out at a longer wavelength than it went in at.
    shift, known = down[:, None] - across, np.isfinite(cells)
    stokes, reverse = (
        max(cells[known & side].mean(), 0) if (known & side).any() else 0
        for side in (shift > _CLEAR_OF_RAYLEIGH_NM, shift < -_CLEAR_OF_RAYLEIGH_NM)
    )
    if reverse > (10 if habit else 1) * stokes:
        raise needs(
            "the matrix seems to have emission across, and its corner cell does not say. Say "
            "whether its rows are excitation or emission.",
            Setting("columns", {"rows": "excitation"}),
            Setting("columns", {"rows": "emission"}),
            *[Setting("columns", {"rows": "wavelength"})] * (not habit),
        )
    if not habit and stokes <= 2 * reverse:
        export.warnings.add(
            "rows_assumed",
            "the matrix is read with emission down. If not, say that its rows are excitation.",
            Setting("columns", {"rows": "excitation"}),
        )
    return habit or "emission"


def _clipped(y: FloatArray) -> BoolArray:
    """A flat top with steep sides, which a rounded peak does not have."""
    known = y[np.isfinite(y)]
    top = y == known.max(initial=0)
    steps = np.abs(np.diff(np.where(np.isinf(y), np.nan, y)))
    sides = steps[(top[1:] != top[:-1]) & (steps > 0)]
    if not (top[2:] & top[1:-1] & top[:-2]).any() or not sides.size or known.max() <= 0:
        return np.zeros(y.size, bool)
    digits = next((n for n in range(9) if np.array_equal(known.round(n), known)), 9)
    return top & (sides.max() > max(10.0 ** (1 - digits), 2.5 * np.diff(np.unique(known)).min()))
