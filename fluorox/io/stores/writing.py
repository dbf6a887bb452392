"""Long tables on their way to disk: quickly as text, and safely when the disk fills."""

import io
import re
from collections.abc import Iterable
from pathlib import Path
from typing import Any

import numpy as np

_PLAIN = re.compile(r"\w[\w .-]*", re.ASCII)  # needs no quotes, and is no formula


def plain_rows(columns: Iterable[Any]) -> bytes | None:
    """The rows that `csv_bytes` gives, in a third of the time; None if some cell needs its care."""
    cells = []
    for column in map(np.asarray, columns):
        if column.dtype.kind not in "biufU":
            return None
        if column.dtype.kind == "U" and not all(map(_PLAIN.fullmatch, set(column.tolist()))):
            return None
        values = (_shortest(column) if column.dtype == np.float32 else column).tolist()
        if column.dtype.kind == "f":
            for row in np.flatnonzero(np.isnan(column)).tolist():
                values[row] = ""
        cells.append(values)
    line = ",".join(["%s"] * len(cells)) + "\r\n"
    return "".join([line % row for row in zip(*cells, strict=True)]).encode()


def _shortest(single: np.ndarray) -> np.ndarray:
    """Doubles that print with the fewest digits which read back as these singles."""
    exact = single.astype(float)
    with np.errstate(all="ignore"):
        size, shortest = np.floor(np.log10(abs(exact))), exact
        for digits in (9, 8, 7, 6):
            scale = 10 ** (digits - 1 - size)
            rounded = np.rint(exact * scale) / scale
            shortest = np.where(rounded.astype(np.float32) == single, rounded, shortest)
    return shortest


class UnfailingFile(io.FileIO):
    """For HDF5, which crashes once a write has failed. What the disk refuses is held in memory.

    Call `check` after each piece of work, and give the file up if it raises.
    """

    def __init__(self, path: Path) -> None:
        super().__init__(path, "w+")
        self._failure: OSError | None = None
        self._held: list[tuple[int, bytes]] = []

    def check(self) -> None:
        if self._failure:
            raise self._failure

    def write(self, data: Any) -> int:
        start, content, done = self.tell(), bytes(data), 0
        try:
            while not self._failure and done < len(content):
                done += super().write(content[done:])
        except OSError as error:
            self._failure = error
        if self._failure:
            self._held.append((start, content))
            self.seek(start + len(content))
        return len(content)

    def readinto(self, buffer: Any) -> int:
        start, view = self.tell(), memoryview(buffer).cast("B")
        count = super().readinto(view) or 0
        view[count:] = bytes(len(view) - count)
        for at, content in self._held:
            low, high = max(at, start), min(at + len(content), start + len(view))
            if low < high:
                view[low - start : high - start] = content[low - at : high - at]
        return len(view)

    def truncate(self, size: int | None = None) -> int:
        try:
            return super().truncate(size)
        except OSError as error:
            self._failure = self._failure or error
            return size or 0
