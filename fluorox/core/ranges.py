"""Warnings from functions that return plain numbers, which have no `warnings` of their own."""

import contextlib
import warnings
from collections.abc import Iterator
from contextvars import ContextVar

import numpy as np
from numpy.typing import ArrayLike

from fluorox.core.errors import RangeWarning

_collected: ContextVar[list[str] | None] = ContextVar("collected", default=None)


def warn(message: str) -> None:
    """Issue a RangeWarning, or add to the list of the enclosing `collected_warnings`."""
    collected = _collected.get()
    if collected is None:
        warnings.warn(message, RangeWarning, stacklevel=4)
    elif message not in collected:
        collected.append(message)


def check_range(method: str, what: str, values: ArrayLike, low: float, high: float) -> None:
    """`what` carries the unit, as in "mass flux (kg/m²s)"."""
    array = np.asarray(values, dtype=float)
    outside = array[(array < low) | (array > high)]
    if outside.size:
        found = " to ".join(dict.fromkeys(f"{v:.4g}" for v in (np.min(outside), np.max(outside))))
        warn(f"{method}: {what} of {found} is outside its published range, {low:g} to {high:g}.")


@contextlib.contextmanager
def collected_warnings() -> Iterator[list[str]]:
    """Gather range warnings for a result's `warnings`, in place of issuing them."""
    collected: list[str] = []
    token = _collected.set(collected)
    try:
        yield collected
    finally:
        _collected.reset(token)
