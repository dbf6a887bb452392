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
    """One series of a file, prepared, with its peaks and its value at a wavelength or in a band."""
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
    """A spectrum's intensity at a wavelength or in a band centred on it; or the mean of a trace."""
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
    """The best pair of wavelengths in a matrix or in scans. `options` go to `best_wavelengths`.

    For scans that do not state their fixed wavelength, give `emission_nm`, or `excitation_nm`: one
    for each emission scan in order, or the first and the last of an even series.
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
