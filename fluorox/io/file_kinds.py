"""What an existing file is, told from its content, so that an output replaces only its like."""

import re
import zipfile
from enum import StrEnum
from pathlib import Path

from fluorox.core.errors import InputError
from fluorox.io.unpacking import require_bounded

_SAMPLE = 1 << 16
_HEADER_MB = 20
_STATED = re.compile(rb'"format"\s*:\s*"(fluorox [a-z ]+)"')
_OWN_SPECTRA = re.compile(rb"(EM/EX|(wavelength|time) \([^()]*\)),[^\n]*\r\n")
_UNDATED = b"\0\0\x21\0"  # in a zip; ImageJ dates what it saves, and fluorox does not
_CLIP_SIDE_PX, _CLIP_FRAME_CS = 640, 7


class Kind(StrEnum):
    TABLE = "a table"
    FIGURE = "a figure"
    CLIP = "an annotated clip"
    REPORT = "a study's report"
    CERTIFICATE = "a certificate"
    CALIBRATION = "a calibration"
    STUDY = "a study's results"
    FILM_RESULTS = "a film's results"
    MODEL = "a detector model"
    LABELS = "labels of bubbles"
    ARCHIVE = "an archive or a workbook"
    TOML = "a campaign or a lubricant record"
    LOG = "a session's log"
    FILM = "a film or an image"
    INSTRUMENT = "an instrument's file"
    FOREIGN = "a file that is no output of fluorox, or a damaged one"


IRREPLACEABLE = (Kind.LOG, Kind.FILM, Kind.INSTRUMENT, Kind.FOREIGN)
_STORED = {
    "fluorox calibration": Kind.CALIBRATION,
    "fluorox results": Kind.STUDY,
    "fluorox film results": Kind.FILM_RESULTS,
    "fluorox detector model": Kind.MODEL,
    "fluorox session log": Kind.LOG,
}


def kind_of_file(path: Path) -> Kind | None:
    """None for an empty file, and for text of no known form."""
    with path.open("rb") as stream:
        head = stream.read(_SAMPLE)
        stream.seek(max(path.stat().st_size - _SAMPLE, 0))
        tail = stream.read()
    if head.startswith(b"\x89HDF"):
        return _hdf5_kind(path)
    if head.startswith(b"PK\x03\x04"):
        return _zip_kind(path, head)
    if head.startswith(b"%PDF"):
        return Kind.FIGURE if b"Matplotlib" in tail or b"Matplotlib" in head else Kind.FOREIGN
    if head.startswith(b"\x89PNG"):
        return Kind.FIGURE if b"Software\0Matplotlib" in head else Kind.FILM
    if head.startswith(b"GIF8"):
        return Kind.CLIP if _is_clip(head) else Kind.FILM
    return (
        _kind_by_readers(path, head.removeprefix(b"\xef\xbb\xbf"), tail) if head.strip() else None
    )


def _hdf5_kind(path: Path) -> Kind:
    import h5py

    try:
        with path.open("rb") as stream, h5py.File(stream, "r") as file:
            return _STORED.get(str(file.attrs.get("format")), Kind.FOREIGN)
    except (OSError, KeyError, TypeError, ValueError, RuntimeError):
        return Kind.FOREIGN


def _zip_kind(path: Path, head: bytes) -> Kind:
    try:
        with zipfile.ZipFile(path) as archive:
            first, *_ = names = archive.namelist()
            if first == "model.json":
                require_bounded([archive.getinfo(first)], _HEADER_MB, "")
                if stated := _STATED.search(archive.open(first).read(4096)):
                    return _STORED.get(stated[1].decode(), Kind.FOREIGN)
    except Exception:  # damage surfaces as any error of zipfile or zlib
        return Kind.FOREIGN
    if first.endswith(".roi"):
        return Kind.LABELS if head[10:14] == _UNDATED else Kind.FOREIGN
    return Kind.INSTRUMENT if any(name.startswith("ps_") for name in names) else Kind.ARCHIVE


def _is_clip(head: bytes) -> bool:
    """By the size and the pace that every annotated clip has."""
    side = max(int.from_bytes(head[at : at + 2], "little") for at in (6, 8))
    delay = re.search(rb"\x21\xf9\x04.(..)", head, re.DOTALL)
    pace = int.from_bytes(delay[1], "little") if delay else 0
    return side == _CLIP_SIDE_PX and pace > 0 and pace % _CLIP_FRAME_CS == 0


def _kind_by_readers(path: Path, head: bytes, tail: bytes) -> Kind | None:
    from fluorox.io.instruments import native
    from fluorox.io.instruments.native.unread import is_binary

    if native.format_of(native.Binary(head, path)):
        return Kind.INSTRUMENT
    # Bare pixels may hold no control code, but then they have no lines either.
    pixels = len(head) > 4096 and not re.search(rb'[\n\r,"]', head)
    if is_binary(head) or pixels or path.suffix.casefold() in (".mraw", ".cih", ".cihx", ".chd"):
        from fluorox.io.films.opening import is_film

        return Kind.FILM if is_film(path) else Kind.FOREIGN
    start = head.lstrip()[:100].lower()
    if start.startswith(b"{"):
        return _json_kind(head + tail)
    if start.startswith((b"<!doctype html", b"<html")) and b"Made by fluorox" in tail:
        return Kind.CERTIFICATE if b"<title>Calibration certificate" in head else Kind.REPORT
    if start.startswith((b"<?xml", b"<!doctype", b"<svg")):
        return Kind.FIGURE if b"<svg" in head and b"atplotlib" in head else Kind.FOREIGN
    return Kind.TOML if path.suffix.casefold() == ".toml" else _text_kind(path, head)


def _json_kind(text: bytes) -> Kind | None:
    if stated := _STATED.search(text):
        return _STORED.get(stated[1].decode(), Kind.FOREIGN)
    if b"written by fluorox" in text:
        return Kind.LABELS
    return Kind.FOREIGN if re.search(rb'"(annotations|images|shapes|warnings)"', text) else None


def _text_kind(path: Path, head: bytes) -> Kind | None:
    from fluorox.io.instruments import bare
    from fluorox.io.instruments.export import Export
    from fluorox.io.spectra import VENDORS
    from fluorox.io.tables.delimited import open_source

    if _OWN_SPECTRA.match(head):
        return Kind.TABLE
    if len(head) > _SAMPLE - 4 and b"\0" not in head:  # not to end within a letter
        head = head.rpartition(b"\n")[0] or head
    try:
        export = Export(open_source(head, path, {}), {})
        rows = export.first_rows
        if any(one.recognises(export) for one in (*VENDORS, *[bare] * (len(rows) > 5))):
            return Kind.INSTRUMENT
    except InputError:
        return Kind.FOREIGN
    header = set(rows[0].cells if rows else ())
    if {"image", "x_px"} <= header and "touches_edge" not in header:
        return Kind.LABELS
    return Kind.TABLE if len(header) > 1 and rows[1:] and export.source.separator != " " else None
