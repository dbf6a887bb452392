"""A table's rows as columns: one by one, or through pandas if the file is long and regular."""

import io
import re
import warnings
from collections.abc import Callable, Iterator, Sequence
from dataclasses import dataclass, field
from itertools import islice
from typing import Any

import numpy as np

from fluorox.core.errors import Damaged, InputError
from fluorox.core.notices import Notice, Setting, first_few, note
from fluorox.io.tables import summaries
from fluorox.io.tables.delimited import SPACES, Row, Source, count_lines, is_ascii
from fluorox.io.tables.layout import Layout, is_comment
from fluorox.io.tables.numerals import MISSING, is_missing, is_off_scale, is_value
from fluorox.stats.arrays import FloatArray, IntArray, name_some

LONG_CHARACTERS = 1_000_000  # below this, importing pandas takes longer than the reading
_SUMMARY = "a total or a mean"
_WORDS_ONLY_COMMENT = re.compile(rb"\n# [^\d\r\n][^,;\t|\r\n]*(?=[\r\n])")


@dataclass(frozen=True, eq=False)
class Body:
    lines: IntArray
    text: Callable[[int], Sequence[str]]  # a column's cells
    parsed: dict[int, FloatArray] = field(default_factory=dict)  # columns known to be numbers
    warnings: list[str] = field(default_factory=list)

    def stacked(self, positions: Sequence[int]) -> "Body":
        """A row for each filled cell of those columns, which all come to stand in the first."""
        cells = np.array([self.text(position) for position in positions], dtype=object).T
        filled = ~np.vectorize(is_missing, otypes=[bool])(cells)
        filled[:, 0] |= ~filled.any(axis=1)  # so that a row with no reading is still named
        rows = np.nonzero(filled)[0]

        def text(position: int) -> list[str]:
            whole = (
                cells[filled]
                if position == positions[0]
                else np.array(self.text(position), object)[rows]
            )
            return list(whole)

        parsed = {i: values[rows] for i, values in self.parsed.items() if i not in positions}
        return Body(self.lines[rows], text, parsed, self.warnings)


def read_body(source: Source, layout: Layout, *, keep_summaries: bool = False) -> Body:
    if "\0" in source.opening:
        whole, start = _as_bytes(source, layout.first_line)
        if (at := whole.find(b"\0", start)) >= 0:
            line = layout.first_line + whole.count(b"\n", start, at)
            raise Damaged(
                f"{source.path}, line {line}: NUL bytes, which mean that the file is damaged. "
                "Copy or export it again."
            )
    long = len(source.opening) + len(source.rest) > LONG_CHARACTERS
    body = _in_bulk(source, layout) if long else None
    if body and (keep_summaries or not summaries.may_end_in_summary(body.parsed)):
        return body
    return _row_by_row(source, layout, keep_summaries)


def _row_by_row(source: Source, layout: Layout, keep_summaries: bool) -> Body:
    width = len(layout.headers)
    named = max((i + 1 for i, header in enumerate(layout.headers) if header), default=width)
    # Only notes may be left off the end of a row. A missing value could be any of its cells.
    least = width if source.separator == SPACES else min(named, max(layout.numeric, default=0) + 1)
    kept: list[Row] = []
    skipped: dict[str, list[int]] = {}
    for row in source.rows():
        line, cells = row
        if line < layout.first_line:
            continue
        if (reason := _not_data(cells, layout)) and not (keep_summaries and reason == _SUMMARY):
            skipped.setdefault(reason, []).append(line)
            continue
        extra = next((cell for cell in cells[width:] if cell), "#")
        # Beyond the last name, a number means that a decimal comma has split a cell in two.
        spilled = named < width and source.separator == "," and any(map(str.isdigit, cells[named:]))
        if len(cells) < least or not extra.startswith("#") or spilled:
            remedy = (
                "Mend the line. With decimal commas, save the file with semicolons."
                if source.separator == "," and len(cells) > named
                else "Mend the line, or export the file again if it was cut short."
            )
            raise InputError(
                f"{source.path}, line {line}: {len(cells)} cells under {named} headers. {remedy}"
            )
        cells += [""] * (width - len(cells))
        kept.append(row)
    skipped.pop("comments", None)
    notes = [
        note("lines_left_out", f"left out as {why}: {name_some('line', n)}.").about(
            source.path.name
        )
        for why, n in skipped.items()
    ]
    if not keep_summaries:
        found = summaries.Summaries([row.cells for row in kept], layout.numeric & set(range(width)))
        notes += [notice.about(source.path.name) for notice in _about_summaries(found, kept)]
        kept = [row for index, row in enumerate(kept) if index not in found.left_out]
    lines = np.array([row.line for row in kept], dtype=np.intp)
    return Body(lines, lambda position: [row.cells[position] for row in kept], warnings=[*notes])


def _about_summaries(found: summaries.Summaries, rows: list[Row]) -> Iterator[Notice]:
    def listed(kinds: dict[int, str]) -> str:
        return first_few([f"line {rows[index].line} (the {kind})" for index, kind in kinds.items()])

    if found.left_out:
        yield Notice(
            "summary_left_out",
            f"left out as a summary of the rows above: {listed(found.left_out)}.",
            Setting("columns", {"summaries": "keep"}),
        )
    if found.doubtful:
        yield Notice(
            "summary_kept",
            f"kept, though it may sum up the others: {listed(found.doubtful)}. If so, delete it.",
        )


