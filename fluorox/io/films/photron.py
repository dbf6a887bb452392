"""Photron .cih and .cihx headers, and the .mraw file of frames that they describe."""

import codecs
import re
from pathlib import Path

from fluorox.core.errors import InputError
from fluorox.core.notices import note
from fluorox.io.films.film import Film
from fluorox.io.films.rates import Rate
from fluorox.io.films.raw import RawFile, grey_frame, samples
from fluorox.io.images import Grey, check_size, first_bytes

SIGNATURES = (b"#Camera Information Header", b"!!! This file can not be edited")

_HEADER_BYTES = 4_000_000  # per-frame data may follow the text of a .cihx
# The name in a .cih, and the place in a .cihx.
_FIELDS = {
    "Record Rate(fps)": "recordInfo/recordRate",
    "Save Step": "frameInfo/skipFrame",
    "Total Frame": "frameInfo/totalFrame",
    "Image Width": "imageDataInfo/resolution/width",
    "Image Height": "imageDataInfo/resolution/height",
    "Color Type": "imageDataInfo/colorInfo/type",
    "Color Bit": "imageDataInfo/colorInfo/bit",
    "File Format": "imageFileInfo/fileFormat",
    "Camera Type": "deviceInfo/deviceName",
}


class Header:
    def __init__(self, path: Path) -> None:
        self.path = path
        content = first_bytes(path, _HEADER_BYTES)
        # Every field that matters is ASCII, so the code page of the comments does not.
        wide = content.startswith((codecs.BOM_UTF16_LE, codecs.BOM_UTF16_BE))
        text = content.decode("utf-16" if wide else "latin-1", "replace")
        if "<cih>" in text:
            self.text = {name: _element(text, place) for name, place in _FIELDS.items()}
        else:
            lines = (line.partition(":") for line in reversed(re.split(r"[\r\n]+", text)))
            found = {key.strip().casefold(): value.strip() for key, _, value in lines}
            self.text = {name: found.get(name.casefold(), "") for name in _FIELDS}

    def number(self, name: str, default: float | None = None) -> float:
        text = self.text[name]
        if re.fullmatch(r"[0-9]{1,20}(\.[0-9]*)?", text):
            return float(text)
        if not text and default is not None:
            return default
        found = f"gives {name} as {text[:40]!r}, not as a number" if text else f"has no {name}"
        raise InputError(f"{self.path} {found}. Save the film again from Photron's viewer, PFV.")

    def rate(self) -> Rate:
        recorded, step = self.number("Record Rate(fps)", 0), self.number("Save Step", 1) or 1
        if not recorded:
            return Rate(None, None)
        skipped = note(
            "frames_skipped",
            f"recorded at {recorded:g} frames/s, but only one frame in {step:g} was saved, so "
            f"{recorded / step:g} frames/s is used.",
        )
        return Rate(recorded / step, recorded, notes=(skipped,) if step != 1 else ())


def header_rate(path: Path) -> tuple[Rate, int]:
    """The rate and the number of frames (0 if unstated) that a header gives."""
    header = Header(path)
    return header.rate(), int(header.number("Total Frame", 0))


def _element(text: str, place: str) -> str:
    """Found by its tags alone: the XML sits in a binary file, and may be in any code page."""
    for tag in place.split("/"):
        inside, closed, _ = text.partition(f"<{tag}>")[2].partition(f"</{tag}>")
        text = inside if closed else ""
    return text.strip()


class Mraw(Film):
    format = "Photron MRAW"

    def __init__(self, header: Header, frames: Path) -> None:
        self._header, self._frames = header, frames
        super().__init__(header.path)

    def _open(self) -> None:
        header = self._header
        self.files = (self.path, self._frames)
        self.height, self.width, depth, claimed = (
            int(header.number(name))
            for name in ("Image Height", "Image Width", "Color Bit", "Total Frame")
        )
        check_size(self.path, self.height, self.width)
        self._bits, self._colours = (depth // 3, "rgb") if depth > 16 else (depth, "mono")
        kind, camera = header.text["Color Type"].casefold(), header.text["Camera Type"]
        # "Raw" is a mosaic only from a colour model, such as "type 2100K-C-64GB".
        coloured = kind != "raw" or re.search(r"-C\d?\b", camera)
        if depth <= 16 and kind not in ("mono", "") and coloured:
            self._colours = "bayer"
        self._frame_bytes, spare = divmod(self.height * self.width * depth, 8)
        if depth not in (8, 10, 12, 16, 24, 30, 36, 48) or spare:
            raise InputError(
                f"{self.path} describes frames that cannot be read: {self.width} × {self.height} "
                f"at {depth} bits a pixel. Save the film again from PFV with 8 or 16 bits."
            )
        self._file = self._resources.enter_context(RawFile(self._frames))
        self._keep(self._file.size // self._frame_bytes, claimed)
        if (extra := self._file.size - claimed * self._frame_bytes) > 0:
            self._warn(
                f"{self._frames.name} has {extra:,} bytes more than the header's {claimed} frames "
                "take, which are not read. Check that the two files belong together.",
                "extra_bytes",
            )
        self._use_rate(header.rate())

    def _read(self, index: int) -> Grey:
        data = self._file.bytes_at(index * self._frame_bytes, self._frame_bytes)
        pixels = samples(data, self._bits).reshape(self.height, self.width, -1)
        return grey_frame(pixels, self._colours)
