"""Where a table's header and data are, among titles, units and comments."""

import re
from collections import Counter
from dataclasses import dataclass
from itertools import dropwhile

from fluorox.core.errors import BadUnit, InputError
from fluorox.io.tables.delimited import SPACES, Row, Source, split
from fluorox.io.tables.numerals import (
    is_missing,
    is_off_scale,
    is_reading,
    proven_marks,
    split_spread,
    tidy,
)
from fluorox.io.tables.units import looks_like_unit, unit_key, words_of

# A spreadsheet's errors, such as #N/A and #DIV/0!, are cells and not comments.
_COMMENT = re.compile(r"#(?!N/A|NV$|[A-Z/0]+[!?])|//|% |```")
_NUMBERED = re.compile(r"# ?\d+")
_MOST_SETTINGS = 100
_SAMPLE_CELLS = 600


@dataclass(frozen=True)
class Layout:
    headers: list[str]  # with the units row merged in; empty text where a column has no name
    header_rows: list[list[str]]  # as written, to recognise them if they come again
    first_line: int  # of the data, from 1
    numeric: frozenset[int]  # the columns that mostly hold values
    numbered: bool  # rows begin with labels such as #1, which are then no comments
    marks: set[str]  # the decimal marks that the first rows prove
    percent_in_doubt: bool  # the % that opens the header may only mark a comment


def is_comment(cells: list[str], numbered: bool = False) -> bool:
    return bool(_COMMENT.match(cells[0])) and not (numbered and _NUMBERED.fullmatch(cells[0]))


