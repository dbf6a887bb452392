"""One export of many series, in place of a table: a reading a series, at a stated level each."""

import contextvars
import re
from collections.abc import Sequence
from dataclasses import dataclass, replace
from typing import Literal

import numpy as np

from fluorox.core.errors import InputError, needs
from fluorox.core.notices import Level, Notices, Setting, as_notice, first_few
from fluorox.fluorescence.calibration.curve import Optics
from fluorox.fluorescence.spectra.spectrum import Spectrum
from fluorox.io.files import PathLike
from fluorox.io.tables import units
from fluorox.io.tables.columns import WAVELENGTH, Column
from fluorox.io.tables.reader import read_table
from fluorox.stats.arrays import FloatArray, floats
from fluorox.study.steps.common import ColumnNames
from fluorox.study.steps.preparation import SpectrumSettings

# One number a series, with NaN for one to leave out; or "names", to read them whatever they are.
Levels = Sequence[float] | Literal["names"] | None

_NUMBER = r"(?<![\d.,])(\d+(?:[.,]\d+)?(?:[eE]-?\d+)?|\.\d+)"
_SIGNED = rf"((?:(?<![^\s_(=])[-−])?){_NUMBER}"
_END = r"(?![^\W_])"
# nm and mm are lengths, so the case of a molar unit counts.
_CONCENTRATION = r"[mµμunp]?M|(?i:[mµμunk]?(?:g|mol)[/_ ]?(?:[mµμud]?l|m3)|pp[mb])|(?:wt ?)?%"
_TEMPERATURE = r"K|[°º] ?[CF]|(?i:deg ?[CF])|C"
_BLANK = re.compile(r"(?<![a-z])(blank|solvent|buffer)(?![a-z])", re.IGNORECASE)
_PREFIXES = {"k": 1e3, "": 1.0, "d": 0.1, "m": 1e-3, "µ": 1e-6, "n": 1e-9, "p": 1e-12}
_ONLY_NUMBERS = "excitation_assumed", "not_a_matrix"
_COLDEST_K = 150.0  # a bare number below this is no temperature in K


@dataclass(frozen=True, eq=False)
class Export:
    path: str
    series: tuple[Spectrum, ...]
    warnings: Notices

    def listed(self, levels: Sequence[float], setting: str) -> FloatArray:
        if len(levels) != len(self.series):
            raise needs(
                f"{self.path} holds {len(self.series)} series ({self._names()}), and "
                f"{len(levels)} values are given. Give one for each, in that order, and nan for "
                "one to leave out.",
                setting,
            )
        return floats(levels)

    def concentrations(self, trust: bool, setting: str) -> tuple[FloatArray, str]:
        """From the names, in the first unit that they give."""
        found = [self._in_name(s.name, _CONCENTRATION, trust) for s in self.series]
        found = [
            one or ((0.0, "") if _BLANK.search(s.name) else None)
            for one, s in zip(found, self.series, strict=True)
        ]
        known = self._all_of(found, "concentration", setting)
        written = [_tidy(unit) for value, unit in known if value]
        unit = written[0] if written else ""
        if len({_parts(other)[1] for other in written}) > 1:
            raise needs(
                f"{self.path}: the series' names mix units ({self._names()}). List the values.",
                setting,
            )
        values = floats([v and v * _parts(_tidy(u))[0] / _parts(unit)[0] for v, u in known])
        self._say(values, unit, setting, trust)
        return values, unit

    def temperatures(self, trust: bool) -> FloatArray:
        """In K: from the names, or else from what the instrument recorded."""
        found = [self._in_name(s.name, _TEMPERATURE, trust) for s in self.series]
        recorded = [s.temperature for s in self.series]
        if None in found and all(recorded) and len(set(recorded)) > 1:
            found = [(float(kelvin or 0), "K") for kelvin in recorded]
        known = self._all_of(found, "temperature", "temperatures_K")
        if any(not unit and value < _COLDEST_K for value, unit in known):
            raise needs(
                f"{self.path}: the series' names ({self._names()}) give no unit of temperature. "
                "List the temperatures.",
                "temperatures_K",
            )
        scales = [units.TEMPERATURE.conversion(unit or "K") or (np.nan, 0) for _, unit in known]
        values = floats([v * a + b for (v, _), (a, b) in zip(known, scales, strict=True)])
        self._say(values, "K", "temperatures_K", trust)
        return values

    def intensities(
        self, levels: FloatArray, optics: Optics | None, spectrum: SpectrumSettings | None
    ) -> tuple[FloatArray, Optics]:
        """NaN for the series whose level is."""
        from fluorox.study.steps.spectrum_rows import read_series

        scans = {row: self.series[row] for row in np.flatnonzero(np.isfinite(levels)).tolist()}
        if not scans:
            raise InputError(f"{self.path}: every series is left out.")
        found, optics = read_series(self.path, scans, optics or Optics(), spectrum, self.warnings)
        values = np.full(levels.size, np.nan)
        values[list(found)] = list(found.values())
        return values, optics

    def _in_name(self, name: str, unit: str, trust: bool) -> tuple[float, str] | None:
        """A number with its unit. One without may be a counter, as in "Sample 2"."""
        number = _SIGNED if unit is _TEMPERATURE else f"(){_NUMBER}"
        found = re.findall(rf"{number}[ _]?({unit}){_END}", name)
        if not found and (trust or self._bare_numbers()):
            found = re.findall(rf"{number}()", name)
        if len(found) != 1 or re.fullmatch(r"[1-9]\d{0,2},\d{3}", found[0][1]):
            return None
        sign, digits, written = found[0]
        return float(digits.replace(",", ".")) * (-1 if sign else 1), written

    def _bare_numbers(self) -> bool:
        """Whether the names are numbers and nothing else, and do not merely count the series."""
        names = [s.name.strip() for s in self.series if not _BLANK.search(s.name)]
        if not all(re.fullmatch(_NUMBER, name) for name in names):
            return False
        return not np.all(np.diff([float(name.replace(",", ".")) for name in names]) == 1)

    def _all_of(
        self, found: Sequence[tuple[float, str] | None], what: str, setting: str
    ) -> list[tuple[float, str]]:
        unread = [repr(s.name) for s, one in zip(self.series, found, strict=True) if one is None]
        if unread:
            raise InputError(
                f"{self.path} holds {len(self.series)} series, and no one {what} with its unit "
                f"stands in the name of {first_few(unread, 5)}. List a value for each series, or "
                "say that the number in each name is the value.",
                code=f"needs_{setting.lower()}",
                remedy=[Setting(setting), Setting(setting, "names")],
            )
        return [one for one in found if one]

    def _say(self, values: FloatArray, unit: str, setting: str, trust: bool) -> None:
        read = [f"{s.name!r} as {v:g}" for s, v in zip(self.series, values, strict=True)]
        text = f"The series are read {f'in {unit}' if unit else 'so'}: {first_few(read)}."
        level: Level = "warning" if self._bare_numbers() and not trust else "note"
        self.warnings.add("levels_from_names", text, Setting(setting, "names"), level)

    def _names(self) -> str:
        return first_few([repr(scan.name) for scan in self.series], 5)


