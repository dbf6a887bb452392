"""Files of spectra to prepared spectra, intensities, peaks and the best wavelengths."""

from collections.abc import Sequence
from dataclasses import dataclass, replace
from typing import Annotated, Any

import numpy as np

from fluorox.core.errors import InputError
from fluorox.core.ranges import warn
from fluorox.core.result import Result
from fluorox.fluorescence.spectra.preparation import to_absorbance
from fluorox.fluorescence.spectra.readout import Peak, find_peaks
from fluorox.fluorescence.spectra.spectrum import LIGHT, Spectrum
from fluorox.fluorescence.spectra.wavelengths import WavelengthChoice, best_wavelengths
from fluorox.io.files import PathLike, naming
from fluorox.io.spectra import read_spectra, spectra_for
from fluorox.io.tables import columns as known
from fluorox.io.tables.recording import reads_tables
from fluorox.stats.inputs import measured
from fluorox.stats.uncertain import Uncertain
from fluorox.study.steps.common import ColumnNames
from fluorox.study.steps.preparation import Preparation, SpectrumSettings, at_excitation


@dataclass(frozen=True, eq=False, repr=False)
class SpectrumAnalysis(Result):
    raw: Spectrum
    prepared: Spectrum
    peaks: tuple[Peak, ...]
    intensity: Uncertain | None
    wavelength_nm: Annotated[float | None, "nm"]
    bandwidth_nm: Annotated[float | None, "nm"]
    warnings: tuple[str, ...]

    def summary(self) -> dict[str, Any]:
        summary = self.prepared.summary()
        if self.intensity is not None:
            place = (
                "through the filter"
                if self.wavelength_nm is None
                else f"at {self.wavelength_nm:g} nm"
            )
            summary[f"value {place}"] = self.intensity
        return summary

    def _columns(self) -> dict[str, Any]:
        return {
            "wavelength_nm": self.prepared.wavelength_nm,
            "raw": self.raw.y,
            "prepared": self.prepared.signal,
        }


@reads_tables
def spectrum_from_file(
    path: PathLike,
    spectrum: SpectrumSettings | None = None,
    *,
    wavelength_nm: float | None = None,
    excitation_nm: float | None = None,
    as_absorbance: bool = False,
    prominence: float = 0.05,
    columns: ColumnNames = None,
) -> SpectrumAnalysis:
    """One spectrum of a file, prepared, with its peaks and its value at a wavelength.

    Parameters
    ----------
    path : str or Path
        Any file that `fluorox.io.read_spectra` reads.
    spectrum : SpectrumSettings, optional
        Which series, and how to prepare and read it.
    wavelength_nm : float, optional
        Where to read it, in nm.
    excitation_nm : float, optional
        In nm. It picks a scan of a matrix, or states what the file does not.
    as_absorbance : bool, default False
        Whether to turn a transmittance into absorbance first.
    prominence : float, default 0.05
        As in `fluorox.fluorescence.find_peaks`.
    columns : dict, optional
        The headers to read where fluorox would not find them, as ``{"wavelength_nm": "WL"}``.

    Returns
    -------
    SpectrumAnalysis
        The ``raw`` and the ``prepared`` spectrum, its ``peaks``, and the ``intensity``, which is
        None without a wavelength or a filter.

    Examples
    --------
    This synthetic standard reads 106 at 467 nm. Its highest peak is the solvent's Raman line:

    >>> from fluorox.study import SpectrumSettings, example_folder, spectrum_from_file
    >>> scans = example_folder("samples") / "synthetic_scans.csv"
    >>> result = spectrum_from_file(scans, SpectrumSettings(series="std 8"), wavelength_nm=467)
    >>> print(result.intensity.value.round(), result.peaks[0].wavelength_nm.value.round())
    106.0 447.0
    """
    steps = Preparation(spectrum)
    settings = steps.settings
    raw = read_spectra(path, columns).pick(settings.series, excitation_nm=excitation_nm)
    with naming(path):
        prepared = at_excitation(raw, excitation_nm)
        prepared = steps.apply(to_absorbance(prepared) if as_absorbance else prepared)
        asked = wavelength_nm is not None or settings.filter_file or settings.bandwidth_nm
        intensity = steps.intensity(prepared, wavelength_nm) if asked else None
        peaks = find_peaks(prepared, prominence=prominence)
    at = None if settings.filter_file else wavelength_nm
    return SpectrumAnalysis(
        raw, prepared, peaks, intensity, at, settings.bandwidth_nm, prepared.warnings
    )


