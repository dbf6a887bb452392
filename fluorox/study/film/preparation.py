"""From an open film and its options to the job that the workers do."""

import contextlib
import hashlib
from dataclasses import replace

import numpy as np
from scipy import ndimage

from fluorox import __version__
from fluorox.core.errors import InputError
from fluorox.core.notices import Notice, Setting, note
from fluorox.film.background import LEAST_FRAMES, sample_frames, solid_parts, still_background
from fluorox.film.bubbles import DetectionSettings
from fluorox.film.captions import captions
from fluorox.film.detection import find_bubbles, settled_by
from fluorox.film.tracking.wall import Wall
from fluorox.io.films.opening import DamagedFrame, Film
from fluorox.study.film.workers import Job, detect_stretch, film_mark

_STRETCH_PIXELS, _MOST_STRETCH_FRAMES = 4_000_000, 32
_MOST_DIRT = {"auto": 0.1, "backlit": 0.1, "footprints": 0.02}  # of the view; dry spots last long
_STRAY_SHARE = 0.15
_TRIED_FRAMES = 6
_BEHIND_WALL_PX = 2  # left in view, so that a dome's centre on the wall's line still counts


def is_moving(film: Film) -> bool:
    """A folder's images are a film only once they have a rate."""
    return len(film) > 1 and (film.names is None or film.fps is not None)


def prepare_job(
    film: Film,
    settings: DetectionSettings,
    wall: Wall | None,
    *,
    keep_still: bool,
) -> tuple[Job, list[str]]:
    """The job, and warnings about what it will leave out."""
    mark = _first_mark(film)
    is_film = is_moving(film)
    trial = Job("", film.source, mark, settings, 1, is_film)
    # This refuses bad settings at once, and shows in the key if the detector has changed.
    found = detect_stretch(film, trial, mark[1])["detections"] if len(film) > 1 else np.zeros(0)

    notes = list[str]()
    if wall is not None:
        y, x = np.ogrid[: film.height, : film.width]
        settings = _within(settings, wall.height(x + 1j * y) > -_BEHIND_WALL_PX)
    if is_film:
        still_left_out = not keep_still and settings.background is None
        frames = _samples(film, None if still_left_out else _TRIED_FRAMES)
        if still_left_out:
            settings, notes = _without_captions(frames, settings)
            settings, said = _without_still_things(frames, settings)
            notes += said
        if len(frames) >= _TRIED_FRAMES:
            settings = settled_by(frames[:: len(frames) // _TRIED_FRAMES][:_TRIED_FRAMES], settings)

    pixels = film.height * film.width
    stretch = int(np.clip(_STRETCH_PIXELS // pixels, 1, _MOST_STRETCH_FRAMES))
    job = replace(trial, settings=settings, stretch_frames=stretch)
    return replace(job, key=_key(film, job, found)), notes


def _first_mark(film: Film) -> tuple[int, int, int]:
    for frame in range(len(film) - 1):
        with contextlib.suppress(DamagedFrame):
            return film_mark(film, frame)
    return film_mark(film, len(film) - 1)


def _samples(film: Film, most: int | None) -> list[np.ndarray]:
    frames = []
    if len(film) >= LEAST_FRAMES:
        indices = sample_frames(len(film), film.height * film.width)
        for index in indices[:: len(indices) // (most or len(indices))]:
            with contextlib.suppress(DamagedFrame):
                if (frame := film[index]).shape == (film.height, film.width):
                    frames.append(frame)
    return frames


def _without_captions(
    frames: list[np.ndarray], settings: DetectionSettings
) -> tuple[DetectionSettings, list[str]]:
    if len(frames) < _TRIED_FRAMES or not (written := captions(frames)).any():
        return settings, []
    y, x = np.argwhere(written)[0]
    text = (
        f"What changes in one place near x = {x}, y = {y} was taken for a frame number or a clock, "
        "and is not measured. It can be measured too."
    )
    return _within(settings, ~written), [
        note("caption_left_out", text, Setting("keep_still", True))
    ]


def _without_still_things(
    frames: list[np.ndarray], settings: DetectionSettings
) -> tuple[DetectionSettings, list[str]]:
    if len(frames) < LEAST_FRAMES * 3 // 4:
        text = (
            f"With under {LEAST_FRAMES} frames, dirt cannot be told from bubbles, and is counted. "
            "A background image would remove it."
        )
        return settings, [Notice("dirt_counted", text, Setting("background"))]
    background = still_background(frames, settings.mode)
    if settings.mode != "footprints" and _is_empty(
        solid := solid_parts(background), frames, settings
    ):
        settings = _within(settings, ~solid)
    still = find_bubbles(background, settings, judge=False)
    if still.covered_area_px2 > _MOST_DIRT[settings.mode] * still.measured_area_px2:
        text = (
            "So much stands still that it must be bubbles which outlast the film, so no dirt was "
            "removed. A background image would remove it."
        )
        return settings, [Notice("dirt_counted", text, Setting("background"))]
    text = (
        "Things that look like bubbles but stand still throughout were taken for dirt: "
        f"{len(still)}. They can be counted too."
    )
    said = note("still_left_out", text, Setting("keep_still", True))
    return replace(settings, background=background), [said] if still else []


def _is_empty(solid: np.ndarray, frames: list[np.ndarray], settings: DetectionSettings) -> bool:
    """Whether a dark part is a heater's shadow, and not a heater with bubbles in front of it."""
    if settings.mode == "backlit" or not solid.any():
        return bool(solid.any())
    deep, inside = ndimage.minimum_filter(solid, 9), []
    for frame in frames[:: len(frames) // 3]:
        found = find_bubbles(frame, settings, judge=False)
        inside += deep[np.rint(found.y_px).astype(int), np.rint(found.x_px).astype(int)].tolist()
    return sum(inside) <= _STRAY_SHARE * len(inside)


def _within(settings: DetectionSettings, liquid: np.ndarray) -> DetectionSettings:
    if settings.mask is not None and settings.mask.shape != liquid.shape:
        raise InputError("the mask must be of the same size as the frames.")
    return replace(settings, mask=liquid if settings.mask is None else liquid & settings.mask)


def _key(film: Film, job: Job, found: np.ndarray) -> str:
    """Changes with the files, with any setting that bears on a detection, and with fluorox."""
    digest = hashlib.sha256(
        repr((__version__, job.source[1:], job.mark, job.stretch_frames, job.one_view)).encode()
    )
    for file in film.files:
        state = file.stat()
        times = state.st_mtime_ns, state.st_ctime_ns
        digest.update(repr((str(file.absolute()), state.st_size, state.st_ino, times)).encode())
    for item in (found, job.settings.detector, *vars(job.settings).values()):
        if isinstance(item, np.ndarray):
            digest.update(repr((item.shape, item.dtype)).encode() + item.tobytes())
        else:
            digest.update(repr(item).encode())
    return digest.hexdigest()[:32]
