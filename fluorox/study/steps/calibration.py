"""A table of jar or dye readings to a calibration."""

from dataclasses import replace
from typing import Any

import numpy as np

from fluorox.core.errors import InputError, needs
from fluorox.core.ranges import keeps_warnings
from fluorox.fluids.density import check_liquid_temperature
from fluorox.fluids.mixtures import FluidPair
from fluorox.fluorescence.calibration.curve import Calibration, Optics
from fluorox.fluorescence.calibration.fit import calibrate, calibrate_mixture
from fluorox.fluorescence.jar import jar_composition
from fluorox.fluorescence.temperature import correct_intensity
from fluorox.io.files import PathLike, naming
from fluorox.io.tables import columns as known
from fluorox.io.tables.reader import Table, read_table
from fluorox.io.tables.recording import reads_tables
from fluorox.stats.arrays import FloatArray
from fluorox.stats.uncertain import Quantity
from fluorox.study.steps.common import ColumnNames, run_labels, with_warnings
from fluorox.study.steps.intensities import read_intensities
from fluorox.study.steps.preparation import SpectrumSettings
from fluorox.study.steps.series_rows import Export, Levels, export_in

_COMPOSITIONS = known.CONCENTRATION, known.MASS_FRACTION, known.LUBRICANT_MASS


@keeps_warnings
@reads_tables
def calibration_from_file(
    path: PathLike,
    fluids: FluidPair | None = None,
    *,
    jar_volume_mL: float | None = None,
    weighted: bool = False,
    cluster_by_run: bool = True,
    correct_to_K: float | None = None,
    beta_per_K: Quantity | None = None,
    optics: Optics | None = None,
    spectrum: SpectrumSettings | None = None,
    concentrations: Levels = None,
    concentration_unit: str | None = None,
    mass_fractions: Levels = None,
    temperature_K: float | None = None,
    columns: ColumnNames = None,
    **options: Any,
) -> Calibration:
    """Fit a calibration to a table of standards, or to one export of their spectra.

    Parameters
    ----------
    path : str or Path
        A table has ``intensity`` (or the name of a ``spectrum`` file) and perhaps ``run``. For a
        dye it has ``concentration``. For a mixture it has ``temperature_K``, and ``mass_fraction``
        or else ``lubricant_mass_kg`` and ``refrigerant_mass_kg``.
    fluids : FluidPair, optional
        Needed for a mixture.
    jar_volume_mL : float, optional
        In mL. With it the masses are used, even if the table has mass fractions.
    weighted : bool, default False
        Whether to weight the fit: by ``intensity_sd``, or else by the growth of the scatter.
    cluster_by_run : bool, default True
        Whether the readings of one ``run`` share an error.
    correct_to_K : float, optional
        First bring each reading to this temperature, in K, by β.
    beta_per_K : float or Uncertain, optional
        For `correct_to_K`, in 1/K. The default is the lubricant's.
    optics : Optics, optional
        To be recorded. Spectra are read at its emission wavelength.
    spectrum : SpectrumSettings, optional
        How to prepare spectra.
    concentrations : sequence of float or "names", optional
        For a dye's export, one for each series; NaN leaves one out. By default they are read from
        the series' names, and ``"names"`` also accepts a number without a unit there.
    concentration_unit : str, optional
        Their unit.
    mass_fractions : sequence of float or "names", optional
        The same for a mixture's export.
    temperature_K : float, optional
        That of all an export's samples, in K.
    columns : dict, optional
        The headers to read where fluorox would not find them, as ``{"intensity": "Signal"}``.
    **options : dict
        ``model``, ``offset`` and ``drop_outliers``, as in `fluorox.fluorescence.calibrate`.

    Returns
    -------
    Calibration
        F = A (1 − 10^(−k c)), which is Eq. 1 of NISTIR 7051.

    Examples
    --------
    The report's own jars, for which its Eq. 1 gives 53.3 at 500 kg/m³:

    >>> from fluorox.study import calibration_from_file, example_folder
    >>> from fluorox.io import load_fluids
    >>> fluids = load_fluids("R134a", "DE589")
    >>> jars = example_folder("nistir7051") / "calibration.csv"
    >>> calibration = calibration_from_file(jars, fluids)
    >>> print(calibration.intensity(500).value.round(1))
    53.4
    """
    if beta_per_K is not None and correct_to_K is None:
        raise needs(
            "β is used only to correct the readings. Say to what temperature.", "correct_to_K"
        )
    of_series = {
        "concentrations": concentrations,
        "mass_fractions": mass_fractions,
        "concentration_unit": concentration_unit,
        "temperature_K": temperature_K,
    }
    stated = next((name for name, given in of_series.items() if given is not None), None)
    if export := export_in(path, columns, _COMPOSITIONS, stated):
        if jar_volume_mL is not None:
            raise needs(f"{path} holds spectra, and no masses for a jar.", "jar_volume_mL")
        options |= {"weighted": weighted}
        if fluids is None:
            if mass_fractions is not None:
                raise needs("mass fractions need the refrigerant and the lubricant.", "fluids")
            levels, unit = _dye_levels(export, concentrations, concentration_unit)
        elif concentrations is not None or concentration_unit:
            raise needs("with the fluids named, give mass fractions.", "mass_fractions")
        else:
            levels, unit = _oil_levels(export, mass_fractions), ""
        readings, options["optics"] = export.intensities(levels, optics, spectrum)
        with naming(path):
            fit = _of_series(
                levels, unit, readings, fluids, temperature_K, correct_to_K, beta_per_K, options
            )
        return with_warnings(fit, export.warnings)

    table = read_table(path, columns, replicates=[known.INTENSITY])
    intensity: Quantity
    intensity, optics = read_intensities(table, optics, spectrum)
    options |= {
        "run": run_labels(table) if cluster_by_run else None,
        "intensity_sd": table.numbers(known.INTENSITY_SD)
        if weighted and table.has(known.INTENSITY_SD)
        else None,
        "weighted": weighted,
        "optics": optics,
    }
    is_mixture = table.has(known.MASS_FRACTION) or table.has(known.LUBRICANT_MASS)
    with table.blame():
        if fluids is not None and is_mixture:
            temperature = table.numbers(known.TEMPERATURE)
            fraction = _mass_fractions(table, temperature, fluids, jar_volume_mL)
            calibration = calibrate_mixture(
                fraction,
                temperature,
                intensity,
                fluids,
                correct_to_K=correct_to_K,
                beta_per_K=beta_per_K,
                **options,
            )
        elif table.has(known.CONCENTRATION):
            if fluids is not None or jar_volume_mL is not None:
                table.warnings.add(
                    "no_effect",
                    "The table has plain concentrations, so the fluids and the jar play no part.",
                )
            if correct_to_K is not None:
                intensity = _corrected(
                    intensity, table.numbers(known.TEMPERATURE), correct_to_K, beta_per_K
                )
            unit = table.unit(known.CONCENTRATION)
            calibration = calibrate(
                table.numbers(known.CONCENTRATION), intensity, concentration_unit=unit, **options
            )
            calibration = replace(calibration, temperature=correct_to_K)
        elif is_mixture:
            raise needs(
                "these are readings of a mixture. Name its refrigerant and lubricant.", "fluids"
            )
        else:
            raise InputError(
                "no column gives the composition. Add concentration, or mass_fraction, or "
                "lubricant_mass_kg and refrigerant_mass_kg. The columns are "
                f"{', '.join(table.headers)}."
            )
    return with_warnings(calibration, table.warnings)


