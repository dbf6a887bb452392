"""What the readers share: finding the images, checking labels on them, and counting the rest."""

import contextlib
import math
import os
import re
from collections import Counter
from collections.abc import Iterator, Sequence
from dataclasses import dataclass, field
from functools import cache, partial
from pathlib import Path

import numpy as np

from fluorox.core.errors import InputError
from fluorox.core.notices import Notice, merged
from fluorox.io.files import beside
from fluorox.io.films.opening import Source, is_film, reopen
from fluorox.io.films.stills import files_in, images_among
from fluorox.io.labels.labelled import UNCHECKED, LabelledImage, Labels
from fluorox.io.labels.shapes import Bubble, require_sizes
from fluorox.stats.arrays import in_words

LIMIT_MB = 200
LABEL_LIMIT = 2_000_000
_CLASSES_SHOWN = 8
_LABEL_FOLDERS = ("labels", "masks", "label", "mask", "annotations", "rois")
_ENDING = re.compile(
    r"[-_. ](cp_masks|masks?|labels?|seg|gt|rois?|roiset)$|^(masks?|labels?|roiset)[-_ ]", re.I
)


@dataclass
class Sheet:
    """One image's labels so far."""

    path: Path
    frame: int | None
    shape: tuple[int, int]
    bubbles: list[Bubble] = field(default_factory=list)
    regions: list[tuple[int, int, int, int]] = field(default_factory=list)

    def require_size(self, height: float, width: float) -> None:
        if (height, width) != self.shape:
            raise InputError(
                f"the labels are for {width:g} × {height:g} pixels, but {self._described()}. "
                "Use the image that was labelled, neither resized nor turned."
            )

    def add_region(self, x: float, y: float, width: float, height: float) -> None:
        if (x, y, width, height) == UNCHECKED:
            return self.regions.append(UNCHECKED)
        require_sizes(width, height)
        rows, columns = self.shape
        if not (-1 <= x <= columns + 1 - width and -1 <= y <= rows + 1 - height):
            raise InputError(
                f"the region reaches outside its image: {self._described()}. Mend the region."
            )
        left, top = max(round(x), 0), max(round(y), 0)
        right, bottom = min(round(x + width), columns), min(round(y + height), rows)
        require_sizes(right - left, bottom - top)
        self.regions.append((left, top, right - left, bottom - top))

    def check(self, bubble: Bubble) -> None:
        require_sizes(bubble.diameter)
        if not math.isfinite(bubble.x + bubble.y):
            raise InputError("the position is missing or not a number. Mend or delete the label.")
        rows, columns = self.shape
        # The edge may cut a bubble, as long as some of it shows.
        reach = bubble.diameter / 2 * math.sqrt(bubble.aspect if bubble.aspect > 1 else 1) + 0.5
        inside = -reach < bubble.x < columns - 1 + reach and -reach < bubble.y < rows - 1 + reach
        if not inside or bubble.diameter > 2 * max(self.shape):
            raise InputError(
                f"the label at x = {bubble.x:g}, y = {bubble.y:g}, {bubble.diameter:g} px wide, "
                f"lies outside its image: {self._described()}. Check that it is the right image, "
                "that the labels are in its pixels, and that x is the column."
            )

    def finished(self) -> LabelledImage:
        x, y, diameter, aspect, angle = np.array(self.bubbles, float).reshape(-1, 5).T.copy()
        regions = () if (0, 0, *self.shape[::-1]) in self.regions else tuple(self.regions)
        return LabelledImage(
            self.path, self.frame, self.shape, x, y, diameter, aspect, angle, regions
        )

    def _described(self) -> str:
        return f"{self.path.name} has {self.shape[1]} × {self.shape[0]} pixels"