def find_layout(source: Source) -> Layout:
    head = source.head()
    everything = list(source.rows(head))
    numbered = all(_NUMBERED.fullmatch(row.cells[0]) for row in everything[len(everything) // 2 :])
    rows = [
        row
        for row in everything
        if not is_comment(row.cells, numbered)
        or _opens_with_percent(row, everything[-1], source.separator)
    ]
    step = 1 + min(sum(len(row.cells) for row in rows) // _SAMPLE_CELLS, len(rows) // 10)
    sample = rows[::-step][::-1]
    numeric = _numeric_columns(sample)
    start = _first_data_row(rows, numeric)
    if (names := _names_below(rows, start)) is not None:
        start = names + _first_data_row(rows[names:], numeric)
    if start >= len(rows):
        raise InputError(
            f"{source.path} has no rows of data under a header. Check that it is the right file."
        )
    first = rows[start]
    header_rows = _header_rows(rows[:start], len(numeric))
    comments = [row for row in everything if row.line < first.line and is_comment(row.cells)]
    if not header_rows or _filled(header_rows[0]) < len(numeric):
        header_rows = _commented_header(comments, head, first, source.separator) or header_rows
    cells = [row.cells for row in header_rows]
    if source.separator == SPACES:
        cells = [_aligned(row, head[row.line - 1], len(first.cells)) for row in header_rows]
        if len({len(row) for row in cells}) > 1:
            raise BadUnit(
                f"{source.path}, line {header_rows[1].line}: there is not a unit for every column, "
                "so it is unclear which has which. Write - for a column without a unit."
            )
    headers = _with_units(*cells) if cells else [""] * len(first.cells)
    doubt = False
    if headers and headers[0].startswith("% "):
        # MATLAB marks its comments so, and then writes names such as mass_fraction.
        if re.search(r"_frac\w*$", headers[0]):
            headers[0] = headers[0][2:]
        else:
            commented = sum(line.startswith("%") for line in head[: first.line]) > 1
            doubt = commented or len(headers[0]) < 4 or "_" in headers[0]
    data = (
        split_spread(tidy(cell))[0]
        for row in sample
        if row.line >= first.line
        for cell in row.cells
    )
    # Files that were joined repeat their header, and the data begin after the first.
    twin = next((i for i in range(start) if cells and rows[i].cells == cells[0]), start)
    first = rows[min(twin + len(cells), start)] if rows[twin] not in header_rows else first
    return Layout(headers, cells, first.line, numeric, numbered, proven_marks(data), doubt)


def _filled(row: Row) -> int:
    return sum(map(bool, row.cells))


def _opens_with_percent(row: Row, last: Row, separator: str) -> bool:
    """Whether the row is a header such as `% oil,intensity`, which looks like a comment."""
    fits = separator != SPACES and len(row.cells) == len(last.cells) and _filled(row) > 1
    return fits and row.cells[0].startswith("% ") and not any(map(is_reading, row.cells))


def _numeric_columns(rows: list[Row]) -> frozenset[int]:
    patterns = [frozenset(i for i, c in enumerate(row.cells) if is_reading(c)) for row in rows]
    # Settings above a short table may outnumber its rows, but they hold one value each.
    patterns = [pattern for pattern in patterns if pattern]
    table = list(dropwhile(lambda pattern: len(pattern) < 2, patterns))
    patterns = table if len(table) > 1 else patterns
    counts = Counter(column for pattern in patterns for column in pattern)
    return frozenset(column for column, count in counts.items() if 2 * count >= len(patterns))


def _first_data_row(rows: list[Row], numeric: frozenset[int]) -> int:
    def tally(index: int) -> tuple[int, int]:
        cells = [c for i, c in enumerate(rows[index].cells) if i in numeric and not is_missing(c)]
        cells = [cell for cell in cells if not is_off_scale(cell)]
        values = sum(map(is_reading, cells))
        return values, len(cells) - values

    def is_data(index: int) -> bool:
        values, words = tally(index)
        return values > 0 and values >= words

    if not numeric:
        return 1 + max(range(len(rows)), key=lambda index: _filled(rows[index]), default=0)
    clean = (
        index
        for index in range(len(rows))
        if tally(index) == (len(numeric), 0) and (index + 1 == len(rows) or tally(index + 1)[0])
    )
    start = next(clean, None)
    if start is None:
        start = next((index for index in range(len(rows)) if is_data(index)), len(rows))
    # The first rows may have gaps, slips or notes among them, and are data all the same.
    for index in reversed(range(start)):
        values, words = tally(index)
        if is_data(index) and (not words or any(_filled(row) > 1 for row in rows[:index])):
            start = index
        elif values or (words and (_filled(rows[index]) > 1 or len(rows[start].cells) == 1)):
            break
        elif index and not words and _filled(rows[index]) > 1 and not _is_units(rows[index]):
            start = index
    return start


def _names_below(rows: list[Row], start: int) -> int | None:
    """Settings such as `Range,200,900` look like data, but a fuller row of names follows them."""
    fullest = max([1, *map(_filled, rows[:start])])
    for index in range(start, min(start + _MOST_SETTINGS, len(rows) - 1)):
        words = [cell for cell in rows[index].cells if not (is_missing(cell) or is_off_scale(cell))]
        if len(words) > fullest and not any(map(is_reading, words)):
            return index
    return None


def _header_rows(above: list[Row], width: int) -> list[Row]:
    """The row of names and, if there is one, the row of units. A row of remarks may follow them."""
    least = 2 if any(_filled(row) > 1 for row in above) or width > 1 else 1
    block = [row for row in above if _filled(row) >= least or _is_units(row)][-3:]
    for index in reversed(range(1, len(block))):
        names, units = block[index - 1 : index + 1]
        fits = names.line + 1 == units.line and _filled(names) >= min(_filled(units), width)
        if fits and _is_units(units, surely=index + 1 < len(block)):
            return [names, units]
    return block[-1:]


def _is_units(row: Row, *, surely: bool = False) -> bool:
    cells = [cell for cell in row.cells if cell]
    units = [c for c in cells if c[0] + c[-1] in ("()", "[]") or looks_like_unit(c)]
    if units or all(not cell.strip("-–—") for cell in cells):
        units += filter(is_missing, cells)
    # These are names as often as they are units.
    telling = any(cell not in ("A", "C", "F", "V", "m", "h", "Abs", "OD") for cell in units)
    return 2 * len(units) > len(cells) or (2 * len(units) == len(cells) and telling and not surely)


def _commented_header(
    comments: list[Row], head: list[str], first: Row, separator: str
) -> list[Row]:
    """numpy and gnuplot write the header as a comment."""
    bare = [head[row.line - 1].lstrip().lstrip("#%/").lstrip(" ") for row in comments[-2:]]
    rows = [Row(row.line, split(b, separator)) for row, b in zip(comments[-2:], bare, strict=True)]
    found = _header_rows([row for row in rows if len(row.cells) == len(first.cells)], 1)
    if found and head[found[0].line - 1].lstrip().startswith("% "):
        found[0].cells[0] = f"% {found[0].cells[0]}"
    return found


def _aligned(row: Row, line: str, width: int) -> list[str]:
    """Names with single spaces in them, where wider gaps divide the columns; or Date and Time."""
    by_gaps = re.split(r"\s{2,}|\t", line.strip())
    dated = split(re.sub(r"(?i)\bdate\s+time\b", "time", line), SPACES)
    percent = [" ".join(row.cells[:2]), *row.cells[2:]] if row.cells[0] == "%" else []
    forms = (row.cells, by_gaps, dated, percent)
    return next((cells for cells in forms if len(cells) == width), row.cells)


def _with_units(names: list[str], units: list[str] | None = None) -> list[str]:
    headers = [" ".join(re.sub(r"^'(?=[-+=@])", "", name).split()) for name in names]
    for position, cell in enumerate((units or [])[: len(names)]):
        unit, words = cell.strip("()[] "), words_of(headers[position])
        stated = any("".join(words[start:]) == unit_key(unit) for start in range(1, len(words)))
        if headers[position] and not (is_missing(unit) or stated):
            headers[position] += f" ({unit})"
    return headers
