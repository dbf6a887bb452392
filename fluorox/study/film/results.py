"""What is asked of a film, what it gave, and the columns of its tables."""

from collections.abc import Sequence
from dataclasses import dataclass, field
from typing import Annotated, Any

import numpy as np

from fluorox.core.result import Result
from fluorox.film.bubbles import COLUMNS, Bubbles, DetectionSettings
from fluorox.film.flicker.rhythms import SiteRhythms
from fluorox.film.scoring import Score
from fluorox.film.statistics import BubbleStatistics
from fluorox.film.tracking.nucleation import Nucleation
from fluorox.film.tracking.viewpoint import Viewpoint
from fluorox.io.files import PathLike
from fluorox.io.images import read_image
from fluorox.io.stores.model import load_model
from fluorox.stats.arrays import FloatArray
from fluorox.stats.uncertain import Quantity, Uncertain
from fluorox.study.film.images import BubbleImage


@dataclass(frozen=True, eq=False)
class FilmOptions:
    """What `bubbles_from_film` is to measure, and what is known of the film.

    Parameters
    ----------
    detection : DetectionSettings
        What to look for in each frame, and where.
    scale : float or Uncertain, optional
        In metres per pixel. By default, the one that the file states, if any.
    fps : float or Uncertain, optional
        The true rate of the saved frames, in 1/s. It wins over the file's, and makes a folder a
        film.
    track : bool
        Whether to follow the bubbles, for sites, departure, frequency and speed.
    wall_px : tuple of float, optional
        Two points on the wall: x1, y1, x2 and y2, in pixels. What is behind it is not measured.
    heater_area_m2 : float or Uncertain, optional
        The area whose sites are in view, in m².
    keep_still : bool
        Whether to measure what stands still too, in place of removing it as dirt.
    warnings : tuple of str
        Warnings about these inputs, which are passed on to the result.
    channel : int, optional
        Which channel to read, of a film that has several, as in `open_film`.
    raw_size_px : tuple of int, optional
        The width and height of frames that have no header, in pixels.
    view : {"side", "face"}, optional
        How the heater is seen. By default, tracking finds which.
    site_px : sequence of (float, float)
        Points (x, y), in pixels. Each gets a frequency from the flicker of its brightness.
    find_rhythms : bool
        Whether to look for such points too.

    Examples
    --------
    >>> from fluorox.film import DetectionSettings
    >>> from fluorox.study import FilmOptions
    >>> options = FilmOptions(DetectionSettings("backlit"), scale=20e-6, fps=2000, track=True)
    >>> options.detection.mode
    'backlit'
    """

    detection: DetectionSettings = field(default_factory=DetectionSettings)
    scale: Quantity | None = None
    fps: Quantity | None = None
    track: bool = False
    wall_px: tuple[float, float, float, float] | None = None
    heater_area_m2: Quantity | None = None
    keep_still: bool = False
    warnings: tuple[str, ...] = ()
    channel: int | None = None
    raw_size_px: tuple[int, int] | None = None
    view: Viewpoint | None = None
    site_px: Sequence[tuple[float, float]] = ()
    find_rhythms: bool = False


def detection_settings(
    mode: Any,
    min_diameter_px: float | None,
    max_diameter_px: float | None,
    roi_px: tuple[int, int, int, int] | None,
    mask: PathLike | None,
    background: PathLike | None,
    model: PathLike | None = None,
) -> DetectionSettings:
    """With the mask (white where to measure), the background and the model read from files."""
    white = None if mask is None else read_image(mask)
    return DetectionSettings(
        mode,
        min_diameter_px,
        max_diameter_px,
        roi_px,
        None if white is None else white > white.max() / 2,
        None if background is None else read_image(background),
        None if model is None else load_model(model),
    )


@dataclass(frozen=True, eq=False, repr=False)
class FilmAnalysis(Result):
    """Small, however long the film: the full tables go to files.

    `excerpt` has the detections of the first frames, and `picture` is frame `picture_frame`.
    `counts` is the mean count a frame in each of the blocks that begin at `block_starts`.
    """

    name: str
    statistics: BubbleStatistics
    nucleation: Nucleation | None
    fps: Annotated[Uncertain | None, "1/s"]
    settings: DetectionSettings  # with the background and the mask that the film gave
    is_film: bool
    damaged_frames: int
    block_starts: np.ndarray
    counts: FloatArray
    picture: np.ndarray
    picture_frame: int
    excerpt: np.ndarray
    excerpt_frames: int
    warnings: tuple[str, ...]
    score: Score | None = None  # against labels, if any were given
    site_rhythms: SiteRhythms | None = None

    def summary(self) -> dict[str, Any]:
        rows = self.statistics.summary()
        if self.is_film:
            # One bubble is detected in many frames.
            rows = {"detections" if key == "bubbles" else key: item for key, item in rows.items()}
        if self.fps is not None:
            rows["frame rate (1/s)"] = self.fps if self.fps.u else float(self.fps.value)
        if self.score:
            rows |= {f"against the labels: {k}": v for k, v in self.score.summary().items()}
        return rows | (self.nucleation.summary() if self.nucleation else {})

    def as_image(self) -> BubbleImage:
        """`picture` and its bubbles, with the statistics of all frames."""
        rows = self.excerpt[self.excerpt["frame"] == self.picture_frame]
        columns = {name: rows[name] for name in (*COLUMNS, "weight")}
        bubbles = Bubbles(**columns, measured_area_px2=np.nan, covered_area_px2=np.nan)
        return BubbleImage(self.name, self.picture, self.settings, bubbles, self.statistics)

    def _columns(self) -> dict[str, Any]:
        return (self.nucleation or self.statistics)._columns()


def track_columns(tracks: np.ndarray, nucleation: Nucleation) -> dict[str, Any]:
    names = tracks.dtype.names or ()
    columns = {name: tracks[name] for name in names if name != "growth_px"}
    speed = np.hypot(tracks["vx_px_per_frame"], tracks["vy_px_per_frame"])
    for name, pixels, length, time in (
        ("departure_time_s", tracks["departure_frame"], 0, 1),
        ("departure_diameter_m", tracks["departure_diameter_px"], 1, 0),
        ("speed_m_s", speed, 1, -1),
    ):
        if (factor := nucleation.in_si(Uncertain(1.0), length, time)) is not None:
            columns[name] = (pixels * factor.value).astype(pixels.dtype)
    return columns