def _not_data(cells: list[str], layout: Layout) -> str | None:
    first = cells[0] or next(cell for cell in cells if cell)
    if first[0] in "0123456789-+.":
        return None
    if is_comment(cells, layout.numbered):
        return "commented out" if any(map(is_value, cells[1:])) else "comments"
    if cells in layout.header_rows:
        return "a repeated header"
    if summaries.LABEL.fullmatch(first):
        return _SUMMARY
    width = len(layout.headers)
    alone = width > 1 and not any(cells[1:]) and (0 in layout.numeric or len(cells) < width)
    if alone and first.casefold() not in MISSING and not (is_value(first) or is_off_scale(first)):
        return "a note"
    return None


def _as_bytes(source: Source, line: int) -> tuple[bytes, int]:
    """Bytes that are UTF-8 from a line on, and where it starts. The file's own save a copy."""
    if source.raw:
        start = _offset(source.raw, line)
        if is_ascii(source.raw, start):
            return source.raw, start
    whole = source.text.encode()
    return whole, _offset(whole, line)


def _offset(content: bytes, line: int) -> int:
    ends = islice(re.finditer(rb"\r\n?|\n", content), line - 1)
    return max((end.end() for end in ends), default=0)


def _in_bulk(source: Source, layout: Layout) -> Body | None:
    """None if anything is irregular, so that it is judged, and named, row by row."""
    import pandas as pd

    whole, start = _as_bytes(source, layout.first_line)
    mark = source.decimal or ("," if layout.marks == {","} else ".")
    unproven = not (source.decimal or layout.marks) and source.separator == ";"
    if whole.find(b"#", start) >= 0:
        whole = whole[:start] + _WORDS_ONLY_COMMENT.sub(b"\n", whole[start:])
        if whole.find(b"#", start) >= 0:
            return None
    if mark == source.separator or (unproven and whole.find(b".", start) >= 0):
        return None
    # pandas reads a named file on several cores, and a buffer on one.
    on_disk = whole is source.raw and b'"' not in whole[:start]

    def read(named: bool = False, **options: Any) -> Any:
        stream = io.BytesIO(whole)
        stream.seek(start)
        return pd.read_csv(
            source.path.absolute() if named else stream,
            skiprows=layout.first_line - 1 if named else 0,
            sep=r"\s+" if source.separator == SPACES else source.separator,
            header=None,
            decimal=mark,
            skipinitialspace=whole.find(b" ", start) >= 0,  # which slows it
            skip_blank_lines=False,
            keep_default_na=False,
            compression=None,
            encoding_errors="replace",
            **options,
        )

    try:
        with warnings.catch_warnings():
            warnings.simplefilter("ignore", pd.errors.DtypeWarning)
            frame = read(on_disk, na_values=[*MISSING, "NaN", "NA", "N/A"])
    except (ValueError, OSError):
        return None
    grown = on_disk and source.path.stat().st_size != len(whole)
    if grown or len(frame) != count_lines(whole) - layout.first_line + 1:
        return None
    width = len(layout.headers)
    parsed = {i: frame[i].to_numpy(float) for i in frame if frame[i].dtype.kind in "iuf"}
    gaps = frame.isna().to_numpy()
    filled = ~gaps.all(axis=1) if gaps[:, 0].any() else np.ones(len(frame), bool)
    if frame.shape[1] < width or not _is_regular(
        whole, start, source.separator, gaps, filled, layout
    ):
        return None
    if 0 not in parsed:
        firsts = frame[0].dropna()
        suspects = firsts[gaps[firsts.index, 1:].all(axis=1)] if 0 in layout.numeric else firsts
        suspects = [*suspects.unique(), *firsts.iloc[-20:]]
        if any(
            _not_data([str(cell), "1"], layout) or cell == layout.headers[0] for cell in suspects
        ):
            return None
    if layout.numeric - {0} - parsed.keys():
        return None
    rows = slice(None) if filled.all() else filled

    def text(position: int) -> list[str]:
        cells = frame[position]
        if not isinstance(cells.dtype, pd.StringDtype):
            cells = read(usecols=[position], dtype=str)[position]
        return [cell.strip() for cell in cells.fillna("")[rows].tolist()]

    lines = np.arange(layout.first_line, layout.first_line + len(frame))[rows]
    return Body(lines, text, {position: values[rows] for position, values in parsed.items()})


def _is_regular(
    content: bytes, start: int, separator: str, gaps: Any, filled: Any, layout: Layout
) -> bool:
    """Whether each row has a cell for each name. pandas pads short rows in silence."""
    named = max((i + 1 for i, header in enumerate(layout.headers) if header), default=gaps.shape[1])
    if not gaps[:, named:].all():
        return False
    if not (gaps[:, named - 1] & filled).any():
        return True
    expected = filled.sum() * (gaps.shape[1] - 1)
    return separator != SPACES and content.count(separator.encode(), start) == expected
