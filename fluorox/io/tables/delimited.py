"""The tokenizer that tables and instrument exports share: a file to rows of cells."""

import csv
import io
import re
from collections.abc import Iterator, Mapping
from dataclasses import dataclass, field, replace
from functools import cached_property
from itertools import islice
from pathlib import Path
from typing import NamedTuple

import numpy as np

from fluorox.core.errors import InputError, OverLimit
from fluorox.io.tables.numerals import is_value
from fluorox.io.tables.workbooks import is_workbook, sheet_text
from fluorox.io.text import decoded

LIMIT_MB = 500
ROW_LIMIT = 10_000_000
COLUMN_LIMIT = 20_000
HEAD_LINES = 1000
SPACES = " "

# What `--column NAME=VALUE` can say about the file as a whole.
FILE_SETTINGS = ("sheet", "encoding", "decimal", "separator", "kind", "rows", "summaries")
_DECIMALS = {"point": ".", "comma": ","}
_SEPARATORS = {"tab": "\t", "semicolon": ";", "comma": ",", "bar": "|", "space": SPACES}

_SHORT_HEAD, _LONG_HEAD = 100_000, 4_000_000  # characters
_VOTERS = 40
_EXCEL_HINT = re.compile(r'"?sep=(.)"?[,;\t]*(?=[\r\n])', re.IGNORECASE)
_WRONGLY_SPLIT = re.compile(r"\d[,;\t|]|[,;\t|][-\d]")
_TWO_NUMBERS = re.compile(r"[-+\d.eE]+ +[-+\d][-+\d.eE ]*")
_WORDY = re.compile(r"[^\W\d]{2}")
_ALONE = re.compile(r"\s*[^\s,;|]*\s*")
_WHOLLY_QUOTED = re.compile(r'"(?=.*[,;\t])(?:[^"]|"")*"\s*')
_WORD = re.compile(
    r'"([^"]*)"'
    r"|([-+]?[\d.,]+(?:[eE][-+]?\d+)? ?(?:±|\+/-) ?[\d.,]\S*"  # a value and its spread are one cell
    r"|(?:[\d./-]{8,10} )?\d+:\d\d[\d:.,]*(?: [AP]M)?(?!\S)"  # so are a date and its time
    r"|[^\s\d(\[][^\s(\[]* ?[(\[][^()\[\]]{0,30}[)\]](?!\S)"  # and a name and its unit
    r"|[(\[][^()\[\]]{0,30}[)\]](?!\S)|\S+)"
)


class Row(NamedTuple):
    line: int  # from 1
    cells: list[str]


@dataclass(frozen=True, eq=False)
class Source:
    """A file's text, and how it is divided. `decimal` is the mark that the user stated."""

    path: Path
    opening: str
    rest: memoryview  # ASCII, decoded only if `text` is asked for
    separator: str = ","
    decimal: str | None = None
    guessed_encoding: str | None = None
    warnings: list[str] = field(default_factory=list)
    raw: bytes | None = None  # the file's bytes, if their lines are those of the text

    @cached_property
    def text(self) -> str:
        return self.opening + str(self.rest, "ascii").removesuffix("\x1a")

    def lines(self) -> Iterator[str]:
        return iter(io.StringIO(self.text, newline=None))

    def head(self) -> list[str]:
        """The first lines, which are enough to tell the layout."""
        short = self.opening.count("\n", 0, _SHORT_HEAD) > HEAD_LINES
        text = self.opening[: _SHORT_HEAD if short else _LONG_HEAD]
        return list(islice(io.StringIO(text, newline=None), HEAD_LINES))

    def rows(self, lines: list[str] | None = None, *, multiline: bool = True) -> Iterator[Row]:
        """The rows that hold something. With `multiline`, a quoted cell may span lines."""
        stream = self.lines() if lines is None else lines
        rows: Iterator[Row]
        if self.separator == SPACES or not multiline:
            rows = (Row(n, split(line, self.separator)) for n, line in enumerate(stream, 1))
        else:
            rows = self._quoted_rows(iter(stream))
        for row in rows:
            if len(row.cells) > COLUMN_LIMIT:
                raise OverLimit(
                    f"{self.path}, line {row.line}: more than the limit of {COLUMN_LIMIT:,} "
                    "columns. Check that it is the right file."
                )
            if any(row.cells):
                yield row

    def _quoted_rows(self, lines: Iterator[str]) -> Iterator[Row]:
        reader = csv.reader(lines, delimiter=self.separator, skipinitialspace=True)
        line = 1
        try:
            for cells in reader:
                if reader.line_num > line and self._swallows_rows(cells):
                    raise csv.Error("a quotation mark is not closed")
                yield Row(line, [cell.strip() for cell in cells])
                line = reader.line_num + 1
        except csv.Error as error:
            raise InputError(f"{self.path}, line {line}: {error}. Mend the line.") from None

    def _swallows_rows(self, cells: list[str]) -> bool:
        parts = [cell.split(self.separator) for cell in cells if "\n" in cell]
        return any(
            len(pieces) >= max(len(cells), 2)
            and any(is_value(line) for piece in pieces for line in piece.split("\n"))
            for pieces in parts
        )


