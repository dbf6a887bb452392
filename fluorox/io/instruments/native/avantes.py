"""Avantes AvaSoft 6, 7 and 8. They store counts, from which AvaSoft works out what it shows."""

import struct
from dataclasses import replace

import numpy as np

from fluorox.core.notices import Setting
from fluorox.fluorescence.spectra.spectrum import Spectrum
from fluorox.io.instruments.layouts import series
from fluorox.io.instruments.native.binary import (
    Binary,
    Cursor,
    damaged,
    reads,
    text_of,
    whole_number,
)
from fluorox.stats.arrays import FloatArray

NAME = "Avantes AvaSoft"
_FULL_SCALE = 65_535
_RATIOS = {"abs": "absorbance", "trm": "transmittance", "rfl": "reflectance"}
_MODES = _RATIOS | dict.fromkeys(("raw", "roh", "drk", "ref"), "counts")
_MODES |= {"rwd": "less dark", "irr": "irradiance", "rir": "irradiance"}
_MERGE_GROUP_BYTES = 10
# By version: where the serial number, the polynomial, the pixel range and the counts start.
_OLD_LAYOUTS = {struct.pack("<f", 60): (6, 1, 15, 19), struct.pack("<f", 70): (1, 74, 79, 100)}
_MOST_OLD_TRAILER = 50


@reads(NAME, lambda file: file.content.startswith(b"AVS8") and 0 in file.content[:16])
def read(file: Binary) -> list[Spectrum]:
    cursor, scans = Cursor(file.content, 5), []
    for _ in range(cursor.field("B")):
        start = cursor.at
        length, code, serial, first, last, time_ms, averages = cursor.fields("IxB2x10s65xHHf4xI")
        comment = cursor.field("93x130s")
        x, sample, dark, reference = (cursor.numbers("<f4", last - first + 1) for _ in range(4))
        # Of the channel's length, some versions fill only the lower half.
        end = start + (length if start + length <= len(file.content) else length & 0xFFFF)
        if end < cursor.at and (cursor.at - end) % 0x10000:
            raise damaged("it holds another number of points than it states")
        cursor.at = max(end, cursor.at) + _MERGE_GROUP_BYTES
        metadata = {
            "Spectrometer": text_of(serial),
            "Integration time [ms]": f"{time_ms:g}",
            "Averages": str(averages),
            "Comment": text_of(comment),
        }
        mode = _mode(file, "reflectance" if code and reference.any() else "counts")
        scans.append(_shown(file, mode, x, sample, dark, reference, metadata))
    if not scans:
        raise damaged("it holds no channel")
    return scans


@reads(NAME, lambda file: file.content[:4] in _OLD_LAYOUTS)
def read_old(file: Binary) -> list[Spectrum]:
    """Every field is a float, even a letter."""
    serial_at, polynomial_at, pixels_at, counts_at = _OLD_LAYOUTS[file.content[:4]]
    cursor = Cursor(file.content)
    header = cursor.numbers("<f4", counts_at)
    first, last = map(whole_number, header[pixels_at : pixels_at + 2])
    count, stored = last - first + 1, cursor.left // 4
    each = 3 if stored >= 3 * count else 1
    mode = _mode(file, "transmittance" if each == 3 else "counts")
    whole = count > 0 and 2 <= stored - each * count <= _MOST_OLD_TRAILER
    if not whole or (each == 1 and _MODES.get(_suffix(file)) in _RATIOS.values()):
        raise damaged("it holds another number of points than it states")
    sample, *others = cursor.numbers("<f4", each * count).reshape(count, each).T
    reference, dark = others or np.zeros((2, count))
    x = np.polynomial.polynomial.polyval(np.arange(first, last + 1.0), header[polynomial_at:][:5])
    time_ms, averages = cursor.fields("ff")
    metadata = {
        "Spectrometer": "".join(chr(int(c)) for c in header[serial_at:][:9] if 32 < c < 127),
        "Integration time [ms]": f"{time_ms:g}",
        "Averages": f"{averages:g}",
    }
    return [_shown(file, mode if others else "counts", x, sample, dark, reference, metadata)]


def _suffix(file: Binary) -> str:
    return file.path.suffix[1:4].casefold()


def _mode(file: Binary, likely: str) -> str:
    """By the extension: real files contradict the published meaning of the header's own code."""
    if (stated := file.settings.get("kind")) in (*_RATIOS.values(), "counts"):
        return stated
    if _suffix(file) not in _MODES and likely != "counts":
        file.warnings.add(
            "kind_assumed",
            f"it has lost the extension that says what AvaSoft showed, and is read as {likely}.",
            Setting("columns", {"kind": "NAME"}),
        )
    return _MODES.get(_suffix(file), likely)


def _shown(
    file: Binary,
    mode: str,
    x: FloatArray,
    sample: FloatArray,
    dark: FloatArray,
    reference: FloatArray,
    metadata: dict[str, str],
) -> Spectrum:
    y, title = sample if mode == "counts" else sample - dark, "counts"
    saturated = sample >= _FULL_SCALE
    if mode in _RATIOS.values():
        ratio = y / (reference - dark)
        y, title = (-np.log10(ratio), mode) if mode == "absorbance" else (100 * ratio, f"{mode} %")
        y = np.where(np.isfinite(y), y, np.nan)
        saturated |= reference >= _FULL_SCALE
        file.warnings.note("worked_out", f"the {mode} is from its sample, dark and reference.")
    elif mode == "irradiance":
        file.warnings.add(
            "not_calibrated",
            "these are counts less the dark, without the lamp's calibration. For the irradiance, "
            "export it from AvaSoft as text.",
        )
    metadata = {key: value for key, value in metadata.items() if value}
    name = f"{file.path.stem} {metadata.get('Spectrometer', '')}".strip()
    scan = series(x, y, "nm", title, metadata, name=name)
    return replace(scan, over_range=scan.flagged | saturated[: scan.x.size])
