"""Our own CSV: a row for each bubble, checked region or empty image."""

import math
import re
from collections import deque
from collections.abc import Sequence
from dataclasses import replace
from pathlib import PurePath
from typing import NamedTuple

import numpy as np

from fluorox.core.errors import InputError
from fluorox.io.csv_output import csv_bytes
from fluorox.io.images import SUFFIXES
from fluorox.io.labels.gathering import Gathering, at
from fluorox.io.labels.labelled import LabelledImage
from fluorox.io.labels.shapes import Bubble, ellipse
from fluorox.io.tables import units
from fluorox.io.tables.columns import Column, spelled
from fluorox.io.tables.delimited import Source, open_source
from fluorox.io.tables.reader import Table

_PIXELS = units.Dimension({"": 1, "px": 1, "pixel": 1, "pixels": 1})
_ANGLE = units.Dimension({"": 1, "rad": 1, "deg": math.pi / 180, "degrees": math.pi / 180})
_IMAGE = Column("image", units.TEXT, spelled("image, image name, file, file name"))
_FRAME = Column("frame", units.NUMBER, ("frame",))
_BUBBLE = [Column(f"{name}_px", _PIXELS, (name,)) for name in ("x", "y", "diameter")]
_SHAPE = [
    *(Column(f"{name}_px", _PIXELS, (name,)) for name in ("major", "minor")),
    Column("angle", _ANGLE, ("angle",)),
]
_REGION = [
    Column(f"region_{name}_px", _PIXELS, (f"region {name}",))
    for name in ("x", "y", "width", "height")
]


class _Lone(NamedTuple):
    name: str
    line: int
    rows_before: int


def read(content: bytes, found: Gathering) -> None:
    source, empty = _without_lone_names(open_source(content, found.path, {}))
    only_header = empty and sum(1 for _ in source.rows()) < 2
    if not only_header:
        _read_rows(Table(source, {"summaries": "keep"}), empty, found)
    _add_empty(empty, math.inf, found)


def _add_empty(empty: deque[_Lone], row: float, found: Gathering) -> None:
    """Those that come before `row`, so that images keep the order of the file."""
    while empty and empty[0].rows_before <= row:
        lone = empty.popleft()
        with at(f"{found.path}, line {lone.line}"):
            found.sheet(_as_typed(lone.name))


def _read_rows(table: Table, empty: deque[_Lone], found: Gathering) -> None:
    if missing := [column.name for column in _BUBBLE if not table.has(column)]:
        raise InputError(
            f"{table.path} has no column {missing[0]}. A table of labels needs image, x_px, y_px "
            "and diameter_px. CVAT XML, COCO JSON, YOLO text, ImageJ ROIs and masks are read too."
        )
    blank = np.full(len(table), np.nan)
    columns = (_FRAME, *_BUBBLE, *_SHAPE, *_REGION)
    rows = np.column_stack([table.numbers(c) if table.has(c) else blank for c in columns])
    names = table.labels(_IMAGE).tolist() if table.has(_IMAGE) else [""] * len(table)
    named = any(names)
    for row, (name, (frame, *cells)) in enumerate(zip(names, rows.tolist(), strict=True)):
        _add_empty(empty, row, found)
        with at(table.place(row)):
            if named and not name:
                raise InputError("the image's name is missing. Fill it in on every row.")
            if not (math.isnan(frame) or frame.is_integer()):
                raise InputError(f"the frame is {frame:g}. Give a whole number, from 0.")
            sheet = found.sheet(_as_typed(name), None if math.isnan(frame) else int(frame))
            if not all(map(math.isnan, cells[:6])):
                found.add(sheet, _bubble(*cells[:6]))
            if not all(map(math.isnan, cells[6:])):
                if any(map(math.isnan, cells[6:])):
                    raise InputError("a region needs its x, y, width and height. Fill them in.")
                sheet.add_region(*cells[6:])
    found.warnings += table.warnings


def _bubble(
    x: float, y: float, diameter: float, major: float, minor: float, angle: float
) -> Bubble:
    if math.isnan(diameter):
        raise InputError("diameter_px is missing. Fill it in, or delete the row.")
    if math.isnan(major + minor + angle):
        return Bubble(x, y, diameter)
    if abs(angle) > 2 * math.pi + 0.01:
        raise InputError(f"the angle is {angle:g} radians. If it is degrees, head it angle_deg.")
    return Bubble(x, y, diameter, *ellipse(x, y, major, minor, angle)[3:])


def _without_lone_names(source: Source) -> tuple[Source, deque[_Lone]]:
    """The table reader would take a row with nothing but an image's name for a note."""
    lone: deque[_Lone] = deque()
    full = 0  # rows so far, with the header
    for line, cells in source.rows():
        name, *others = filter(None, cells)
        if others:
            full += 1
        elif full and name[0] != "#" and PurePath(name).suffix.lower() in SUFFIXES:
            lone.append(_Lone(name, line, full - 1))
    if not lone:
        return source, lone
    lines = re.split(r"\r\n?|\n", source.text)
    for _, line, _ in lone:
        lines[line - 1] = ""
    return replace(source, opening="\n".join(lines), rest=memoryview(b""), raw=None), lone


def _as_typed(name: str) -> str:
    """Without the apostrophes that keep a spreadsheet from running it."""
    return re.sub(r"""(^|[;\t][ "]*)'(?=[-+=@])""", r"\1", name)


def write(images: Sequence[LabelledImage], names: Sequence[str]) -> bytes:
    import pandas as pd

    rows: list[dict[str, object]] = []
    bubble_names = [column.name for column in (*_BUBBLE, *_SHAPE)]
    region_names = [column.name for column in _REGION]
    for image, name in zip(images, names, strict=True):
        # A line that starts with # or % would be read as a comment.
        start = {"image": f"./{name}" if name[0] in "#% " else name, "frame": image.frame}
        size, stretch = image.diameter_px, np.sqrt(image.aspect)
        columns = (image.x_px, image.y_px, size, size * stretch, size / stretch, image.angle)
        values = np.column_stack(columns).astype(float).round(4).tolist()
        own = [dict(zip(bubble_names, bubble, strict=True)) for bubble in values]
        own += [dict(zip(region_names, region, strict=True)) for region in image.regions]
        rows += [start | cells for cells in own or [{}]]
    frames = ["frame"] if any(image.frame is not None for image in images) else []
    regions = region_names if any(image.regions for image in images) else []
    table = pd.DataFrame(rows, columns=["image", *frames, *bubble_names, *regions])
    return csv_bytes(table.astype(dict.fromkeys(frames + regions, "Int64")))