class Gathering:
    """The labels of `path`. `images` is where the user says that their images are."""

    def __init__(self, path: Path, images: Path | None, film: Source | None = None) -> None:
        self.path, self.images = path, images
        self.warnings: list[str] = []
        self.counts: Counter[str] = Counter()  # of what the user should be told about
        self._classes: Counter[str] = Counter()
        self._sheets: dict[tuple[str, int | None], Sheet] = {}
        self._names: dict[tuple[Path, int | None], str] = {}
        self._notes: dict[str, None] = {}
        self._total = 0
        self._opened, self._stems = cache(partial(_opened, film, path)), cache(_stems)
        self._named = cache(self._find_named)

    def sheet(self, name: str | None, frame: int | None = None) -> Sheet:
        """The image that the file calls `name`. Of a still image with a name, `frame` is unused."""
        if not name:
            return self.sheet_of(self.images or self.namesake(self.path), frame)
        image = self._named(name, self.path)
        if image is None and self.images and self.images.is_file():
            image = self.images  # renamed, or a film whose frames the labelling tool has named
            self._notes[f"the labels are taken to be of {image.name}."] = None
        if image is None:
            raise InputError(
                f"there is no image {name!r} in {self.images or self.path.parent}. Put it there, "
                "mend the name, or say where the images are."
            )
        sheet = self.sheet_of(image, frame if self._opened(image)[0] > 1 else None)
        first = self._names.setdefault((sheet.path, sheet.frame), name)
        if first != name and _plain(beside(self.path, first)) != _plain(beside(self.path, name)):
            raise InputError(
                f"{first!r} and {name!r} would both be {image}. Give the folder that holds all the "
                "images, under those names."
            )
        return sheet

    def sheet_of(self, source: Path, frame: int | None = None) -> Sheet:
        """A frame of a film, an image by its place in a folder, or a still image."""
        count, shape, stills = self._opened(source)
        if frame is None and count > 1:
            raise InputError(
                f"{source} has {count} frames, and the label does not say which it is on. Give "
                "each label its frame, or name the one image."
            )
        if not 0 <= (frame or 0) < count:
            raise InputError(
                f"there is no frame {frame} in {source}, which has {count}, counted from 0. "
                "Check that the labels are of this film."
            )
        if stills:
            return self.sheet_of(stills[frame or 0])
        frame = frame if count > 1 or not images_among([source]) else None
        key = (_plain(source), frame)
        return self._sheets.get(key) or self._sheets.setdefault(key, Sheet(source, frame, shape))

    def has(self, name: str) -> bool:
        return self._named(name, self.path) is not None

    def namesake(self, labels: Path) -> Path:
        """The image of a label file that is named after it."""
        if self.images and self.images.is_file() and labels == self.path:
            return self.images
        for stem in (labels.stem, image_stem(labels)):
            if image := self._named(stem, labels):
                return image
        raise InputError(
            f"there is no image named {image_stem(labels)!r} for these labels. Say which image, "
            "folder or film they are of."
        )

    def add(self, sheet: Sheet, bubble: Bubble, kind: str | None = None) -> None:
        sheet.check(bubble)
        self._total += 1
        if self._total > LABEL_LIMIT:
            raise InputError(f"there are more than the limit of {LABEL_LIMIT:,} labels. Use fewer.")
        sheet.bubbles.append(bubble)
        if kind is not None:
            self._classes[kind] += 1

    def finished(self, format: str) -> Labels:
        if not self._sheets:
            raise InputError(f"{self.path} holds no labels. Check that they were saved.")
        notes = [*self._notes, *(f"{what}: {n:,}." for what, n in self.counts.items() if n)]
        if len(self._classes) > 1:
            listed = (f"{n:,} of {kind!r}" for kind, n in self._classes.most_common(_CLASSES_SHOWN))
            notes.append(
                f"all {len(self._classes)} classes are read as bubbles ({in_words(listed)}). "
                "Export without any that are not."
            )
        warnings = (
            *self.warnings,
            *(Notice("labels_changed", n).about(self.path.name) for n in notes),
        )
        return Labels(
            tuple(sheet.finished() for sheet in self._sheets.values()), format, merged(warnings)
        )

    def _find_named(self, name: str, labels: Path) -> Path | None:
        written = Path(name.replace("\\", "/"))
        folders = _usual_folders(labels)
        if self.images and self.images.is_dir():
            folders.insert(0, self.images)
        elif self.images and name and written.name in (self.images.name, self.images.stem):
            return self.images
        for folder in folders:
            # Tools keep the folders of the machine that they ran on.
            for place in (folder / written, folder / written.name):
                if image := self._image_at(place, labels):
                    moved = place != folder / written and not self.images
                    self.counts["images found by their file name, in another folder"] += moved
                    return image
        return None

    def _image_at(self, place: Path, labels: Path) -> Path | None:
        """In any case, and perhaps with a suffix that the labelling tool has dropped."""
        try:
            if place.suffix and place.is_file() and _plain(place) != _plain(labels):
                return place
            twins = self._stems(place.parent).get(place.name.casefold(), [])
        except OSError:  # a name that this system does not allow
            return None
        twins = [twin for twin in twins if _plain(twin) != _plain(labels)]
        if len(twins) > 1:
            raise InputError(
                f"{in_words(twin.name for twin in twins)} could each be the image. Keep one in "
                f"{place.parent}, or say which it is."
            )
        return twins[0] if twins else None


