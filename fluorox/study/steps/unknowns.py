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
    """One sample's concentration, from its repeated readings or from an instrument's file.

    Parameters
    ----------
    calibration : str, Path or Calibration
        A calibration, its file, or ``"nistir7051"``.
    intensity : sequence of float, optional
        Readings of the one sample, which are averaged.
    file : str or Path, optional
        In their place, a spectrum or a trace. It is read at the calibration's wavelengths.
    series : str or int, optional
        Which of that file, by name or number from 1.
    temperature_K : float, optional
        The sample's, in K, if it is not the calibration's.
    beta_per_K : float or Uncertain, optional
        For `temperature_K`, in 1/K. The default is the lubricant's.
    optics : Optics, optional
        How the sample was read. It is refused if that is not as calibrated.
    properties : dict, optional
        The refrigerant's, in SI units, as `fluorox.fluids.refrigerant` takes them.

    Returns
    -------
    Concentration
        As from `fluorox.fluorescence.concentration_from_intensity`, which gives the equation.

    Examples
    --------
    Eq. 1 of NISTIR 7051 gives 53.3 at 500 kg/m³:

    >>> from fluorox.study import concentration_from_readings
    >>> sample = concentration_from_readings("nistir7051", [53.1, 53.3, 53.5])
    >>> print(f"{sample.concentration.value:.0f} kg/m³")
    500 kg/m³
    """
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
    """The oil fraction from a density meter, for a lubricant's record or its data sheet.

    Parameters
    ----------
    refrigerant : str or Refrigerant
        The refrigerant.
    density_kg_m3 : array_like or Uncertain
        What the meter reads, in kg/m³.
    temperature_K : array_like or Uncertain
        In the meter, in K.
    pressure_Pa : array_like or Uncertain
        In the meter, absolute, in Pa.
    oil : Lubricant, float or Uncertain
        The lubricant, or its density at 15 °C, in kg/m³.
    refrigerant_density_kg_m3 : array_like or Uncertain, optional
        Replaces CoolProp's saturated liquid, as when the meter was calibrated on the pure fluid.

    Returns
    -------
    OilFraction
        As from `fluorox.fluids.oil_fraction_from_density`, which gives the equation.

    Examples
    --------
    Thome's worked example, with its own density of the refrigerant, gives 0.0117:

    >>> from fluorox.study import oil_fraction_from_meter
    >>> found = oil_fraction_from_meter(
    ...     "R134a", 1270, 273.15, 293e3, oil=900, refrigerant_density_kg_m3=1276
    ... )
    >>> print(found.oil_fraction.value.round(4))
    0.0117
    """
    if isinstance(oil, Lubricant):
        doubts = oil.range_warnings(as_uncertain(temperature_K).value)
        density = oil.density(temperature_K)
    else:
        doubts, density = [], oil_density(oil, temperature_K)
    reading = (refrigerant, density_kg_m3, temperature_K, pressure_Pa, density)
    found = oil_fraction_from_density(*reading, refrigerant_density_kg_m3=refrigerant_density_kg_m3)
    return with_warnings(found, doubts)
