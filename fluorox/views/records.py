"""Uncertain numbers and columns in the form that JSON has."""

from collections.abc import Iterable, Sequence
from typing import Any

from fluorox.stats.uncertain import Uncertain

TextTable = tuple[Sequence[str], Iterable[Sequence[Any]]]


def quantities(array: Uncertain) -> list[dict[str, float] | None]:
    """Each element as a Q: its value, standard and expanded uncertainty; None for no answer."""
    triples = zip(
        *(part.ravel().tolist() for part in (array.value, array.u, array.U95)), strict=True
    )
    return [{"value": v, "u": u, "U95": U} if v == v else None for v, u, U in triples]


def records(**columns: Any) -> list[dict[str, Any]]:
    """Columns of equal length as a list of JSON objects, one a row."""
    cells = [quantities(c) if isinstance(c, Uncertain) else c for c in columns.values()]
    return [dict(zip(columns, row, strict=True)) for row in zip(*cells, strict=True)]
