"""Still images as grey arrays, at the depth of the file."""

import contextlib
import io
import logging
import struct
import warnings
from collections.abc import Iterator
from pathlib import Path
from typing import Any, TypeAlias

import numpy as np
import tifffile
from numpy.typing import NDArray
from PIL import Image

from fluorox.core.errors import Damaged, InputError, OverLimit
from fluorox.io.files import PathLike, existing_file, require_allowed

Grey: TypeAlias = NDArray[Any]

PIXEL_LIMIT = 100_000_000
TIFF_SIGNATURES = (b"II*\0", b"MM\0*", b"II+\0", b"MM\0+")
SUFFIXES = frozenset({".png", ".jpg", ".jpeg", ".tif", ".tiff", ".bmp", ".pgm", ".ppm", ".webp"})

_FORMATS = ("PNG", "JPEG", "BMP", "PPM", "WEBP", "TIFF")
_LUMA = np.array([0.299, 0.587, 0.114], np.float32)  # ITU-R BT.601
_ORIENTATION = 274
_MOST_CHANNELS = 4
_DECODING_TAGS = (256, 257, 258, 259, 266, 277, 278, 284, 317, 320, 322, 323, 338, 339, 347, 530)


def read_image(path: PathLike) -> Grey:
    """Read a PNG, JPEG, TIFF or BMP image as grey, turned as a viewer shows it.

    Parameters
    ----------
    path : str or Path
        An image of up to 100 million pixels. Of a TIFF stack, the first page is read.

    Returns
    -------
    ndarray
        Rows by columns, in the file's scale and type. Colour becomes 0.299 R + 0.587 G + 0.114 B
        (ITU-R BT.601), and what is transparent becomes white.

    Examples
    --------
    >>> from fluorox.io import read_image
    >>> from fluorox.study import example_folder
    >>> image = read_image(example_folder("samples") / "bubbles.png")
    >>> print(image.shape, image.dtype)
    (240, 320) uint8
    """
    return decode_image(existing_file(path))


def decode_image(path: Path) -> Grey:
    is_tiff = first_bytes(path).startswith(TIFF_SIGNATURES)
    with decoding(path):
        if not is_tiff:
            return _read_with_pillow(path, path)
        with open_tiff(path) as tiff:
            return read_tiff_page(tiff.pages.first, path)


def first_bytes(path: Path, count: int = 1024) -> bytes:
    require_allowed(path)
    try:
        with path.open("rb") as stream:
            head = stream.read(count)
    except OSError as error:
        raise InputError(
            f"{path} cannot be read: {error.strerror}. Close any program that has it open."
        ) from None
    if not head:
        raise InputError(f"{path} is empty. Check that it was saved.")
    return head


def check_size(path: Path, height: int, width: int) -> None:
    if min(height, width) < 1 or height * width > PIXEL_LIMIT:
        raise OverLimit(
            f"{path} claims a picture of {width:,} × {height:,} pixels, and the limit is from 1 to "
            f"{PIXEL_LIMIT:,} pixels. If that size is true, crop it; if not, the file is damaged."
        )


@contextlib.contextmanager
def decoding(path: Path) -> Iterator[None]:
    """Turns whatever a decoder raises at a damaged file into an InputError, and quiets it."""
    log = logging.getLogger("tifffile")
    was_disabled, log.disabled = log.disabled, True
    try:
        with warnings.catch_warnings(action="ignore"):
            yield
    except InputError:
        raise
    except Image.DecompressionBombError:
        raise OverLimit(
            f"{path} has more than the limit of {PIXEL_LIMIT:,} pixels. Crop it."
        ) from None
    except Image.UnidentifiedImageError:
        raise InputError(
            f"{path} is not an image that can be read. Save it as PNG, TIFF, JPEG or BMP."
        ) from None
    except Exception as error:
        raise Damaged(
            f"{path} is damaged, cut short or of a kind that cannot be read ({error}). "
            "Copy or export it again."
        ) from None
    finally:
        log.disabled = was_disabled


def to_grey(pixels: NDArray[Any]) -> Grey:
    """From rows × columns × (grey or RGB, then perhaps alpha). What is transparent is white."""
    if pixels.dtype == bool:
        pixels = pixels * np.uint8(255)
    dtype = pixels.dtype.newbyteorder("=")
    if pixels.ndim == 2:
        return np.require(pixels, dtype, ["C", "W"])
    channels = pixels.shape[2]
    grey = pixels[..., :3] @ _LUMA if channels >= 3 else pixels[..., 0]
    # Some programs leave a whole alpha channel at zero, so a uniform one is ignored.
    if channels in (2, 4) and np.ptp(pixels[..., -1]):
        white = 1.0 if dtype.kind == "f" else np.iinfo(dtype).max
        opacity = pixels[..., -1] / white
        grey = grey * opacity + white * (1 - opacity)
    return (grey if dtype.kind == "f" else np.rint(grey)).astype(dtype)


def open_tiff(path: Path) -> tifffile.TiffFile:
    # The readers of microscopes' dialects would load every page at once.
    tiff = tifffile.TiffFile(path, is_lsm=False, is_ndpi=False, is_scanimage=False)
    tiff.pages.cache = False
    return tiff


def is_whole(page: Any) -> bool:
    """Whether all of a TIFF page's pixels lie inside the file."""
    starts, counts, size = page.dataoffsets, page.databytecounts, page.parent.filehandle.size
    inside = all(at and 0 < n <= size - at for at, n in zip(starts, counts, strict=True))
    return inside and 0 < sum(counts) <= size


