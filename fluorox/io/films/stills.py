"""Single images, and folders of them."""

import contextlib
import re
from collections.abc import Sequence
from pathlib import Path

import numpy as np

from fluorox.core.errors import InputError
from fluorox.io.files import existing_file
from fluorox.io.films.film import DamagedFrame, Film
from fluorox.io.films.tiff import TiffStack
from fluorox.io.images import SUFFIXES, Grey, decode_image


class Still(Film):
    format = "image"

    def _open(self) -> None:
        self._image = decode_image(self.path)
        self.height, self.width = self._image.shape
        self._count = 1

    def _read(self, index: int) -> Grey:
        return self._image.copy()


class Folder(Film):
    format = "folder of images"

    def __init__(self, path: Path, images: Sequence[Path]) -> None:
        self._images = tuple(sorted(images, key=_natural))
        super().__init__(path)

    def _open(self) -> None:
        if not self._images:
            raise InputError(
                f"{self.path} holds no PNG, TIFF, JPEG or BMP image. Name a folder of images, or "
                "the film's own file."
            )
        self.files = self._images
        for image in self._images:
            existing_file(image)
        self.names = tuple(image.name for image in self._images)
        self._count = len(self._images)
        self.height, self.width = self._first_readable().shape
        with contextlib.suppress(InputError), TiffStack(self._images[0]) as stack:
            if len(stack) > 1:
                self._warn(
                    f"{stack.path.name} is a stack of {len(stack)} frames, and only the first page "
                    "of each file is read. Name one stack to read it whole.",
                    "pages_ignored",
                )

    def check_numbering(self) -> None:
        """As a film, the images must be evenly spaced in time."""
        numbers = [re.findall(r"[0-9]{1,15}", image.stem)[-1:] for image in self._images]
        if len(numbers) > 2 and all(numbers):
            steps = np.diff([int(number) for (number,) in numbers])
            odd = np.flatnonzero(steps != np.quantile(steps, 0.5, method="lower"))
            if odd.size:
                before, after = self._images[odd[0] : odd[0] + 2]
                self._warn(
                    f"the numbering jumps from {before.name} to {after.name}. If frames are "
                    "missing or do not belong, times and speeds across the jump are wrong.",
                    "numbering_jumps",
                )

    def _read(self, index: int) -> Grey:
        try:
            return decode_image(self._images[index])
        except InputError as error:
            raise DamagedFrame(f"frame {index}: {error.text}", index) from None


def files_in(folder: Path) -> list[Path]:
    """Without hidden files, such as the ._ twins that macOS leaves on a shared disk."""
    try:
        return [p for p in folder.iterdir() if not p.name.startswith(".") and p.is_file()]
    except OSError as error:
        raise InputError(f"{folder} cannot be listed: {error.strerror}. Check it.") from None


def images_among(files: Sequence[Path]) -> list[Path]:
    return [file for file in files if file.suffix.lower() in SUFFIXES]


def _natural(path: Path) -> tuple[list[int | str], str]:
    parts = re.split(r"([0-9]+)", path.stem.casefold())
    return [int(part) if i % 2 else part for i, part in enumerate(parts)], path.name
