"""Compile hot loops with numba, once for each installation where that is possible."""

import contextlib
from collections.abc import Callable
from functools import partial
from typing import Any, TypeVar, cast

import numba

FunctionT = TypeVar("FunctionT", bound=Callable[..., Any])

# Sums may be reordered and fused, but NaN and infinity keep their meaning.
_OPTIONS: dict[str, Any] = {
    "error_model": "numpy",
    "fastmath": {"arcp", "contract", "reassoc", "nsz"},
    "no_cfunc_wrapper": True,
    "nogil": True,
}


def compiled(function: FunctionT) -> FunctionT:
    try:
        dispatcher: Any = numba.njit(cache=True, **_OPTIONS)(function)
    except RuntimeError:  # no folder for the cache can be written
        return numba.njit(**_OPTIONS)(function)
    with contextlib.suppress(AttributeError):
        cache = dispatcher._cache
        cache.save_overload = partial(_unless_full, cache.save_overload)
    return cast(FunctionT, dispatcher)


def _unless_full(save: Callable[..., None], *compiled: Any) -> None:
    """numba would fail on a full disk, although it has the code that it needs."""
    with contextlib.suppress(OSError):
        save(*compiled)