@contextlib.contextmanager
def at(place: object) -> Iterator[None]:
    """Names the place in an error. A field that is missing or of the wrong kind is damage."""
    try:
        yield
    except InputError as error:
        if error.names(place):
            raise
        raise error.reworded(f"{place}: {error.reason}") from None
    except (LookupError, ValueError, TypeError, AttributeError, OverflowError) as error:
        cause = f"{error} is missing" if isinstance(error, KeyError) else str(error)[:100]
        raise InputError(f"{place} is damaged ({cause}). Mend it, or export it again.") from None


def image_stem(labels: Path) -> str:
    return _ENDING.sub("", labels.stem)


def files_under(folder: Path, suffixes: Sequence[str], depth: int = 1) -> list[Path]:
    """In the folder, and in those within it such as train/ and val/, in natural order."""
    found = [file for file in files_in(folder) if file.suffix.lower() in suffixes]
    for inner in folder.iterdir() if depth else ():
        if inner.is_dir() and not inner.name.startswith((".", "__")):
            found += files_under(inner, suffixes, depth - 1)
    return sorted(found, key=lambda p: re.sub("[0-9]+", lambda n: n[0].zfill(20), str(p)))


def _plain(path: Path) -> str:
    return os.path.normcase(os.path.normpath(path.absolute()))


def _usual_folders(labels: Path) -> list[Path]:
    """Beside the labels, in images/, and where labels/train/ has images/train/ as its twin."""
    here = labels.parent
    folders = [here, here / "images"]
    whole = Path(os.path.normpath(here.absolute()))
    for inner in (whole, whole.parent):
        if inner.name.lower() in _LABEL_FOLDERS:
            rest = whole.relative_to(inner)
            folders += [inner.parent / "images" / rest, inner.parent / rest]
    return folders


def _stems(folder: Path) -> dict[str, list[Path]]:
    stems: dict[str, list[Path]] = {}
    for file in sorted(files_in(folder)) if folder.is_dir() else ():
        if images_among([file]) or (file.suffix.lower() != ".txt" and is_film(file)):
            for key in {file.stem.casefold(), file.name.casefold()}:
                stems.setdefault(key, []).append(file)
    return stems


def _opened(
    known: Source | None, labels: Path, source: Path
) -> tuple[int, tuple[int, int], tuple[Path, ...]]:
    """The `known` film and its frames are opened with its channel and size."""
    own = labels.resolve(), source.resolve(), source.resolve().parent
    if known is None or known.path.resolve() not in own:
        known = Source(source)
    with reopen(known._replace(path=source)) as film:
        return len(film), (film.height, film.width), film.files if source.is_dir() else ()
