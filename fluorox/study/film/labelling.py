"""A run's detections beside labels: scored against them, or written out as labels to correct."""

from collections.abc import Sequence
from dataclasses import replace
from pathlib import Path
from types import SimpleNamespace

import numpy as np

from fluorox.core.errors import InputError, OverLimit
from fluorox.core.notices import Notice, Notices
from fluorox.film.bubbles import DetectionSettings
from fluorox.film.detection import measured_part
from fluorox.film.scoring import Score, score_within
from fluorox.io.files import PathLike
from fluorox.io.films.opening import Film
from fluorox.io.labels.gathering import LABEL_LIMIT
from fluorox.io.labels.labelled import UNCHECKED, LabelledImage, Labels
from fluorox.io.labels.reading import labels_of
from fluorox.io.labels.writing import check_labels_name, labels_bytes
from fluorox.stats.arrays import BoolArray
from fluorox.study.film.workers import Stretch

_COLUMNS = "x_px", "y_px", "diameter_px", "aspect", "angle"


def distinct(labels: Labels, path: PathLike) -> Labels:
    """Without those that repeat another exactly, which no detector could match twice."""
    kept, repeats = [], 0
    for image in labels.images:
        places = np.c_[image.x_px, image.y_px, image.diameter_px]
        first = np.sort(np.unique(places, axis=0, return_index=True)[1])
        repeats += len(places) - first.size
        kept.append(replace(image, **{name: getattr(image, name)[first] for name in _COLUMNS}))
    text = f"labels left out for repeating another label exactly: {repeats}."
    said = [Notice("labels_repeated", text).about(Path(path).name)] if repeats else []
    return replace(labels, images=tuple(kept), warnings=(*labels.warnings, *said))


def labelled_part(image: LabelledImage, settings: DetectionSettings) -> BoolArray:
    """Where an image is both fully labelled and measured."""
    known, measured = np.full(image.shape, not image.regions), np.zeros(image.shape, bool)
    for x, y, width, height in image.regions:
        known[y : y + height, x : x + width] = True
    window, allowed = measured_part(image.shape, settings)
    measured[window] = True if allowed is None else allowed
    return known & measured


def count_labelled(image: LabelledImage) -> int:
    """How many bubbles have their centres where the image is fully labelled."""
    return int(centred_in(labelled_part(image, DetectionSettings()), image.x_px, image.y_px).sum())


def centred_in(part: BoolArray, x_px: np.ndarray, y_px: np.ndarray) -> BoolArray:
    """A centre beyond the image's edge counts at the nearest pixel."""
    rows, columns = np.rint([y_px, x_px]).T.clip(0, np.subtract(part.shape, 1)).astype(int).T
    return np.asarray(part[rows, columns])


class Labelling:
    """Give it the stretches in order."""

    def __init__(
        self,
        film: Film,
        settings: DetectionSettings,
        labels: PathLike | None,
        export: PathLike | None,
    ) -> None:
        if export is not None:
            check_labels_name(export)
        self._film, self._settings, self._export = film, settings, export
        self._exported, self._count = list[LabelledImage](), 0
        self._truth: dict[int, LabelledImage] = {}
        self.score: Score | None = None
        self.notices = Notices()
        if labels is not None:
            self._read(labels)

    def _read(self, path: PathLike) -> None:
        film = self._film
        labels = distinct(labels_of(path, film.path, film.source), path)
        own = by_frame(labels.images, film)
        self._truth = {n: image for n, image in own.items() if image.regions != (UNCHECKED,)}
        if not self._truth:
            mend = "Mark a region as fully checked" if own else "Check the names of its images"
            raise InputError(f"{path} has no labels of {film.path}. {mend}.", code="no_labels")
        self.notices += labels.warnings
        if len(self._truth) < len(film):
            text = f"The score is of the {len(self._truth)} of {len(film)} frames that have labels."
            self.notices.note("partly_labelled", text)

    def add(self, start: int, stretch: Stretch) -> None:
        found = stretch["detections"]
        for frame in (start + np.flatnonzero(stretch["sums"].any(axis=1))).tolist():
            rows = found[found["frame"] == frame]
            x, y, size, major, minor, angle = (
                rows[name].astype(float)
                for name in ("x_px", "y_px", "diameter_px", "major_px", "minor_px", "angle")
            )
            if truth := self._truth.get(frame):
                ours = SimpleNamespace(x_px=x, y_px=y, diameter_px=size)
                score = score_within(ours, truth, labelled_part(truth, self._settings))
                self.score = self.score + score if self.score else score
            if self._export is not None:
                self._keep(frame, [x, y, size, major / minor, angle])

    def _keep(self, frame: int, columns: Sequence[np.ndarray]) -> None:
        self._count += columns[0].size
        if self._count > LABEL_LIMIT:
            raise OverLimit(
                f"over {LABEL_LIMIT:,} detections are too many to correct. Export fewer frames."
            )
        film, roi = self._film, self._settings.roi
        height, width = film[frame].shape if film.names else (film.height, film.width)
        x, y, size, aspect, angle = columns
        regions = (roi,) if roi else ()
        image = LabelledImage(
            *frame_source(film, frame), (height, width), x, y, size, aspect, angle, regions
        )
        self._exported.append(image)

    def files(self) -> dict[Path, bytes]:
        if self._export is None:
            return {}
        return {Path(self._export): labels_bytes(self._exported, self._export)}


def frame_source(film: Film, frame: int) -> tuple[Path, int | None]:
    """The file and the frame by which labels name a frame of the film."""
    if _is_a_file_a_frame(film):
        return film.files[frame], None
    return film.path, frame if len(film) > 1 else None


def by_frame(images: Sequence[LabelledImage], film: Film) -> dict[int, LabelledImage]:
    """Those images that are frames of the film."""
    if _is_a_file_a_frame(film):
        stills = {file.resolve(): frame for frame, file in enumerate(film.files)}
        frames = [None if i.frame else stills.get(i.path.resolve()) for i in images]
    else:
        whole = film.path.resolve()
        frames = [i.frame or 0 if i.path.resolve() == whole else None for i in images]
    return {n: image for n, image in zip(frames, images, strict=True) if n is not None}


def _is_a_file_a_frame(film: Film) -> bool:
    return film.path.is_dir() and len(film.files) == len(film)
