"""Single images, and folders of them."""

import re
from collections.abc import Sequence
from pathlib import Path

import numpy as np

from fluorox.core.errors import InputError
from fluorox.io.files import existing_file, require_allowed
from fluorox.io.films.film import DamagedFrame, Film
from fluorox.io.films.rates import FOLLOWED, clock_of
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

    def __init__(self, path: Path, images: Sequence[Path], channel: int | None = None) -> None:
        self._channel = channel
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
        self._look_at_first()

    def _look_at_first(self) -> None:
        try:
            with TiffStack(self._images[0], self._channel) as stack:
                self.channels = stack.channels
                if len(stack) > 1:
                    self._warn(
                        f"{stack.path.name} is a stack of {len(stack)} frames, and only the first "
                        "page of each file is read. Name one stack to read it whole.",
                        "pages_ignored",
                    )
        except InputError as error:
            if error.code == "needs_channel":
                raise
        self.height, self.width = self._first_readable().shape

    def check_numbering(self) -> None:
        """As a film, its images' numbers are their time stamps, if they read as a count."""
        parts = [re.fullmatch(r"(.*?)([0-9]{1,15})([^0-9]*)", i.stem) for i in self._images]
        if len(parts) < 3 or not all(parts):
            return
        numbers = np.array([float(part[2]) for part in parts if part])
        alike = len({(part[1] + part[3]).casefold() for part in parts if part}) == 1
        clock = clock_of(numbers)
        steps = np.diff(numbers if clock is None else clock)
        odd = np.flatnonzero(steps != (np.median(steps) if clock is None else 1))
        if not odd.size:
            return
        before, after = self._images[odd[0] : odd[0] + 2]
        text = f"the numbering jumps from {before.name} to {after.name}. "
        if self.clock is not None:  # a camera's header has told the times
            return
        if alike and clock is not None and not (clock % 1).any() and clock[-1] < 2 * len(self):
            self.clock = clock
            text += f"It is taken that frames are missing: {clock[-1] + 1 - len(self):.0f} in all. "
            text += FOLLOWED
        else:
            text += "If frames are missing or do not belong, times and speeds across it are wrong."
        self._warn(text, "numbering_jumps")

    def _read(self, index: int) -> Grey:
        try:
            if self.channels == 1:
                return decode_image(self._images[index])
            with TiffStack(self._images[index], self._channel) as stack:
                return stack[0]
        except InputError as error:
            raise DamagedFrame(f"frame {index}: {error.text}", index) from None


def files_in(folder: Path) -> list[Path]:
    """Without hidden files, such as the ._ twins that macOS leaves on a shared disk."""
    require_allowed(folder)
    try:
        return [p for p in folder.iterdir() if not p.name.startswith(".") and p.is_file()]
    except OSError as error:
        raise InputError(f"{folder} cannot be listed: {error.strerror}. Check it.") from None


def images_among(files: Sequence[Path]) -> list[Path]:
    return [file for file in files if file.suffix.lower() in SUFFIXES]


def _natural(path: Path) -> tuple[list[int | str], str]:
    parts = re.split(r"([0-9]+)", path.stem.casefold())
    return [int(part) if i % 2 else part for i, part in enumerate(parts)], path.name
