"""Rows of a table that name a spectrum's file in place of an intensity."""

from collections.abc import Callable, Mapping
from dataclasses import replace

import numpy as np

from fluorox.core.errors import InputError, needs
from fluorox.core.notices import Notices, Setting
from fluorox.fluorescence.calibration.curve import Optics
from fluorox.fluorescence.spectra.readout import find_peaks
from fluorox.fluorescence.spectra.spectrum import Spectrum
from fluorox.fluorescence.spectra.wavelengths import scatter_mask
from fluorox.io.files import PathLike, beside, naming
from fluorox.io.spectra import spectra_for
from fluorox.io.tables import columns as known
from fluorox.io.tables.reader import Table
from fluorox.study.steps.preparation import Preparation, SpectrumSettings, at_excitation
from fluorox.study.steps.spectra import require_light

_LINE_HALF_WIDTH_NM = 20


def read_rows(
    table: Table, files: Mapping[int, str], optics: Optics, settings: SpectrumSettings | None
) -> tuple[dict[int, float], Optics]:
    """Each row's intensity, all at one wavelength, and the optics as the files complete them."""
    names = table.labels(known.SCAN) if table.has(known.SCAN) else np.full(len(table), "")

    def scan_of(row: int, excitation_nm: float | None) -> Spectrum:
        file = spectra_for(known.INTENSITY, beside(table.path, files[row]), None)
        series = names[row] or (settings.series if settings else None)
        return file.pick(series, excitation_nm=excitation_nm)

    paths = {row: beside(table.path, name) for row, name in files.items()}
    return _read(paths, scan_of, table.place, optics, settings, table.warnings)


def read_series(
    path: str,
    scans: Mapping[int, Spectrum],
    optics: Optics,
    settings: SpectrumSettings | None,
    warnings: Notices,
) -> tuple[dict[int, float], Optics]:
    """The same for the series of one file."""
    names = {row: f"series {row + 1} ({scan.name})" for row, scan in scans.items()}
    return _read(names, lambda row, _: scans[row], lambda _: path, optics, settings, warnings)


def _read(
    sources: Mapping[int, PathLike],
    scan_of: Callable[[int, float | None], Spectrum],
    place: Callable[[int], str],
    optics: Optics,
    settings: SpectrumSettings | None,
    warnings: Notices,
) -> tuple[dict[int, float], Optics]:
    steps = Preparation(settings)
    scans: dict[int, Spectrum] = {}
    values = {}
    try:
        for row, source in sources.items():
            scan = scan_of(row, optics.excitation_nm)
            with naming(source):
                require_light(scan)
                if scan.kind == "excitation":
                    raise InputError("it is an excitation scan, and an emission scan is needed.")
                scans[row] = steps.apply(at_excitation(scan, optics.excitation_nm))
            optics = replace(optics, excitation_nm=scans[row].excitation_nm)
            warnings += scans[row].warnings
        if optics.emission_nm is None and not steps.settings.filter_file:
            row = max(scans, key=lambda row: np.nan_to_num(scans[row].usable).max())
            optics = replace(optics, emission_nm=_peak_nm(scans[row]))
            warnings.note(
                "wavelength_chosen",
                f"The spectra are read at {optics.emission_nm:g} nm, the peak of the brightest.",
                Setting("emission_nm"),
            )
        for row, scan in scans.items():
            with naming(sources[row]):
                values[row] = float(steps.intensity(scan, optics.emission_nm).value)
    except InputError as error:
        raise error.about(place(row)) from None
    if len({(scan.excitation_slit_nm, scan.emission_slit_nm) for scan in scans.values()}) > 1:
        warnings.add(
            "slits_differ", "The spectra were taken with different slits, so their scales differ."
        )
    return values, replace(optics, bandwidth_nm=steps.settings.bandwidth_nm or optics.bandwidth_nm)


def _peak_nm(scan: Spectrum) -> float:
    """The top of the brightest band. A narrow line may be scatter, and is taken only if alone."""
    from scipy.ndimage import median_filter

    y = np.nan_to_num(scan.usable)
    step = np.ptp(scan.wavelength_nm) / y.size or 1
    bands = median_filter(y, 2 * int(min(_LINE_HALF_WIDTH_NM / step, y.size / 8)) + 1)
    for peak in (*find_peaks(scan.with_signal(scan.signal + (bands - y))), *find_peaks(scan)):
        at = float(peak.wavelength_nm.value)
        if not (
            scan.excitation_nm and scatter_mask(scan.excitation_nm, at, raman_shifts_per_cm=())
        ):
            return round(at)
    raise needs(
        "its spectrum has no clear peak to read them all at. Give the emission wavelength.",
        "emission_nm",
    )
