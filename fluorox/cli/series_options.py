"""Options that give a value for each series of an export."""

import re
from typing import Any, Literal

import typer

from fluorox.core.errors import InputError


def listed(flag: str, what: str) -> Any:
    return typer.Option(
        flag, metavar="LIST", help=f"{what} of an export's series, as 1,2.5,4; or the word names."
    )


def levels(
    text: str | None, flag: str, offset: float = 0.0
) -> list[float] | Literal["names"] | None:
    if text is None:
        return None
    if text.strip() == "names":
        return "names"
    try:
        return [float(word) + offset for word in re.split(r"\s*[,;]\s*|\s+", text.strip())]
    except ValueError:
        raise InputError(
            f"{flag} takes numbers with commas between them, or the word names, not {text!r}."
        ) from None
