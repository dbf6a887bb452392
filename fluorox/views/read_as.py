"""How a result's tables were read: as lines for the terminal, and as a table."""

from collections.abc import Sequence
from typing import Any

from fluorox.core.notices import first_few
from fluorox.core.read_as import ColumnRead, TableRead
from fluorox.views.base import Table

_MOST_FILES, _MOST_COLUMNS = 2, 12


def read_lines(result: Any) -> list[str]:
    """A line for each table, or for several that were read alike."""
    lines = []
    for files, table in _alike(getattr(result, "read_as", ())):
        used = first_few([_described(column) for column in table.columns], _MOST_COLUMNS)
        unused = f"; unused: {_quoted(table.unused)}" if table.unused else ""
        lines.append(f"Read {files}: {used}{unused}")
    return lines


def read_tables(result: Any) -> list[Table]:
    """One table, or none for a result that was stored without its `read_as`."""
    rows = []
    for files, table in _alike(result.read_as):
        own = [(c.name, _quoted((c.header, *c.replicates)), c.unit) for c in table.columns]
        own += [("unused", _quoted(table.unused), "")] if table.unused else []
        rows += [("" if index else files, *row) for index, row in enumerate(own)]
    return [Table(("File", "Read as", "Column", "Unit"), rows)] if rows else []


def _alike(tables: Sequence[TableRead]) -> list[tuple[str, TableRead]]:
    groups: dict[object, list[TableRead]] = {}
    for table in tables:
        if table.columns:
            groups.setdefault((table.columns, table.unused), []).append(table)
    return [(first_few([t.file for t in same], _MOST_FILES), same[0]) for same in groups.values()]


def _described(column: ColumnRead) -> str:
    unit = f" in {column.unit}" if column.unit else ""
    if column.header == column.name and not column.replicates:
        return column.name + unit * (not column.name.endswith(column.unit[-1:]))
    return f"{column.name} from {_quoted((column.header, *column.replicates))}{unit}"


def _quoted(headers: Sequence[str]) -> str:
    return first_few([repr(header) for header in headers], _MOST_COLUMNS) if headers else ""
