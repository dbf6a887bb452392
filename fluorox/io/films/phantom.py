"""Phantom .cine files, and the .chd header that is saved beside an exported video."""

from functools import cache
from pathlib import Path

import numpy as np
from numpy.typing import NDArray

from fluorox.core.errors import InputError
from fluorox.io.films.film import FRAME_LIMIT, Film, damaged_among
from fluorox.io.films.rates import Rate, rate_of
from fluorox.io.films.raw import RawFile, grey_frame, samples
from fluorox.io.images import Grey, check_size
from fluorox.stats.arrays import FloatArray

SIGNATURE = b"CI,\0"

# Places in the SETUP structure, which has grown with each version of the camera's software.
_MARK, _FLIP_H, _FLIP_V, _FRAME_RATE, _ROTATE = 140, 756, 760, 768, 884
_JPEG, _MOSAIC = 1, 2
_PACKED_BITS = {256: 10, 1024: 12}
_TIME_BLOCKS = (1001, 1002)
_MOST_BLOCKS = 100


class _Header:
    def __init__(self, file: RawFile) -> None:
        self._file = file
        signature, self.compression, self.version, self.count, *places = file.fields(0, "4sHH12x4I")
        self.bitmap_at, self._setup_at, self.offsets_at = places
        mark, self._setup_size = file.fields(self._setup_at + _MARK, "2sH")
        if signature != SIGNATURE or mark != b"ST" or self.version > 1:
            raise InputError(
                f"{file.path} has no valid Phantom header. Save it again as Cine Raw from PCC."
            )

    def setting(self, place: int) -> int:
        """0 where the header is too old to have it."""
        known = place + 4 <= self._setup_size
        return self._file.fields(self._setup_at + place, "i")[0] if known else 0

    def rate(self, count: int) -> Rate:
        set_to = self.setting(_FRAME_RATE) or self._file.fields(self._setup_at, "H")[0]
        return rate_of(set_to, self._stamps(count))

    def _stamps(self, count: int) -> FloatArray | None:
        at, end = self._setup_at + self._setup_size, self._file.size
        for _ in range(_MOST_BLOCKS):
            if at + 8 > end or at == self.offsets_at:
                break
            size, kind = self._file.fields(at, "IH")
            if not 8 <= size <= end - at:
                break
            if kind in _TIME_BLOCKS and 0 < count <= min((size - 8) // 8, FRAME_LIMIT):
                ticks = self._file.bytes_at(at + 8, 8 * count).view("<i8")
                # From the middle one, so that floats keep the microseconds.
                return (ticks - np.sort(ticks)[count // 2]) / 2**32
            at += size
        return None


def header_rate(path: Path) -> tuple[Rate, int]:
    """The rate and the number of frames that a .chd file gives."""
    with RawFile(path) as file:
        header = _Header(file)
        return header.rate(header.count), header.count


class Cine(Film):
    format = "Phantom cine"

    def _open(self) -> None:
        self._file = self._resources.enter_context(RawFile(self.path))
        header = _Header(self._file)
        self._read_layout(header)
        if not 0 < header.count <= FRAME_LIMIT:
            self._keep(0, header.count)
        width = 8 if header.version else 4
        table = self._file.bytes_at(header.offsets_at, width * header.count)
        self._offsets = table.view("<i8" if header.version else "<u4")
        self._first_byte = header.offsets_at + width
        self._keep(self._whole_frames(), header.count)
        self._use_rate(header.rate(len(self)))
        self.height, self.width = self._first_readable().shape

    def _read_layout(self, header: _Header) -> None:
        width, height, depth, packing = self._file.fields(header.bitmap_at, "4xii2xHI")
        check_size(self.path, height, width)
        self._channels = 3 if depth in (24, 48) else 1
        self._bits = _PACKED_BITS.get(packing, depth // self._channels)
        self._rows, self._row_bytes = height, width * self._channels * self._bits // 8
        readable = header.compression in (0, _MOSAIC) and depth in (8, 10, 12, 16, 24, 48)
        packed = packing in _PACKED_BITS and width * self._bits % 8 == 0
        if not readable or not (packed or (packing == 0 and self._bits in (8, 16))):
            kind = f"{depth} bits a pixel, packing {packing}, compression {header.compression}"
            raise InputError(
                f"{self.path} holds frames that cannot be read "
                f"({'JPEG' if header.compression == _JPEG else kind}). Save it again from PCC as "
                "Cine Raw."
            )
        mosaic = header.compression == _MOSAIC
        self._colours = "bgr" if self._channels == 3 else "bayer" if mosaic else "mono"
        # Unpacked frames are Windows bitmaps: bottom row first, and rows may be padded to 4 bytes.
        self._sizes = (height * self._row_bytes, height * (self._row_bytes + -self._row_bytes % 4))
        self._row_step = 1 if packed != bool(header.setting(_FLIP_V)) else -1
        self._column_step = -1 if header.setting(_FLIP_H) else 1
        self._turns = {90: 1, 180: 2, 270: 3}.get(header.setting(_ROTATE) % 360, 0)

    def _whole_frames(self) -> int:
        room = self._file.size - self._sizes[0]
        inside = np.flatnonzero((self._offsets >= self._first_byte) & (self._offsets <= room - 8))
        if not inside.size:
            return 0
        last = int(self._offsets[inside[-1]])
        return int(inside[-1]) + (last + self._file.fields(last, "I")[0] <= room)

    def _locate(self, index: int) -> tuple[int, int]:
        """Where a frame's pixels start, and how many bytes they take."""
        at, end = int(self._offsets[index]), self._file.size
        note = self._file.fields(at, "I")[0] if self._first_byte <= at <= end - 8 else 0
        if not 8 <= note <= end - at:
            raise self._damaged(index, "its place in the file is wrong.")
        (size,) = self._file.fields(at + note - 4, "I")
        if size not in self._sizes or size > end - at - note:
            raise self._damaged(index, f"it claims {size:,} bytes, not {self._sizes[0]:,}.")
        return at + note, size

    def quick_check(self) -> tuple[int, list[int]]:
        return len(self), damaged_among(len(self), self._locate)

    def _read(self, index: int) -> Grey:
        data = self._file.bytes_at(*self._locate(index)).reshape(self._rows, -1)
        values = samples(data[:, : self._row_bytes].ravel(), self._bits)
        if self._bits == 10:
            values = _linear_levels().take(values)
        grey = grey_frame(values.reshape(self._rows, -1, self._channels), self._colours)
        upright = np.rot90(grey[:: self._row_step, :: self._column_step], self._turns)
        return np.ascontiguousarray(upright)


@cache
def _linear_levels() -> NDArray[np.uint16]:
    """Packed 10-bit codes 64 to 1014 follow ITU-R BT.709, and stand for levels 64 to 4064."""
    code = (np.arange(1024) - 64) / 950
    light = np.where(code < 0.081, code / 4.5, ((np.abs(code) + 0.099) / 1.099) ** (1 / 0.45))
    return np.where(code > 1, 4095, np.ceil(64 + 4000 * light)).astype(np.uint16)
