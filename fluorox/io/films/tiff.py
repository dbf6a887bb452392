"""TIFF stacks."""

import contextlib
import copy
import struct
from collections.abc import Sequence
from pathlib import Path
from typing import Any

import numpy as np
import tifffile

from fluorox.core.errors import InputError
from fluorox.io.films.film import Film
from fluorox.io.films.ome import ome_layout
from fluorox.io.films.rates import rate_of, unevenness
from fluorox.io.films.stack_layout import Layout, imagej_layout, shaped_layout
from fluorox.io.images import Grey, check_size, decoding, is_whole, open_tiff, read_tiff_page
from fluorox.stats.arrays import IntArray


class TiffStack(Film):
    format = "TIFF"

    def __init__(self, path: Path, channel: int | None = None) -> None:
        self._channel = channel
        super().__init__(path)

    def _open(self) -> None:
        self._shape: tuple[int, ...] | None = None
        with decoding(self.path):
            self._tiff = self._resources.enter_context(open_tiff(self.path))
            self._first = self._tiff.pages.first
            check_size(self.path, self._first.imagelength, self._first.imagewidth)
            try:
                layout = self._layout()
            except InputError as error:
                raise error.about(self.path) from None
            self._find_frames(layout)
        self.scale, self.playback_fps = layout.scale, layout.playback_fps
        self.channels = layout.channels
        for note in layout.notes:
            self._warn(note)
        self._find_times(layout)
        self.height, self.width = self._shape = self._first_readable().shape

    def _layout(self) -> Layout:
        page, channel = self._first, self._channel
        if "<OME" in page.description[:2000] or page.is_ome:
            layout = ome_layout(page.description, self.path.name, len(self._tiff.pages), channel)
        elif imagej := self._tiff.imagej_metadata:
            layout = imagej_layout(imagej, page, channel)
        else:
            layout = shaped_layout(page, channel)
        # Channels may also lie side by side in each pixel, as colours do.
        self._sample, samples = None, page.samplesperpixel
        grey = page.photometric == tifffile.PHOTOMETRIC.MINISBLACK and not any(page.extrasamples)
        if samples > 1 and layout.channels == 1 and (channel is not None or (grey and page.is_ome)):
            layout.channels, self._sample = samples, layout.checked(channel, samples)
        return layout

    def _find_times(self, layout: Layout) -> None:
        stamps = None if layout.stamps is None else layout.stamps[: len(self)]
        steps = np.diff([] if stamps is None else stamps)
        # Stamps that repeat were written with too few digits.
        tick = steps[steps > 0].min() if steps.any() and steps.min() == 0 else 1e-9
        self._use_rate(rate_of(1 / layout.interval if layout.interval else 0, stamps, tick))
        if self.clock is None and layout.slots is not None:
            clock = (layout.slots[: len(self)] - layout.slots[0]).astype(float)
            if uneven := unevenness(clock):
                self.clock = clock
                self._warn(uneven)

    def _find_frames(self, layout: Layout) -> None:
        listed, claimed, pages = len(self._tiff.pages), layout.claimed, layout.pages
        self._numbers: Sequence[int] = range(listed)
        self._in_one_block = False
        if claimed > 1 and claimed >= listed and self._is_one_block(claimed):
            # ImageJ lists one page past 4 GB, and a cut file loses a list that is kept at its end.
            self._in_one_block = True
            room = self._tiff.filehandle.size - self._first.dataoffsets[0]
            self._keep_pages(room // self._first.nbytes, claimed, pages)
            return
        whole = listed
        while whole and not self._is_whole(whole - 1):
            whole -= 1
        if pages is not None:
            self._keep_pages(whole, claimed, pages)
        elif whole > 1 and self._is_preview(1):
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

    def _keep_pages(self, whole: int, claimed: int, pages: IntArray | None) -> None:
        if pages is None:
            self._numbers = range(claimed)
            self._keep(whole, claimed)
        else:
            self._numbers = pages.tolist()
            self._keep(int(np.argmin(np.r_[pages < whole, False])), pages.size)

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
        page.dataoffsets = tuple(at + self._numbers[index] * page.nbytes for at in page.dataoffsets)
        return page

    def _read(self, index: int) -> Grey:
        try:
            with decoding(self.path):
                grey = read_tiff_page(self._page(index), self.path, self._sample)
        except InputError as error:
            raise self._damaged(index, error.text.replace(str(self.path), "it", 1)) from None
        if self._shape not in (None, grey.shape):
            raise self._damaged(index, "its size is not that of the first frame.")
        return grey
