"""Leave a wall's mirror images out of a tracked film, once its first frames have shown the wall."""

from collections.abc import Iterator
from itertools import chain
from typing import Any

import numpy as np

from fluorox.core.notices import Setting
from fluorox.film.bubbles import COLUMNS, Bubbles
from fluorox.film.detection import measured_part
from fluorox.film.statistics import image_sums, with_areas_of
from fluorox.film.tracking.mirror import is_mirrored, mirror_near
from fluorox.film.tracking.wall import Wall
from fluorox.io.films.opening import Film
from fluorox.study.film.results import FilmOptions
from fluorox.study.film.tally import Tally
from fluorox.study.film.workers import Job, Stretch

_FIRST_FRAMES, _FIRST_ROWS = 200, 20_000


def without_mirror_images(
    stretches: Iterator[tuple[int, Stretch]],
    film: Film,
    options: FilmOptions,
    job: Job,
    tally: Tally,
) -> Iterator[tuple[int, Stretch]]:
    """The stretches with their starts. The `tally` is told of the mirror, and what was left out."""
    sought = options.track and options.wall_px is None and options.view != "face"
    if not sought or job.settings.mode == "footprints":
        yield from stretches
        return
    first, rows = [], 0
    for start, stretch in stretches:
        first.append((start, stretch))
        rows += stretch["detections"].size
        if start + len(stretch["sums"]) >= _FIRST_FRAMES or rows >= _FIRST_ROWS:
            break
    if not (mirror := _mirror(first, Tally(film, options), job)):
        yield from chain(first, stretches)
        return
    tally.wall = mirror
    window, allowed = measured_part((film.height, film.width), job.settings)
    y, x = np.ogrid[window]
    behind = (mirror.height(x + 1j * y) < 0) & (True if allowed is None else allowed)
    lost_px2, left_out = float(behind.sum()), 0
    for start, stretch in chain(first, stretches):
        kept = _in_front(start, stretch, mirror, lost_px2)
        left_out += stretch["detections"].size - kept["detections"].size
        yield start, kept
    tally.notices.note(
        "mirror_images_left_out",
        f"The wall mirrors its bubbles. The {left_out} detections behind it were left out. If the "
        "plot shows it in the wrong place, give the wall.",
        Setting("wall_px"),
    )


def _mirror(first: list[tuple[int, Stretch]], trial: Tally, job: Job) -> Wall | None:
    for start, stretch in first:
        trial.add(start, stretch)
    found = np.concatenate([stretch["detections"] for _, stretch in first])
    wall = trial.wall_so_far(job)
    return wall and mirror_near(
        wall, found["frame"], found["x_px"] + 1j * found["y_px"], found["diameter_px"]
    )


def _in_front(start: int, stretch: Stretch, mirror: Wall, lost_px2: float) -> Stretch:
    found, sums = stretch["detections"], stretch["sums"].copy()
    kept = found[~is_mirrored(mirror, found["x_px"] + 1j * found["y_px"], found["diameter_px"])]
    for row in np.flatnonzero(sums.any(axis=1)):
        own = kept[slice(*np.searchsorted(kept["frame"], [start + row, start + row + 1]))]
        columns: Any = {name: own[name].astype(float) for name in (*COLUMNS, "weight")}
        fewer = image_sums(Bubbles(**columns, measured_area_px2=0, covered_area_px2=0))
        sums[row] = with_areas_of(sums[row], fewer, lost_px2)
    return stretch | {"detections": kept, "sums": sums}
