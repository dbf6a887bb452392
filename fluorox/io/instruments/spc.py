"""Galactic (Thermo GRAMS) SPC, through spc-io."""

import io
import logging
import struct
from typing import Any

import numpy as np

from fluorox.core.errors import Damaged, InputError
from fluorox.fluorescence.spectra.spectrum import Spectrum
from fluorox.io.instruments.layouts import series

NAME = "Galactic SPC"
_NEW_LITTLE_ENDIAN = 0x4B
_HEADER_BYTES, _LOG_HEADER_BYTES = 512, 64
_COUNT_AT, _X_TYPE_AT, _LOG_AT = 24, 28, 248
_SEVERAL, _ANY_ORDER = 0x04, 0x08
_FLOATS = -128
_X_TITLES = {1: "1/cm", 2: "µm", 3: "nm", 4: "s", 5: "min", 23: "ms", 24: "µs", 25: "ns", 30: "h"}
_Y_TITLES = {2: "Abs", 4: "counts", 12: "intensity", 13: "intensity", 128: "transmittance"}
_Y_TITLES |= {129: "reflectance", 131: "emission"}

# It logs every byte of padding as a warning.
logging.getLogger("spc_io").addHandler(logging.NullHandler())


def recognises(content: bytes) -> bool:
    versioned = content[1:2] in (b"\x4b", b"\x4c", b"\x4d") and not content.startswith(b"PK\x03")
    return versioned and 0 in content[2:32] and any(content[2:32:2])


def read(content: bytes, name: str) -> list[Spectrum]:
    if content[1] != _NEW_LITTLE_ENDIAN:
        raise InputError("it is an old or big-endian SPC file. Save it as new SPC, or as text.")
    try:
        raw, metadata = _parse(content)
    except (ValueError, IndexError, OverflowError, struct.error):
        raise Damaged("the SPC file is damaged or cut short. Copy or export it again.") from None
    header, (x_type, y_type) = raw.main_header, content[_X_TYPE_AT : _X_TYPE_AT + 2]
    x_title, y_title = _X_TITLES.get(x_type, ""), _Y_TITLES.get(y_type, "")
    fields: dict[str, Any] = {}
    if header.ftflgs.TALABS:
        labels = content[218:_LOG_AT].decode("cp1252", "replace").split("\0")
        x_title, y_title = labels[0] or x_title, [*labels, ""][1] or y_title
    if x_type and not x_title:
        fields["x_unit"] = {13: "1/cm shift", 14: "eV"}.get(x_type, "other units")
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
    if not plain[0] & _SEVERAL:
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
