"""The one error that bad input raises, and the one warning."""

from collections.abc import Iterable
from difflib import get_close_matches

from fluorox.core.notices import Notice, Remedy, Setting, Spelling, settings_of, with_remedy


class InputError(ValueError):
    """Input that fluorox cannot use. The message gives the cause and the remedy.

    `row` is the index, from 0, of the offending element of an array. Code that knows which file
    the array came from uses it to name the line. `code` says what kind of fault it is, and `remedy`
    which settings would mend it.
    """

    code = "bad_input"

    def __init__(
        self, reason: str, *, row: int | None = None, code: str = "", remedy: Remedy = None
    ) -> None:
        super().__init__(reason)
        self.reason, self.row, self.remedy = reason, row, settings_of(remedy)
        self.code = code or self.code

    @property
    def text(self) -> str:
        """Without the remedy's settings."""
        return self.reason if self.row is None else f"row {self.row + 1}: {self.reason}"

    def spelled(self, spell: Spelling) -> str:
        return with_remedy(self.text, self.remedy, spell)

    def reworded(self, reason: str, row: int | None = None) -> "InputError":
        return InputError(reason, row=row, code=self.code, remedy=list(self.remedy))

    def about(self, subject: object) -> "InputError":
        return self.reworded(f"{subject}: {self.text}")

    def names(self, place: object) -> bool:
        """Whether the message opens with that file already, so that it need not be said twice."""
        return self.reason.startswith(str(place))

    def as_warning(self, code: str, lead: str) -> Notice:
        """For a fault that costs only a part of the result."""
        return Notice(code, lead + self.text, list(self.remedy))

    def __str__(self) -> str:
        return self.spelled(str)


class MissingFile(InputError):
    code = "missing_file"


class MissingColumn(InputError):
    code = "missing_column"


class BadUnit(InputError):
    code = "bad_unit"


class OverLimit(InputError):
    code = "over_limit"


class Damaged(InputError):
    code = "damaged_file"


class TooFewRows(InputError):
    code = "too_few_rows"


def needs(reason: str, *settings: str | Setting, row: int | None = None) -> InputError:
    """An error that settings would mend. Its code is after the first, as in `needs_gap_mm`."""
    remedy = [Setting(one) if isinstance(one, str) else one for one in settings]
    return InputError(reason, row=row, code=f"needs_{remedy[0].name.lower()}", remedy=remedy)


class RangeWarning(UserWarning):
    """A doubt about a plain number, such as a correlation used outside its published range."""


def did_you_mean(typed: str, choices: Iterable[str]) -> str:
    """A sentence, with a leading space, that offers the nearest choice; empty if none is near."""
    by_folded = {choice.casefold(): choice for choice in choices}
    near = get_close_matches(typed.casefold(), by_folded, n=1)
    return f" Did you mean {by_folded[near[0]]}?" if near else ""
