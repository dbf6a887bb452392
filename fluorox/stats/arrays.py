"""Array types, and checks that name the row at fault."""

from collections.abc import Callable, Sequence
from typing import TypeAlias

import numpy as np
from numpy.typing import ArrayLike, NDArray

from fluorox.core.errors import InputError
from fluorox.core.notices import MOST_NAMED, Notices
from fluorox.core.notices import first_few as first_few
from fluorox.core.notices import in_words as in_words

FloatArray: TypeAlias = NDArray[np.float64]
IntArray: TypeAlias = NDArray[np.intp]
BoolArray: TypeAlias = NDArray[np.bool_]


def floats(values: ArrayLike) -> FloatArray:
    return np.asarray(values, dtype=np.float64)


def columns_of(**named: ArrayLike) -> list[FloatArray]:
    """The arguments as one-dimensional float arrays of one length."""
    arrays = [np.atleast_1d(floats(values)) for values in named.values()]
    if any(array.ndim != 1 or array.size != arrays[0].size for array in arrays):
        shapes = ", ".join(f"{name} {a.shape}" for name, a in zip(named, arrays, strict=True))
        raise InputError(f"give one value a row in each array; the shapes are {shapes}.")
    return arrays


def refuse(bad: ArrayLike, values: ArrayLike, explain: Callable[[float], str]) -> None:
    """Raise InputError for the first element where `bad` holds."""
    bad = np.asarray(bad)
    if bad.any():
        first = int(np.argmax(bad))
        value = float(np.broadcast_to(floats(values), bad.shape).flat[first])
        raise InputError(explain(value), row=first if bad.ndim else None)


def require_positive(values: ArrayLike, what: str, *, allow_zero: bool = False) -> None:
    """Refuse what is not finite and positive. In an array, NaN passes as a missing value."""
    array = floats(values)
    bad = (array < 0 if allow_zero else array <= 0) | np.isinf(array)
    limit = "0 or more" if allow_zero else "more than 0"
    refuse(bad | _lone_nan(array), array, lambda v: f"{what} is {v:g}; it must be {limit}.")


def require_fraction(values: ArrayLike, what: str) -> None:
    """Refuse what lies outside 0 to 1. In an array, NaN passes as a missing value."""
    array = floats(values)

    def explain(value: float) -> str:
        remedy = f" If that is in percent, write {value / 100:g}." if 1 < value <= 100 else ""
        return f"{what} is {value:g}; it must be a fraction from 0 to 1.{remedy}"

    refuse((array < 0) | (array > 1) | _lone_nan(array), array, explain)


def _lone_nan(array: FloatArray) -> bool:
    return array.ndim == 0 and bool(np.isnan(array))


def name_rows(mask: ArrayLike) -> str:
    """'row 3' or 'rows 3, 8 and 9', counting from 1."""
    return name_some("row", np.flatnonzero(np.asarray(mask)) + 1)


def name_some(noun: str, items: Sequence[object] | np.ndarray, most: int = MOST_NAMED) -> str:
    """'line 3', or 'lines 3, 8 and 9' with at most `most` named."""
    return f"{noun}{'s' * (len(items) != 1)} {first_few(items, most)}"


def complete_rows(*columns: ArrayLike) -> tuple[BoolArray, Notices]:
    """Which rows have a finite value in every column, and a warning that names the others."""
    complete = np.logical_and.reduce([np.isfinite(floats(column)) for column in columns])
    warnings = Notices()
    if not complete.all():
        warnings.add("missing_value", f"Skipped for a missing value: {name_rows(~complete)}.")
    return complete, warnings


def labels_of(labels: ArrayLike | None, count: int) -> NDArray[np.str_]:
    """Run labels as text, one a row; all empty when there are none."""
    text = np.full(count, "") if labels is None else np.asarray(labels).astype(str)
    if text.shape != (count,):
        raise InputError(f"there are {text.size} labels for {count} rows; give one a row.")
    return text
