"""What is in a sample: by its fluorescence, or by its density."""

from collections.abc import Sequence
from dataclasses import replace

from fluorox.core.errors import InputError
from fluorox.core.notices import Setting
from fluorox.core.ranges import collected_warnings, keeps_warnings
from fluorox.fluids.lubricants import Lubricant
from fluorox.fluids.oil_fraction import OilFraction, oil_fraction_from_density
from fluorox.fluids.oils import oil_density
from fluorox.fluids.refrigerants.catalogue import Refrigerant
from fluorox.fluids.refrigerants.supplied import Properties
from fluorox.fluorescence.calibration.curve import Calibration, Optics
from fluorox.fluorescence.calibration.inverse import Concentration, concentration_from_intensity
from fluorox.io.files import PathLike
from fluorox.io.stores.calibration import load_calibration
from fluorox.io.tables.recording import reads_tables
from fluorox.stats.uncertain import Quantity, as_uncertain
from fluorox.study.steps.common import with_warnings


@reads_tables
@keeps_warnings
def concentration_from_readings(
    calibration: PathLike | Calibration,
    intensity: Sequence[float] = (),
    *,
    file: PathLike | None = None,
    series: str | int | None = None,
    temperature_K: float | None = None,
    beta_per_K: Quantity | None = None,
    optics: Optics | None = None,
    properties: Properties | None = None,
) -> Concentration:
    """One sample's concentration, from its repeated readings or from an instrument's `file`."""
    if bool(len(intensity)) == (file is not None):
        remedy = [Setting("intensity"), Setting("file")]
        raise InputError("give the sample's reading, as a number or as a file.", remedy=remedy)
    curve, optics = load_calibration(calibration), optics or Optics()
    if properties and curve.fluids:
        curve = replace(curve, fluids=curve.fluids.with_properties(properties))
    with collected_warnings() as notes:
        if file is not None:
            from fluorox.study.steps.spectra import intensity_from_file

            read = intensity_from_file(
                file,
                wavelength_nm=optics.emission_nm or curve.optics.emission_nm,
                bandwidth_nm=optics.bandwidth_nm or curve.optics.bandwidth_nm,
                series=series,
                excitation_nm=optics.excitation_nm or curve.optics.excitation_nm,
            )
            intensity = [float(read.value)]  # its noise is part of the scatter about the curve
    result = concentration_from_intensity(
        curve,
        sum(intensity) / len(intensity),
        replicates=len(intensity),
        temperature_K=temperature_K,
        beta_per_K=beta_per_K,
        optics=optics,
    )
    return with_warnings(result, notes)


def oil_fraction_from_meter(
    refrigerant: str | Refrigerant,
    density_kg_m3: Quantity,
    temperature_K: Quantity,
    pressure_Pa: Quantity,
    oil: Lubricant | Quantity,
    *,
    refrigerant_density_kg_m3: Quantity | None = None,
) -> OilFraction:
    """As `oil_fraction_from_density`, for a lubricant's record or its kg/m³ at 15 °C."""
    if isinstance(oil, Lubricant):
        doubts = oil.range_warnings(as_uncertain(temperature_K).value)
        density = oil.density(temperature_K)
    else:
        doubts, density = [], oil_density(oil, temperature_K)
    reading = (refrigerant, density_kg_m3, temperature_K, pressure_Pa, density)
    found = oil_fraction_from_density(*reading, refrigerant_density_kg_m3=refrigerant_density_kg_m3)
    return with_warnings(found, doubts)
