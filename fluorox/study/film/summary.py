"""What a film holds, before anything is measured."""

from dataclasses import dataclass, replace
from typing import TYPE_CHECKING, Annotated, Any

import numpy as np

from fluorox.core.notices import Notice, Setting, note
from fluorox.core.result import Result
from fluorox.io.files import PathLike
from fluorox.io.films.opening import DamagedFrame, Film, open_film
from fluorox.io.images import Grey
from fluorox.stats.arrays import first_few
from fluorox.stats.uncertain import as_uncertain

if TYPE_CHECKING:
    from fluorox.study.film.results import FilmOptions

_PREVIEWS = 4
_SAME_SCALE = 0.01


@dataclass(frozen=True, eq=False, repr=False)
class FilmSummary(Result):
    """`previews` are a few frames from first to last, and `preview_frames` their indices."""

    format: str
    frames: int
    height: int
    width: int
    fps: Annotated[float | None, "1/s"]
    header_fps: Annotated[float | None, "1/s"]
    playback_fps: Annotated[float | None, "1/s"]
    frames_checked: int
    damaged_frames: tuple[int, ...]
    preview_frames: tuple[int, ...]
    previews: tuple[Grey, ...]
    warnings: tuple[str, ...]
    scale: Annotated[float | None, "m"] = None  # per pixel, if the file states it
    channels: int = 1
    duration: Annotated[float | None, "s"] = None  # with any frames that were dropped

    def summary(self) -> dict[str, Any]:
        rows: dict[str, Any] = {
            "Format": self.format,
            "Frames": self.frames,
            "Width × height (px)": f"{self.width} × {self.height}",
            "Frame rate (1/s)": f"{self.fps:.7g}" if self.fps else "unknown",
        }
        if self.duration:
            rows["Duration (s)"] = self.duration
        if self.scale:
            rows["Scale (µm/px)"] = f"{1e6 * self.scale:.6g}"
        if self.channels > 1:
            rows["Channels"] = self.channels
        if self.header_fps and self.header_fps != self.fps:
            rows["Rate in the header (1/s)"] = f"{self.header_fps:.7g}"
        if self.playback_fps:
            rows["Playback rate (1/s)"] = self.playback_fps
        return rows | {
            "Damaged frames": f"{len(self.damaged_frames)} of {self.frames_checked} checked"
        }


def summarise_film(
    path: PathLike,
    *,
    fps: float | None = None,
    channel: int | None = None,
    raw_size_px: tuple[int, int] | None = None,
) -> FilmSummary:
    """The size and true rate of a film, its damaged frames, and a few frames to look at.

    Parameters
    ----------
    path : path
        A film, an image, or a folder of images.
    fps : float, optional
        The true rate of the saved frames, in 1/s. It wins over the file's.
    channel : int, optional
        Which channel to read, of a film that has several, as in `open_film`.
    raw_size_px : tuple of int, optional
        The width and height of frames that have no header, in pixels.

    Returns
    -------
    FilmSummary
        With `frames`, `height` and `width` in pixels, `fps` in 1/s, `duration` in s, the stated
        `scale` in metres per pixel, `damaged_frames` and `previews`. What is unknown is None.

    Notes
    -----
    A video's playback rate is not taken for the camera's. It is given as `playback_fps`.

    Examples
    --------
    >>> import tifffile
    >>> from fluorox.film import BoilingFilm
    >>> from fluorox.study import summarise_film
    >>> tifffile.imwrite("film.tif", list(BoilingFilm(10, (60, 80))))
    >>> film = summarise_film("film.tif", fps=2000)
    >>> film.frames, film.width, film.height, film.duration
    (10, 80, 60, 0.005)
    """
    with open_film(path, fps=fps, channel=channel, raw_size_px=raw_size_px) as film:
        periods = len(film) if film.clock is None else float(film.clock[-1]) + 1
        checked, damaged = film.quick_check()
        previews = {}
        for index in np.unique(np.linspace(0, len(film) - 1, _PREVIEWS).astype(int)).tolist():
            try:
                previews[index] = film[index]
            except DamagedFrame:
                if index not in damaged:
                    checked, damaged = checked + (index >= checked), sorted([*damaged, index])
        return FilmSummary(
            film.format,
            len(film),
            film.height,
            film.width,
            film.fps,
            film.header_fps,
            film.playback_fps,
            checked,
            tuple(damaged),
            tuple(previews),
            tuple(previews.values()),
            (*film.warnings, *_rate_warning(film), *_damage_warning(film, damaged)),
            film.scale,
            film.channels,
            periods / film.fps if film.fps else None,
        )


def with_stated_scale(options: "FilmOptions", film: Film) -> "FilmOptions":
    """The scale that the file states stands in for a missing one, and checks a given one."""
    if film.scale is None:
        return options
    stated = f"{1e6 * film.scale:.5g} µm a pixel"
    if options.scale is None:
        text = f"the scale is the file's own, {stated}, and is taken as exact."
        said = note("scale_from_file", text, Setting("scale")).about(film.path)
        return replace(options, scale=film.scale, warnings=(*options.warnings, said))
    given = float(as_uncertain(options.scale).value)
    if abs(given / film.scale - 1) <= _SAME_SCALE:
        return options
    text = f"{1e6 * given:.5g} µm a pixel is used as given, but the file says {stated}."
    said = Notice("scale_differs", text, Setting("scale")).about(film.path)
    return replace(options, warnings=(*options.warnings, said))


def _rate_warning(film: Film) -> list[str]:
    if film.fps or len(film) == 1:
        return []
    reason = (
        f"The file's {film.playback_fps:.5g} frames/s is a playback rate, which a high-speed "
        "camera's is not."
        if film.playback_fps
        else "It is not recorded there."
    )
    text = f"the true frame rate is unknown. {reason} Give it."
    return [Notice("no_frame_rate", text, Setting("fps")).about(film.path)]


def _damage_warning(film: Film, damaged: list[int]) -> list[str]:
    if not damaged:
        return []
    named = [f"frame {i}" + (f" ({film.names[i]})" if film.names else "") for i in damaged]
    text = (
        f"{first_few(named)} {'is' if len(named) == 1 else 'are'} damaged (counting from 0). The "
        "other frames are kept."
    )
    return [Notice("damaged_frames", text).about(film.path)]
