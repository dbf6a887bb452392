"""The page of a calibration log. Nothing is kept here, so the commands may write to it too."""

from pathlib import Path
from typing import Any, Literal

from starlette.responses import Response

import fluorox
from fluorox import views
from fluorox.core.errors import InputError
from fluorox.io.files import write_files
from fluorox.io.tables import units
from fluorox.workbench.actions import Actions, Form, Number
from fluorox.workbench.commands import command_line
from fluorox.workbench.files import checked_name
from fluorox.workbench.folder import stamp
from fluorox.workbench.replies import described, drawing, figure_png, notices, problem
from fluorox.workbench.workspace import Workspace

actions = Actions("bench")


class Log(Form):
    log: str


class NewLog(Log):
    refrigerant: str = ""
    lubricant: str = ""
    jar_volume_mL: Number | None = None
    unit: str = ""
    model: Literal["curve", "line"] = "curve"
    offset: bool = False
    title: str = ""


class Figure(Log):
    stamp: str = ""


class Reading(Log):
    intensity: Number | None = None
    mass_fraction: Number | None = None
    lubricant_mass_g: Number | None = None
    refrigerant_mass_g: Number | None = None
    concentration: Number | None = None
    temperature: Number | None = None
    temperature_unit: Literal["K", "°C"] = "K"
    run: str | None = None
    note: str = ""


class Check(Log):
    zero: Number | None = None
    reference: Number | None = None


class Amendment(Log):
    entry: int
    reason: str = ""


class Targets(Log):
    targets: list[Number]


class Imported(Log):
    file: str


class Finish(Log):
    replace: bool = False


@actions.writes
def new(workspace: Workspace, form: NewLog) -> dict[str, Any]:
    from fluorox.io.stores.lubricant import lubricant_path

    name = checked_name(form.log if form.log.lower().endswith(".h5") else f"{form.log}.h5")
    fluids = None
    if form.refrigerant or form.lubricant:
        if not (form.refrigerant and form.lubricant):
            raise InputError("give both the refrigerant and the lubricant. None is ever assumed.")
        record = lubricant_path(form.lubricant, workspace.folder.root)
        fluids = fluorox.io.load_fluids(form.refrigerant, record)
    fluorox.study.Session.new(
        workspace.folder.path(name),
        fluids,
        concentration_unit=form.unit,
        **form.model_dump(include={"jar_volume_mL", "model", "offset", "title"}),
    )
    return {"log": name, "command": _command("new", name, **form.model_dump(exclude={"log"}))}


@actions.writes
def sample(workspace: Workspace, _: Form) -> dict[str, Any]:
    log = Log(log="synthetic-jars.h5")
    if not workspace.folder.path(log.log).exists():
        title = "Synthetic readings, not a measurement"
        new(workspace, NewLog(log=log.log, refrigerant="R134a", lubricant="DE589", title=title))
        table = fluorox.study.example_folder("synthetic") / "calibration.csv"
        _session(workspace, log).import_table(table)
    return log.model_dump()


@actions.reads
def changed(workspace: Workspace, form: Log) -> dict[str, str]:
    return {"stamp": _stamp(workspace.folder.path(form.log))}


@actions.reads
def show(workspace: Workspace, form: Log) -> dict[str, Any]:
    seen = changed(workspace, form)  # before the log is read, so that no entry goes unseen
    session = _session(workspace, form)
    state, settings = session.show(), session.settings
    document = views.to_dict(state)
    return described(state, workspace.folder) | {
        **seen,
        "entries": sorted(document["readings"] + document["checks"], key=lambda row: row["entry"]),
        "fluids": settings.fluids and str(settings.fluids),
        "unit": settings.concentration_unit,
        "has_jar": settings.jar_volume is not None,
        "title": settings.title,
        "command": _command("show", form.log, plot="curve.png"),
    }


@actions.reads
def figure(workspace: Workspace, form: Figure) -> Response:
    return Response(figure_png(_session(workspace, form).show()), media_type="image/png")


@actions.writes
def advice(workspace: Workspace, form: Targets) -> dict[str, Any]:
    session = _session(workspace, form)
    level = "mass_fraction" if session.settings.fluids else "concentration"
    try:
        plan = described(session.next(form.targets), workspace.folder)
    except InputError as error:
        plan = {"tables": [], "notices": [problem(error, workspace.folder)]}
    return plan | {"command": _command("next", form.log, **{level: form.targets})}


@actions.writes
def add(workspace: Workspace, form: Reading) -> dict[str, Any]:
    given = form.model_dump(exclude={"log", "temperature", "temperature_unit"})
    if form.temperature is not None:
        _, offset = units.TEMPERATURE.conversion(form.temperature_unit) or (1, 0)
        given["temperature_K"] = round(form.temperature + offset, 9)
    command = _command("add", form.log, **given)
    for part in "lubricant", "refrigerant":
        grams = given.pop(f"{part}_mass_g")
        given[f"{part}_mass_kg"] = None if grams is None else grams / 1e3
    return _told(workspace, _session(workspace, form).add(**given), command)


@actions.writes
def check(workspace: Workspace, form: Check) -> dict[str, Any]:
    given = form.model_dump(exclude={"log"})
    receipt = _session(workspace, form).check(**given)
    return _told(workspace, receipt, _command("check", form.log, **given))


@actions.writes
def import_(workspace: Workspace, form: Imported) -> dict[str, Any]:
    receipt = _session(workspace, form).import_table(workspace.folder.path(form.file))
    return _told(workspace, receipt, _command("import", form.log, form.file))


@actions.writes
def strike(workspace: Workspace, form: Amendment) -> dict[str, Any]:
    receipt = _session(workspace, form).strike(form.entry, form.reason)
    return _told(workspace, receipt, _command("strike", form.log, form.entry, reason=form.reason))


@actions.writes
def restore(workspace: Workspace, form: Amendment) -> dict[str, Any]:
    receipt = _session(workspace, form).restore(form.entry, form.reason)
    return _told(workspace, receipt, _command("restore", form.log, form.entry, reason=form.reason))


@actions.writes
def finish(workspace: Workspace, form: Finish) -> dict[str, Any]:
    from fluorox.report.certificate import finished_files

    folder, session = workspace.folder, _session(workspace, form)
    state = session.finish()
    out, certificate = (session.path.with_suffix(suffix) for suffix in (".json", ".html"))
    names = {"calibration": folder.name(out), "certificate": folder.name(certificate)}
    if not form.replace and (out.exists() or certificate.exists()):
        return {"exists": list(names.values())}
    with drawing:
        write_files(finished_files(state, out, certificate))
    return described(state, folder, **names) | names | {"command": _command("finish", form.log)}


def _session(workspace: Workspace, form: Log) -> Any:
    return fluorox.study.Session(workspace.folder.path(form.log))


def _stamp(log: Path) -> str:
    return stamp(log) + stamp(log.with_name(f"{log.name}.pending"))


def _told(workspace: Workspace, receipt: Any, command: str) -> dict[str, Any]:
    """Without what the page shows of the whole log anyway."""
    told, summary = described(receipt, workspace.folder), receipt.state.summary()
    for table in told["tables"]:
        table["rows"] = [row for row in table["rows"] if row[0] not in summary]
    own = [said for said in receipt.warnings if said not in receipt.state.warnings]
    return told | {"notices": notices(own, workspace.folder), "command": command}


def _command(verb: str, *words: object, **options: Any) -> str:
    return command_line("session", verb, *words, options=options)
