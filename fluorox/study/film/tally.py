"""What is kept of a film as it passes: sums by block, the tracks, and the first frames."""

from typing import Any

import numpy as np

from fluorox.core.errors import InputError, needs
from fluorox.core.notices import Notice, Notices, Setting, first_few
from fluorox.film.blocks import MOST_BLOCKS, independent_blocks
from fluorox.film.detection import measured_part
from fluorox.film.detectors.notices import BY_TEXT, DOUBTFUL
from fluorox.film.statistics import SUMS_LENGTH, estimate_u, pooled_statistics
from fluorox.film.tracking.nucleation import Nucleation, measure_nucleation
from fluorox.film.tracking.tracker import Tracker
from fluorox.film.tracking.wall import Wall
from fluorox.io.films.opening import Film
from fluorox.stats.uncertain import Uncertain, as_uncertain
from fluorox.study.film.flicker import checked_points, with_rhythms
from fluorox.study.film.preparation import is_moving
from fluorox.study.film.results import FilmAnalysis, FilmOptions
from fluorox.study.film.workers import Job, Stretch

_EXCERPT_FRAMES, _EXCERPT_ROWS = 200, 50_000
_MOST_NOTES, _DOUBTED_SHARE = 8, 1 / 3


class Tally:
    """Give it the stretches in order."""

    def __init__(self, film: Film, options: FilmOptions) -> None:
        self.is_film = is_moving(film)
        points = checked_points(film, options)
        if (options.track or options.find_rhythms or points.size) and not self.is_film:
            what = "tracking" if options.track else "a frequency"
            reason = f"{film.path}: {what} needs a film, and this is "
            if len(film) == 1:
                raise InputError(reason + "one image.")
            raise needs(reason + "a folder. Give its frame rate.", "fps")
        shape = film.height, film.width
        self.wall = None if options.wall_px is None else Wall.through(options.wall_px, shape)
        self._film, self._options, self.notices = film, options, Notices()
        self._scale = _optional(options.scale)
        self._fps = _optional(film.fps if options.fps is None else options.fps)
        self._times: np.ndarray | None = None
        if film.clock is not None and np.all(np.diff(film.clock) > 0):
            self._times = film.clock
        self._tracker, self._tracks = Tracker(), list[np.ndarray]()
        self._sums = np.zeros((min(len(film), MOST_BLOCKS), SUMS_LENGTH))
        self._watched = np.zeros((len(self._sums), 3))  # frames, detections, their volume
        self._excerpt, self._excerpt_frames = list[np.ndarray](), 0
        self._damage, self._damaged, self._notes = list[str](), 0, dict[str, None]()
        self._judged, self._doubted = 0, list[int]()

    def add(self, start: int, stretch: Stretch) -> dict[str, Any]:
        """Returns the stretch's rows of the table of detections."""
        found, sums = stretch["detections"], stretch["sums"]
        frames, readable = np.arange(start, start + len(sums)), sums.any(axis=1)
        blocks = frames * len(self._sums) // len(self._film)
        np.add.at(self._sums, blocks, sums)
        np.add.at(self._watched[:, 0], blocks, readable)
        sizes = found["diameter_px"].astype(float)[:, None]
        np.add.at(self._watched[:, 1:], blocks[found["frame"] - start], sizes ** [0, 3])
        self._damaged += stretch["damage"].size
        self._damage += stretch["damage"][: _MOST_NOTES - len(self._damage)].tolist()
        self._notes |= dict.fromkeys(stretch["notes"].tolist())
        self._judged += int(stretch["verdicts"][:, 0].sum())
        self._doubted += frames[stretch["verdicts"][:, 1]].tolist()

        columns = {name: found[name] for name in found.dtype.names or ()}
        times = frames.astype(float) if self._times is None else self._times[frames]
        if self._options.track:
            columns["track"] = self._link(found, frames[readable], times[readable])
        if start < _EXCERPT_FRAMES and sum(map(len, self._excerpt)) < _EXCERPT_ROWS:
            kinds = [(name, column.dtype) for name, column in columns.items()]
            self._excerpt.append(np.rec.fromarrays(columns.values(), kinds))
            self._excerpt_frames = start + len(sums)
        if self._scale is not None:
            columns["diameter_m"] = found["diameter_px"] * np.float32(self._scale.value)
        if self._fps is not None:
            columns["time_s"] = times[found["frame"] - start] / self._fps.value
        if names := self._film.names:
            columns["image"] = np.array(names[start : start + len(sums)])[found["frame"] - start]
        return columns

    def _link(self, found: np.ndarray, frames: np.ndarray, times: np.ndarray) -> np.ndarray:
        labels = np.zeros(found.size, np.int64)
        x, y, size = (found[name].astype(float) for name in ("x_px", "y_px", "diameter_px"))
        for frame, time in zip(frames.tolist(), times.tolist(), strict=True):
            rows = slice(*np.searchsorted(found["frame"], [frame, frame + 1]))
            cut = found["touches_edge"][rows]
            labels[rows] = self._tracker.add(frame, time, x[rows], y[rows], size[rows], cut)
        if (ended := self._tracker.take()).size:
            self._tracks.append(ended)
        return labels

    def finish(self, job: Job, notes: list[str]) -> tuple[FilmAnalysis, np.ndarray]:
        film, filled = self._film, self._watched[:, 0] > 0
        sums, watched = self._sums[filled], self._watched[filled, 1:] / self._watched[filled, :1]
        if self.is_film:
            sums = independent_blocks(sums, watched)
        statistics = pooled_statistics(sums, self._scale, film=self.is_film)
        tracks = self._all_tracks()
        nucleation = self._nucleation(tracks, job) if self._options.track else None

        warnings = Notices([*self._of_detector(), *film.warnings, *notes, *statistics.warnings])
        warnings += self.notices
        if self._damaged:
            text = f"Frames left out as unreadable: {self._damaged}."
            warnings.add("damaged_frames", " ".join([text, *self._damage]))
        if nucleation:
            warnings += nucleation.warnings
            if self._fps is None:
                text = "The frame rate is unknown, so times are in frames. Give it."
                warnings.add("no_frame_rate", text, Setting("fps"))
        excerpt = np.asarray(np.concatenate(self._excerpt))
        # The last frame of a film's excerpt has tracks that lead up to it.
        shown = int(excerpt["frame"][-1 if nucleation else 0]) if excerpt.size else job.mark[1]
        analysis = FilmAnalysis(
            name=film.path.name,
            settings=job.settings,
            statistics=statistics,
            nucleation=nucleation,
            fps=self._fps,
            is_film=self.is_film,
            damaged_frames=self._damaged,
            block_starts=-(-np.flatnonzero(filled) * len(film) // len(self._sums)),
            counts=watched[:, 0],
            picture=film[shown],
            picture_frame=shown,
            excerpt=excerpt,
            excerpt_frames=self._excerpt_frames,
            warnings=tuple(dict.fromkeys(warnings)),
        )
        return with_rhythms(analysis, film, self._options, self._times), tracks

    def wall_so_far(self, job: Job) -> Wall | None:
        """In place of `finish`, for a trial on the first frames."""
        return self._nucleation(self._all_tracks(), job).wall

    def _all_tracks(self) -> np.ndarray:
        tracks = np.concatenate([*self._tracks, self._tracker.take(last=True)])
        self._tracks.clear()
        tracks.sort(order="track")
        return tracks

    def _of_detector(self) -> list[Notice]:
        """One odd frame does not put a film in doubt, but each of a folder's images counts."""
        said = [BY_TEXT[text] for text in self._notes]
        doubts = [notice for notice in said if notice.code == DOUBTFUL][:1]
        if self.is_film and len(self._doubted) < _DOUBTED_SHARE * self._judged:
            doubts = []
        elif doubts and not self.is_film and len(self._film) > 1 and self._film.names:
            doubts = [doubts[0].about(first_few([self._film.names[n] for n in self._doubted]))]
        return doubts + [notice for notice in said if notice.code != DOUBTFUL]

    def _nucleation(self, tracks: np.ndarray, job: Job) -> Nucleation:
        settings, film = job.settings, self._film
        left, top, width, height = map(int, settings.roi or (0, 0, film.width, film.height))
        empty, allowed = settings.background, measured_part((film.height, film.width), settings)[1]
        return measure_nucleation(
            tracks,
            (left, top, width, height),
            last_frame=len(film) - 1,
            footprints=settings.mode == "footprints",
            wall=self.wall,
            scale=self._scale,
            fps=self._fps,
            heater_area_m2=_optional(self._options.heater_area_m2),
            view=self._options.view,
            measured_area_px2=float(width * height if allowed is None else allowed.sum()),
            picture=film[job.mark[1]] if empty is None else np.asarray(empty),
            outline_u=estimate_u(self._sums),
        )


def _optional(quantity: Any) -> Uncertain | None:
    return None if quantity is None else as_uncertain(quantity)
