"""A film's corrected frames, kept only in the table of labels that `teach` reads."""

import threading
import zlib
from pathlib import Path
from typing import Any

import numpy as np

from fluorox.core.errors import InputError
from fluorox.io.files import write_files
from fluorox.io.films.opening import Film
from fluorox.io.labels.gathering import Sheet
from fluorox.io.labels.labelled import UNCHECKED, LabelledImage
from fluorox.io.labels.reading import labels_of
from fluorox.io.labels.shapes import Bubble
from fluorox.io.labels.writing import labels_bytes
from fluorox.study.film.labelling import by_frame, count_labelled, frame_source
from fluorox.workbench.film.viewing import frame_of
from fluorox.workbench.folder import stamp

_lock = threading.Lock()
_last_read: dict[object, tuple[LabelledImage, ...]] = {}  # reading opens the film again, slowly


class Corrections:
    def __init__(self, film: Film, path: Path) -> None:
        self._film, self._path = film, path

    def of_frame(self, frame: int) -> dict[str, Any]:
        """`bubbles` is None if it is as the detector left it. `revision` goes with a change."""
        names = self._film.names
        name = names[frame] if names and 0 <= frame < len(self._film) else ""
        with _lock:
            return _for_page(by_frame(self._images(), self._film).get(frame)) | {"name": name}

    def overview(self) -> dict[str, Any]:
        with _lock:
            frames = by_frame(self._images(), self._film)
        checked = [image for image in frames.values() if image.regions != (UNCHECKED,)]
        return {
            "frames": sorted(frames),
            "checked_frames": len(checked),
            "checked_bubbles": sum(map(count_labelled, checked)),
        }

    def change(self, frame: int, revision: str, bubbles: Any, regions: Any) -> str:
        """Save a frame's labels, or with None forget them. Returns the new revision."""
        new = None if bubbles is None else self._checked(frame, bubbles, regions)
        with _lock:
            images = self._images()
            old = by_frame(images, self._film).get(frame)
            # A change whose answer was lost is sent again, and is then no conflict.
            if _revision(old) not in (revision, _revision(new)):
                raise InputError(
                    f"frame {frame} was corrected elsewhere meanwhile, and those corrections were "
                    "kept. They are shown now.",
                    code="changed_elsewhere",
                )
            kept = [*(image for image in images if image is not old), *filter(None, [new])]
            kept.sort(key=lambda image: (str(image.path), image.frame or 0))
            if kept:
                write_files({self._path: labels_bytes(kept, self._path)})
            else:
                self._path.unlink(missing_ok=True)
            self._remember(self._key(), tuple(kept))
        return _revision(new)

    def _checked(self, frame: int, bubbles: Any, regions: Any) -> LabelledImage:
        """By the reader's own rules, so that no change can make the file unreadable."""
        sheet = Sheet(*frame_source(self._film, frame), frame_of(self._film, frame).shape)
        for row in np.reshape(bubbles, (-1, 5)).round(3).tolist():
            if not (1 <= row[3] <= 100 and abs(row[4]) <= 2 * np.pi and row[2] >= 0.1):
                raise InputError("a bubble has an impossible size or shape. Undo the last change.")
            sheet.check(Bubble(*row))
            sheet.bubbles.append(Bubble(*row))
        for region in regions or [UNCHECKED]:
            sheet.add_region(*region)
        return sheet.finished()

    def _images(self) -> tuple[LabelledImage, ...]:
        if (key := self._key()) not in _last_read:
            film, there = self._film, self._path.exists()
            self._remember(
                key, labels_of(self._path, film.path, film.source).images if there else ()
            )
        return _last_read[key]

    def _key(self) -> object:
        return self._path, stamp(self._path), self._film.source, stamp(self._film.path)

    def _remember(self, key: object, images: tuple[LabelledImage, ...]) -> None:
        _last_read.clear()
        _last_read[key] = images


def outlines(x: Any, y: Any, diameter: Any, aspect: Any, angle: Any) -> list[list[float]]:
    """A row a bubble, as the page draws it. One of no stated shape is round."""
    columns = x, y, diameter, np.nan_to_num(aspect, nan=1.0), np.nan_to_num(angle)
    return np.column_stack(columns).astype(float).round(3).tolist()


def _for_page(image: LabelledImage | None) -> dict[str, Any]:
    if image is None:
        return {"bubbles": None, "regions": [], "revision": _revision(None)}
    regions = image.regions or ((0, 0, *image.shape[::-1]),)
    return {
        "bubbles": outlines(image.x_px, image.y_px, image.diameter_px, image.aspect, image.angle),
        "regions": [region for region in regions if region != UNCHECKED],
        "revision": _revision(image),
    }


def _revision(image: LabelledImage | None) -> str:
    if image is None:
        return ""
    places = np.rint(1e3 * np.c_[image.x_px, image.y_px, image.diameter_px]).astype(np.int64)
    return str(zlib.crc32(places.tobytes() + repr(image.regions).encode()))
