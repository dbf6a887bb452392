"""The one error that bad input raises, and the one warning."""

from collections.abc import Iterable
from difflib import get_close_matches

from fluorox.core.notices import Notice, Remedy, Setting, Spelling, settings_of, with_remedy


class InputError(ValueError):
    """Input that fluorox cannot use. The message gives the cause and the remedy.

    It is a `ValueError`. Branch on `code`, since the text may be reworded.

    Parameters
    ----------
    reason : str
        What is wrong.
    row : int, optional
        The index, from 0, of the offending element of an array. The message counts from 1.
    code : str, optional
        The kind of fault, such as ``"missing_file"``. The default is ``"bad_input"``.
    remedy : Setting or list of Setting, optional
        The arguments that would mend it. The attribute is always a tuple.

    Examples
    --------
    >>> from fluorox import InputError
    >>> from fluorox.fluids import fit_density
    >>> try:
    ...     fit_density([280, 20, 300], [988, 978, 972])
    ... except InputError as error:
    ...     print(error.code, error.row)
    ...     print(error)
    bad_input 1
    row 2: 20 K is too cold for an oil. If it is in °C, that is 293.15 K.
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
        """The message, with each setting of the remedy written by `spell`."""
        return with_remedy(self.text, self.remedy, spell)

    def reworded(self, reason: str, row: int | None = None) -> "InputError":
        """An error with the same code and remedy, and another reason."""
        return InputError(reason, row=row, code=self.code, remedy=list(self.remedy))

    def about(self, subject: object) -> "InputError":
        """The same error, opening with its subject, such as a file's name."""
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
    """A doubt about a plain number, such as a correlation used outside its published range.

    A function that returns a result puts its doubts in ``result.warnings`` instead.

    Examples
    --------
    Thome's bubble point holds to 50 % oil in R134a. To stop at such a doubt:

    >>> import warnings
    >>> from fluorox import RangeWarning
    >>> from fluorox.fluids import bubble_temperature, refrigerant
    >>> with warnings.catch_warnings(action="error", category=RangeWarning):
    ...     bubble_temperature(refrigerant("R134a"), 277.6, 0.6)
    Traceback (most recent call last):
    fluorox.core.errors.RangeWarning: ... 0.6 is outside its published range, 0 to 0.5.
    """


def did_you_mean(typed: str, choices: Iterable[str]) -> str:
    """A sentence, with a leading space, that offers the nearest choice; empty if none is near."""
    by_folded = {choice.casefold(): choice for choice in choices}
    near = get_close_matches(typed.casefold(), by_folded, n=1)
    return f" Did you mean {by_folded[near[0]]}?" if near else ""