def intensity_from_file(
    path: PathLike,
    *,
    wavelength_nm: float | None = None,
    bandwidth_nm: float | None = None,
    series: str | int | None = None,
    excitation_nm: float | None = None,
) -> Uncertain:
    r"""One intensity from an instrument's file: a spectrum's at a wavelength, or a trace's mean.

    Parameters
    ----------
    path : str or Path
        Any file that `fluorox.io.read_spectra` reads.
    wavelength_nm : float, optional
        The emission wavelength, in nm. A spectrum needs it.
    bandwidth_nm : float, optional
        Take the mean over a band of this full width, in nm.
    series : str or int, optional
        Which to read, by name or number from 1.
    excitation_nm : float, optional
        In nm. It picks a scan of a matrix, and a file that states another is refused.

    Returns
    -------
    Uncertain
        In the file's unit, with the uncertainty that its noise gives. Doubts about the file are
        issued as `fluorox.RangeWarning`.

    Examples
    --------
    >>> from pathlib import Path
    >>> from fluorox.study import intensity_from_file
    >>> size = Path("scan.csv").write_text("wavelength_nm,intensity\n460,40\n470,60\n480,40\n")
    >>> print(intensity_from_file("scan.csv", wavelength_nm=467).value.round(1))
    54.0
    """
    scan = spectra_for(known.INTENSITY, path, None).pick(series, excitation_nm=excitation_nm)
    for warning in scan.warnings:
        warn(warning)
    with naming(path):
        scan = at_excitation(scan, excitation_nm)
        if scan.kind == "kinetics":
            y = scan.usable[np.isfinite(scan.usable)]
            if y.size < 2 or scan.flagged.any():
                raise InputError("the trace is over range or all but empty. Lower the gain.")
            return measured(
                y.mean(), y.std(ddof=1) / np.sqrt(y.size), "trace's noise", dof=y.size - 1
            )
        require_light(scan)
        return Preparation(SpectrumSettings.of(bandwidth_nm=bandwidth_nm)).intensity(
            scan, wavelength_nm
        )


def require_light(scan: Spectrum) -> None:
    if scan.kind not in LIGHT:
        raise InputError(f"it holds {scan.kind}, and a fluorescence spectrum is needed.")


@reads_tables
def wavelengths_from_files(
    paths: Sequence[PathLike],
    spectrum: SpectrumSettings | None = None,
    *,
    excitation_nm: Sequence[float] = (),
    emission_nm: float | None = None,
    columns: ColumnNames = None,
    **options: Any,
) -> WavelengthChoice:
    """The best pair of excitation and emission wavelengths, from a matrix or from scans.

    Parameters
    ----------
    paths : sequence of str or Path
        Files of one sample. Every series in them is used.
    spectrum : SpectrumSettings, optional
        How to prepare each scan.
    excitation_nm : sequence of float, optional
        For emission scans that do not state theirs, in nm: one for each in order, or the first and
        the last of an even series.
    emission_nm : float, optional
        For an excitation scan that does not state it, in nm.
    columns : dict, optional
        As in `fluorox.io.read_spectra`.
    **options : dict
        Those of `fluorox.fluorescence.best_wavelengths`, which gives the method.

    Returns
    -------
    WavelengthChoice
        ``excitation_nm``, ``emission_nm`` and the ``intensity`` there.

    Examples
    --------
    The synthetic dye is brightest at 394 and 467 nm, and the matrix has steps of 10 and 4 nm:

    >>> from fluorox.study import example_folder, wavelengths_from_files
    >>> best = wavelengths_from_files([example_folder("samples") / "synthetic_matrix.txt"])
    >>> print(best.excitation_nm.value, best.emission_nm.value)
    390.0 468.0
    """
    scans = []
    for path in paths:
        file = spectra_for(known.INTENSITY, path, columns)
        scans += [replace(scan, warnings=file.warnings) for scan in file.series]
    with naming(", ".join(map(str, paths))):
        unstated = [
            i for i, s in enumerate(scans) if s.kind != "excitation" and not s.excitation_nm
        ]
        given = list(excitation_nm)
        if len(given) == 2 < len(unstated):
            given = np.linspace(given[0], given[1], len(unstated)).tolist()
        if given and len(given) != len(unstated):
            raise InputError(
                f"{len(unstated)} scans lack an excitation wavelength, and {len(given)} are given. "
                "Give one each, or the first and the last."
            )
        for index, wavelength in zip(unstated, given, strict=False):
            scans[index] = replace(scans[index], excitation_nm=wavelength)
        scans = [
            replace(s, emission_nm=s.emission_nm or emission_nm) if s.kind == "excitation" else s
            for s in scans
        ]
        return best_wavelengths([*map(Preparation(spectrum).apply, scans)], **options)
