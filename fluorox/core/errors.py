"""The one error that bad input raises, and the one warning."""

from collections.abc import Iterable
from difflib import get_close_matches


class InputError(ValueError):
    """Input that fluorox cannot use. The message gives the cause and the remedy.

    `row` is the index, from 0, of the offending element of an array. Code that knows which file
    the array came from uses it to name the line.
    """

    def __init__(self, reason: str, *, row: int | None = None) -> None:
        super().__init__(reason if row is None else f"row {row + 1}: {reason}")
        self.reason = reason
        self.row = row


class RangeWarning(UserWarning):
    """A doubt about a plain number, such as a correlation used outside its published range."""


def did_you_mean(typed: str, choices: Iterable[str]) -> str:
    """A sentence, with a leading space, that offers the nearest choice; empty if none is near."""
    by_folded = {choice.casefold(): choice for choice in choices}
    near = get_close_matches(typed.casefold(), by_folded, n=1)
    return f" Did you mean {by_folded[near[0]]}?" if near else ""
