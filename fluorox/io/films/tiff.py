"""TIFF stacks."""

import contextlib
import copy
import json
import math
import struct
from collections.abc import Sequence
from typing import Any

from fluorox.core.errors import InputError
from fluorox.io.films.film import Film
from fluorox.io.films.rates import rate_of
from fluorox.io.images import Grey, check_size, decoding, is_whole, open_tiff, read_tiff_page

_SECONDS = {"sec": 1, "s": 1, "ms": 1e-3, "msec": 1e-3, "us": 1e-6, "usec": 1e-6, "min": 60}


class TiffStack(Film):
    format = "TIFF"

    def _open(self) -> None:
        self._shape: tuple[int, ...] | None = None
        with decoding(self.path):
            self._tiff = self._resources.enter_context(open_tiff(self.path))
            self._first = self._tiff.pages.first
            check_size(self.path, self._first.imagelength, self._first.imagewidth)
            self._find_frames()
            imagej = self._tiff.imagej_metadata or {}
            interval = imagej.get("finterval", 0) * _SECONDS.get(imagej.get("tunit", "sec"), 0)
            self._use_rate(rate_of(1 / interval if interval else 0))
        self.height, self.width = self._shape = self._first_readable().shape

    def _find_frames(self) -> None:
        listed, claimed = len(self._tiff.pages), self._described_frames()
        self._numbers: Sequence[int] = range(listed)
        self._in_one_block = False
        if claimed > 1 and claimed >= listed and self._is_one_block(claimed):
            # ImageJ lists one page past 4 GB, and a cut file loses a list that is kept at its end.
            self._in_one_block = True
            room = self._tiff.filehandle.size - self._first.dataoffsets[0]
            self._keep(room // self._first.nbytes, claimed)
            return
        whole = listed
        while whole and not self._is_whole(whole - 1):
            whole -= 1
        if whole > 1 and self._is_preview(1):
            self._numbers = [number for number in range(whole) if not self._is_preview(number)]
            self._keep(len(self._numbers), len(self._numbers))
        elif whole and claimed <= listed and self._link_after(self._tiff.pages[whole - 1].offset):
            self._keep(whole, whole)
            self._warn(
                f"the film is truncated. The first {whole} frames are whole; frame {whole} and "
                "any after it are missing (counting from 0).",
                "truncated",
            )
        else:
            self._keep(whole, max(listed, claimed))

    def _described_frames(self) -> int:
        """What ImageJ or tifffile wrote in the first page's description; 0 if neither did."""
        if imagej := self._tiff.imagej_metadata:
            if sum(imagej.get(axis, 1) > 1 for axis in ("channels", "slices", "frames")) > 1:
                raise InputError(
                    f"{self.path} is a hyperstack, whose pages are not one sequence in time. "
                    "Save one channel and one slice."
                )
            return int(imagej.get("images", 0))
        with contextlib.suppress(ValueError, KeyError, TypeError):
            shape = json.loads(self._first.description)["shape"]
            return math.prod(map(int, shape)) // self._first.size
        return 0

    def _link_after(self, directory: int) -> int:
        """Where the directory at this place says that the next one is: 0 if it is the last."""
        file, form = self._tiff.filehandle, self._tiff.tiff
        try:
            file.seek(directory)
            (tags,) = struct.unpack(form.tagnoformat, file.read(form.tagnosize))
            file.seek(directory + form.tagnosize + tags * form.tagsize)
            return struct.unpack(form.offsetformat, file.read(form.offsetsize))[0]
        except struct.error:
            return file.size

    def _is_one_block(self, count: int) -> bool:
        """Whether uncompressed frames follow the first, with no directory between them."""
        start, second = self._first.dataoffsets[0], self._link_after(self._first.offset)
        end = start + count * self._first.nbytes
        return self._first.is_final and self._first.offset < start and not 0 < second < end

    def _is_whole(self, number: int) -> bool:
        with contextlib.suppress(InputError), decoding(self.path):
            return is_whole(self._tiff.pages[number])
        return False

    def _is_preview(self, number: int) -> bool:
        with contextlib.suppress(InputError), decoding(self.path):
            page: Any = self._tiff.pages[number]
            return page.is_reduced and page.shape != self._first.shape
        return False

    def _page(self, index: int) -> Any:
        if not self._in_one_block:
            return self._tiff.pages[self._numbers[index]]
        page = copy.copy(self._first)
        page.dataoffsets = tuple(at + index * page.nbytes for at in page.dataoffsets)
        return page

    def _read(self, index: int) -> Grey:
        try:
            with decoding(self.path):
                grey = read_tiff_page(self._page(index), self.path)
        except InputError as error:
            raise self._damaged(index, error.text.replace(str(self.path), "it", 1)) from None
        if self._shape not in (None, grey.shape):
            raise self._damaged(index, "its size is not that of the first frame.")
        return grey
