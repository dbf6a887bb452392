"""The one error that bad input raises, and the one warning."""

from collections.abc import Iterable
from difflib import get_close_matches

from fluorox.core.notices import Remedy, Spelling, settings_of, with_remedy


class InputError(ValueError):
    """Input that fluorox cannot use. The message gives the cause and the remedy.

    `row` is the index, from 0, of the offending element of an array. Code that knows which file
    the array came from uses it to name the line. `code` says what kind of fault it is, and `remedy`
    which settings would mend it.
    """

    def __init__(
        self, reason: str, *, row: int | None = None, code: str = "bad_input", remedy: Remedy = None
    ) -> None:
        super().__init__(reason)
        self.reason, self.row, self.code, self.remedy = reason, row, code, settings_of(remedy)

    @property
    def text(self) -> str:
        """Without the remedy's settings."""
        return self.reason if self.row is None else f"row {self.row + 1}: {self.reason}"

    def spelled(self, spell: Spelling) -> str:
        return with_remedy(self.text, self.remedy, spell)

    def reworded(self, reason: str) -> "InputError":
        return InputError(reason, code=self.code, remedy=list(self.remedy))

    def about(self, subject: object) -> "InputError":
        return self.reworded(f"{subject}: {self.text}")

    def __str__(self) -> str:
        return self.spelled(str)


class RangeWarning(UserWarning):
    """A doubt about a plain number, such as a correlation used outside its published range."""


def did_you_mean(typed: str, choices: Iterable[str]) -> str:
    """A sentence, with a leading space, that offers the nearest choice; empty if none is near."""
    by_folded = {choice.casefold(): choice for choice in choices}
    near = get_close_matches(typed.casefold(), by_folded, n=1)
    return f" Did you mean {by_folded[near[0]]}?" if near else ""
