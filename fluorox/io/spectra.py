"""Any file of spectra or traces: an instrument's export, recognised by content, or a table."""

import re
import typing
from collections.abc import Mapping
from dataclasses import dataclass, replace
from pathlib import Path
from typing import Any

import numpy as np

from fluorox.core.errors import InputError, did_you_mean, needs
from fluorox.core.notices import Notices, about
from fluorox.core.result import Result
from fluorox.fluorescence.spectra.spectrum import Kind, Spectrum
from fluorox.io.files import PathLike, naming, read_bytes
from fluorox.io.instruments import (
    agilent,
    avantes,
    bare,
    hitachi,
    horiba,
    jasco,
    jcamp_dx,
    native,
    oceanoptics,
    perkinelmer,
    pti,
    shimadzu,
    titles,
)
from fluorox.io.instruments.export import Export
from fluorox.io.instruments.layouts import OPTICAL_NM
from fluorox.io.instruments.native.unread import refuse_if_known
from fluorox.io.spectra_tables import table_series
from fluorox.io.tables.columns import Column
from fluorox.io.tables.delimited import FILE_SETTINGS, LIMIT_MB, open_source
from fluorox.io.tables.reader import Table
from fluorox.io.tables.recording import reads_tables
from fluorox.stats.arrays import in_words

# In order of how surely each knows its own files.
VENDORS = (
    jcamp_dx,
    perkinelmer,
    oceanoptics,
    pti,
    jasco,
    avantes,
    hitachi,
    shimadzu,
    agilent,
    horiba,
)
_OPAQUE = 10  # the absorbance that instruments write when no light comes through


@dataclass(frozen=True, eq=False, repr=False)
class SpectrumFile(Result):
    path: str
    format: str
    series: tuple[Spectrum, ...]
    warnings: tuple[str, ...]

    def pick(
        self,
        series: str | int | None = None,
        *,
        excitation_nm: float | None = None,
        option: str = "series",
    ) -> Spectrum:
        """One series, with the file's warnings: by name, by number from 1, or by its excitation.

        `option` is the setting that an error offers as the remedy.
        """
        found = list(self.series)
        if series is not None:
            wanted = str(series).strip().casefold()
            found = [scan for scan in found if scan.name.casefold() == wanted]
            if isinstance(series, int) or not found:
                found = [scan for n, scan in enumerate(self.series, 1) if str(n) == wanted]
        elif excitation_nm is not None and len(found) > 1:
            found = [
                s for s in found if abs((s.excitation_nm or excitation_nm) - excitation_nm) <= 0.5
            ]
        if len(found) == 1:
            return replace(found[0], warnings=(*self.warnings, *found[0].warnings))
        listed = [f"{n} ({scan.name})" for n, scan in enumerate(self.series, 1)]
        if found:
            cause = f"holds {len(found)} series."
        elif series is None:
            cause = f"has no scan excited at {excitation_nm:g} nm."
        else:
            hint = did_you_mean(str(series), (scan.name for scan in self.series))
            cause = f"has no series {series!r}.{hint}"
        raise needs(
            f"{self.path} {cause} Choose one by name or number: "
            f"{in_words(listed[:12] + ['more'] * bool(listed[12:]), 'or')}.",
            option.lstrip("-").replace("-", "_"),
        )

    def summary(self) -> dict[str, Any]:
        kinds = ", ".join(dict.fromkeys(scan.kind for scan in self.series))
        return {"format": self.format, "series": len(self.series), "kind": kinds}

    def _columns(self) -> dict[str, Any]:
        sizes = [scan.x.size for scan in self.series]
        parts = [scan._columns() for scan in self.series]
        joined = {name: np.concatenate([part[name] for part in parts]) for name in parts[0]}
        return {"series": np.repeat([scan.name for scan in self.series], sizes), **joined}


@reads_tables
def read_spectra(path: PathLike, columns: Mapping[str, str] | None = None) -> SpectrumFile:
    """Read every spectrum or trace of a file, as the file holds it.

    Parameters
    ----------
    path : str or Path
        A table, or an instrument's export or own file. The format is told by the content.
    columns : dict, optional
        The headers to read in a table, as ``{"wavelength_nm": "WL"}``. It may also state the
        ``kind`` of the series, and whether the ``rows`` of a matrix are ``excitation`` or
        ``emission``.

    Returns
    -------
    SpectrumFile
        Its ``format``, and its ``series``, each a `fluorox.fluorescence.Spectrum`. ``pick`` gives
        one, by name, by number from 1, or by ``excitation_nm``.

    Examples
    --------
    >>> from fluorox.io import read_spectra
    >>> from fluorox.study import example_folder
    >>> file = read_spectra(example_folder("samples") / "synthetic_scans.csv")
    >>> [scan.name for scan in file.series]
    ['std 1', 'std 2', 'std 4', 'std 6', 'std 8']
    >>> print(file.pick("std 2").wavelength_nm[:3])
    [410. 413. 416.]
    """
    return spectra_for(None, path, columns)