def _dye_levels(export: Export, given: Levels, unit: str | None) -> tuple[FloatArray, str]:
    if given is not None and not isinstance(given, str):
        return export.listed(given, "concentrations"), unit or ""
    levels, written = export.concentrations(given == "names", "concentrations")
    if unit and written and unit != written:
        raise needs(f"the series' names are in {written}, not {unit}.", "concentration_unit")
    return levels, written or unit or ""


def _oil_levels(export: Export, given: Levels) -> FloatArray:
    if given is not None and not isinstance(given, str):
        return export.listed(given, "mass_fractions")
    levels, written = export.concentrations(given == "names", "mass_fractions")
    if written not in ("", "%"):
        raise needs(f"the series' names are in {written}, which is no fraction.", "mass_fractions")
    return levels / (100 if written else 1)


def _of_series(
    levels: FloatArray,
    unit: str,
    intensity: Quantity,
    fluids: FluidPair | None,
    temperature_K: float | None,
    to_K: float | None,
    beta_per_K: Quantity | None,
    options: dict[str, Any],
) -> Calibration:
    if temperature_K is None:
        if fluids is not None or to_K is not None:
            raise needs("the samples' temperature is needed. Give it.", "temperature_K")
    elif fluids is not None:
        temperature = np.full(levels.size, temperature_K)
        options = options | {"correct_to_K": to_K, "beta_per_K": beta_per_K}
        return calibrate_mixture(levels, temperature, intensity, fluids, **options)
    else:
        check_liquid_temperature(np.array(temperature_K))
        if to_K is not None:
            intensity = _corrected(intensity, temperature_K, to_K, beta_per_K)
    fit = calibrate(levels, intensity, concentration_unit=unit, **options)
    return replace(fit, temperature=to_K or temperature_K)


def _corrected(
    intensity: Quantity, from_K: Quantity, to_K: float, beta_per_K: Quantity | None
) -> Quantity:
    if beta_per_K is None:
        raise needs(
            "correcting a dye's readings for temperature needs its β. Give it.", "beta_per_K"
        )
    return correct_intensity(intensity, from_K, to_K, beta_per_K)


def _mass_fractions(
    table: Table, temperature: FloatArray, fluids: FluidPair, jar_volume_mL: float | None
) -> FloatArray:
    if jar_volume_mL is None and table.has(known.MASS_FRACTION):
        return table.numbers(known.MASS_FRACTION)
    by_quality = jar_volume_mL is None and table.has(known.VAPOR_QUALITY)
    jar = jar_composition(
        table.numbers(known.LUBRICANT_MASS),
        table.numbers(known.REFRIGERANT_MASS),
        temperature,
        fluids,
        volume_m3=None if jar_volume_mL is None else jar_volume_mL * 1e-6,
        vapor_quality=table.numbers(known.VAPOR_QUALITY) if by_quality else None,
    )
    table.warnings += jar.warnings
    return jar.mass_fraction
