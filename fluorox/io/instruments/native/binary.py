"""What the binary formats share: their register, and reading that checks each size first."""

import struct
from collections.abc import Callable, Mapping
from dataclasses import dataclass, field
from functools import cached_property
from pathlib import Path
from typing import Any, NamedTuple

import numpy as np

from fluorox.core.errors import Damaged, OverLimit
from fluorox.core.notices import Notices
from fluorox.fluorescence.spectra.spectrum import Spectrum
from fluorox.io.instruments.native.compound import Compound
from fluorox.stats.arrays import FloatArray

MOST_SERIES = 20_000


@dataclass(frozen=True, eq=False)
class Binary:
    """An opened file. Errors leave out its name, which the caller adds."""

    content: bytes
    path: Path
    settings: Mapping[str, str] = field(default_factory=dict)
    warnings: Notices = field(default_factory=Notices)

    @cached_property
    def compound(self) -> Compound:
        return Compound(self.content)


Reader = Callable[[Binary], list[Spectrum]]


class Format(NamedTuple):
    name: str
    recognises: Callable[[Binary], bool]
    read: Reader
    ordered: bool  # whether an x that turns back means damage


FORMATS: list[Format] = []


def reads(
    name: str, recognises: Callable[[Binary], bool], *, ordered: bool = True
) -> Callable[[Reader], Reader]:
    def register(read: Reader) -> Reader:
        FORMATS.append(Format(name, recognises, read, ordered))
        return read

    return register


class Cursor:
    """Little-endian fields, one after another. To run past the end is damage."""

    def __init__(self, content: bytes, at: int = 0):
        self.content, self.at = content, at

    @property
    def left(self) -> int:
        return len(self.content) - self.at

    def take(self, size: int) -> bytes:
        if not 0 <= size <= self.left:
            raise damaged("it states more data than it holds")
        self.at += size
        return self.content[self.at - size : self.at]

    def fields(self, layout: str) -> tuple[Any, ...]:
        return struct.unpack(f"<{layout}", self.take(struct.calcsize(f"<{layout}")))

    def field(self, code: str) -> Any:
        return self.fields(code)[0]

    def numbers(self, dtype: str, count: int) -> FloatArray:
        return np.frombuffer(self.take(count * np.dtype(dtype).itemsize), dtype).astype(float)


def damaged(cause: str) -> Damaged:
    return Damaged(f"{cause}, so it is damaged or cut short. Copy it again, or export it as text.")


def whole_number(stated: float) -> int:
    """A count that an old format stores as a float."""
    if not (0 <= stated < 2**31 and stated == int(stated)):
        raise damaged(f"its header gives {stated:g} as a count")
    return int(stated)


def require_few_series(count: int) -> None:
    if count > MOST_SERIES:
        raise OverLimit(f"it holds {count:,} series, and the limit is {MOST_SERIES:,}. Split it.")


def text_of(raw: bytes) -> str:
    """Up to the first zero byte, in the code page of the computer that wrote it."""
    raw = raw.partition(b"\0")[0]
    japanese = raw.decode("cp932", "replace")
    # Japanese takes two bytes a letter throughout, and Western accents stand alone.
    if 2 * sum(letter > "\u2fff" for letter in japanese) > 3 and "\ufffd" not in japanese:
        return japanese.strip()
    return raw.decode("cp1252", "replace").strip()
