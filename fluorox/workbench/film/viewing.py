"""The film that is being looked at: a frame as a picture, and its detections, on request."""

from __future__ import annotations

import contextlib
import io
import threading
from collections.abc import Iterator
from typing import TYPE_CHECKING, Any

import numpy as np

from fluorox.core.errors import InputError
from fluorox.workbench.folder import Folder, stamp

if TYPE_CHECKING:
    from fluorox.film.bubbles import Bubbles
    from fluorox.io.films.opening import Film
    from fluorox.workbench.film.setup import FilmFiles, FilmSetup

_OF_DETECTION = {
    *("mode", "model", "roi_px", "min_diameter_px", "max_diameter_px"),
    *("background", "keep_still", "wall_px"),
}
_TONE_SAMPLES = 50_000


class _Handle:
    """The film last asked for, kept open, for one thread at a time."""

    def __init__(self) -> None:
        self._lock = threading.Lock()
        self._film: Film | None = None
        self._key: object = None

    @contextlib.contextmanager
    def on(self, files: FilmFiles, setup: FilmSetup) -> Iterator[Film]:
        from fluorox.io.films.opening import open_film

        given = setup.model_dump(include={"fps", "channel", "raw_size_px"})
        key = files.source, stamp(files.source), given
        with self._lock:
            if self._film is None or key != self._key:
                self._close()
                self._film, self._key = open_film(files.source, **given), key
            yield self._film

    def close(self) -> None:
        with self._lock:
            self._close()

    def _close(self) -> None:
        if self._film is not None:
            self._film.close()
        self._film = None


class OpenFilms:
    """Pictures and detections have a handle each, so scrubbing never waits for the detector."""

    def __init__(self, folder: Folder) -> None:
        self._folder, self.shown, self._searched = folder, _Handle(), _Handle()
        self._prepared: tuple[object, Any, list[str]] | None = None

    def picture(self, files: FilmFiles, frame: int, stretch: bool) -> bytes:
        from PIL import Image

        with self.shown.on(files, files.setup()) as film:
            pixels = frame_of(film, frame)
        buffer = io.BytesIO()
        # Compressing would take longer than sending.
        Image.fromarray(_for_screen(pixels, stretch)).save(buffer, "PNG", compress_level=0)
        return buffer.getvalue()

    def bubbles(self, files: FilmFiles, frame: int) -> tuple[Bubbles, list[str]]:
        """As a run of the whole film would find them, and what was said in preparing for it."""
        from fluorox.film.detection import find_bubbles
        from fluorox.io.files import naming

        setup = files.setup()
        with self._searched.on(files, setup) as film:
            settings, notes = self._settings(film, setup)
            pixels = frame_of(film, frame)
            with naming(film.path):
                return find_bubbles(pixels, settings, judge=True), notes

    def warm_up(self) -> None:
        threading.Thread(target=_load_detector, daemon=True).start()

    def close(self) -> None:
        self.shown.close()
        self._searched.close()

    def _settings(self, film: Film, setup: FilmSetup) -> tuple[Any, list[str]]:
        from fluorox.film.tracking.wall import Wall
        from fluorox.study.film.preparation import prepare_job

        named = [stamp(self._folder.path(n)) for n in (setup.model, setup.background) if n]
        key = film, named, setup.model_dump(include=_OF_DETECTION)
        if self._prepared is None or self._prepared[0] != key:
            wall = setup.wall_px and Wall.through(setup.wall_px, (film.height, film.width))
            settings = setup.detection(self._folder)
            job, notes = prepare_job(film, settings, wall, keep_still=setup.keep_still)
            self._prepared = key, job.settings, notes
        return self._prepared[1:]


def frame_of(film: Film, frame: int) -> np.ndarray:
    if not 0 <= frame < len(film):
        raise InputError(f"{film.path} has no frame {frame}: it has {len(film)}, counted from 0.")
    return film[frame]


def _for_screen(pixels: np.ndarray, stretch: bool) -> np.ndarray:
    if pixels.dtype == np.uint8 and not stretch:
        return pixels
    sample = pixels.ravel()[:: 1 + 2 * (pixels.size // _TONE_SAMPLES // 2)].astype(np.float32)
    low, high = np.nanquantile(sample, [0.001, 0.999] if stretch else [0, 1])
    if not stretch and pixels.dtype.kind == "u":  # a 12-bit camera fills little of 16 bits
        low, high = 0, 2 ** int(pixels.max()).bit_length() - 1
    levels = (pixels.astype(np.float32) - np.float32(low)) / np.float32(high - low or 1)
    levels = np.nan_to_num(levels, copy=False).clip(0, 1)
    if stretch and np.nanmedian(sample) < low + (high - low) / 2:  # a dark heater hides its bubbles
        levels = np.sqrt(levels)
    return (255 * levels).astype(np.uint8)


def _load_detector() -> None:
    from fluorox.film.detection import detect_bubbles
    from fluorox.film.synthetic.stills import render_bubbles

    detect_bubbles(render_bubbles((64, 64), 32, 32, 16))
