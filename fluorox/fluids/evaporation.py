"""Temperature and enthalpy against quality, for a pure fluid or a blend, with or without oil."""

from dataclasses import dataclass, fields, replace
from typing import Any

import numpy as np

from fluorox.core.notices import note
from fluorox.core.ranges import warn
from fluorox.fluids.bubble_point import (
    check_method,
    clapeyron_constant,
    elevation,
    local_oil_fraction,
    solve_rising,
)
from fluorox.fluids.oils import Oil
from fluorox.fluids.refrigerants import coolprop
from fluorox.fluids.refrigerants.catalogue import Refrigerant, require_model
from fluorox.stats.arrays import FloatArray
from fluorox.stats.uncertain import Quantity, Uncertain, as_uncertain, linearised, value_of

_FLASHES = 51
_NO_GLIDE_K = 1e-4
_STRAIGHT = np.array([[0.0, 0.0, 0.0], [1.0, 1.0, 1.0]])


@dataclass(frozen=True, eq=False)
class Isobar:
    """A fluid that boils at one pressure, or at one for each row. Get one from `isobar`.

    Quality is vapour over the whole flow, oil included. Enthalpy is that of the whole flow, and a
    function of state: Thome's Eq. 15.3.7 integrated, so that no choice of intervals changes it.
    """

    fluid: Refrigerant
    oil: Oil
    pressure: Uncertain
    inlet_oil: Uncertain
    boiling_point: Uncertain  # this and what follows are the oil-free fluid's
    glide: Uncertain
    liquid_enthalpy: Uncertain
    latent_heat: Uncertain
    liquid_specific_heat: FloatArray
    vapor_specific_heat: FloatArray
    a0: FloatArray
    shares: FloatArray  # rows of quality, and the shares of the glide and latent heat reached

    @property
    def highest_quality(self) -> FloatArray:
        return 1 - self.inlet_oil.value

    def oil_free_temperature(self, quality: Quantity) -> Uncertain:
        return self.boiling_point + self.glide * self._share(quality, 1)

    def temperature(self, quality: Quantity) -> Uncertain:
        """The bubble point, in K, of the liquid that is left at this quality."""
        oil_fraction = local_oil_fraction(self.inlet_oil, quality)
        base = self.oil_free_temperature(quality)
        rise = elevation(base, self.a0, oil_fraction)
        check_method(self.fluid, oil_fraction.value, rise.value)
        if np.any(self.vapor_specific_heat * rise.value > 0.1 * self.latent_heat.value):
            warn(
                "The oil's sensible heat passes a tenth of the latent heat. It rests on specific "
                "heats at saturation, so the enthalpy is rough there.",
                "rough_enthalpy",
            )
        return base + rise

    def enthalpy(self, quality: Quantity) -> Uncertain:
        """In J/kg, on CoolProp's datum for the refrigerant."""
        x, w = as_uncertain(quality), self.inlet_oil
        refrigerant = (1 - w) * (self.liquid_enthalpy + self.latent_heat * self._share(x, 2))
        if not np.any(w.value > 0):
            return refrigerant
        base = self.oil_free_temperature(x)
        rise = elevation(base, self.a0, w / (1 - x + (x.value == 1)))
        capacity = x * self.vapor_specific_heat + (1 - w - x) * self.liquid_specific_heat
        return refrigerant + capacity * rise + w * self.oil.enthalpy(base + rise)

    def subcooled_enthalpy(self, temperature_K: Quantity) -> Uncertain:
        """Of the liquid, with its oil, below its bubble point at this pressure."""
        temperature = as_uncertain(temperature_K)

        def saturated(quantity: str) -> Uncertain:
            return self.fluid.saturated(quantity, temperature)

        by_pressure = (1 - temperature * saturated("liquid_expansion")) / saturated(
            "liquid_density"
        )
        liquid = saturated("liquid_enthalpy") + by_pressure * (
            self.pressure - saturated("pressure")
        )
        if not np.any(self.inlet_oil.value > 0):
            return liquid
        return liquid + self.inlet_oil * (self.oil.enthalpy(temperature) - liquid)

    def quality(self, enthalpy_J_kg: Quantity) -> Uncertain:
        """The inverse of `enthalpy`: below 0 if subcooled, past `highest_quality` if dry."""
        exact: dict[str, Any] = {
            field.name: Uncertain(item.value)
            for field in fields(self)
            if isinstance(item := getattr(self, field.name), Uncertain)
        }
        plain = replace(self, **exact)
        target = as_uncertain(enthalpy_J_kg) + 0 * (self.pressure.value + self.inlet_oil.value)
        return solve_rising(
            lambda x: plain.enthalpy(x).value,
            self.enthalpy,
            target,
            self.highest_quality,
        )

    def _share(self, quality: Quantity, column: int) -> Uncertain:
        evaporated = quality / (1 - self.inlet_oil)
        if len(self.shares) == 2:
            return evaporated
        grid, share = self.shares[:, 0], self.shares[:, column]
        slope = np.interp(evaporated.value, grid, np.gradient(share, grid))
        return linearised(np.interp(evaporated.value, grid, share), (evaporated, slope))


def isobar(
    fluid: Refrigerant, pressure_Pa: Quantity, oil_fraction: Quantity = 0.0, oil: Oil | None = None
) -> Isobar:
    """`oil_fraction` is by mass, in the flow as a whole."""
    local_oil_fraction(value_of(oil_fraction), 0.0)  # refuses what is not a fraction below 1
    require_model(fluid, "the enthalpy of evaporation")
    bubble = fluid.saturation_temperature(pressure_Pa)
    dew = fluid.saturation_temperature(pressure_Pa, dew=True)
    liquid = fluid.saturated("liquid_enthalpy", bubble)
    glides = np.any(dew.value - bubble.value > _NO_GLIDE_K)
    return Isobar(
        fluid,
        oil or Oil(),
        as_uncertain(pressure_Pa),
        as_uncertain(oil_fraction),
        bubble,
        dew - bubble if glides else Uncertain(np.zeros(bubble.shape)),
        liquid,
        fluid.saturated("vapor_enthalpy", dew) - liquid,
        fluid.saturated("liquid_specific_heat", bubble.value).value,
        fluid.saturated("vapor_specific_heat", dew.value).value,
        clapeyron_constant(fluid, bubble.value),
        _shares(fluid, float(np.nanmedian(value_of(pressure_Pa)))) if glides else _STRAIGHT,
    )


def _shares(fluid: Refrigerant, pressure: float) -> FloatArray:
    """The shape of a glide changes slowly with pressure, so one pressure serves all rows."""
    rows = coolprop.isobar(fluid.coolprop_name, pressure, _FLASHES)
    whole = len(rows) > _FLASHES / 2 and np.allclose(rows[[0, -1], 0], [0, 1], atol=1e-6)
    if whole and np.all(np.diff(rows, axis=0) > 0):
        return (rows - rows[0]) / (rows[-1] - rows[0])
    warn(
        note(
            "linear_glide",
            f"CoolProp cannot follow {fluid.name} between its bubble and dew points at "
            f"{pressure / 1e3:g} kPa. Its temperature and enthalpy are taken as linear in quality.",
        )
    )
    return _STRAIGHT
