from __future__ import annotations

from pathlib import Path
from typing import TYPE_CHECKING, Annotated, Any

import typer
from typer.core import TyperCommand

from fluorox.cli import options
from fluorox.cli.film_options import Channel, RawSize
from fluorox.cli.options import file_option, number
from fluorox.cli.output import Shown
from fluorox.core.errors import InputError
from fluorox.io.file_kinds import Kind

if TYPE_CHECKING:
    from fluorox.stats.uncertain import Uncertain

Points = tuple[float, float, float, float] | None
_SITE = "--site-px"


class Parser(TyperCommand):
    """Typer has no option that repeats and takes two numbers, so each number gets the flag."""

    def parse_args(self, ctx: Any, args: list[str]) -> list[str]:
        words: list[str] = []
        for n, word in enumerate(args):
            after_x = (n > 1 and args[n - 2] == _SITE) or (
                n and args[n - 1].startswith(f"{_SITE}=")
            )
            words += [_SITE, word] if after_x and not word.startswith("--") else [word]
        if 2 * sum(w.startswith(_SITE) for w in args) != sum(w.startswith(_SITE) for w in words):
            raise typer.BadParameter("give two numbers, X and Y.", ctx, param_hint=_SITE)
        return super().parse_args(ctx, words)


def _clip_name(path: Path | None) -> Path | None:
    if path is not None and path.suffix.casefold() != ".gif":
        raise typer.BadParameter(f"{path} must end in .gif.")
    return path


