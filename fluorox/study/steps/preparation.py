"""How spectra are prepared, as settings that commands and campaigns share."""

from dataclasses import replace
from functools import cached_property
from typing import Any, Self

from pydantic import PositiveFloat, ValidationError, model_validator

from fluorox.core.errors import InputError
from fluorox.core.notices import note
from fluorox.fluorescence.calibration.curve import same_wavelength
from fluorox.fluorescence.spectra.preparation import (
    correct_inner_filter,
    subtract_baseline,
    subtract_blank,
)
from fluorox.fluorescence.spectra.readout import find_peaks, intensity_at, intensity_through
from fluorox.fluorescence.spectra.spectrum import Spectrum
from fluorox.io.files import PathLike, beside
from fluorox.io.spectra import SpectrumFile, read_spectra, spectra_for
from fluorox.io.tables import columns as known
from fluorox.io.toml_files import Settings
from fluorox.stats.uncertain import Uncertain

_FILES = ("blank_file", "inner_filter_file", "filter_file")


class SpectrumSettings(Settings):
    """How spectra are prepared and read. The steps are taken in this order.

    A series is given by its name, or its number from 1. A file's name is a string, not a Path.

    Parameters
    ----------
    series : str or int, optional
        Which to take, of a file that has several.
    blank_file : str, optional
        A blank to subtract.
    blank_series : str or int, optional
        Its series.
    baseline_nm : sequence of (float, float), optional
        Windows without signal, in nm. One gives a level to subtract, and several a line.
    inner_filter_file : str, optional
        The sample's absorbance, for `fluorox.fluorescence.correct_inner_filter`.
    cell_mm, absorbance_path_mm : float, default 10
        For that: the width of the fluorescence cell, and the path of the absorbance, in mm.
    bandwidth_nm : float, optional
        Read the mean over a band of this full width, in nm.
    filter_file : str, optional
        Or read through a real filter, whose curve this file has.
    filter_series : str or int, optional
        Its series.

    Examples
    --------
    >>> from fluorox.study import SpectrumSettings, example_folder, spectrum_from_file
    >>> settings = SpectrumSettings(series="std 8", baseline_nm=[(580, 600)], bandwidth_nm=10)
    >>> scans = example_folder("samples") / "synthetic_scans.csv"
    >>> print(spectrum_from_file(scans, settings, wavelength_nm=467).intensity.value.round())
    104.0
    """

    series: int | str | None = None
    blank_file: str | None = None
    blank_series: int | str | None = None
    baseline_nm: tuple[tuple[float, float], ...] = ()
    inner_filter_file: str | None = None
    cell_mm: PositiveFloat = 10
    absorbance_path_mm: PositiveFloat = 10
    bandwidth_nm: PositiveFloat | None = None
    filter_file: str | None = None
    filter_series: int | str | None = None

    @model_validator(mode="after")
    def _each_has_an_effect(self) -> Self:
        if self.bandwidth_nm and self.filter_file:
            raise ValueError("give bandwidth_nm or filter_file, and not both.")
        needs = {
            "blank_series": "blank_file",
            "filter_series": "filter_file",
            "cell_mm": "inner_filter_file",
            "absorbance_path_mm": "inner_filter_file",
        }
        for key, file in needs.items():
            if getattr(self, key) != type(self).model_fields[key].default and not getattr(
                self, file
            ):
                raise ValueError(f"{key} has no effect without {file}. Give both.")
        return self

    @classmethod
    def of(cls, **given: Any) -> Self:
        """From a command's options, in which None means that one was not given."""
        try:
            return cls.model_validate(
                {key: str(v) if key in _FILES else v for key, v in given.items() if v is not None}
            )
        except ValidationError as error:
            problem = error.errors()[0]
            reason = problem["msg"].removeprefix("Value error, ").removeprefix("Input ").rstrip(".")
            raise InputError(" ".join([*map(str, problem["loc"][:1]), reason]) + ".") from None

    def beside(self, naming_file: PathLike) -> Self:
        """With its files found from the folder of the campaign that names them."""
        files = {key: getattr(self, key) for key in _FILES}
        return self.model_copy(
            update={key: str(beside(naming_file, name)) for key, name in files.items() if name}
        )


class Preparation:
    """Applies the settings to any number of spectra, reading each file that they name once."""

    def __init__(self, settings: SpectrumSettings | None):
        self.settings = settings or SpectrumSettings()

    def apply(self, scan: Spectrum) -> Spectrum:
        given = self.settings
        if given.blank_file:
            blank = self._blank.pick(
                given.blank_series, excitation_nm=scan.excitation_nm, option="blank_series"
            )
            scan = subtract_blank(scan, blank)
        if given.baseline_nm:
            scan = subtract_baseline(scan, given.baseline_nm)
        if given.inner_filter_file:
            scan = correct_inner_filter(
                scan,
                self._absorbance,
                cell_mm=given.cell_mm,
                absorbance_path_mm=given.absorbance_path_mm,
            )
        return scan

    def intensity(self, scan: Spectrum, wavelength_nm: float | None) -> Uncertain:
        if self.settings.filter_file:
            return intensity_through(scan, self._filter)
        if wavelength_nm is None:
            peaks = find_peaks(scan)
            hint = (
                f" Its highest peak is at {peaks[0].wavelength_nm.value:.0f} nm." if peaks else ""
            )
            raise InputError(f"give the wavelength to read the spectrum at.{hint}")
        return intensity_at(scan, wavelength_nm, self.settings.bandwidth_nm)

    @cached_property
    def _blank(self) -> SpectrumFile:
        return read_spectra(self.settings.blank_file or "")

    @cached_property
    def _absorbance(self) -> Spectrum:
        return as_absorbance(
            spectra_for(known.ABSORBANCE, self.settings.inner_filter_file or "", None).pick()
        )

    @cached_property
    def _filter(self) -> Spectrum:
        file = read_spectra(self.settings.filter_file or "")
        return file.pick(self.settings.filter_series, option="filter_series")


def as_absorbance(scan: Spectrum) -> Spectrum:
    """A series that does not say what it is, where an absorbance was asked for."""
    if scan.kind != "unknown":
        return scan
    text = f"The series {scan.name!r} does not say what it is; read as absorbance."
    return replace(scan, kind="absorbance", warnings=(*scan.warnings, note("kind_assumed", text)))


def at_excitation(scan: Spectrum, excitation_nm: float | None) -> Spectrum:
    """The scan with the excitation that the user states, which its file must not contradict."""
    if not same_wavelength(scan.excitation_nm, excitation_nm):
        raise InputError(
            f"it was excited at {scan.excitation_nm:g} nm, and not at {excitation_nm:g} nm. Keep "
            "such readings apart."
        )
    return replace(scan, excitation_nm=scan.excitation_nm or excitation_nm)
