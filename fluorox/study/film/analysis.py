"""An image, a folder of images or a film of any length, from its file to its results."""

import contextlib
import shutil
from collections.abc import Callable, Iterator, Mapping
from dataclasses import replace
from pathlib import Path
from typing import Any

import numpy as np

from fluorox.core.errors import needs
from fluorox.core.notices import Setting
from fluorox.film.tracking.viewpoint import check_view
from fluorox.io.file_kinds import Kind
from fluorox.io.files import PathLike, check_outputs, staged
from fluorox.io.films.opening import Film, open_film
from fluorox.io.stores.film import FilmStore, append_csv
from fluorox.io.stores.journal import Journal
from fluorox.stats.arrays import require_positive
from fluorox.stats.uncertain import as_uncertain
from fluorox.study.film.mirrors import without_mirror_images
from fluorox.study.film.preparation import prepare_job
from fluorox.study.film.results import FilmAnalysis, FilmOptions, track_columns
from fluorox.study.film.summary import with_stated_scale
from fluorox.study.film.tally import Tally
from fluorox.study.film.workers import Job, Runner, Stretch, runner

_ROWS_AT_ONCE = 20_000


def bubbles_from_film(
    source: PathLike,
    options: FilmOptions | None = None,
    *,
    workers: int = 1,
    scheduler: str | None = None,
    csv: PathLike | None = None,
    tracks_csv: PathLike | None = None,
    sites_csv: PathLike | None = None,
    hdf5: PathLike | None = None,
    labels: PathLike | None = None,
    export_labels: PathLike | None = None,
    _more_files: Callable[[FilmAnalysis, Film], Mapping[Path, bytes]] | None = None,
    progress: Callable[[int, int, bool], None] | None = None,
) -> FilmAnalysis:
    """Find the bubbles of every frame of a film, and track them if the options say so.

    Parameters
    ----------
    source : path
        A film, an image, or a folder of images.
    options : FilmOptions, optional
        The scale, the frame rate, and what to measure.
    workers : int
        The number of processes that share the frames. A script that asks for more than one needs
        ``if __name__ == "__main__":``.
    scheduler : str, optional
        The address of a Dask scheduler, whose workers then share the frames.
    csv, tracks_csv, sites_csv : path, optional
        Where to write the table of detections, of tracks and of sites.
    hdf5 : path, optional
        Where to write all the tables and the results, as one file.
    labels : path, optional
        Labelled bubbles, which give the result a `score`.
    export_labels : path, optional
        Where to write the detections as labels, for correcting.
    progress : callable, optional
        Is told the frames done, their total, and whether they came from an earlier run.

    Returns
    -------
    FilmAnalysis
        The `statistics` of all frames; with tracking, the `nucleation`; and the `site_rhythms`
        that were asked for. Results are in SI units where the scale and the rate are known, and
        always in pixels and frames.

    Notes
    -----
    Memory does not grow with the frames. After an interruption the same call goes on from where
    it stopped. The result does not depend on that, on `workers`, or on a `scheduler`. All files
    are written or none. `detect_bubbles` and `track_bubbles` give the methods.

    Examples
    --------
    >>> import tifffile
    >>> from fluorox.film import BoilingFilm, BoilingSite
    >>> from fluorox.study import FilmOptions, bubbles_from_film
    >>> site = BoilingSite(0.5, period_frames=10, diameter_px=16, velocity_px_per_frame=4)
    >>> tifffile.imwrite("film.tif", list(BoilingFilm(45, (80, 48), (site,), dirt=0)))
    >>> options = FilmOptions(scale=50e-6, fps=500, track=True)
    >>> found = bubbles_from_film("film.tif", options).nucleation
    >>> print(f"{found.departure_frequency.value:.0f} Hz, {found.departure_diameter.value:.4f} m")
    50 Hz, 0.0008 m
    """
    options = _checked(options or FilmOptions(), tracks_csv or sites_csv)
    named = {"detections": csv, "tracks": tracks_csv, "sites": sites_csv, "hdf5": hdf5}
    targets = {name: Path(path) for name, path in named.items() if path is not None}
    outputs = [(path, Kind.TABLE) for path in (csv, tracks_csv, sites_csv)]
    outputs += [(hdf5, Kind.FILM_RESULTS), (export_labels, Kind.LABELS)]
    check_outputs(outputs, filter(None, (source, labels)))
    rate = None if options.fps is None else float(as_uncertain(options.fps).value)
    with contextlib.ExitStack() as stack:
        film = stack.enter_context(
            open_film(source, fps=rate, channel=options.channel, raw_size_px=options.raw_size_px)
        )
        options = with_stated_scale(options, film)
        tally, labelling = Tally(film, options), None
        if labels is not None or export_labels is not None:
            from fluorox.study.film.labelling import Labelling

            labelling = Labelling(film, options.detection, labels, export_labels)
        run = stack.enter_context(runner(film, options.detection.mode, workers, scheduler))
        job, notes = prepare_job(
            film,
            options.detection,
            tally.wall,
            keep_still=options.keep_still,
        )
        journal = stack.enter_context(Journal(job.key))
        folder = journal.folder
        with journal.room_needed(), contextlib.closing(_Tables(folder, set(targets))) as tables:
            stretches = _stretches(journal, job, len(film), run, progress)
            for start, stretch in without_mirror_images(stretches, film, options, job, tally):
                tables.append("detections", tally.add(start, stretch))
                if labelling:
                    labelling.add(start, stretch)
            analysis, tracks = tally.finish(job, [*options.warnings, *notes, *journal.notes])
            if labelling:
                said = (*analysis.warnings, *labelling.notices)
                analysis = replace(analysis, score=labelling.score, warnings=said)
            tables.finish(analysis, tracks)

        others = [*(_more_files(analysis, film) if _more_files else {}).items()]
        others += labelling.files().items() if labelling else ()
        paths = [*targets.values(), *(path for path, _ in others)]
        with staged(*paths) as drafts:
            for draft, name in zip(drafts, targets, strict=False):
                shutil.move(folder / name, draft)
            for draft, (_, content) in zip(drafts[len(targets) :], others, strict=True):
                draft.write_bytes(content)
    return analysis


