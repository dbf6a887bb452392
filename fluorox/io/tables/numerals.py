"""Numbers as people and spreadsheets write them."""

import contextlib
import math
import re
import unicodedata
from collections.abc import Iterable

from fluorox.core.errors import InputError
from fluorox.io.tables.clocks import is_clock
from fluorox.io.tables.units import looks_like_unit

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
_PLUS_MINUS = re.compile(
    r"\(?([-+]?[\d.,][^±()]{0,30}?) ?(?:±|\+/?-) ?([\d.,][^±()]{0,30})(?:\)(.{0,12}))?"
)
_OFF_SCALE = re.compile(
    r"[#*(<\[]?(?:(?:over|under)[ _-]?(?:flow|range|load)?|ovr(?:flw|ng)?|ov[fl]|o\.?l"
    r"|sat(?:urated|uration)?|out of range|off[ -]?scale|too high|[<>] ?(?:max|min|lo[dq]|range))"
    r"[.*!)>\]]?|[<>≤≥]=? ?[\d.,]+(?:e[-+]?\d+)?|\*{3,}",
    re.IGNORECASE,
)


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


def typed_number(text: str) -> float:
    """A number that a person typed, with either decimal mark."""
    if re.fullmatch(r"[-+]?[1-9]\d{0,2},\d{3}", text.strip()):
        raise InputError(
            f"{text} could mean two things. Write it with a decimal point, or no comma."
        )
    with contextlib.suppress(ValueError):
        if math.isfinite(number := float(text.replace(",", ".").replace("−", "-"))):
            return number
    raise InputError(f"{text!r} is not a number.")


def is_number(cell: str) -> bool:
    return bool(_WRITTEN_WITH["."].fullmatch(cell) or _WRITTEN_WITH[","].fullmatch(cell))


def is_missing(cell: str) -> bool:
    return cell.casefold() in MISSING


def is_value(cell: str) -> bool:
    """Whether a cell holds a reading, as opposed to a name: a number, a percentage or a time."""
    cell = tidy(cell)
    return is_number(split_spread(cell)[0].rstrip("% ")) or is_clock(cell)


def is_reading(cell: str) -> bool:
    """The same, or a number with its unit."""
    number, unit = split_unit(split_spread(tidy(cell))[0])
    return is_value(cell) or (is_value(number) and looks_like_unit(unit))


def is_off_scale(cell: str) -> bool:
    """Whether an instrument wrote OVER, >1000 or the like in place of a reading."""
    return bool(_OFF_SCALE.fullmatch(cell))


def split_spread(cell: str) -> tuple[str, str]:
    """'25.0 ± 0.1 °C' as ('25.0 °C', '0.1'). Any other cell comes back with an empty spread."""
    found = _PLUS_MINUS.fullmatch(cell) if "±" in cell or "+" in cell else None
    if not found:
        return cell, ""
    (value, own), (spread, unit) = split_unit(found[1]), split_unit(found[2].strip())
    if not (is_number(value) and is_number(spread)) or (own and unit not in ("", own, "%")):
        return cell, ""
    if unit == "%" and own != "%":  # of the value, unless the column turns out to be in percent
        return f"{value} {own}".strip(), f"{spread}%"
    return f"{value} {own or unit or (found[3] or '').strip()}".strip(), spread


def rough_value(cell: str) -> float:
    """For judging a column and not for using it: 1,234 is near 1, and a word is NaN."""
    number = split_unit(split_spread(tidy(cell))[0])[0]
    value = to_number(number, number[-4]) if is_ambiguous(number) else plain_value(number)
    return value if value is not None and abs(value) < 1e100 else math.nan


def last_digit(cell: str) -> float:
    """What the last digit of a number is worth: 0.01 for 1.25."""
    found = re.search(r"(?:[.,](\d+))?(?:[eE]([-+]?\d{1,2}))?\D*$", split_spread(tidy(cell))[0])
    return float(10.0 ** (int(found[2] or 0) - len(found[1] or ""))) if found else 1.0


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
