"""Label masks: images in which a bubble is a patch of one number or colour."""

from collections.abc import Iterator, Sequence
from pathlib import Path
from typing import Any

import numpy as np
import tifffile
from numpy.typing import NDArray
from PIL import Image
from scipy import ndimage
from skimage.measure import label

from fluorox.core.errors import InputError
from fluorox.io import images
from fluorox.io.files import existing_file
from fluorox.io.labels import shapes
from fluorox.io.labels.gathering import Gathering, at

SUFFIXES = (".png", ".tif", ".tiff", ".bmp")
SIGNATURES = (b"\x89PNG", *images.TIFF_SIGNATURES)
_FEWEST_PIXELS = 4
_MANY_VALUES = 16
_WIDEST_PIECES = 3  # in diameters: pieces that lie further apart are not one half-hidden bubble


def read(files: Sequence[Path], found: Gathering) -> None:
    for file in files:
        with at(file):
            image = found.namesake(file)
            if image.samefile(file):
                raise InputError("this is the image itself. Name its mask, or other labels.")
            for frame, mask in _pages(existing_file(file)):
                sheet = found.sheet_of(image, frame)
                sheet.require_size(*mask.shape)
                for bubble in _bubbles(mask, found):
                    found.add(sheet, bubble)


def _pages(file: Path) -> Iterator[tuple[int | None, NDArray[Any]]]:
    """Values as they are stored: in grey, two colours might become one."""
    if not images.first_bytes(file).startswith(images.TIFF_SIGNATURES):
        with images.decoding(file):
            mask = _with_pillow(file, 0)
        yield None, mask
        return
    with images.decoding(file), images.open_tiff(file) as tiff:
        count = len(tiff.pages)
        page: Any
        for index, page in enumerate(tiff.pages):
            if page.photometric > tifffile.PHOTOMETRIC.MINISBLACK:
                mask = _with_pillow(file, index)
            else:
                mask = images.read_tiff_page(page, file)
                # ImageJ shows its masks inverted, and stores the background as 0 all the same.
                if page.photometric == tifffile.PHOTOMETRIC.MINISWHITE and mask.dtype.kind == "u":
                    mask = max(2**page.bitspersample - 1, 255) - mask
            yield index if count > 1 else None, mask


def _with_pillow(file: Path, index: int) -> NDArray[Any]:
    with Image.open(file, formats=("PNG", "TIFF", "BMP")) as image:
        image.seek(index)
        images.check_size(file, image.height, image.width)
        if len(image.getbands()) == 1:
            return np.asarray(image)
        red, green, blue, alpha = np.moveaxis(np.asarray(image.convert("RGBA"), np.int32), 2, 0)
    colour = red << 16 | green << 8 | blue
    return np.where(alpha > 0, colour + 1, 0) if np.ptp(alpha) else colour


def _bubbles(mask: NDArray[Any], found: Gathering) -> Iterator[shapes.Bubble]:
    values, numbers, areas = np.unique(mask, return_inverse=True, return_counts=True)
    background = np.argmax(values == 0) if 0 in values else np.argmax(areas)
    numbers = numbers.reshape(mask.shape) + 1
    numbers[numbers == background + 1] = 0
    binary = values.size <= 2
    pieces, count = label(numbers, connectivity=1 if binary else 2, return_num=True)
    if values.size > _MANY_VALUES and np.median(np.bincount(pieces.ravel())[1:]) < 2:
        raise InputError(
            "this looks like a photograph or a smoothed mask. Give a mask in which each bubble has "
            "one value, saved without loss or resizing."
        )
    if binary and 2 * areas[background] < mask.size:
        found.counts["masks that are mostly bubble (invert them if the bubbles are black)"] += 1
    numbered = not binary and count < 3 * (values.size - 1)
    for rows, columns in ndimage.value_indices(numbers, ignore_value=0).values():
        own = pieces[rows, columns]
        whole = shapes.patch(columns, rows)
        close = max(np.ptp(rows), np.ptp(columns)) < _WIDEST_PIECES * whole.diameter
        if not binary and (not np.ptp(own) or (numbered and close)):
            yield whole
            continue
        found.counts["values that mark several patches, each read as a bubble"] += not binary
        order = np.argsort(own, kind="stable")
        for piece in np.split(order, np.flatnonzero(np.diff(own[order])) + 1):
            if piece.size < _FEWEST_PIXELS:
                found.counts[f"specks of under {_FEWEST_PIXELS} pixels left out"] += 1
            else:
                yield shapes.patch(columns[piece], rows[piece])