def command(
    source: Annotated[Path, typer.Argument(metavar="SOURCE", show_default=False)],
    mode: Annotated[
        str,
        typer.Option(
            metavar="auto|backlit|footprints",
            help="Bubbles in any light; dark outlines; or bright dry spots on the heater.",
        ),
    ] = "auto",
    model: Annotated[
        Path | None, file_option("--model", "A detector that `fluorox teach` made.")
    ] = None,
    um_per_px: Annotated[float | None, number("--um-per-px", "The scale.")] = None,
    um_per_px_u: Annotated[float, number("--um-per-px-u", "Its standard uncertainty.")] = 0.0,
    points: Annotated[
        Points, number("--scale-points-px", "Or two points in the image,", metavar="X1 Y1 X2 Y2")
    ] = None,
    distance: Annotated[float | None, number("--scale-distance-mm", "and their distance.")] = None,
    distance_u: Annotated[float, number("--scale-distance-u-mm", "Its standard uncertainty.")] = 0,
    roi: Annotated[
        tuple[int, int, int, int] | None,
        typer.Option("--roi-px", metavar="X Y WIDTH HEIGHT", help="Measure only here."),
    ] = None,
    mask: Annotated[
        Path | None, file_option("--mask", "An image that is white where to measure.")
    ] = None,
    background: Annotated[
        Path | None, file_option("--background", "The view without bubbles.")
    ] = None,
    smallest: Annotated[
        float | None, number("--min-diameter-px", "Leave out smaller ones.")
    ] = None,
    largest: Annotated[float | None, number("--max-diameter-px", "Leave out larger ones.")] = None,
    fps: Annotated[
        float | None, number("--fps", "The true rate of the saved frames. Makes a folder a film.")
    ] = None,
    fps_u: Annotated[float, number("--fps-u", "Its standard uncertainty.")] = 0.0,
    marks: Annotated[
        list[float] | None,
        number("--timing-mark-frame", "Or the frame at each timing mark of cine film (repeats),"),
    ] = None,
    mark_rate: Annotated[float | None, number("--timing-mark-Hz", "and the marks' rate.")] = None,
    channel: Channel = None,
    raw_size: RawSize = None,
    keep_still: Annotated[
        bool, typer.Option("--keep-still", help="In a film, do not take still things for dirt.")
    ] = False,
    track: Annotated[
        bool, typer.Option("--track", help="Follow the bubbles: sites, departure and rise.")
    ] = False,
    wall: Annotated[
        Points,
        number("--wall-px", "Two points on the wall; else it is found.", metavar="X1 Y1 X2 Y2"),
    ] = None,
    area: Annotated[
        float | None, number("--heater-area-mm2", "The area in view, for the density of sites.")
    ] = None,
    view: Annotated[
        str | None,
        typer.Option(metavar="side|face", help="How the heater is seen; else it is found."),
    ] = None,
    sites: Annotated[
        list[float] | None,
        typer.Option(
            "--site-px",
            metavar="X Y",
            help="The frequency of the brightness here, with no tracking (repeats).",
        ),
    ] = None,
    find_rhythms: Annotated[
        bool, typer.Option("--find-rhythms", help="Find such points, by their periodic flicker.")
    ] = False,
    workers: Annotated[int, typer.Option(metavar="N", help="Processes to share the frames.")] = 1,
    scheduler: Annotated[
        str | None, typer.Option(metavar="URL", help="Work on the Dask cluster at this address.")
    ] = None,
    csv: Annotated[
        Path | None, file_option("--csv", "Write a row for each detection."), Kind.TABLE
    ] = None,
    tracks_csv: Annotated[
        Path | None, file_option("--tracks-csv", "Write a row for each track."), Kind.TABLE
    ] = None,
    sites_csv: Annotated[
        Path | None, file_option("--sites-csv", "Write a row for each site."), Kind.TABLE
    ] = None,
    out: Annotated[
        Path | None,
        file_option("--out", "Write all tables and results as HDF5."),
        Kind.FILM_RESULTS,
    ] = None,
    clip: Annotated[
        Path | None,
        typer.Option(metavar="FILE.gif", callback=_clip_name, help="Annotate the first frames."),
        Kind.CLIP,
    ] = None,
    labels: Annotated[
        Path | None, file_option("--labels", "Score the result against these labels.")
    ] = None,
    export: Annotated[
        Path | None,
        file_option(
            "--export-labels", "Write labels to correct: .csv, .json (COCO), .zip (ImageJ)."
        ),
        Kind.LABELS,
    ] = None,
    plot: options.Plot = None,
) -> Shown:
    """Count, size and track bubbles in an image, a folder of images or a film.

    SOURCE may be a .cine, .cih, .cihx, .seq, AVI, MP4, MOV or TIFF film of any length. If a run is
    interrupted, repeat the command and it goes on from there.

    \b
    Example:
      fluorox bubbles samples/boiling_film.tif --um-per-px 20 --fps 2000 --track --plot film.png
    """
    from fluorox.cli.film_progress import film_progress
    from fluorox.study.film.analysis import bubbles_from_film
    from fluorox.study.film.results import FilmOptions, detection_settings

    rate, notes = _frame_rate(fps, fps_u, marks, mark_rate)
    chosen = FilmOptions(
        detection_settings(mode, smallest, largest, roi, mask, background, model),
        scale=_scale(um_per_px, um_per_px_u, points, distance, distance_u),
        fps=rate,
        track=track,
        wall_px=wall,
        heater_area_m2=None if area is None else area / 1e6,
        keep_still=keep_still,
        warnings=notes,
        view=view,  # type: ignore[arg-type]
        site_px=list(zip(sites[::2], sites[1::2], strict=True)) if sites else (),
        find_rhythms=find_rhythms,
        channel=channel,
        raw_size_px=raw_size,
    )

    def pictures(analysis: Any, film: Any) -> dict[Path, bytes]:
        from fluorox.report import film_clip, plotting

        drawn = {plot: plotting.figure_bytes(plotting.plot(analysis), plot)} if plot else {}
        return drawn | ({clip: film_clip.annotated_clip(analysis, film)} if clip else {})

    with film_progress() as progress:
        analysis = bubbles_from_film(
            source,
            chosen,
            workers=workers,
            scheduler=scheduler,
            csv=csv,
            tracks_csv=tracks_csv,
            sites_csv=sites_csv,
            hdf5=out,
            labels=labels,
            export_labels=export,
            _more_files=pictures if plot or clip else None,
            progress=progress,
        )
    return Shown(analysis, written=(csv, tracks_csv, sites_csv, out, export, plot, clip))


def _scale(
    um_per_px: float | None, u: float, points: Points, distance: float | None, distance_u: float
) -> Uncertain | None:
    from fluorox.stats.arrays import require_positive

    if (points is None) != (distance is None) or (points and um_per_px is not None):
        raise InputError(
            "give the scale as --um-per-px, or as --scale-points-px with --scale-distance-mm."
        )
    given = options.optional_measured(um_per_px, u, "scale")
    length = options.optional_measured(distance, distance_u, "distance")
    if points and length:
        from fluorox.study.film.images import scale_from_points

        return scale_from_points(points[:2], points[2:], length / 1e3)
    if given:
        require_positive(given.value, "--um-per-px")
    return given and given / 1e6


def _frame_rate(
    fps: float | None, u: float, marks: list[float] | None, mark_rate: float | None
) -> tuple[Uncertain | None, tuple[str, ...]]:
    if bool(marks) != (mark_rate is not None) or (marks and fps is not None):
        raise InputError(
            "give the frame rate as --fps, or as --timing-mark-frame with --timing-mark-Hz."
        )
    given = options.optional_measured(fps, u, "frame rate")
    if not marks or mark_rate is None:
        return given, ()
    from fluorox.film.timing import fps_from_timing_marks

    speed = fps_from_timing_marks(marks, mark_rate)
    return speed.fps, speed.warnings
