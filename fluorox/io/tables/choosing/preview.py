"""How a file would be read, for a front end that lets the user mend it first."""

import contextlib
from collections.abc import Mapping, Sequence
from dataclasses import dataclass

from fluorox.core.errors import InputError
from fluorox.core.read_as import TableRead
from fluorox.io.files import PathLike
from fluorox.io.tables import units
from fluorox.io.tables.columns import Column
from fluorox.io.tables.reader import read_table

_FIRST_ROWS = 3


@dataclass(frozen=True)
class Preview:
    """To mend a quantity, pass `{"temperature (°C)": "3"}` as columns: a name, unit and number."""

    read_as: TableRead
    headers: tuple[str, ...]  # of every column, in order
    units: dict[str, tuple[str, ...]]  # that each quantity may be in
    faults: dict[str, InputError]  # by quantity: missing, in doubt, or unreadable
    warnings: tuple[str, ...]
    rows: int
    first: dict[str, tuple[float | str, ...]]  # by quantity: its first values, in SI units
    numbers: dict[str, int]  # by quantity: its column, from 1, even if that cannot be read


def preview(
    path: PathLike,
    wanted: Sequence[Column],
    columns: Mapping[str, str] | None = None,
    *,
    replicates: Sequence[Column] = (),
) -> Preview:
    """Reads as a step would. Only a fault of the whole file is raised."""
    faults, first, numbers = {}, {}, {}
    try:
        table = read_table(path, columns, replicates=replicates)
    except InputError as error:
        table = read_table(path, columns)
        faults = {column.name: error for column in replicates}
    for column in wanted:
        with contextlib.suppress(InputError):
            numbers[column.name] = table.position(column) + 1
        try:
            values = (table.labels if column.dimension is units.TEXT else table.numbers)(column)
            first[column.name] = tuple(values[:_FIRST_ROWS].tolist())
        except InputError as error:
            faults.setdefault(column.name, error)
    offered = {column.name: tuple(filter(None, column.dimension.units)) for column in wanted}
    said = (*table.warnings, *table.review())
    headers = tuple(table.written_headers)
    return Preview(table.read_as(), headers, offered, faults, said, len(table), first, numbers)
