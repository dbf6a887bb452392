"""Uncompressed Norpix StreamPix .seq files."""

import numpy as np

from fluorox.core.errors import Damaged, InputError
from fluorox.io.films.film import Film
from fluorox.io.films.rates import rate_of
from fluorox.io.films.raw import RawFile, grey_frame
from fluorox.io.images import Grey, check_size
from fluorox.stats.arrays import FloatArray

SIGNATURE = b"\xed\xfe\0\0"

# By the header's image format: the colours, samples a pixel, and byte order.
_LAYOUTS = {
    100: ("mono", 1, "<"),
    101: ("bayer", 1, "<"),
    112: ("mono", 1, "<"),
    113: ("bayer", 1, "<"),
    114: ("mono", 1, ">"),
    115: ("bayer", 1, ">"),
    200: ("bgr", 3, "<"),
    400: ("rgb", 3, "<"),
    500: ("bgr", 4, "<"),
}
_STAMP_BYTES = 8


class Seq(Film):
    format = "Norpix sequence"

    def _open(self) -> None:
        file = self._file = self._resources.enter_context(RawFile(self.path))
        signature, version = file.fields(0, "4s24xi")
        if signature != SIGNATURE:
            raise InputError(f"{self.path} is not a StreamPix sequence. Export it as TIFF or AVI.")
        self.width, self.height, depth, _, self._image_bytes, kind = file.fields(548, "6I")
        claimed, origin, self._stride, header_fps = file.fields(572, "3Id")
        modern = version >= 5
        check_size(self.path, self.height, self.width)
        self._colours, self._channels, order = _LAYOUTS.get(kind, ("", 0, ""))
        compressed = modern and file.fields(620, "I")[0]
        if compressed or not self._channels or depth / self._channels not in (8, 16):
            raise InputError(
                f"{self.path} holds compressed or packed frames (image format {kind}, {depth} "
                "bits), which cannot be read. Export it from StreamPix uncompressed, or as TIFF."
            )
        self._dtype = np.dtype(f"{order}u{depth // self._channels // 8}")
        self._row_bytes = self.width * depth // 8
        padded = self._row_bytes + -self._row_bytes % 4
        sizes = (self.height * self._row_bytes, self.height * padded)
        if self._image_bytes not in sizes or self._stride < self._image_bytes:
            raise Damaged(
                f"{self.path} has a damaged header: its sizes do not fit frames of {self.width} × "
                f"{self.height} pixels. Export the film again."
            )

        self._start, self._origin = 8192 if modern else 1024, 0
        stamped = self._stride >= self._image_bytes + _STAMP_BYTES
        needed = self._image_bytes + _STAMP_BYTES * stamped
        whole = (file.size - self._start - needed) // self._stride + 1
        self._keep(whole, claimed or max(whole, 1))  # 0 after a recording that was broken off
        if whole > len(self):
            self._warn(
                f"the file has room for {whole} frames; the header's {claimed} are read.",
                "extra_frames",
                level="note",
            )
        stamps = self._times(modern, looped=bool(origin)) if stamped else None
        self._use_rate(rate_of(header_fps, stamps, tick=1e-6 if modern else 1e-3))

    def _times(self, modern: bool, looped: bool) -> FloatArray:
        micros = np.fromiter((self._stamp(i, modern) for i in range(len(self))), np.int64)
        # A recording in a loop starts anywhere in the file.
        if looped and (np.diff(np.roll(micros, -int(micros.argmin()))) >= 0).all():
            self._origin = int(micros.argmin())
        return (np.roll(micros, -self._origin) - np.sort(micros)[len(self) // 2]) / 1e6

    def _place(self, index: int) -> int:
        return self._start + (index + self._origin) % len(self) * self._stride

    def _stamp(self, index: int, modern: bool) -> int:
        """In µs."""
        seconds, milli, micro = self._file.fields(self._place(index) + self._image_bytes, "IHH")
        return seconds * 1_000_000 + milli * 1000 + micro * modern

    def _read(self, index: int) -> Grey:
        rows = self._file.bytes_at(self._place(index), self._image_bytes).reshape(self.height, -1)
        values = rows[:, : self._row_bytes].view(self._dtype)
        return grey_frame(values.reshape(self.height, self.width, -1), self._colours)
