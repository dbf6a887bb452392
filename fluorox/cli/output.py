"""How every command ends: files written together, the notices, then JSON or tables."""

import json
import sys
from collections.abc import Mapping, Sequence
from dataclasses import dataclass, field
from pathlib import Path
from typing import Any

from fluorox.cli.terminal import say
from fluorox.core.errors import InputError
from fluorox.core.notices import Notice, Spelling, as_notice, with_remedy


@dataclass(frozen=True)
class Shown:
    """What a command returns. Naming it as the return type gives the command `--json`."""

    result: Any
    view: Mapping[str, Any] = field(default_factory=dict)  # the options of its views
    csv: Path | None = None  # for its rows
    files: Mapping[Path, bytes] = field(default_factory=dict)  # to be written
    written: Sequence[Path | None] = ()  # by the command itself
    closing: Sequence[str] = ()  # the last lines, for a person


class Drawn(Shown):
    """The same, and the command has `--plot` too."""


class Logged(Drawn):
    """The same, for an entry in a log. A figure that cannot be written must not cost the entry."""


def finish(
    shown: Shown,
    spell: Spelling,
    *,
    as_json: bool = False,
    verbose: bool = False,
    plot: Path | None = None,
) -> None:
    from fluorox import views

    # Described first, so that a bad option leaves no file changed.
    result, describe = shown.result, views.to_dict if as_json else views.tables_of
    description: Any = describe(result, **shown.view)
    try:
        written = [*_write(shown, plot), *filter(None, shown.written)]
    except InputError as error:
        if not isinstance(shown, Logged):
            raise
        from fluorox.study.steps.common import with_warnings

        failed = Notice("no_figure", f"The entry is logged, but {error.text}")
        return finish(
            Shown(with_warnings(result, [failed])), spell, as_json=as_json, verbose=verbose
        )

    notices = [as_notice(text) for text in getattr(result, "warnings", ())]
    told = [notice for notice in notices if verbose or notice.level == "warning"]
    for notice in sorted(told, key=lambda notice: notice.level):
        say(f"{notice.level.title()}: {with_remedy(notice, notice.remedy, spell)}", sys.stderr)
    if as_json:
        return print(json.dumps(description, allow_nan=False))

    lines: list[str] = []
    for table in description:
        lines += [""] * bool(lines) + views.table_lines(table)
        if footer := as_notice(table.footer):
            lines.append(with_remedy(footer, footer.remedy, spell))
    if any("±" in line for line in lines):
        lines.append("(± is a 95 % interval)")
    lines += views.read_lines(result)
    if untold := len(notices) - len(told):
        lines.append(f"(--verbose shows {untold} note{'s' * (untold > 1)})")
    for line in (*lines, *(f"Wrote {path}" for path in written), *shown.closing):
        say(line)


def _write(shown: Shown, plot: Path | None) -> list[Path]:
    from fluorox.io.csv_output import csv_bytes
    from fluorox.io.files import write_files

    outputs = dict(shown.files)
    if shown.csv is not None:
        outputs[shown.csv] = csv_bytes(shown.result.to_frame())
    if plot is not None:
        from fluorox.report import plotting

        outputs[plot] = plotting.figure_bytes(plotting.plot(shown.result), plot)
    write_files(outputs)
    return list(outputs)
