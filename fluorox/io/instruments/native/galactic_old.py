"""Galactic SPC as written before 1996, which spc-io does not read."""

import numpy as np

from fluorox.fluorescence.spectra.spectrum import Spectrum
from fluorox.io.instruments.layouts import series
from fluorox.io.instruments.native import galactic
from fluorox.io.instruments.native.binary import (
    Binary,
    Cursor,
    damaged,
    reads,
    require_few_series,
    text_of,
    whole_number,
)

_SUBHEADER_BYTES = 32
_SHORT, _OWN_X = 0x01, 0xC0


@reads(galactic.NAME, lambda file: galactic.version_of(file) == galactic.OLD)
def read(file: Binary) -> list[Spectrum]:
    cursor = Cursor(file.content)
    flags, exponent, stated, first, last, x_type, y_type = cursor.fields("BxhfffBB")
    resolution, comment, labels = cursor.fields("6x8s32x130s30s")
    count, bits = whole_number(stated), 16 if flags & _SHORT else 32
    # The number of subfiles is not stored.
    subfiles, rest = divmod(cursor.left, _SUBHEADER_BYTES + count * bits // 8)
    several = flags & galactic.SEVERAL
    if (
        flags & _OWN_X
        or not count
        or not subfiles
        or (several and any(file.content[-rest:][:rest]))
    ):
        raise damaged("it holds another number of points than it states")
    require_few_series(subfiles := subfiles if several else 1)
    x = np.linspace(first, last, count)
    x_title, y_title, fields = galactic.axes(flags, x_type, y_type, labels)
    found = {"resolution": text_of(resolution), "comment": text_of(comment)}
    metadata = {key: value for key, value in found.items() if value}
    scans = []
    for number in range(1, subfiles + 1):
        own = cursor.field("xb30x")
        power = own if several else exponent
        if not -128 < power < 128:
            raise damaged(f"its values are scaled by 2 to the power {power}")
        data = np.frombuffer(cursor.take(count * bits // 8), "<i2")
        # Of a 32-bit value, the more significant half comes first.
        whole = data if bits == 16 else data[::2] * 65536.0 + data[1::2].view("<u2")
        name = f"{file.path.stem} {number}" if subfiles > 1 else file.path.stem
        y = whole * 2.0 ** (power - bits)
        scans.append(series(x, y, x_title, y_title, metadata, name=name, **fields))
    return scans
