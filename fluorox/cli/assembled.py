"""How every command ends: files written together, then JSON or a table, and the warnings."""

import json
import sys
from collections.abc import Mapping, Sequence
from pathlib import Path
from typing import Any

from fluorox.cli.terminal import print_table, say
from fluorox.core.result import Result
from fluorox.io.csv_output import csv_bytes
from fluorox.io.files import write_files
from fluorox.io.json_output import json_ready
from fluorox.stats.uncertain import Uncertain
from fluorox.views.display import shown
from fluorox.views.records import TextTable, quantities


def finish(
    result: Result,
    document: Mapping[str, Any],
    *,
    as_json: bool,
    plot: Path | None = None,
    csv: Path | None = None,
    files: Mapping[Path, bytes] | None = None,
    tables: Sequence[TextTable] | None = None,
) -> None:
    """`document` is the JSON, with Uncertain values for Q. `tables` replace the summary."""
    outputs = dict(files or {})
    if csv is not None:
        outputs[csv] = csv_bytes(result.to_frame())
    if plot is not None:
        from fluorox.report import plotting

        outputs[plot] = plotting.figure_bytes(plotting.plot(result), plot)
    write_files(outputs)

    for warning in result.warnings:
        say(f"Warning: {warning}", sys.stderr)
    if as_json:
        print_json({**document, "warnings": result.warnings})
        return
    blocks = [((), result.summary().items())] if tables is None else tables
    any_interval = False
    for position, (header, rows) in enumerate(blocks):
        if position:
            say()
        cells = [[shown(cell) for cell in row] for row in rows]
        any_interval |= any("±" in cell for row in cells for cell in row)
        print_table(header, cells)
    if any_interval:
        say("(± is a 95 % interval)")
    for path in outputs:
        say(f"Wrote {path}")


def print_json(document: Mapping[str, Any]) -> None:
    print(json.dumps(json_ready(_expanded(document)), allow_nan=False))


def _expanded(item: Any) -> Any:
    if isinstance(item, Uncertain):
        return quantities(item) if item.shape else quantities(item)[0]
    if isinstance(item, Mapping):
        return {key: _expanded(value) for key, value in item.items()}
    return [_expanded(element) for element in item] if isinstance(item, list | tuple) else item
