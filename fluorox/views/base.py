"""The table, and the two registers of views.

A function under `@document` gives a result's JSON, and one under `@tables` what a person sees. Each
is registered by the name of its first argument's class. Import that class under TYPE_CHECKING, and
any other science inside the function: all views are loaded to show any one result.
"""

import importlib
import pkgutil
from collections.abc import Callable, Iterable, Mapping, Sequence
from dataclasses import dataclass
from functools import cache
from pathlib import Path
from typing import Any, TypeVar

import numpy as np

from fluorox.core.notices import Setting, as_notice, note
from fluorox.core.rounding import NO_ANSWER
from fluorox.views.records import fields_of, plain, table_read

View = TypeVar("View", bound=Callable[..., Any])


@dataclass(frozen=True)
class Table:
    """Cells are text, numbers or Uncertain. On a page, one with a `fold` starts closed under it."""

    header: Sequence[str]
    rows: Sequence[Sequence[Any]]
    footer: str = ""
    fold: str = ""


def pairs(rows: Mapping[str, Any]) -> Table:
    return Table((), list(rows.items()))


def by_column(columns: Mapping[str, Iterable[Any]], footer: str = "") -> Table:
    return Table(list(columns), list(zip(*columns.values(), strict=True)), footer)


def written(values: Any, form: str) -> list[str]:
    """Cells in a fixed format, for numbers that have no uncertainty to be rounded to."""
    return [format(v, form) if v == v and v != "" else NO_ANSWER for v in np.ravel(values).tolist()]


def more_rows(count: int, all_in: str = "csv") -> str:
    """The footer of a table that is cut short."""
    return note("more_rows", f"and {count} more", Setting(all_in)) if count > 0 else ""


class Register(dict[str, Callable[..., Any]]):
    def __call__(self, view: View) -> View:
        for name in next(iter(view.__annotations__.values())).split(" | "):
            self[name] = view
        return view

    def view_of(self, result: Any) -> Callable[..., Any]:
        _load_views()
        return next(self[kind.__name__] for kind in type(result).__mro__ if kind.__name__ in self)


document = Register(object=fields_of)
tables = Register(object=lambda result, **_: [pairs(result.summary())])


def to_dict(result: Any, **options: Any) -> dict[str, Any]:
    notices = [as_notice(text) for text in getattr(result, "warnings", ())]
    said = {"warnings": notices, "notices": [notice.to_dict() for notice in notices]}
    read = {"read_as": [table_read(table) for table in getattr(result, "read_as", ())]}
    return plain(document.view_of(result)(result, **options) | read | said)


def tables_of(result: Any, **options: Any) -> list[Table]:
    return tables.view_of(result)(result, **options)


@cache
def _load_views() -> None:
    for module in pkgutil.iter_modules([str(Path(__file__).parent)]):
        importlib.import_module(f"{__package__}.{module.name}")
