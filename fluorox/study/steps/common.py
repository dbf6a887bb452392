"""What the steps from a file to a result share."""

import unicodedata
from collections.abc import Iterable, Mapping
from dataclasses import replace
from typing import Any, TypeAlias, TypeVar

import numpy as np
from numpy.typing import NDArray

from fluorox.core.errors import InputError
from fluorox.core.notices import merged
from fluorox.io.tables import columns
from fluorox.io.tables.reader import Table

ColumnNames: TypeAlias = Mapping[str, str] | None
ResultT = TypeVar("ResultT", bound=Any)
_MOST_TEXTS = 4  # of one code: a table may name hundreds of traces or spectra


def with_warnings(result: ResultT, *warnings: Iterable[str]) -> ResultT:
    """The result, with earlier warnings put before its own."""
    earlier = [warning for group in warnings for warning in group]
    return replace(result, warnings=merged([*earlier, *result.warnings], most=_MOST_TEXTS))


def filled_down(labels: NDArray[np.str_]) -> NDArray[np.str_]:
    """An empty label takes the one above it, as merged cells of a spreadsheet need."""
    return labels[np.maximum.accumulate(np.where(labels == "", 0, np.arange(labels.size)))]


def _plainly(label: str) -> str:
    return " ".join(unicodedata.normalize("NFKC", label).casefold().split())


def run_labels(table: Table) -> NDArray[np.str_] | None:
    """The `run` column, if there is one."""
    return group_labels(table, columns.RUN)


def group_labels(table: Table, column: columns.Column) -> NDArray[np.str_] | None:
    """A column of labels, if there is one. A label written once holds for the rows below it."""
    if not table.has(column):
        return None
    name = column.name
    written, places = np.unique(table.labels(column), return_inverse=True)
    spellings: dict[str, str] = {}
    labels = np.array([spellings.setdefault(_plainly(label), label) for label in written])[places]
    if len(spellings) < written.size:
        table.warnings.note(
            "runs_joined",
            f"{name.title()}s that differ only in case or spacing are taken as the same.",
        )
    blank = labels == ""
    if blank.all():
        return None
    if blank[0]:
        raise InputError(f"{table.place(0)}: the {name} is empty. Give every row its {name}.")
    if blank.any():
        table.warnings.note(
            "labels_filled_down",
            f"Rows with an empty {name} are taken to belong to the {name} above them.",
        )
    return filled_down(labels)
