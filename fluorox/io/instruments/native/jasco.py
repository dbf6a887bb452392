"""JASCO Spectra Manager (.jws, .jrs, .jwb): a flat file, or a compound one with the same codes."""

import contextlib
from dataclasses import replace
from typing import Any

import numpy as np

from fluorox.core.errors import Damaged, InputError
from fluorox.fluorescence.spectra.spectrum import Spectrum
from fluorox.io.instruments.export import number_in
from fluorox.io.instruments.layouts import series
from fluorox.io.instruments.native.binary import (
    Binary,
    Cursor,
    damaged,
    reads,
    require_few_series,
    text_of,
)
from fluorox.stats.arrays import FloatArray

NAME = "JASCO Spectra Manager"
_FLAT_HEADER_BYTES = 0x740
_X_TITLES = {0x10000100: "1/cm", 0x10000101: "1/cm", 0x10000103: "nm"}
_TIME = 0x20000203
_Y_TITLES = {0: "%T", 2: "%R", 3: "Abs", 14: "intensity", 0x1001: "CD (mdeg)", 0x2001: "HT (V)"}
_Y_TITLES |= dict.fromkeys((8, 9, 10), "single beam intensity")
_NO_READING = -float(np.finfo(np.float32).tiny)
# A setting is a tag and an OLE variant. These are the variants of a fixed size.
_VARIANTS = {2: "h", 3: "i", 4: "f", 5: "d", 7: "d", 11: "h", 17: "B", 18: "H", 19: "I"}
_STRING = 8
_MODE, _EXCITATION_BAND, _EMISSION_BAND, _FIXED_NM = 1, 2, 4, 9  # the tags of an FP fluorometer
_EMISSION_MODE = 1


@reads(NAME, lambda file: file.content.startswith(b"L~S "))
def read_flat(file: Binary) -> list[Spectrum]:
    header = Cursor(file.content, 0x82)
    channels, count, first, _, step = header.fields("HIddd")
    x_code, *y_codes = header.fields("4I")
    size = Cursor(file.content, 0xC8).field("I")
    if size != 4 * channels * count or not size:
        raise damaged("its header disagrees with itself about the number of points")
    rows = Cursor(file.content, _FLAT_HEADER_BYTES).numbers("<f4", channels * count)
    texts = map(text_of, Cursor(file.content, 0x140).fields("32s32s64s128s"))
    metadata = dict(zip(("Model", "Serial number", "Sample name", "Comment"), texts, strict=True))
    x = _even_x(first, step, count)
    return _series(file, x, rows.reshape(channels, count), x_code, y_codes, metadata, {})


@reads(NAME, lambda file: {"DataInfo", "Y-Data"} <= set(file.compound.names))
def read_compound(file: Binary) -> list[Spectrum]:
    streams = file.compound
    _, scans, _, channels, _, count, first, last, step, x_code, *y_codes = Cursor(
        streams.read("DataInfo")
    ).fields("6I3d4I")
    data = streams.read("Y-Data")
    if len(data) == 4 * channels * count:
        scans = 1
    if not data or len(data) != 4 * scans * channels * count:
        raise damaged("it holds another number of points than it states")
    if scans > 1 and channels > 1:
        raise InputError(
            "it holds several scans of several channels, in an order that is not known. Export "
            "it from Spectra Manager as text."
        )
    require_few_series(scans * channels)
    rows = Cursor(data).numbers("<f4", len(data) // 4).reshape(-1, count)
    if listed := streams.read("X-Data"):
        x = Cursor(listed).numbers("<f4", count)
    else:
        x = _even_x(first, step or (last - first) / max(count - 1, 1), count)
    fields = _fluorometer(streams.read("MeasParam"), single=scans == 1)
    if scans > 1:
        y_codes = [next((code for code in y_codes if code in _Y_TITLES), -1)] * scans
        file.warnings.note(
            "scans_numbered",
            "what changes from one scan to the next is not read: they are numbered.",
        )
    return _series(file, x, rows, x_code, y_codes, _description(file), fields)


def _even_x(first: float, step: float, count: int) -> FloatArray:
    """The last x that the file states is the one planned, which a stopped scan never reached."""
    if not step and count > 1:
        raise damaged("it states no step for x")
    return first + step * np.arange(count, dtype=float)


def _series(
    file: Binary,
    x: FloatArray,
    rows: FloatArray,
    x_code: int,
    y_codes: list[int],
    metadata: dict[str, str],
    fields: dict[str, Any],
) -> list[Spectrum]:
    require_few_series(len(rows))
    metadata = {key: value for key, value in metadata.items() if value}
    x_title = _X_TITLES.get(x_code, "")
    if x_code == _TIME:
        x_title = "time (s)"
        fields = {key: value for key, value in fields.items() if key.endswith("slit_nm")}
        file.warnings.add(
            "unit_assumed",
            "its times are read as seconds. If the scan was timed in minutes, export it as text.",
        )
    elif not x_title:
        fields = {"x_unit": "other units"}
    name, scans = metadata.get("Sample name", file.path.stem), []
    titles = [_Y_TITLES.get(code, "") for code in y_codes] + [""] * len(rows)
    for number, (y, title) in enumerate(zip(rows, titles, strict=False), 1):
        label = title if title and titles.count(title) == 1 else number
        own = fields if title == "intensity" else {k: v for k, v in fields.items() if k == "x_unit"}
        named = f"{name} {label}" if len(rows) > 1 else name
        scan = series(x, y, x_title, title, metadata, name=named, **own)
        scans.append(replace(scan, over_range=scan.flagged | (scan.y == _NO_READING)))
    return scans


def _string(cursor: Cursor) -> str:
    return cursor.take(cursor.field("I")).decode("utf-16-le", "replace").strip("\0 ")


def _description(file: Binary) -> dict[str, str]:
    found: dict[str, str] = {}
    with contextlib.suppress(Damaged):
        sample = Cursor(file.compound.read("SampleInfo"), 4)
        found |= {"Sample name": _string(sample), "Comment": _string(sample)}
    with contextlib.suppress(Damaged):
        module = Cursor(file.compound.read("ModuleInfo"), 4)
        _string(module)
        module.take(4)
        found |= {"Model": _string(module), "Serial number": _string(module)}
    return found


def _fluorometer(parameters: bytes, *, single: bool) -> dict[str, Any]:
    """A tag's meaning depends on the instrument, and only a fluorometer has two bandwidths."""
    cursor, found = Cursor(parameters, 12), dict[int, Any]()
    with contextlib.suppress(Damaged, KeyError):
        while cursor.left > 0:
            tag, variant = cursor.fields("IH")
            found[tag] = _string(cursor) if variant == _STRING else cursor.field(_VARIANTS[variant])
    bands = [str(found.get(tag)) for tag in (_EXCITATION_BAND, _EMISSION_BAND)]
    if not all(band.endswith("nm") for band in bands):
        return {}
    fields: dict[str, Any] = {
        "excitation_slit_nm": number_in(bands[0]),
        "emission_slit_nm": number_in(bands[1]),
    }
    fixed = found.get(_FIXED_NM)
    if found.get(_MODE) != _EMISSION_MODE:
        fields["kind"] = "unknown"
    elif single and isinstance(fixed, float) and 0 < fixed < 1e4:
        fields["excitation_nm"] = fixed
    return fields
