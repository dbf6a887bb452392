"""From an open film and its options to the job that the workers do."""

import contextlib
import hashlib
from dataclasses import replace
from pathlib import Path

import numpy as np

from fluorox import __version__
from fluorox.core.errors import InputError
from fluorox.film.background import LEAST_FRAMES, sample_frames, solid_parts, still_background
from fluorox.film.bubbles import DetectionSettings
from fluorox.film.detection import detect_bubbles
from fluorox.film.tracking.sites import Wall
from fluorox.io.films.opening import DamagedFrame, Film
from fluorox.study.film.workers import Job, detect_stretch, film_mark

_STRETCH_PIXELS, _MOST_STRETCH_FRAMES = 4_000_000, 32
_MOST_DIRT = {"backlit": 0.1, "footprints": 0.02}  # of the view; dry spots often last long
_BEHIND_WALL_PX = 2  # left in view, so that a dome's centre on the wall's line still counts


def prepare_job(
    film: Film,
    source: Path,
    settings: DetectionSettings,
    wall: Wall | None,
    *,
    is_film: bool,
    keep_still: bool,
) -> tuple[Job, list[str]]:
    """The job, and warnings about what it will leave out."""
    mark = _first_mark(film)
    trial = Job("", source.absolute(), mark, settings, 1, is_film)
    # This refuses bad settings at once, and shows in the key if the detector has changed.
    found = detect_stretch(film, trial, mark[1])["detections"] if len(film) > 1 else np.zeros(0)

    notes = list[str]()
    if wall is not None:
        y, x = np.ogrid[: film.height, : film.width]
        settings = _within(settings, wall.height(x + 1j * y) > -_BEHIND_WALL_PX)
    if is_film and not keep_still and settings.background is None:
        settings, notes = _without_still_things(film, settings)

    pixels = film.height * film.width
    stretch = int(np.clip(_STRETCH_PIXELS // pixels, 1, _MOST_STRETCH_FRAMES))
    job = replace(trial, settings=settings, stretch_frames=stretch)
    return replace(job, key=_key(film, job, found)), notes


def _first_mark(film: Film) -> tuple[int, int, int]:
    for frame in range(len(film) - 1):
        with contextlib.suppress(DamagedFrame):
            return film_mark(film, frame)
    return film_mark(film, len(film) - 1)


def _without_still_things(
    film: Film, settings: DetectionSettings
) -> tuple[DetectionSettings, list[str]]:
    frames = []
    if len(film) >= LEAST_FRAMES:
        for index in sample_frames(len(film), film.height * film.width):
            with contextlib.suppress(DamagedFrame):
                if (frame := film[index]).shape == (film.height, film.width):
                    frames.append(frame)
    if len(frames) < LEAST_FRAMES * 3 // 4:
        return settings, [
            f"With under {LEAST_FRAMES} frames, dirt cannot be told from bubbles, and is counted. "
            "A background image would remove it."
        ]
    background = still_background(frames, settings.mode)
    if settings.mode == "backlit" and (solid := solid_parts(background)).any():
        settings = _within(settings, ~solid)
    still = detect_bubbles(background, settings)
    if still.covered_area_px2 > _MOST_DIRT[settings.mode] * still.measured_area_px2:
        return settings, [
            "So much stands still that it must be bubbles which outlast the film, so no dirt was "
            "removed. A background image would remove it."
        ]
    note = (
        "Things that look like bubbles but stand still throughout were taken for dirt: "
        f"{len(still)}. To count them, use --keep-still."
    )
    return replace(settings, background=background), [note] if still else []


def _within(settings: DetectionSettings, liquid: np.ndarray) -> DetectionSettings:
    if settings.mask is not None and settings.mask.shape != liquid.shape:
        raise InputError("the mask must be of the same size as the frames.")
    return replace(settings, mask=liquid if settings.mask is None else liquid & settings.mask)


def _key(film: Film, job: Job, found: np.ndarray) -> str:
    """Changes with the files, with any setting that bears on a detection, and with fluorox."""
    digest = hashlib.sha256(
        repr((__version__, job.mark, job.stretch_frames, job.one_view)).encode()
    )
    for file in film.files:
        state = file.stat()
        times = state.st_mtime_ns, state.st_ctime_ns
        digest.update(repr((str(file.absolute()), state.st_size, state.st_ino, times)).encode())
    for item in (found, *vars(job.settings).values()):
        is_array = isinstance(item, np.ndarray)
        digest.update(repr((item.shape, item.dtype) if is_array else item).encode())
        digest.update(item.tobytes() if is_array else b"")
    return digest.hexdigest()[:32]