def spectra_for(
    wanted: Column | None, path: PathLike, columns: Mapping[str, str] | None
) -> SpectrumFile:
    """The same, but of a table that has the `wanted` column, no other is read."""
    opened = export_or_table(path, columns)
    if isinstance(opened, SpectrumFile):
        return opened
    scans = table_series(opened, wanted, columns or {})
    return _completed(opened.path, "table", scans, columns or {}, opened.warnings, Notices())


def export_or_table(path: PathLike, columns: Mapping[str, str] | None) -> SpectrumFile | Table:
    path, columns = Path(path), {name: str(value) for name, value in (columns or {}).items()}
    content = read_bytes(path, LIMIT_MB)
    named = columns.keys() - set(FILE_SETTINGS)
    binary = native.Binary(content, path, columns)
    with naming(path):
        if own := native.format_of(binary):
            with np.errstate(all="ignore"):  # any bytes may stand where a number should
                scans = own.read(binary)
                _add_doubts(binary.warnings, scans if own.ordered else [], bool(named))
            return _completed(path, own.name, scans, columns, [], binary.warnings)
        refuse_if_known(binary)
    export = Export(open_source(content, path, columns), columns)
    readers = VENDORS if named else (*VENDORS, bare)
    vendor = next((reader for reader in readers if reader.recognises(export)), None)
    if vendor is None:
        return Table(export.source, columns)
    with naming(path):
        scans = vendor.read(export)
    _add_doubts(export.warnings, scans, bool(named))
    return _completed(path, vendor.NAME, scans, columns, export.source.warnings, export.warnings)


def _add_doubts(notes: Notices, scans: list[Spectrum], named: bool) -> None:
    if named:
        notes.add(
            "no_effect", "its columns are known from its format, so naming them had no effect."
        )
    if (at := next(filter(None, map(_break_in, scans)), None)) is not None:
        notes.add("x_jumps", f"x jumps or turns back after {at}, so the file may be damaged.")


def _break_in(scan: Spectrum) -> str | None:
    steps = np.diff(scan.x)
    if steps.size < 4 or not np.median(steps):
        return None
    ratios = steps / np.median(steps)
    even = np.sum(abs(ratios - 1) > 0.3) <= 1 + 0.05 * ratios.size
    breaks = np.flatnonzero((ratios < 0) | (even & (ratios > 1.7)))
    return f"{scan.x[breaks[0]]:g}" if breaks.size else None


def _completed(
    path: Path,
    name: str,
    scans: list[Spectrum],
    settings: Mapping[str, str],
    warnings: list[str],
    notes: Notices,
) -> SpectrumFile:
    """What the file leaves unsaid is filled in where that is safe, and said."""
    stated = settings.get("kind")
    if stated not in (None, *typing.get_args(Kind)):
        raise InputError(
            f"{path}: kind={stated} is not known. Use {in_words(typing.get_args(Kind), 'or')}."
        )
    by_name = titles.kind_of(re.sub(r"(?<=\d)(?=[A-Za-z])|\.", " ", f" {path.name} "))
    done = []
    for scan in scans:
        kind, unit = typing.cast(Kind, stated or scan.kind), scan.x_unit
        if kind == "unknown" and by_name in ("absorbance", "transmittance"):
            kind = by_name
            notes.note(
                "kind_assumed", f"it does not say what y is; read as {kind}, after the file's name."
            )
        if not unit and (
            kind == "kinetics" or (scan.x.min() >= OPTICAL_NM[0] and scan.x.max() <= OPTICAL_NM[1])
        ):
            unit = "s" if kind == "kinetics" else "nm"
            notes.note("unit_assumed", f"it states no unit for x; read as {unit}.")
        over_range = scan.flagged | ((scan.y == _OPAQUE) & (kind == "absorbance"))
        done.append(replace(scan, kind=kind, x_unit=unit, over_range=over_range))
    if count := sum(scan.flagged.sum() for scan in done):
        notes.note(
            "over_range",
            f"{count} of its points {'is' if count == 1 else 'are'} over range, and never used.",
        )
    said = [*warnings, *about(path.name, notes)]
    return SpectrumFile(str(path), name, tuple(done), tuple(dict.fromkeys(said)))
