"""YOLO's text: a file an image, and a line a bubble, in fractions of the image's size."""

import re
from collections.abc import Sequence
from pathlib import Path

import numpy as np

from fluorox.core.errors import InputError
from fluorox.io.files import existing_file, read_bytes
from fluorox.io.films.stills import files_in, images_among
from fluorox.io.labels import shapes
from fluorox.io.labels.gathering import LIMIT_MB, Gathering, Sheet, at
from fluorox.io.text import decode

_LINE = re.compile(r"\s*[0-9]+(\.0*)?([ \t]+[-+.0-9eE]+){4}")
_NOT_LABELS = re.compile(r"classes|labels|train|val|valid|test|notes|readme.*|licen[cs]e.*", re.I)
_BLANK_BYTES = 16


def is_yolo(text: str) -> bool:
    return bool(_LINE.match(text))


def label_files(files: Sequence[Path]) -> list[Path]:
    """Without the lists of classes and images that lie among them."""
    return [file for file in files if not _NOT_LABELS.fullmatch(file.stem) or is_yolo(_text(file))]


def read(files: Sequence[Path], found: Gathering) -> None:
    labelled = set()
    for file in files:
        with at(file):
            sheet = found.sheet_of(found.namesake(file))
        labelled.add(sheet.path)
        for number, line in enumerate(_text(file).splitlines(), 1):
            if words := line.split():
                with at(f"{file}, line {number}"):
                    kind, *values = map(float, words)
                    found.add(sheet, _bubble(values, sheet, found), f"{kind:g}")
    if found.path.is_dir():
        # YOLO takes these for empty, but more often nobody has labelled them yet.
        folders = {image.parent for image in labelled}
        others = {image for folder in folders for image in images_among(files_in(folder))}
        found.counts["images left out for having no label file"] += len(others - labelled)


def _text(file: Path) -> str:
    """An empty file is an image with no bubbles."""
    if existing_file(file).stat().st_size < _BLANK_BYTES and not file.read_bytes().strip():
        return ""
    return decode(read_bytes(file, LIMIT_MB), file)


def _bubble(values: list[float], sheet: Sheet, found: Gathering) -> shapes.Bubble:
    if len(values) < 4:
        raise InputError("a label needs its class and then a box or an outline. Mend the line.")
    # An odd number at the end is a confidence, or a track's number.
    pairs = np.reshape(values[: len(values) // 2 * 2], (-1, 2))
    if not (np.abs(pairs) <= 2).all():
        raise InputError(
            "the label lies outside its image. Give fractions of its width and height, from 0 to 1."
        )
    points = pairs * sheet.shape[::-1]
    if len(points) == 2:
        (x, y), (width, height) = points
        return shapes.box(x - width / 2, y - height / 2, width, height)
    if bubble := shapes.turned_box(points):
        found.counts["rectangular outlines read as boxes round a bubble"] += 1
    return bubble or shapes.polygon([points])
