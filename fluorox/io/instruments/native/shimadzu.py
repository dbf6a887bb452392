"""Shimadzu UVProbe (.spc): a compound file with a folder for each data set."""

import contextlib
import re

from fluorox.core.errors import Damaged
from fluorox.fluorescence.spectra.spectrum import Spectrum
from fluorox.io.instruments.export import setting
from fluorox.io.instruments.layouts import series
from fluorox.io.instruments.native.binary import Binary, Cursor, damaged, reads, text_of
from fluorox.io.instruments.native.compound import Compound
from fluorox.io.instruments.titles import kind_of

_X_STREAM = re.compile(r"(.*/)[^/]+/Data/X Data\.\d+")
_RATIOS = ("transmittance", "reflectance")


@reads("Shimadzu UVProbe", lambda file: any(map(_X_STREAM.fullmatch, file.compound.names)))
def read(file: Binary) -> list[Spectrum]:
    streams = file.compound
    found = list(filter(None, map(_X_STREAM.fullmatch, streams.names)))
    found.sort(key=lambda path: [int(number) for number in re.findall(r"\d+", path[0])])
    described = {folder: _description(streams, folder) for folder in {path[1] for path in found}}
    scans = []
    for path in found:
        xs, ys = streams.read(path[0]), streams.read(path[0].replace("/X Data.", "/Y Data."))
        if len(xs) != len(ys) or len(xs) % 8:
            raise damaged("a data set has not as many values as wavelengths")
        if not xs and found[1:]:
            file.warnings.note("empty_series", "a data set with no points is left out.")
            continue
        x, y = (Cursor(data).numbers("<f8", len(data) // 8) for data in (xs, ys))
        metadata = described[path[1]]
        mode = setting(metadata, "measuring mode|photometric|測光値|测定方式") or ""
        x_title = "nm" if setting(metadata, r"(range|範囲|范围).*\bnm") else ""
        name = f"{file.path.stem} {metadata.get('Data set', '') if found[1:] else ''}".strip()
        y_title = f"{mode} (%)" if kind_of(mode) in _RATIOS else mode
        scans.append(series(x, y, x_title, y_title, metadata, name=name))
    if not scans:
        raise damaged("none of its data sets has a point")
    return scans


def _description(streams: Compound, folder: str) -> dict[str, str]:
    """The data set's name, and the pages of its method: a title, then keys and values."""
    found = {}
    with contextlib.suppress(Damaged):
        found["Data set"] = _string(Cursor(streams.read(f"{folder}DataSetHeaderInfo")))
    for name in streams.names:
        if name.startswith(f"{folder}MethodStorage/PageTexts"):
            with contextlib.suppress(Damaged):
                page = Cursor(streams.read(name), 8)
                _string(page)
                for _ in range(page.field("I")):
                    key = _string(page).rstrip(":： ")
                    found.setdefault(key, _string(page))
    return {key: value for key, value in found.items() if key and value}


def _string(cursor: Cursor) -> str:
    """As Microsoft's MFC stores one: a longer length, or UTF-16, is announced by 0xFF."""
    size, wide = cursor.field("B"), False
    if size == 0xFF and (size := cursor.field("H")) == 0xFFFE:
        size, wide = cursor.field("B"), True
        size = cursor.field("H") if size == 0xFF else size
    if wide:
        return cursor.take(2 * size).decode("utf-16-le", "replace").strip()
    return text_of(cursor.take(size))
