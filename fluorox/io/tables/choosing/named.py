"""The columns that a user names."""

import re
from collections.abc import Sequence
from pathlib import Path

from fluorox.core.errors import InputError, MissingColumn, did_you_mean
from fluorox.core.notices import first_few, in_words
from fluorox.io.tables.units import words_of

_HEADERS_SHOWN = 20


def named_positions(wanted: str, headers: Sequence[str], path: Path) -> list[int]:
    """By header, with or without its unit, or by number. Commas divide replicates."""
    try:
        return [_position(wanted, headers, path)]
    except MissingColumn:
        if "," not in wanted:
            raise
    return [_position(part.strip(), headers, path) for part in wanted.split(",")]


def listed(headers: Sequence[str]) -> str:
    named = [repr(header) for header in headers if header]
    if not named:
        return f"It has no header, and columns 1 to {len(headers)}."
    return f"Its columns are {first_few(named, _HEADERS_SHOWN)}."


def _position(wanted: str, headers: Sequence[str], path: Path) -> int:
    for form in (str, words_of, lambda text: words_of(re.split(r"[(\[]", text)[0])):
        found = [i for i, header in enumerate(headers) if header and form(header) == form(wanted)]
        if len(found) == 1:
            return found[0]
        if found:
            raise InputError(
                f"{path} has {len(found)} columns {wanted!r}. Choose one by its number: "
                f"{in_words((str(i + 1) for i in found), 'or')}."
            )
    if re.fullmatch("[0-9]{1,6}", wanted) and 1 <= int(wanted) <= len(headers):
        return int(wanted) - 1
    raise MissingColumn(
        f"{path} has no column {wanted!r}.{did_you_mean(wanted, headers)} {listed(headers)}"
    )
