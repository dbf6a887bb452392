"""A UV/vis spectrum to the absorption ratio."""

from dataclasses import replace

from fluorox.core.errors import InputError
from fluorox.core.notices import Notices, Setting, as_notice
from fluorox.core.ranges import keeps_warnings
from fluorox.fluids.lubricants import Absorbance
from fluorox.fluids.mixtures import FluidPair
from fluorox.fluorescence.absorption import Absorption, absorption_ratio
from fluorox.fluorescence.spectra.preparation import BLANK_GAPS, subtract_blank, to_absorbance
from fluorox.fluorescence.spectra.readout import intensity_at
from fluorox.fluorescence.spectra.spectrum import Spectrum
from fluorox.io.files import PathLike, naming
from fluorox.io.spectra import spectra_for
from fluorox.io.tables import columns as known
from fluorox.io.tables.recording import reads_tables
from fluorox.stats.inputs import measured
from fluorox.stats.uncertain import Quantity, Uncertain
from fluorox.study.steps.common import ColumnNames, with_warnings
from fluorox.study.steps.preparation import Preparation, SpectrumSettings, as_absorbance


@keeps_warnings
@reads_tables
def absorption_from_file(
    path: PathLike,
    fluids: FluidPair,
    *,
    mass_fraction: float,
    temperature_K: float,
    to_mass_fraction: Quantity,
    to_temperature_K: Quantity,
    wavelength_nm: float,
    path_mm: float,
    gap_mm: Quantity,
    reference: PathLike | None = None,
    reference_series: str | int | None = None,
    spectrum: SpectrumSettings | None = None,
    absorbance_u: float = 0.0,
    beta_per_K: Quantity | None = None,
    columns: ColumnNames = None,
) -> Absorption:
    """I_oe/I_ob for a test mixture, from the UV/vis spectrum of a sample.

    Parameters
    ----------
    path : str or Path
        The sample's absorbance or transmittance, as a table or an instrument's file.
    fluids : FluidPair
        The refrigerant and the lubricant.
    mass_fraction, temperature_K : float
        The sample's share of oil, and its temperature in K.
    to_mass_fraction, to_temperature_K : array_like or Uncertain
        The same of the test mixture.
    wavelength_nm : float
        The excitation wavelength, in nm.
    path_mm : float
        The light's path through the cuvette, in mm.
    gap_mm : float or Uncertain
        From the probe to the wall, in mm.
    reference : str or Path, optional
        The spectrum of a reference cell, to subtract.
    reference_series : str or int, optional
        Its series, by name or number from 1. Without `reference`, it is looked for in `path`.
    spectrum : SpectrumSettings, optional
        The sample's series, and how to prepare it.
    absorbance_u : float, default 0
        The instrument's photometric standard uncertainty. The spectrum's noise is counted anyway.
    beta_per_K : float or Uncertain, optional
        In 1/K. The default is the lubricant's.
    columns : dict, optional
        The headers to read where fluorox would not find them, as ``{"absorbance": "Abs 1"}``.

    Returns
    -------
    Absorption
        As from `fluorox.fluorescence.absorption_ratio`, which gives the equation. Its ``sample``
        serves as the ``absorption`` of Γ.

    Examples
    --------
    The synthetic oil passes 10^(−k c), with k = 1.3e-4 m³/kg and here c = 12.8 kg/m³:

    >>> from fluorox.study import absorption_from_file, example_folder
    >>> from fluorox.io import load_fluids
    >>> fluids = load_fluids("R134a", "DE589")
    >>> folder = example_folder("synthetic")
    >>> absorption = absorption_from_file(
    ...     folder / "absorbance.csv", fluids, reference=folder / "reference_cell.csv",
    ...     mass_fraction=0.071, temperature_K=297.6, wavelength_nm=394, path_mm=10,
    ...     to_mass_fraction=0.01, to_temperature_K=277.6, gap_mm=1.5, beta_per_K=-0.012,
    ... )
    >>> print(absorption.ratio.value.round(4))
    0.9962
    """
    steps = Preparation(spectrum)
    if reference is not None and steps.settings.blank_file:
        raise InputError("a reference cell and a blank are the same thing. Give one of them.")
    scan = _read(path, steps.settings.series, columns, "series")
    if reference is not None:
        blank = _read(reference, reference_series, columns, "reference_series")
        with naming(reference):
            intensity_at(blank, wavelength_nm, steps.settings.bandwidth_nm)
            scan = subtract_blank(scan, blank)
    elif reference_series is not None:
        scan = subtract_blank(scan, _read(path, reference_series, columns, "reference_series"))
    with naming(path):
        scan = steps.apply(scan)
        value = steps.intensity(scan, wavelength_nm)
    warnings = Notices(w for w in scan.warnings if as_notice(w).code != BLANK_GAPS.code)
    if not absorbance_u:
        warnings.note(
            "not_counted",
            "Not counted in the uncertainty: the instrument's photometric accuracy.",
            Setting("absorbance_u"),
        )
    value = value + measured(0.0, absorbance_u, "photometric accuracy")

    sample = Absorbance(value, mass_fraction, temperature_K, path_mm / 1e3, wavelength_nm)
    gap = Uncertain(1e-3) * gap_mm
    result = absorption_ratio(
        sample, fluids, to_mass_fraction, to_temperature_K, gap, beta_per_K=beta_per_K
    )
    return with_warnings(
        replace(result, wavelength_nm=scan.wavelength_nm, spectrum=scan.usable), warnings
    )


def _read(path: PathLike, series: str | int | None, columns: ColumnNames, setting: str) -> Spectrum:
    scan = spectra_for(known.ABSORBANCE, path, columns).pick(series, option=setting)
    with naming(path):
        return to_absorbance(as_absorbance(scan))
