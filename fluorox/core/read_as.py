"""How a table was read: which column was taken for what, and which were left."""

from dataclasses import dataclass


@dataclass(frozen=True)
class ColumnRead:
    name: str  # of the quantity, as it is documented
    header: str
    unit: str  # as the file gives it, or as it was assumed
    number: int  # from 1
    replicates: tuple[str, ...] = ()  # the headers of further columns of the same quantity


@dataclass(frozen=True)
class TableRead:
    file: str  # from the folder of the file that was asked for, so that it shows no one's folders
    columns: tuple[ColumnRead, ...]
    unused: tuple[str, ...]