def read_tiff_page(page: Any, path: Path, sample: int | None = None) -> Grey:
    """Grey, or one `sample` of each pixel."""
    kinds = tifffile.PHOTOMETRIC
    check_size(path, page.imagelength, page.imagewidth)
    if page.is_tiled:
        check_size(path, page.tilelength * page.tiledepth, page.tilewidth)
    if page.samplesperpixel > _MOST_CHANNELS or page.imagedepth > 1 or page.dtype.kind == "c":
        raise InputError(f"{path} is not a grey or colour picture. Save one channel a page.")
    if not is_whole(page):
        raise Damaged(f"{path} is cut short or damaged. Copy or export it again.")
    pixels = None
    if page.photometric <= kinds.PALETTE:
        with contextlib.suppress(ValueError, NotImplementedError, ImportError):
            pixels = page.asarray(squeeze=False, maxworkers=1)
    if pixels is None and sample is not None:
        raise InputError(f"{path} is compressed so that no one channel can be read. Save it plain.")
    if pixels is None:  # without imagecodecs, tifffile lacks LZW, JPEG and packed samples
        grey = _read_with_pillow(io.BytesIO(_page_alone(page)), path, page.bitspersample)
    else:
        pixels = np.moveaxis(pixels, 0, -1).reshape(page.imagelength, page.imagewidth, -1)
        if sample is not None:
            pixels = pixels[..., sample, None]
        elif page.photometric == kinds.PALETTE:
            pixels = page.colormap.T[pixels[..., 0].astype(np.intp)]
        grey = to_grey(pixels[..., 0] if pixels.shape[2] == 1 else pixels)
    if grey.dtype.kind == "f" and not np.isfinite(grey).all():
        raise InputError(f"{path} has pixels that are not numbers. Fill them in.")
    if page.photometric == kinds.MINISWHITE and grey.dtype.kind == "u":
        grey = max(2**page.bitspersample - 1, 255) - grey
    return upright(grey, page.tags.valueof(_ORIENTATION))


def _page_alone(page: Any) -> bytes:
    """A TIFF of this page only. Given a stack, Pillow walks all of it for every page."""
    order = page.parent.byteorder
    segments = page.parent.filehandle.read_segments(
        page.dataoffsets, page.databytecounts, sort=False
    )
    data = b"".join(segment for segment, _ in segments)
    starts, counts = (324, 325) if page.is_tiled else (273, 279)
    tags = {code: page.tags[code].value for code in _DECODING_TAGS if code in page.tags}
    tags[262] = page.photometric or 1  # the caller turns white-is-zero over
    tags[starts], tags[counts] = 8 + np.cumsum([0, *page.databytecounts[:-1]]), page.databytecounts
    entries = b""
    for code, value in sorted(tags.items()):
        kind, count, body = 7, len(value) if isinstance(value, bytes) else np.size(value), value
        if not isinstance(value, bytes):
            kind, body = 4, np.asarray(value).astype(f"{order}u4").tobytes()
        if len(body) > 4:
            body, data = struct.pack(f"{order}I", 8 + len(data)), data + body
        entries += struct.pack(f"{order}HHI4s", code, kind, count, body)
    header = struct.pack(f"{order}2sHI", b"II" if order == "<" else b"MM", 42, 8 + len(data))
    return header + data + struct.pack(f"{order}H", len(tags)) + entries + bytes(4)


def _read_with_pillow(source: Path | io.BytesIO, path: Path, bits: int = 8) -> Grey:
    image: Any
    with Image.open(source, formats=_FORMATS) as image:
        check_size(path, image.height, image.width)
        deep = bits == 16 or (image.format == "PNG" and ";16" in image.tile[0][3])
        if image.mode in ("P", "PA", "CMYK", "YCbCr", "LAB"):
            pixels = np.asarray(image.convert("RGBA"))
        else:
            pixels = np.asarray(image)
        turn = image.getexif().get(_ORIENTATION)
        if deep and image.mode in ("RGB", "RGBA"):
            pixels = _with_low_bytes(pixels, source)
    return upright(to_grey(pixels), turn)


def _with_low_bytes(high: NDArray[Any], source: Path | io.BytesIO) -> NDArray[np.uint16]:
    """Pillow keeps the high byte of 16-bit colour. Told the other byte order, it gives the low."""
    image: Any
    with Image.open(source, formats=_FORMATS) as image:
        tile = image.tile[0]
        layout = tile[3] if image.format == "PNG" else tile[3][0]
        other = "RGBA" if layout == "LA;16B" else layout[:-1] + ("L" if layout[-1] == "B" else "B")
        parts = (*tile[:3], other if image.format == "PNG" else (other, *tile[3][1:]))
        image.tile = [getattr(tile, "_make", tuple)(parts)]
        low = np.asarray(image)
    return low.view(">u2") if layout == "LA;16B" else high.astype(np.uint16) << 8 | low


def upright(grey: Grey, orientation: Any) -> Grey:
    """Apply an Exif orientation, 1 to 8."""
    if orientation in (5, 6, 7, 8):
        grey = grey.T
    rows = -1 if orientation in (3, 4, 7, 8) else 1
    columns = -1 if orientation in (2, 3, 6, 7) else 1
    return np.ascontiguousarray(grey[::rows, ::columns])
