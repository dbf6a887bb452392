"""Frames that a camera saved a file each, as bare pixels."""

from collections.abc import Sequence
from pathlib import Path

import numpy as np

from fluorox.core.errors import InputError, needs
from fluorox.core.notices import Setting
from fluorox.io.films.film import DamagedFrame
from fluorox.io.films.raw import RawFile, samples
from fluorox.io.films.stills import Folder
from fluorox.io.images import Grey, check_size

SUFFIX = ".raww"
_PLAINLY_SMOOTHER = 0.7
_MOST_JUDGED_PIXELS = 500_000


class RawFrames(Folder):
    """Little-endian, 16 bits a pixel, row by row from the top."""

    format = "frames with no header"

    def __init__(self, path: Path, files: Sequence[Path], size_px: Sequence[int] | None) -> None:
        if size_px is None:
            raise needs(
                f"{path}: {SUFFIX} frames have no header. Give their width and height, whose "
                f"product is {files[0].stat().st_size // 2:,} pixels.",
                "raw_size_px",
            )
        if len(size_px) != 2 or any(side != int(side) or side < 1 for side in size_px):
            raise needs(
                f"the raw size is {size_px}; give a width and a height, in whole pixels.",
                "raw_size_px",
            )
        self.width, self.height = map(int, size_px)
        check_size(path, self.height, self.width)
        self._bytes = 2 * self.height * self.width
        super().__init__(path, files)

    def _look_at_first(self) -> None:
        if not any(file.stat().st_size == self._bytes for file in self.files):
            raise needs(
                f"{self.files[0]} {self._misfit(self.files[0].stat().st_size)} Check the size.",
                "raw_size_px",
            )
        if self.path.is_file():
            self.names = None
        # Many sizes have the same product, but only the true width puts like above like.
        pixels = self._first_readable().ravel()
        given, swapped = (_roughness(pixels, width) for width in (self.width, self.height))
        if swapped < _PLAINLY_SMOOTHER * given:
            self._warn(
                f"the picture is much smoother as {self.height} wide and {self.width} high. Check "
                "that the width comes first.",
                "raw_size_swapped",
                Setting("raw_size_px"),
            )

    def _misfit(self, size: int) -> str:
        return (
            f"has {size:,} bytes, and {self.width} × {self.height} pixels of 16 bits take "
            f"{self._bytes:,}."
        )

    def _read(self, index: int) -> Grey:
        try:
            with RawFile(self._images[index]) as file:
                if file.size != self._bytes:
                    raise InputError(f"{file.path} {self._misfit(file.size)}")
                return samples(file.bytes_at(0, file.size), 16).reshape(self.height, self.width)
        except InputError as error:
            raise DamagedFrame(f"frame {index}: {error.text}", index) from None


def raw_among(files: Sequence[Path]) -> list[Path]:
    return [file for file in files if file.suffix.lower() == SUFFIX]


def _roughness(pixels: Grey, width: int) -> float:
    """The mean square step from a pixel to the one below it."""
    stride = 1 + pixels.size // _MOST_JUDGED_PIXELS
    steps = pixels[width::stride].astype(float) - pixels[:-width:stride]
    return float(np.mean(steps**2)) if steps.size else np.nan
