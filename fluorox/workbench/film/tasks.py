"""The long work on a film. Each runs in a process of its own, and returns what the page shows."""

import os
from typing import Any

import fluorox
from fluorox import views
from fluorox.io.files import write_files
from fluorox.workbench.film.setup import FilmFiles, FilmSetup
from fluorox.workbench.folder import Folder, stamp
from fluorox.workbench.jobs import Progress
from fluorox.workbench.replies import described, figure_png

_FIGURE = "summary.png"


def run_files(files: FilmFiles, setup: FilmSetup, scored: bool) -> dict[str, str]:
    """The files of a run, by their options in `fluorox bubbles`."""
    names = {"labels": "labels.csv"} if scored else {}
    return {option: files.name(name) for option, name in (names | _results(setup)).items()}


def _results(setup: FilmSetup) -> dict[str, str]:
    tracks = {"tracks_csv": "tracks.csv", "sites_csv": "sites.csv"} if setup.track else {}
    return {"csv": "detections.csv", **tracks, "out": "results.h5", "plot": _FIGURE}


def left_by_a_run(files: FilmFiles, setup: FilmSetup) -> dict[str, Any] | None:
    """What the folder still holds of the last run, for a server that has started since."""
    if not (drawn := stamp(files.path(_FIGURE))):
        return None
    there = [files.name(name) for name in _results(setup).values() if files.path(name).is_file()]
    return {"figure": files.name(_FIGURE), "stamp": drawn, "files": there}


def run(
    source: str, setup: FilmSetup, names: dict[str, str], folder: Folder, progress: Progress
) -> dict[str, Any]:
    files = FilmFiles(folder, source)
    paths: dict[str, Any] = {option: folder.path(name) for option, name in names.items()}
    figure, hdf5 = paths.pop("plot"), paths.pop("out")
    # What a cancelled run has done is kept for the next, and nothing may leave the folder.
    os.environ["FLUOROX_CACHE_DIR"] = str(files.path(".unfinished/films").parent)
    analysis = fluorox.study.bubbles_from_film(
        files.source, setup.options(folder), hdf5=hdf5, progress=progress, **paths
    )
    write_files({figure: figure_png(analysis, dpi=200)})
    document = views.to_dict(analysis)
    return described(analysis, folder) | {
        "figure": names["plot"],
        "stamp": stamp(figure),
        "files": [name for option, name in names.items() if option != "labels"],
        "tracked": setup.track,
        "sites": [[site["x_px"], site["y_px"]] for site in document.get("sites", ())],
        "wall": document.get("wall"),
    }


def teach(
    labels: str, model: str, options: dict[str, Any], folder: Folder, progress: Progress
) -> dict[str, Any]:
    taught = fluorox.study.teach_detector(
        folder.path(labels), folder.path(model), progress=progress, **options
    )
    return described(taught, folder) | {"model": model}
