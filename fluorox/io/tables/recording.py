"""Gives a result its `read_as`, from the tables that were opened while it was made."""

from __future__ import annotations

import functools
import os
from collections.abc import Callable
from contextvars import ContextVar
from dataclasses import replace
from pathlib import Path
from typing import TYPE_CHECKING, Any, ParamSpec, TypeVar

if TYPE_CHECKING:
    from fluorox.io.tables.reader import Table

P = ParamSpec("P")
ResultT = TypeVar("ResultT", bound=Any)
_opened: ContextVar[tuple[list[Table], ...]] = ContextVar("opened", default=())


def record(table: Table) -> None:
    for tables in _opened.get():
        tables.append(table)


def reads_tables(step: Callable[P, ResultT]) -> Callable[P, ResultT]:
    """The step's result says how each table was read, and warns of what it left unread."""

    @functools.wraps(step)
    def recorded(*args: P.args, **kwargs: P.kwargs) -> ResultT:
        tables: list[Table] = []
        token = _opened.set((*_opened.get(), tables))
        try:
            result = step(*args, **kwargs)
        finally:
            _opened.reset(token)
        if not tables:
            return result
        given = (*args[:1], kwargs.get("path"), tables[0].path)
        first = Path(next(one for one in given if isinstance(one, str | os.PathLike)))
        folder = first if first.is_dir() else first.parent
        read = (replace(table.read_as(), file=_name(table.path, folder)) for table in tables)
        doubts = [doubt for table in tables for doubt in table.review()]
        return replace(
            result, read_as=tuple(dict.fromkeys(read)), warnings=(*result.warnings, *doubts)
        )

    return recorded


def _name(file: Path, folder: Path) -> str:
    file, folder = file.resolve(), folder.resolve()
    return file.relative_to(folder).as_posix() if file.is_relative_to(folder) else file.name
