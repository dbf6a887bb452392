"""The oil fraction in a rig, from a density meter, a weighed sample or a bubble point."""

from dataclasses import dataclass, replace
from typing import Annotated, Any

import numpy as np

from fluorox.core.notices import note
from fluorox.core.ranges import check_range, collected_warnings, keeps_warnings, warn
from fluorox.core.result import Result
from fluorox.fluids.bubble_point import oil_fraction_at_bubble_point
from fluorox.fluids.refrigerants import coolprop
from fluorox.fluids.refrigerants.catalogue import Refrigerant, refrigerant, require_model
from fluorox.stats.arrays import refuse, require_positive
from fluorox.stats.inputs import measured
from fluorox.stats.uncertain import Quantity, Uncertain, as_uncertain, linearised, value_of

# Thome gives the mean error of ideal mixing as 0.1 % oil at 0.5 %, rising to 0.5 % at 6 %.
_MIXING_ERROR_AT_0, _MIXING_ERROR_SLOPE = 0.00064, 0.0727
_SD_PER_MEAN_ERROR = np.sqrt(np.pi / 2)


@dataclass(frozen=True, eq=False, repr=False)
class OilFraction(Result):
    oil_fraction: Annotated[Uncertain, "1"]
    warnings: tuple[str, ...]
    compression: Annotated[Uncertain | None, "kg/m3"] = None  # taken off a meter's reading

    def summary(self) -> dict[str, Any]:
        rows: dict[str, Any] = {"oil mass fraction": self.oil_fraction}
        if self.compression is not None:
            rows["correction for compression (kg/m³)"] = self.compression.value
        return rows | {f"u from {name}": u for name, u in self.oil_fraction.budget().items()}


@keeps_warnings
def oil_fraction_from_density(
    fluid: str | Refrigerant,
    density_kg_m3: Quantity,
    temperature_K: Quantity,
    pressure_Pa: Quantity,
    oil_density_kg_m3: Quantity,
    *,
    refrigerant_density_kg_m3: Quantity | None = None,
) -> OilFraction:
    r"""The oil fraction from the density of the subcooled liquid.

    Parameters
    ----------
    fluid : str or Refrigerant
        The refrigerant.
    density_kg_m3 : array_like or Uncertain
        What the meter reads, in kg/m³.
    temperature_K : array_like or Uncertain
        In the meter, in K.
    pressure_Pa : array_like or Uncertain
        In the meter, absolute, in Pa. The pure refrigerant's compression is taken off the reading.
    oil_density_kg_m3 : array_like or Uncertain
        At `temperature_K`, in kg/m³.
    refrigerant_density_kg_m3 : array_like or Uncertain, optional
        Replaces CoolProp's saturated liquid, as when the meter was calibrated on the pure fluid.

    Returns
    -------
    OilFraction
        ``oil_fraction`` by mass, and the ``compression`` in kg/m³. The uncertainty holds the error
        of the mixing rule, but not CoolProp's. Above 6 % oil there is a warning.

    Notes
    -----
    Volumes are taken to add:

    .. math:: w = \frac{\rho_\mathrm{oil}}{\rho} \,
              \frac{\rho_\mathrm{ref} - \rho}{\rho_\mathrm{ref} - \rho_\mathrm{oil}}

    References
    ----------
    J. R. Thome, *Thermodynamics of Refrigerant Mixtures and Refrigerant-Oil Mixtures*, Eq. 15.6.2.

    Examples
    --------
    Saturated R134a has 1294.8 kg/m³ at 0 °C, so w = (950/1280) × 14.8/344.8:

    >>> from fluorox.fluids import oil_fraction_from_density
    >>> found = oil_fraction_from_density("R134a", 1280, 273.15, 293e3, 950)
    >>> print(found.oil_fraction.value.round(3))
    0.032
    """
    fluid, temperature = refrigerant(fluid), as_uncertain(temperature_K)
    require_positive(value_of(density_kg_m3), "the density")
    require_positive(value_of(pressure_Pa), "the absolute pressure")
    require_model(fluid, "the liquid's compression")
    saturated = fluid.saturated("liquid_density", temperature)
    # Both ends of the compression are CoolProp's, or it would undo a supplied density.
    plain = replace(fluid, supplied=())
    compression = _compressed_density(plain, temperature, as_uncertain(pressure_Pa))
    compression -= plain.saturated("liquid_density", temperature)
    pure = saturated if refrigerant_density_kg_m3 is None else refrigerant_density_kg_m3
    mixture, contrast = density_kg_m3 - compression, pure - as_uncertain(oil_density_kg_m3)
    refuse(
        np.abs(contrast.value) < 20,
        contrast.value,
        lambda v: (
            f"the oil and {fluid.name} differ in density by only {abs(v):.2g} kg/m³ here, so a "
            "density cannot tell them apart. Weigh a sample."
        ),
    )
    fraction = oil_density_kg_m3 / mixture * (pure - mixture) / contrast
    refuse(
        (fraction.value < -0.02) | (fraction.value > 1),
        value_of(density_kg_m3),
        lambda v: (
            f"{v:g} kg/m³ is not between the densities of the oil and of liquid {fluid.name}. "
            "Check the readings and their units, and that the meter holds no vapour."
        ),
    )
    mean_error = _MIXING_ERROR_AT_0 + _MIXING_ERROR_SLOPE * np.abs(np.nan_to_num(fraction.value))
    fraction += measured(0 * mean_error, _SD_PER_MEAN_ERROR * mean_error, "mixing", shared=True)
    with collected_warnings() as warnings:
        check_range("Density meter", "an oil fraction", np.maximum(fraction.value, 0), 0, 0.06)
        _note_exact(
            {
                "the density": density_kg_m3,
                "the temperature": temperature_K,
                "the oil's density": oil_density_kg_m3,
            }
        )
        _note_negative(fraction, "Check the meter against the pure refrigerant.")
    return OilFraction(fraction, tuple(warnings), compression)


