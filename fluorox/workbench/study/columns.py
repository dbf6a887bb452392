"""How a step's table would be read, and the mending of a column or a unit."""

from pathlib import Path
from typing import Any

from fluorox.core.errors import InputError, MissingColumn
from fluorox.core.notices import note
from fluorox.io.file_kinds import Kind, kind_of_file
from fluorox.io.files import beside, existing_file
from fluorox.io.tables.choosing.preview import Preview, preview
from fluorox.io.tables.columns import Column
from fluorox.io.tables.delimited import FILE_SETTINGS
from fluorox.io.tables.reader import read_table
from fluorox.views.display import shown
from fluorox.workbench.folder import Folder
from fluorox.workbench.replies import notices, problem
from fluorox.workbench.study.draft import Draft
from fluorox.workbench.study.form import Step, needed_columns

_EXPORT = note(
    "instrument_export",
    "This looks like an instrument's own export. If it is, a run reads it as one.",
)


def how_read(draft: Draft, step: Step, folder: Folder) -> dict[str, Any] | None:
    if not step.needed or not (path := _table_path(draft, step)):
        return None
    said, chosen = list[str](), draft.table(step.table, "columns")
    try:
        said += [_EXPORT] * (kind_of_file(existing_file(path)) == Kind.INSTRUMENT)
        offered = preview(path, _columns(step), chosen, replicates=step.replicated)
        groups = needed_columns(step, draft.table(step.table))
        needed = [next((c for c in group if _has(offered, c)), group[0]) for group in groups]
        wanted = list(dict.fromkeys([*needed, *step.extra]))
        seen = preview(path, wanted, chosen, replicates=step.replicated)
    except (InputError, OSError) as error:
        return {"chosen": bool(chosen), "notices": [problem(error, folder), *notices(said, folder)]}
    quantities = [
        _quantity(column, seen if column in wanted else offered, column in needed, chosen, folder)
        | ({} if column in wanted else {"shown": False, "fault": None})
        for column in dict.fromkeys([*wanted, *_columns(step)])
    ]
    return {
        "quantities": quantities,
        "headers": seen.headers,
        "rows": seen.rows,
        "unused": seen.read_as.unused,
        "notices": notices([*said, *seen.warnings], folder),
    }


def mend(draft: Draft, step: Step, quantity: str, number: int | None, unit: str) -> None:
    """With no `number`, the choice goes back to the reader."""
    column = next((column for column in _columns(step) if column.name == quantity), None)
    if column is None or not (path := _table_path(draft, step)):
        raise InputError(f"{step.title} has no table with a column {quantity}. Reload the page.")
    chosen = draft.table(step.table, "columns")
    for name in _names_for(column, chosen):
        draft.set([step.table, "columns", name], None)
    if number is not None:
        headers = read_table(path, {k: v for k, v in chosen.items() if k in FILE_SETTINGS})
        written = headers.written_headers
        if not 1 <= number <= len(written):
            raise InputError(f"{path} has no column {number}. Reload the page.")
        header = written[number - 1]
        # A header still finds its column after the columns have been rearranged.
        named = header if header and written.count(header) == 1 else str(number)
        name = column.spellings[0] + (f" ({unit})" if unit else "")
        draft.set([step.table, "columns", name], named)


def _table_path(draft: Draft, step: Step) -> Path | None:
    name = draft.get(step.table, "file")
    return beside(draft.path, name) if isinstance(name, str) and name else None


def _columns(step: Step) -> list[Column]:
    return list(dict.fromkeys([*(c for group in step.needed for c in group), *step.extra]))


def _has(seen: Preview, column: Column) -> bool:
    return not isinstance(seen.faults.get(column.name), MissingColumn)


def _names_for(column: Column, chosen: dict[str, Any]) -> list[str]:
    return [n for n in chosen if n not in FILE_SETTINGS and (n == column.name or column.match(n))]


def _quantity(
    column: Column, seen: Preview, needed: bool, chosen: dict[str, Any], folder: Folder
) -> dict[str, Any]:
    read = next((one for one in seen.read_as.columns if one.name == column.name), None)
    fault = (needed or _has(seen, column)) and seen.faults.get(column.name)
    dimension = column.dimension
    # One spelling of each unit, which is the first.
    units = {dimension.conversion(u): u for u in reversed([*dimension.units]) if u}
    unit = units.get(dimension.conversion(read.unit), "") if read and read.unit else ""
    first = seen.first.get(column.name, ())
    si_unit = "" if dimension.any_unit else units.get((1, 0), "").removeprefix("1")
    return {
        "name": column.name,
        "label": column.spellings[0],
        "shown": bool(needed or read or fault),
        "number": seen.numbers.get(column.name),
        "replicates": read.replicates if read else (),
        "unit": unit,
        "units": [] if dimension.any_unit else [u for u in dimension.units if u in units.values()],
        "chosen": bool(_names_for(column, chosen)),
        "first": f"{', '.join(map(shown, first))} {si_unit}".strip() if first else "",
        "fault": problem(fault, folder) if fault else None,
    }
