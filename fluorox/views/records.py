"""Uncertain numbers, columns and fields in the form that JSON has."""

import math
from collections.abc import Mapping
from dataclasses import fields, is_dataclass
from typing import Any

import numpy as np

from fluorox.core.read_as import TableRead
from fluorox.stats.uncertain import Uncertain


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


def attributes(item: Any, *names: str) -> dict[str, Any]:
    return {name: getattr(item, name) for name in names}


def raised(**flags: Any) -> list[str]:
    return [name for name, is_raised in flags.items() if is_raised]


def fields_of(item: Any) -> dict[str, Any]:
    """The public fields of a dataclass, without pictures and other arrays of two dimensions."""
    found = attributes(item, *(field.name for field in fields(item) if field.name[0] != "_"))
    found.pop("read_as", None)
    return {name: value for name, value in found.items() if getattr(value, "ndim", 0) < 2}


def table_read(table: TableRead) -> dict[str, Any]:
    columns = {
        c.name: attributes(c, "header", "unit", "number", "replicates") for c in table.columns
    }
    return {"file": table.file, "columns": columns, "unused": table.unused}


def plain(item: Any) -> Any:
    """Only what `json` takes: Q for an Uncertain, and None for what is not finite."""
    if isinstance(item, np.ndarray | np.generic):
        item = item.tolist()
    if isinstance(item, float):
        return item if math.isfinite(item) else None
    if isinstance(item, list | tuple):
        return [plain(element) for element in item]
    if isinstance(item, Mapping):
        return {str(key): plain(value) for key, value in item.items()}
    if isinstance(item, Uncertain):
        return plain(quantities(item) if item.shape else quantities(item)[0])
    if is_dataclass(item):
        return plain(fields_of(item))
    return item if item is None or isinstance(item, int) else str(item)