def oil_fraction_from_sample(
    empty_kg: Quantity, full_kg: Quantity, vented_kg: Quantity
) -> OilFraction:
    """The oil fraction from three weighings of a sampling vessel.

    Parameters
    ----------
    empty_kg, full_kg, vented_kg : array_like or Uncertain
        The vessel's mass in kg: empty, with the sample, and after the refrigerant is driven off.

    Returns
    -------
    OilFraction
        Its ``oil_fraction`` is (vented − empty) / (full − empty). Refrigerant that stays dissolved
        counts as oil, and is not in the uncertainty.

    Examples
    --------
    12 g of oil in a sample of 400 g, on a balance that is good to 0.3 g:

    >>> from fluorox.fluids import oil_fraction_from_sample
    >>> from fluorox.stats import measured
    >>> empty, full, vented = measured([2.100, 2.500, 2.112], 0.0003, "balance")
    >>> oil_fraction_from_sample(empty, full, vented).oil_fraction
    0.0300 ± 0.0020 (95 %)
    """
    require_positive(value_of(empty_kg), "the mass of the empty vessel", allow_zero=True)
    sample = as_uncertain(full_kg) - empty_kg
    require_positive(sample.value, "the full vessel's mass less the empty one's, in kg,")
    fraction = (as_uncertain(vented_kg) - empty_kg) / sample
    refuse(
        (fraction.value < -0.02) | (fraction.value > 1),
        value_of(vented_kg),
        lambda v: (
            f"the vented vessel's mass, {v:g} kg, is not between the empty and the full one's. "
            "Check their order."
        ),
    )
    with collected_warnings() as warnings:
        _note_exact({"the balance": fraction})
        _note_negative(fraction, "Check the mass of the empty vessel.")
    return OilFraction(fraction, tuple(warnings))


def oil_fraction_from_bubble_point(
    fluid: str | Refrigerant, temperature_K: Quantity, pressure_Pa: Quantity
) -> OilFraction:
    """The oil fraction from the temperature and pressure of a liquid that just boils.

    It inverts `bubble_temperature`, and suits a sump: a few percent of oil hardly show.

    Parameters
    ----------
    fluid : str or Refrigerant
        The refrigerant.
    temperature_K : array_like or Uncertain
        In K.
    pressure_Pa : array_like or Uncertain
        Absolute, in Pa.

    Returns
    -------
    OilFraction
        Its ``oil_fraction`` is by mass, from 0 to 0.8. The method's own error is not counted.

    Examples
    --------
    Thome's Table 15.1, on another vapour pressure curve, has 50 % oil for these readings:

    >>> from fluorox.fluids import oil_fraction_from_bubble_point
    >>> found = oil_fraction_from_bubble_point("R22", 273.15 + 5.25, 550e3)
    >>> print(found.oil_fraction.value.round(2))
    0.49
    """
    with collected_warnings() as warnings:
        fraction = oil_fraction_at_bubble_point(refrigerant(fluid), temperature_K, pressure_Pa)
        _note_exact(
            {"the temperature": temperature_K, "the pressure": pressure_Pa, "the method": 0.0}
        )
    return OilFraction(fraction, tuple(warnings))


def _compressed_density(
    fluid: Refrigerant, temperature: Uncertain, pressure: Uncertain
) -> Uncertain:
    t, p = temperature.value, pressure.value
    boiling = fluid.saturated("pressure", t).value
    refuse(
        p < 0.98 * boiling,
        p,
        lambda v: (
            f"at {v / 1e3:g} kPa {fluid.name} is not liquid at that temperature. Give the absolute "
            "pressure in the meter, and subcool the flow."
        ),
    )
    density, colder, higher = (
        coolprop.compressed_density(fluid.coolprop_name, t - dt, p + dp)
        for dt, dp in ((0, 0), (0.01, 0), (0, 1e3))
    )
    refuse(
        np.isnan(density + colder + higher) & ~np.isnan(t + p),
        p,
        lambda v: f"CoolProp has no density for {fluid.name} at {v / 1e3:g} kPa. Check the unit.",
    )
    slopes = (temperature, (density - colder) / 0.01), (pressure, (higher - density) / 1e3)
    return linearised(density, *slopes)


def _note_exact(inputs: dict[str, Quantity]) -> None:
    exact = [name for name, value in inputs.items() if not np.any(as_uncertain(value).u > 0)]
    if exact:
        warn(note("not_counted", f"Not counted in the uncertainty: {', '.join(exact)}."))


def _note_negative(fraction: Uncertain, remedy: str) -> None:
    if np.any(fraction.value < 0):
        warn(f"The oil fraction comes out below 0. {remedy}", "negative_fraction")