def _checked(options: FilmOptions, tables_of_tracks: PathLike | None) -> FilmOptions:
    if not options.track and (tables_of_tracks or options.heater_area_m2 is not None):
        raise needs("tracks, sites and their density come from tracking.", Setting("track", True))
    if options.view and not options.track:
        raise needs("the view of the heater matters only to tracking.", Setting("track", True))
    check_view(options.view, options.wall_px is not None, options.detection.mode == "footprints")
    for what, given in (
        ("the scale", options.scale),
        ("the heater's area", options.heater_area_m2),
    ):
        if given is not None:
            require_positive(as_uncertain(given).value, what)
    return options


def _stretches(
    journal: Journal,
    job: Job,
    frames: int,
    run: Runner,
    progress: Callable[[int, int, bool], None] | None,
) -> Iterator[tuple[int, Stretch]]:
    starts, done = range(0, frames, job.stretch_frames), 0
    tell = progress or (lambda *_: None)
    for done, stretch in enumerate(journal.replay(), 1):
        tell(starts[done - 1] + len(stretch["sums"]), frames, True)
        yield starts[done - 1], stretch
    for start, stretch in zip(starts[done:], run(job, starts[done:]), strict=True):
        journal.append(stretch)
        tell(start + len(stretch["sums"]), frames, False)
        yield start, stretch


class _Tables:
    """The wanted tables, each in a file of the work folder that is named for it."""

    def __init__(self, folder: Path, wanted: set[str]) -> None:
        self._folder, self._wanted = folder, wanted
        for name in wanted:
            (folder / name).unlink(missing_ok=True)
        self._store = FilmStore(folder / "hdf5") if "hdf5" in wanted else None

    def append(self, table: str, columns: Any) -> None:
        if table in self._wanted:
            append_csv(self._folder / table, columns)
        if self._store:
            self._store.append(table, columns)

    def finish(self, analysis: FilmAnalysis, tracks: np.ndarray) -> None:
        if self._wanted and (nucleation := analysis.nucleation):
            for start in range(0, max(tracks.size, 1), _ROWS_AT_ONCE):
                rows = tracks[start : start + _ROWS_AT_ONCE]
                self.append("tracks", track_columns(rows, nucleation))
            self.append("sites", nucleation.to_frame())
        if self._store:
            parts = ("statistics", "nucleation", "site_rhythms", "fps", "warnings")
            summary = {part: getattr(analysis, part) for part in parts}
            self._store.describe(summary | {"detector": analysis.settings.detector})

    def close(self) -> None:
        if self._store:
            self._store.close()
