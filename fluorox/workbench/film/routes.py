"""What the film page asks of the server."""

import contextlib
import itertools
from collections.abc import Iterator
from functools import partial
from typing import Any

import numpy as np
from starlette.responses import Response

from fluorox.core.errors import InputError
from fluorox.views.display import shown
from fluorox.workbench.actions import Actions, Form
from fluorox.workbench.commands import command_line
from fluorox.workbench.film import tasks
from fluorox.workbench.film.setup import FilmFiles, FilmSetup
from fluorox.workbench.replies import notices, problem
from fluorox.workbench.workspace import Workspace

actions = Actions("film")
_TRAIL_FRAMES = 15


class Source(Form):
    source: str


class Frame(Source):
    frame: int
    stretch: bool = False


class NewSetup(Source):
    changes: dict[str, Any]  # None takes a setting away


class Correction(Frame):
    revision: str
    bubbles: list[tuple[float, float, float, float, float]] | None
    regions: list[tuple[int, int, int, int]]


@actions.reads
def open_(workspace: Workspace, form: Source) -> dict[str, Any]:
    """A film that does not open still gives its setup, where the remedy may lie."""
    from fluorox.study.film.teaching import FEWEST_LABELS
    from fluorox.workbench.film.corrections import Corrections

    folder, files = workspace.folder, FilmFiles(workspace.folder, form.source)
    setup = files.setup()
    reply: dict[str, Any] = {"setup": setup.model_dump(), "film": None, "corrected": None}
    reply |= {"notices": [], "scale": "", "fewest_labels": FEWEST_LABELS}
    try:
        with workspace.films.shown.on(files, setup) as film:
            reply["notices"] = notices(film.warnings, folder)
            reply["film"] = {
                "frames": len(film),
                **{name: getattr(film, name) for name in ("format", "width", "height", "fps")},
            }
            reply["corrected"] = Corrections(film, files.path("labels.csv")).overview()
        if scale := setup.scale() or film.scale:
            reply["scale"] = f"{shown(scale * 1e6)} µm a pixel"
    except (InputError, OSError) as error:
        reply["notices"].append(problem(error, folder))
    names = tasks.run_files(files, setup, _is_scored(setup, reply["corrected"]))
    reply["earlier"] = tasks.left_by_a_run(files, setup)
    return reply | {"labels": files.name("labels.csv"), "command": _run_line(form, setup, names)}


@actions.writes
def setup(workspace: Workspace, form: NewSetup) -> dict[str, Any]:
    from fluorox.io.toml_files import validated

    files = FilmFiles(workspace.folder, form.source)
    if not files.source.exists():
        raise InputError(f"{files.source}: there is no such file.")
    merged = files.setup().model_dump() | form.changes
    files.keep(validated({key: v for key, v in merged.items() if v is not None}, FilmSetup))
    return open_(workspace, form)


@actions.reads
def picture(workspace: Workspace, form: Frame) -> Response:
    files = FilmFiles(workspace.folder, form.source)
    content = workspace.films.picture(files, form.frame, form.stretch)
    return Response(content, media_type="image/png")


@actions.reads
def detections(workspace: Workspace, form: Frame) -> dict[str, Any]:
    from fluorox.workbench.film.corrections import outlines

    found, notes = workspace.films.bubbles(FilmFiles(workspace.folder, form.source), form.frame)
    shape = found.major_px / found.minor_px, found.angle
    return {
        "bubbles": outlines(found.x_px, found.y_px, found.diameter_px, *shape),
        "notices": notices([*found.warnings, *notes], workspace.folder),
    }


@actions.reads
def labels(workspace: Workspace, form: Frame) -> dict[str, Any]:
    with _corrections(workspace, FilmFiles(workspace.folder, form.source)) as corrections:
        return corrections.of_frame(form.frame)


@actions.writes
def correct(workspace: Workspace, form: Correction) -> dict[str, Any]:
    with _corrections(workspace, FilmFiles(workspace.folder, form.source)) as corrections:
        revision = corrections.change(form.frame, form.revision, form.bubbles, form.regions)
        return {"revision": revision, "corrected": corrections.overview()}


@actions.reads
def trails(workspace: Workspace, form: Frame) -> list[Any]:
    """Where the last run's tracks were in the frames up to this one."""
    from fluorox.io.stores.film import read_frames

    path = FilmFiles(workspace.folder, form.source).path("results.h5")
    rows = read_frames(path, form.frame - _TRAIL_FRAMES, form.frame)
    if "track" not in rows:
        return []
    alive = rows[rows["track"].isin(rows["track"][rows["frame"] == form.frame])]
    places = alive[["x_px", "y_px"]].to_numpy(float).round(1)
    return [np.ravel(places[own]) for own in alive.groupby("track").indices.values()]


@actions.writes
def run(workspace: Workspace, form: Source) -> dict[str, Any]:
    files = FilmFiles(workspace.folder, form.source)
    chosen = files.setup()
    chosen.options(workspace.folder)  # a fault in them is told at once
    with _corrections(workspace, files) as corrections:
        names = tasks.run_files(files, chosen, _is_scored(chosen, corrections.overview()))
    task = partial(tasks.run, form.source, chosen, names)
    return workspace.jobs.start(f"run {form.source}", task, _run_line(form, chosen, names))


@actions.writes
def teach(workspace: Workspace, form: Source) -> dict[str, Any]:
    from fluorox.study.film.teaching import STEPS

    files = FilmFiles(workspace.folder, form.source)
    # Each lesson gets a new name, so that an earlier run's command still gives its result.
    free = (name for n in itertools.count(1) if not files.path(name := f"rig-{n}.model").exists())
    model, table = files.name(next(free)), files.name("labels.csv")
    options = {"steps": STEPS} | files.setup().model_dump(include={"channel", "raw_size_px"})
    task = partial(tasks.teach, table, model, options)
    command = command_line("teach", table, options={"out": model} | options)
    return workspace.jobs.start(f"teach {form.source}", task, command)


@contextlib.contextmanager
def _corrections(workspace: Workspace, files: FilmFiles) -> Iterator[Any]:
    from fluorox.workbench.film.corrections import Corrections

    with workspace.films.shown.on(files, files.setup()) as film:
        yield Corrections(film, files.path("labels.csv"))


def _is_scored(setup: FilmSetup, corrected: dict[str, Any] | None) -> bool:
    """A taught model has seen the labels, and its score on them would flatter it."""
    return bool(corrected and corrected["checked_bubbles"] and not setup.in_effect().model)


def _run_line(form: Source, setup: FilmSetup, names: dict[str, str]) -> str:
    return command_line("bubbles", form.source, options=setup.flags() | names)
