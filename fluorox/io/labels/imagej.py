"""ImageJ's ROIs, one in a .roi file or many in a zip.

A ROI does not name its image, so those that we write carry the name as a property. A rectangle
whose name starts with "region" marks a part that is fully labelled.
"""

import io
import math
import re
import struct
import zipfile
from collections.abc import Iterator, Sequence
from urllib.parse import quote, unquote

import numpy as np
from roifile import ROI_SUBTYPE, ROI_TYPE, ImagejRoi

from fluorox.core.errors import InputError
from fluorox.io.files import naming
from fluorox.io.images import decoding
from fluorox.io.labels import shapes
from fluorox.io.labels.gathering import LABEL_LIMIT, Gathering, Sheet, at
from fluorox.io.labels.labelled import LabelledImage
from fluorox.io.unpacking import Archive, require_bounded

SIGNATURE = b"Iout"
_UNPACKED_MB = 500
_VERSION = 228  # ImageJ ignores the properties of early versions
_IMAGE = re.compile(r"^fluorox_image: *(\S+)", re.MULTILINE)
_OUTLINES = (ROI_TYPE.POLYGON, ROI_TYPE.FREEHAND, ROI_TYPE.TRACED)
_RATIO_FIELDS = ">BBh"  # roifile splits an ellipse's float, minor over major, among three fields


def read(content: bytes, found: Gathering) -> None:
    with decoding(found.path):
        rois = list(_rois(content, found))
    names: dict[int, set[str]] = {}
    for _, roi in rois:
        if name := _image_name(roi):
            names.setdefault(_position(roi), set()).add(name)
    everywhere = set().union(*names.values())
    for place, roi in rois:
        with at(place):
            position, name = _position(roi), _image_name(roi)
            # One that was drawn later has only its place in the stack, which it shares with ours.
            if not name and len(near := names.get(position, everywhere)) == 1:
                (name,) = near
            _add(roi, found.sheet(name, position - 1 if position else None), found)


def _rois(content: bytes, found: Gathering) -> Iterator[tuple[str, ImagejRoi]]:
    path = found.path
    if content.startswith(SIGNATURE):
        yield str(path), ImagejRoi.frombytes(content)
        return
    with Archive(io.BytesIO(content)) as archive:
        files = [
            entry
            for entry in archive.infolist()
            if not entry.is_dir() and not entry.filename.startswith("__MACOSX")
        ]
        entries = [entry for entry in files if entry.filename.lower().endswith(".roi")]
        if not entries:
            raise InputError(f"{path} holds no ImageJ ROIs. Unpack it, and name the labels in it.")
        if len(entries) > LABEL_LIMIT:
            raise InputError(f"{path} has more than the limit of {LABEL_LIMIT:,} ROIs. Split it.")
        with naming(path):
            require_bounded(entries, _UNPACKED_MB, "Split it.")
        found.counts["files left out for not being ROIs"] += len(files) - len(entries)
        for entry in entries:
            place = f"{path}, {entry.filename}"
            with at(place):
                roi = ImagejRoi.frombytes(archive.read(entry))
            yield place, roi


def _image_name(roi: ImagejRoi) -> str:
    return unquote(match[1]) if (match := _IMAGE.search(roi.props)) else ""


def _position(roi: ImagejRoi) -> int:
    """From 1, and 0 if it has none. A hyperstack has its frames along time or along depth."""
    return max(roi.t_position, roi.z_position) or roi.position


def _add(roi: ImagejRoi, sheet: Sheet, found: Gathering) -> None:
    bounds: tuple[float, float, float, float]
    bounds = (roi.left, roi.top, roi.right - roi.left, roi.bottom - roi.top)
    left, top, width, height = (
        (roi.xd, roi.yd, roi.widthd, roi.heightd) if roi.subpixelrect else bounds
    )
    bubble: shapes.Bubble | None
    if roi.subtype in (ROI_SUBTYPE.TEXT, ROI_SUBTYPE.IMAGE):
        bubble = None
    elif roi.composite:
        try:
            rings = roi.coordinates(multi=True)
        except RuntimeError:
            raise InputError("this composite cannot be read. Redraw it as a polygon.") from None
        bubble = shapes.polygon(rings, holes=True)
    elif roi.roitype == ROI_TYPE.RECT and roi.name.lower().startswith("region"):
        sheet.add_region(left, top, width, height)
        return
    elif roi.roitype == ROI_TYPE.RECT:
        bubble = shapes.box(left, top, width, height)
    elif roi.roitype == ROI_TYPE.OVAL:
        bubble = shapes.ellipse(left + width / 2, top + height / 2, width, height)
    elif roi.roitype not in _OUTLINES:
        bubble = None
    elif roi.subtype == ROI_SUBTYPE.ELLIPSE:
        fields = (roi.arrow_style_or_aspect_ratio, roi.arrow_head_size, roi.rounded_rect_arc_size)
        (ratio,) = struct.unpack(">f", struct.pack(_RATIO_FIELDS, *fields))
        dx, dy = roi.x2 - roi.x1, roi.y2 - roi.y1
        major, turn = math.hypot(dx, dy), math.atan2(dy, dx)
        bubble = shapes.ellipse(roi.x1 + dx / 2, roi.y1 + dy / 2, major, major * ratio, turn)
    else:
        corners = np.asarray(roi.coordinates(), float)
        boxed = shapes.turned_box(corners) if roi.subtype == ROI_SUBTYPE.ROTATED_RECT else None
        bubble = boxed or shapes.polygon([corners])
    if bubble is None:
        found.counts["points, lines and text left out for having no area"] += 1
    else:
        found.add(sheet, bubble, f"group {roi.group}")


def write(images: Sequence[LabelledImage], names: Sequence[str]) -> bytes:
    packed = io.BytesIO()
    with zipfile.ZipFile(packed, "w") as archive:
        for number, (image, name) in enumerate(zip(images, names, strict=True), 1):
            rois = [("bubble", _ellipse(bubble)) for bubble in shapes.bubbles_of(image)]
            # An image with no ROI at all would be lost.
            regions = image.regions or ([] if rois else [(0, 0, *image.shape[::-1])])
            for x, y, width, height in regions:
                roi = ImagejRoi(roitype=ROI_TYPE.RECT, left=x, top=y)
                roi.right, roi.bottom = x + width, y + height
                rois.append(("region", roi))
            slide = number if len(images) > 1 else 0
            for count, (kind, roi) in enumerate(rois, 1):
                roi.name, roi.version = f"{kind}-{number}-{count}", _VERSION
                roi.position = slide if image.frame is None else image.frame + 1
                roi.props = f"fluorox_image: {quote(name)}\n"
                entry = zipfile.ZipInfo(f"{roi.name}.roi")
                archive.writestr(entry, roi.tobytes(), zipfile.ZIP_DEFLATED)
    return packed.getvalue()


def _ellipse(bubble: shapes.Bubble) -> ImagejRoi:
    """An ellipse has handles to correct it by and, unlike an oval, keeps fractions of a pixel."""
    corners = shapes.outline(bubble, equal_area=False)
    roi = ImagejRoi.frompoints(corners, name="")
    roi.subtype = ROI_SUBTYPE.ELLIPSE
    (roi.x1, roi.y1), (roi.x2, roi.y2) = corners[:: len(corners) // 2]
    roi.arrow_style_or_aspect_ratio, roi.arrow_head_size, roi.rounded_rect_arc_size = struct.unpack(
        _RATIO_FIELDS, struct.pack(">f", 1 / bubble.aspect)
    )
    return roi
