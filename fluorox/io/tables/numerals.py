"""Numbers as people and spreadsheets write them."""

import re
import unicodedata
from collections.abc import Iterable

from fluorox.io.tables.clocks import is_clock

MISSING = frozenset(
    ("", "nan", "na", "n/a", "n.a.", "#n/a", "#nv", "null", "none", "-", "--", "---", "–", "—", "?")
)

_EXPONENT = r"(?:[eEdD][-+]?\d+)?"
_WRITTEN_WITH = {
    ".": re.compile(rf"[-+]?(?:[1-9]\d{{0,2}}(?:[, ']\d{{3}})+|\d+|(?=\.\d))(?:\.\d*)?{_EXPONENT}"),
    ",": re.compile(rf"[-+]?(?:[1-9]\d{{0,2}}(?:[. ']\d{{3}})+|\d+|(?=,\d))(?:,\d+)?{_EXPONENT}"),
}
_FOR_PYTHON = {
    ".": str.maketrans("dD", "ee", ", '"),
    ",": str.maketrans("dD,", "ee.", ". '"),
}
_PUNCTUATION = str.maketrans("−–’", "--'")
_EITHER_WAY = re.compile(r"[-+]?[1-9]\d{0,2}[.,]\d{3}")
_WITH_UNIT = re.compile(r"([-+]?[\d.,][\d.,' ]*?(?:[eE][-+]?\d+)?) ?((?:[^\W\d_]|[%°‰/]).{0,11})")


def tidy(cell: str) -> str:
    """Without padding, full-width digits, typographic signs and a spreadsheet's apostrophe."""
    if not cell.isascii():
        # NFKC alone would make 10² into 102.
        parts = re.split("([²³¹⁰-⁹½¼¾])", cell)
        parts[::2] = [unicodedata.normalize("NFKC", part) for part in parts[::2]]
        cell = "".join(parts).translate(_PUNCTUATION)
    return cell.strip().removeprefix("'")


def to_number(cell: str, mark: str) -> float | None:
    """The value of a tidy cell whose decimal mark is `mark`; None if it is no such number."""
    return float(cell.translate(_FOR_PYTHON[mark])) if _WRITTEN_WITH[mark].fullmatch(cell) else None


def plain_value(cell: str) -> float | None:
    """The value of a tidy cell that can be read in only one way."""
    value = to_number(cell, ".")
    return to_number(cell, ",") if value is None else value


def is_number(cell: str) -> bool:
    return bool(_WRITTEN_WITH["."].fullmatch(cell) or _WRITTEN_WITH[","].fullmatch(cell))


def is_missing(cell: str) -> bool:
    return cell.casefold() in MISSING


def is_value(cell: str) -> bool:
    """Whether a cell holds a reading, as opposed to a name: a number, a percentage or a time."""
    cell = tidy(cell)
    return is_number(cell.rstrip("% ")) or is_clock(cell)


def split_unit(cell: str) -> tuple[str, str]:
    """'25 °C' as ('25', '°C'). Any other cell comes back with an empty unit."""
    found = None if is_number(cell) else _WITH_UNIT.fullmatch(cell)
    return (found[1], found[2]) if found and is_number(found[1]) else (cell, "")


def is_ambiguous(cell: str) -> bool:
    """1,234 and 1.234 are each a thousand times more in one country than in another."""
    return bool(_EITHER_WAY.fullmatch(cell))


def proven_marks(cells: Iterable[str]) -> set[str]:
    """The decimal marks that these tidy cells cannot be read without."""
    marks = set()
    for cell in cells:
        point, comma = (bool(_WRITTEN_WITH[mark].fullmatch(cell)) for mark in ".,")
        if point != comma:
            marks.add("." if point else ",")
    return marks
