"""Warnings from functions that return plain numbers, which have no `warnings` of their own."""

import contextlib
import warnings
from collections.abc import Callable, Iterator
from contextvars import ContextVar
from dataclasses import replace
from functools import wraps
from typing import Any, ParamSpec, TypeVar

import numpy as np
from numpy.typing import ArrayLike

from fluorox.core.errors import RangeWarning
from fluorox.core.notices import Notice, Notices, Remedy, as_notice, with_remedy

_Arguments = ParamSpec("_Arguments")
_Result = TypeVar("_Result", bound=Any)
_collected: ContextVar[Notices | None] = ContextVar("collected", default=None)


def warn(message: str, code: str = "", remedy: Remedy = None) -> None:
    """Issue a RangeWarning, or add to the list of the enclosing `collected_warnings`.

    `message` is a Notice, or the text of a warning with that `code`.
    """
    notice = Notice(code, message, remedy) if code else as_notice(message)
    collected = _collected.get()
    if collected is None:
        warnings.warn(with_remedy(notice, notice.remedy), RangeWarning, stacklevel=4)
    elif notice not in collected:
        collected.append(notice)


def check_range(method: str, what: str, values: ArrayLike, low: float, high: float) -> None:
    """`what` carries the unit, as in "mass flux (kg/m²s)"."""
    array = np.asarray(values, dtype=float)
    outside = array[(array < low) | (array > high)]
    if outside.size:
        found = " to ".join(dict.fromkeys(f"{v:.4g}" for v in (np.min(outside), np.max(outside))))
        text = f"{what} of {found} is outside its published range, {low:g} to {high:g}."
        warn(Notice("outside_range", text).about(method))


@contextlib.contextmanager
def collected_warnings() -> Iterator[Notices]:
    """Gather range warnings for a result's `warnings`, in place of issuing them."""
    collected = Notices()
    token = _collected.set(collected)
    try:
        yield collected
    finally:
        _collected.reset(token)


def keeps_warnings(function: Callable[_Arguments, _Result]) -> Callable[_Arguments, _Result]:
    """For a function that returns a result: what `warn` says meanwhile joins its `warnings`."""

    @wraps(function)
    def keeping(*arguments: _Arguments.args, **keywords: _Arguments.kwargs) -> _Result:
        with collected_warnings() as collected:
            result = function(*arguments, **keywords)
        new = [notice for notice in collected if notice not in result.warnings]
        return replace(result, warnings=(*result.warnings, *new)) if new else result

    return keeping
