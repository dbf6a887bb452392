"""What the study page asks of the server. Every change is in campaign.toml at once."""

import contextlib
import os
import threading
from collections.abc import Iterator
from dataclasses import asdict
from functools import partial
from pathlib import Path
from typing import Any

import fluorox
from fluorox.core.errors import InputError
from fluorox.io.tables.numerals import typed_number
from fluorox.workbench.actions import Actions, Form
from fluorox.workbench.commands import command_line
from fluorox.workbench.folder import Folder, stamp
from fluorox.workbench.jobs import Progress
from fluorox.workbench.study import columns
from fluorox.workbench.study.draft import Draft
from fluorox.workbench.study.form import KEYS, REQUIRED, STEPS, Step
from fluorox.workbench.workspace import Workspace

actions = Actions("study")
_editing = threading.Lock()


class Named(Form):
    campaign: str


class Change(Named):
    key: str
    value: str | None = None
    on: bool = False  # of a switch


class OfStep(Named):
    table: str


class Mending(OfStep):
    quantity: str
    number: int | None = None
    unit: str = ""


@actions.writes
def new(workspace: Workspace, _: Form) -> dict[str, str]:
    with _editing:
        names = (f"campaign{f'-{n}' * (n > 1)}.toml" for n in range(1, 10_000))
        name = next(name for name in names if not os.path.lexists(workspace.folder.root / name))
        Draft(workspace.folder.path(name), new=True).save()
    return {"name": name}


@actions.reads
def open_(workspace: Workspace, form: Named) -> dict[str, Any]:
    folder = workspace.folder
    draft = Draft(folder.path(form.campaign))
    steps = [
        {
            **{name: getattr(step, name) for name in ("table", "title", "hint", "optional")},
            "used": draft.get(step.table) is not None,
            "keys": [asdict(key) | {"value": draft.get(*key.name.split("."))} for key in step.keys],
            "read": columns.how_read(draft, step, folder),
        }
        for step in STEPS
    ]
    report = folder.path(f"{_results(form.campaign)}/report.html")
    return {
        "steps": steps,
        "text": str(draft),
        "command": _run_line(form.campaign),
        "report": folder.name(report) if report.is_file() else None,
        "outdated": report.is_file() and report.stat().st_mtime < draft.path.stat().st_mtime,
        "stamp": stamp(report),
    }


@actions.writes
def change(workspace: Workspace, form: Change) -> dict[str, Any]:
    if form.key not in KEYS:
        raise InputError(f"the page has no setting {form.key}. Reload it.")
    kind, keys = KEYS[form.key].kind, form.key.split(".")
    value: Any = (form.on or None) if kind == "switch" else (form.value or "").strip() or None
    if value and kind == "number":
        value = typed_number(value)
    with _edited(workspace, form) as draft:
        if keys[-1] == "file" and value != draft.get(*keys):
            draft.set([keys[0], "columns"], None)  # they were chosen for the other file
        draft.set(keys, value)
    return open_(workspace, form)


@actions.writes
def leave_out(workspace: Workspace, form: OfStep) -> dict[str, Any]:
    with _edited(workspace, form) as draft:
        draft.set([_step(form).table], None)
    return open_(workspace, form)


@actions.writes
def mend(workspace: Workspace, form: Mending) -> dict[str, Any]:
    with _edited(workspace, form) as draft:
        columns.mend(draft, _step(form), form.quantity, form.number, form.unit)
    return open_(workspace, form)


@actions.writes
def forget(workspace: Workspace, form: OfStep) -> dict[str, Any]:
    """A choice of a column that the file no longer has keeps all of it from being read."""
    with _edited(workspace, form) as draft:
        draft.set([_step(form).table, "columns"], None)
    return open_(workspace, form)


@actions.writes
def run(workspace: Workspace, form: Named) -> dict[str, Any]:
    from fluorox.study.campaign.settings import read_campaign

    path = workspace.folder.path(form.campaign)
    try:
        read_campaign(path)
    except InputError:
        draft = Draft(path)
        if empty := [label for key, label in REQUIRED.items() if not draft.get(*key.split("."))]:
            raise InputError(f"the study still lacks: {', '.join(empty)}.") from None
        raise
    task = partial(_run, form.campaign)
    return workspace.jobs.start(f"study {form.campaign}", task, _run_line(form.campaign))


@contextlib.contextmanager
def _edited(workspace: Workspace, form: Named) -> Iterator[Draft]:
    with _editing:
        draft = Draft(workspace.folder.path(form.campaign))
        yield draft
        draft.save()


def _run(campaign: str, folder: Folder, _: Progress) -> dict[str, Any]:
    from fluorox.io.files import files_read
    from fluorox.report.study_files import check_study_folder

    results = _results(campaign)
    with files_read():
        check_study_folder(folder.path(results))
        study = fluorox.study.run_campaign(folder.path(campaign))
        fluorox.report.write_study(study, folder.path(results))
    files = [f"{results}/{name}" for name in ("report.html", "excess.csv", "results.h5")]
    return {"files": files}


def _results(campaign: str) -> str:
    """A folder for each campaign, so that none shows or replaces another's report."""
    path = Path(campaign)
    own = "" if path.stem == "campaign" else f"-{path.stem}"
    return path.with_name(f"results{own}").as_posix()


def _run_line(campaign: str) -> str:
    return command_line("run", campaign, options={"out": _results(campaign)})


def _step(form: OfStep) -> Step:
    for step in STEPS:
        if step.table == form.table:
            return step
    raise InputError(f"a campaign has no step {form.table}. Reload the page.")
