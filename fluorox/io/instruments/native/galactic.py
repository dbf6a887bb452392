"""Galactic (Thermo GRAMS) SPC, through spc-io."""

import io
import logging
import struct
from typing import Any

import numpy as np

from fluorox.core.errors import Damaged, InputError
from fluorox.fluorescence.spectra.spectrum import Spectrum
from fluorox.io.instruments.layouts import series
from fluorox.io.instruments.native.binary import Binary, Cursor, damaged, reads, require_few_series

NAME = "Galactic SPC"
_NEW, _BIG_ENDIAN, OLD = 0x4B, 0x4C, 0x4D
_HEADER_BYTES, _LOG_HEADER_BYTES = 512, 64
_COUNT_AT, _LOG_AT = 24, 248
SEVERAL, _ANY_ORDER, _LABELLED, _X_IN_SUBFILES = 0x04, 0x08, 0x20, 0x40
_X_IS_LABELLED = 15
_FLOATS = -128
_X_TITLES = {1: "1/cm", 2: "µm", 3: "nm", 4: "s", 5: "min", 23: "ms", 24: "µs", 25: "ns", 30: "h"}
_Y_TITLES = {2: "Abs", 4: "counts", 12: "intensity", 13: "intensity", 128: "transmittance"}
_Y_TITLES |= {129: "reflectance", 131: "emission"}

# It logs every byte of padding as a warning.
logging.getLogger("spc_io").addHandler(logging.NullHandler())


def version_of(file: Binary) -> int | None:
    """The format has no signature but this one byte, which text may have too."""
    content = file.content
    versioned = content[1:2] in (b"\x4b", b"\x4c", b"\x4d")
    others = content.startswith((b"PK\x03", b"MM\0", b"BM"))
    return (
        content[1]
        if versioned and not others and 0 in content[2:32] and any(content[2:32:2])
        else None
    )


def axes(flags: int, x_type: int, y_type: int, labels: bytes) -> tuple[str, str, dict[str, Any]]:
    """The titles of x and y, and the fields of a series that those cannot give."""
    x_title, y_title = _X_TITLES.get(x_type, ""), _Y_TITLES.get(y_type, "")
    if flags & _LABELLED or x_type == _X_IS_LABELLED:
        x_label, y_label, *_ = (labels.decode("cp1252", "replace") + "\0").split("\0")
        x_title, y_title = x_label or x_title, y_label or y_title
    unit = {13: "1/cm shift", 14: "eV"}.get(x_type, "other units")
    return x_title, y_title, {"x_unit": unit} if x_type and not x_title else {}


@reads(NAME, lambda file: version_of(file) in (_NEW, _BIG_ENDIAN), ordered=False)
def read(file: Binary) -> list[Spectrum]:
    content, name = file.content, file.path.stem
    if content[1] == _BIG_ENDIAN:
        raise InputError("it is a big-endian SPC file. Save it in GRAMS as new SPC, or as text.")
    flags, points, subfiles, x_type, y_type = Cursor(content).fields("B3xI16xIBB")
    subfiles = subfiles if flags & SEVERAL else 1
    if subfiles * (32 + (0 if flags & _X_IN_SUBFILES else 2 * points)) > len(content):
        raise damaged("it states more data than it holds")
    require_few_series(subfiles)
    try:
        raw, metadata = _parse(content)
    except (ValueError, IndexError, OverflowError, MemoryError, struct.error):
        raise Damaged("the SPC file is damaged or cut short. Copy or export it again.") from None
    header = raw.main_header
    x_title, y_title, fields = axes(flags, x_type, y_type, content[218:_LOG_AT])
    scans = []
    for number, part in enumerate(raw.subs, 1):
        if not header.ftflgs.TMULTI and header.fexp != _FLOATS:
            part.header.subexp = header.fexp  # spc-io takes the subfile's, which is then unused
        x = raw.xarray if part.xarray is None else part.xarray
        with np.errstate(invalid="ignore", over="ignore"):
            y = np.array(part.yarray, float)
            x = np.linspace(header.ffirst, header.flast, y.size) if x is None else x.astype(float)
        title = f"{name} {number}" if raw.subs[1:] else name
        scans.append(series(x, y, x_title, y_title, metadata, name=title, **fields))
    return scans


def _parse(content: bytes) -> tuple[Any, dict[str, str]]:
    from spc_io import SpcRaw

    (log_at,) = struct.unpack_from("<I", content, _LOG_AT)
    # spc-io stops at a log that is not packed, at unordered subfiles, and at a count of 0.
    plain = bytearray(content[: log_at or None])
    struct.pack_into("<I", plain, _LOG_AT, 0)
    plain[0] &= ~_ANY_ORDER
    if not plain[0] & SEVERAL:
        struct.pack_into("<I", plain, _COUNT_AT, 1)
    raw = SpcRaw.from_bytes_io(io.BytesIO(plain))
    if len(raw._extra_bytes_at_eof) > max(_HEADER_BYTES, len(plain) // 2):
        raise ValueError("the header accounts for only part of the data")
    header = raw.main_header
    found = [(b"source", header.fsource), (b"resolution", header.fres), (b"comment", header.fcmnt)]
    if log_at:
        size, _, text_at = struct.unpack_from("<3I", content, log_at)
        text = content[log_at + max(text_at, _LOG_HEADER_BYTES) : log_at + size].partition(b"\0")[0]
        found += [line.partition(b"=")[::2] for line in text.splitlines()]
    pairs = ([part.decode("cp1252", "replace").strip() for part in pair] for pair in found)
    return raw, {key: value for key, value in pairs if key and value}