def open_source(content: bytes, path: Path, settings: Mapping[str, str]) -> Source:
    """Decode a text file or a workbook and find its separator, unless `settings` state it."""
    if len(content) > ROW_LIMIT and count_lines(content) > ROW_LIMIT:
        raise OverLimit(f"{path} has more than the limit of {ROW_LIMIT:,} rows. Split it.")
    warnings: list[str] = []
    guess, cut = None, len(content)
    if is_workbook(content):
        text, warnings = sheet_text(content, path, settings.get("sheet"))
    else:
        cut = _start_of_plain_rest(content)
        text, guess = decoded(content[:cut], path, settings.get("encoding"))
    source = Source(
        path,
        text,
        memoryview(content)[cut:],
        raw=None if is_workbook(content) or b"\0" in content[:100] else content,
        decimal=_setting(settings, "decimal", _DECIMALS, path),
        guessed_encoding=guess,
        warnings=warnings,
    )
    source = _mended(source)
    head = source.head()
    separator = _setting(settings, "separator", _SEPARATORS, path) or _find_separator(head)
    aligned = separator == "\t" and _is_aligned_with_tabs(head)
    return replace(source, separator=SPACES if aligned else separator)


def _start_of_plain_rest(content: bytes) -> int:
    """Past its first lines, a long table is mostly ASCII, which need not be decoded to be read."""
    cut = content.find(b"\n", _SHORT_HEAD) + 1
    long = cut and content.count(b"\n", 0, cut) > HEAD_LINES and b"\0" not in content
    return cut if long and is_ascii(content, cut) else len(content)


def is_ascii(content: bytes, start: int) -> bool:
    return bool(np.frombuffer(content, np.uint8)[start:].max(initial=0) < 128)


def _mended(source: Source) -> Source:
    """Undo what other programs have done to the lines."""

    def rewritten(text: str) -> Source:
        return replace(source, opening=text, rest=memoryview(b""), raw=None)

    if "\r\r\n" in source.opening[:_SHORT_HEAD]:  # Windows line ends, written in text mode
        source = rewritten(source.text.replace("\r\r\n", "\n"))
    if hint := _EXCEL_HINT.match(source.opening):
        source = rewritten(source.text[hint.end() :])
    if all(_WHOLLY_QUOTED.fullmatch(line) for line in source.head() if line.strip()):
        # A spreadsheet that did not split the lines has saved each as one cell.
        source = rewritten(
            "\n".join(line.strip()[1:-1].replace('""', '"') for line in source.lines())
        )
    return source


def split(line: str, separator: str) -> list[str]:
    """One line's cells, without their quotes and padding."""
    if separator == SPACES:
        if not re.search(r'["(\[:±]|\+/-', line):
            return line.split(maxsplit=COLUMN_LIMIT)
        return [word[1] or word[2] or "" for word in islice(_WORD.finditer(line), COLUMN_LIMIT + 1)]
    if '"' in line and len(line) < csv.field_size_limit():
        cells = next(csv.reader([line], delimiter=separator, skipinitialspace=True))
    else:
        cells = line.split(separator, COLUMN_LIMIT)
    return [cell.strip() for cell in cells]


def count_lines(content: bytes) -> int:
    # In pieces that stay in the processor's cache, numpy is several times faster than bytes.count.
    end, codes = ord("\n" if b"\n" in content else "\r"), np.frombuffer(content, np.uint8)
    return (content[-1:] not in b"\r\n") + sum(
        int(np.count_nonzero(piece == end))
        for piece in np.array_split(codes, 1 + codes.size // 2**18)
    )


def _setting(
    settings: Mapping[str, str], name: str, choices: Mapping[str, str], path: Path
) -> str | None:
    given = settings.get(name)
    if given is None or given in choices.values():
        return given
    if given.casefold() not in choices:
        raise InputError(f"{path}: {name}={given} is not known. Use {' or '.join(choices)}.")
    return choices[given.casefold()]


def _find_separator(lines: list[str]) -> str:
    """The separator that makes clean numbers of the most lines; in a tie, the least ambiguous."""
    lines = [line[:200] for line in lines if line.strip() and not line.startswith("#")]
    # Lines of numbers vote if there are any, since a header or footer can be longer than the data.
    numeric = [line for line in lines if not (_WORDY.search(line) or _ALONE.fullmatch(line))]
    lines = numeric if len(numeric) > 10 else lines
    ballots = [
        {separator: _vote(line, separator) for separator in _SEPARATORS.values()}
        for line in lines[:: -1 - len(lines) // _VOTERS]
    ]
    data = [ballot for ballot in ballots if any(count > 1 for count, _ in ballot.values())]
    return max(
        _SEPARATORS.values(),
        key=lambda separator: (
            sum(ballot[separator][1] for ballot in data or ballots),
            sum(ballot[separator][1] for ballot in ballots) * (separator != SPACES),
        ),
    )


def _is_aligned_with_tabs(lines: list[str]) -> bool:
    """Whether runs of tabs only line the columns up, and do not mark empty cells."""
    rows = [line.strip().split("\t") for line in lines[:_VOTERS] if "\t" in line.strip()]
    return len({len(row) for row in rows}) > 1 == len({sum(map(bool, row)) for row in rows})


def _vote(line: str, separator: str) -> tuple[int, float]:
    """How many values the separator finds in the line, and how much that speaks for it."""
    cells = split(line, separator)
    others = [cell for cell in cells if not is_value(cell)]
    count = len(cells) - len(others)
    if len(cells) < 2:
        return 0, 0
    if not count:
        return 0, 0 if separator == SPACES else 0.1
    unsplit = any(map(_TWO_NUMBERS.fullmatch, cells if separator == "," else others))
    wrong = unsplit or any(map(_WRONGLY_SPLIT.search, others))
    prose = separator == SPACES and len(others) > count
    return (
        count,
        0.5 if prose else 1 if wrong else 1.5 if separator == SPACES and "\t" in line else 2,
    )