def _tidy(unit: str) -> str:
    unit = re.sub("[uμ]", "µ", unit)
    per_volume = re.fullmatch(r"(?i)(.?(?:g|mol))[/_ ]?(.?l|m3)", unit)
    if per_volume:
        return f"{per_volume[1].lower()}/{re.sub('l$', 'L', per_volume[2].lower())}"
    return "%" if "%" in unit else unit


def _parts(unit: str) -> tuple[float, str]:
    """A unit as a factor and the unit that it is a multiple of."""
    found = re.fullmatch(r"([kmµnp]?)(M|g|mol)(?:/([mµd]?)L)?", unit)
    if not found:
        return 1.0, unit
    return _PREFIXES[found[1]] / _PREFIXES[found[3] or ""], found[2].replace("mol", "M")


def export_in(
    path: PathLike, columns: ColumnNames, of_a_table: Sequence[Column], stated: str | None
) -> Export | None:
    """The file's series, or None if it is to be read as a table, having one `of_a_table`.

    `stated` names a setting that was given and that only an export can use.
    """

    def is_table() -> bool:
        try:
            table = read_table(path, columns)
        except InputError:
            return False
        try:
            # Scans may be headed "T = 20 C" or "c 1", but then there are wavelengths too.
            return any(map(table.has, of_a_table)) and not _has_spectra(
                path, columns, table.headers
            )
        except InputError:
            return not _has_spectra(path, columns, table.headers)

    # In a context of their own, these trials are not recorded as files that were read.
    if contextvars.Context().run(is_table):
        if stated:
            raise needs(f"{path} is a table with such a column of its own. Leave this out.", stated)
        return None
    if not stated and not contextvars.Context().run(_has_spectra, path, columns):
        return None
    from fluorox.io.spectra import read_spectra

    file = read_spectra(path, columns)
    said = Notices(text for text in file.warnings if as_notice(text).code not in _ONLY_NUMBERS)
    if len(said) == len(file.warnings):
        return Export(str(path), file.series, said)
    # Bare numbers over the columns are the levels here, and no matrix's excitations.
    series = tuple(
        replace(s, kind="emission", name=f"{s.excitation_nm:g}", excitation_nm=None)
        if s.kind == "eem"
        else s
        for s in file.series
    )
    return Export(str(path), series, said)


def _has_spectra(
    path: PathLike, columns: ColumnNames, headers: Sequence[str] | None = None
) -> bool:
    if headers is not None and not any(map(WAVELENGTH.match, headers[:1])):
        return False
    from fluorox.io.spectra import read_spectra

    try:
        series = read_spectra(path, columns).series
        return len(series) > 1 and all(np.ptp(scan.wavelength_nm) > 0 for scan in series)
    except InputError:
        return False
