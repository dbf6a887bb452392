"""A table of jar or dye readings to a calibration."""

from dataclasses import replace
from typing import Any

from fluorox.core.errors import InputError, needs
from fluorox.core.ranges import keeps_warnings
from fluorox.fluids.mixtures import FluidPair
from fluorox.fluorescence.calibration.curve import Calibration, Optics
from fluorox.fluorescence.calibration.fit import calibrate, calibrate_mixture
from fluorox.fluorescence.jar import jar_composition
from fluorox.fluorescence.temperature import correct_intensity
from fluorox.io.files import PathLike
from fluorox.io.tables import columns as known
from fluorox.io.tables.reader import Table, read_table
from fluorox.io.tables.recording import reads_tables
from fluorox.stats.arrays import FloatArray
from fluorox.stats.uncertain import Quantity
from fluorox.study.steps.common import ColumnNames, run_labels, with_warnings
from fluorox.study.steps.intensities import read_intensities
from fluorox.study.steps.preparation import SpectrumSettings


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
    columns: ColumnNames = None,
    **options: Any,
) -> Calibration:
    """Fit a table of intensity against concentration, mass fraction or jar masses.

    Mass fractions and masses need `fluids`. With `jar_volume_mL` the masses are used even if the
    table has mass fractions. A row may name a spectrum's file, which is prepared as `spectrum`
    says and read at the emission wavelength of `optics`. Other `options` are those of
    `fluorox.fluorescence.calibrate`.
    """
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
    if beta_per_K is not None and correct_to_K is None:
        raise needs(
            "β is used only to correct the readings. Say to what temperature.", "correct_to_K"
        )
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
                intensity = _corrected(table, intensity, correct_to_K, beta_per_K)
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


def _corrected(
    table: Table, intensity: Quantity, to_K: float, beta_per_K: Quantity | None
) -> Quantity:
    if beta_per_K is None:
        raise needs(
            "correcting a dye's readings for temperature needs its β. Give it.", "beta_per_K"
        )
    return correct_intensity(intensity, table.numbers(known.TEMPERATURE), to_K, beta_per_K)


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
