"""Uncompressed camera frames: plain reads, packed samples and colour mosaics."""

import io
import struct
from pathlib import Path
from typing import Any

import numpy as np
from numpy.typing import NDArray

from fluorox.core.errors import Damaged, InputError
from fluorox.io.images import Grey, first_bytes, to_grey


class RawFile(io.FileIO):
    """Reads that are checked against the file's size before anything is allocated."""

    def __init__(self, path: Path) -> None:
        first_bytes(path)
        super().__init__(path)
        self.path = path
        self.size = path.stat().st_size

    def bytes_at(self, offset: int, count: int) -> NDArray[np.uint8]:
        if offset >= 0 and 0 <= count <= self.size - offset:
            data, filled = np.empty(count, np.uint8), 0
            try:
                self.seek(offset)
                while filled < count and (got := self.readinto(data[filled:].data)):
                    filled += got
            except OSError as error:
                raise InputError(
                    f"{self.path} cannot be read: {error.strerror}. Check the disk or the network."
                ) from None
            if filled == count:
                return data
        raise Damaged(
            f"{self.path} ends before the data that its header describes. It is cut short or "
            "damaged: copy or export it again."
        )

    def fields(self, offset: int, layout: str) -> tuple[Any, ...]:
        """Little-endian numbers, by the codes of `struct`."""
        form = struct.Struct("<" + layout)
        return form.unpack(self.bytes_at(offset, form.size).data)


def samples(data: NDArray[np.uint8], bits: int) -> NDArray[Any]:
    """8-bit, little-endian 16-bit, or 10- or 12-bit samples packed with the high bit first."""
    if bits in (8, 16):
        return data if bits == 8 else data.view("<u2")
    group = 4 if bits == 10 else 2
    packed = data.reshape(-1, group + 1)
    values = np.empty((len(packed), group), np.uint16)
    for place in range(group):
        pair = packed[:, place : place + 2].view(">u2")[:, 0]
        values[:, place] = pair >> (8 - (place + 1) * (bits - 8)) & (2**bits - 1)
    return values.ravel()


def grey_frame(pixels: NDArray[Any], colours: str) -> Grey:
    """From rows × columns × samples, where `colours` is mono, bayer, rgb or bgr."""
    if colours in ("rgb", "bgr"):
        return to_grey(pixels[..., :3] if colours == "rgb" else pixels[..., 2::-1])
    grey = to_grey(pixels[..., 0])
    if colours == "mono":
        return grey
    # Weights of 1, 2, 1 each way give (R + 2G + B) / 4 at every pixel, whatever the mosaic's phase.
    wide = np.pad(grey, 1, mode="reflect").astype(np.uint32)
    rows = wide[:-2] + 2 * wide[1:-1] + wide[2:]
    return ((rows[:, :-2] + 2 * rows[:, 1:-1] + rows[:, 2:] + 8) >> 4).astype(grey.dtype)
