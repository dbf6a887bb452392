"""Spectra as read and as prepared, and the best wavelengths."""

from __future__ import annotations

from typing import TYPE_CHECKING, Any

from fluorox.views.base import Table, document, pairs, tables
from fluorox.views.records import attributes, raised

if TYPE_CHECKING:
    from fluorox.fluorescence.spectra.wavelengths import WavelengthChoice
    from fluorox.io.spectra import SpectrumFile
    from fluorox.study.steps.spectra import SpectrumAnalysis


_SETTINGS = (
    "excitation_nm",
    "emission_nm",
    "excitation_slit_nm",
    "emission_slit_nm",
    "temperature",
)


@document
def file_document(found: SpectrumFile, **_: Any) -> dict[str, Any]:
    series = [
        attributes(scan, "name", "kind", "x_unit", "y_unit", "x", "y", *_SETTINGS, "metadata")
        | {"over_range": scan.flagged.nonzero()[0]}
        for scan in found.series
    ]
    return {"format": found.format, "series": series}


@tables
def file_tables(found: SpectrumFile, metadata: bool = False) -> list[Table]:
    first = found.series[0]
    common = {
        name: value
        for name, value in attributes(first, *_SETTINGS).items()
        if value and all(getattr(scan, name) == value for scan in found.series)
    }
    rows = [(n, *scan.summary().values()) for n, scan in enumerate(found.series, 1)]
    shown = [pairs({"format": found.format} | common), Table(("", *first.summary()), rows)]
    return shown + [pairs(first.metadata)] * metadata


@document
def spectrum_document(result: SpectrumAnalysis) -> dict[str, Any]:
    return {
        **attributes(result, "intensity", "peaks"),
        **attributes(result.prepared, "kind", "wavelength_nm"),
        "y": result.prepared.usable,
        "flags": raised(no_wavelength=result.intensity is None),
    }


@tables
def spectrum_tables(result: SpectrumAnalysis) -> list[Table]:
    rows = [(peak.wavelength_nm, peak.height, peak.width_nm) for peak in result.peaks]
    peaks = Table(("peak (nm)", "height", "width (nm)"), rows)
    return [pairs(result.summary())] + [peaks] * bool(rows)


@document
def wavelengths_document(choice: WavelengthChoice) -> dict[str, Any]:
    return attributes(choice, "excitation_nm", "emission_nm", "intensity")
