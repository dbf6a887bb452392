"""Refrigerants, and their properties at saturation."""

from __future__ import annotations

from dataclasses import dataclass
from functools import cache
from typing import Annotated

import numpy as np
from numpy.typing import ArrayLike

from fluorox.core.errors import InputError, did_you_mean
from fluorox.core.notices import Setting
from fluorox.fluids.refrigerants import coolprop
from fluorox.fluids.refrigerants.cache import cached
from fluorox.fluids.refrigerants.compositions import parse_composition
from fluorox.fluids.refrigerants.curves import Curve, curve
from fluorox.stats.arrays import FloatArray, floats, refuse, require_positive
from fluorox.stats.uncertain import Quantity, Uncertain, linearised, value_of

ZERO_CELSIUS = 273.15


@dataclass(frozen=True)
class Refrigerant:
    """A fluid that CoolProp knows. Get one from `refrigerant("R134a")`."""

    name: str
    coolprop_name: str
    molar_mass: Annotated[float, "kg/mol"]
    lowest_temperature: Annotated[float, "K"]
    critical_temperature: Annotated[float, "K"]
    critical_pressure: Annotated[float, "Pa"]

    def saturated(self, quantity: str, temperature_K: Quantity) -> Uncertain:
        """A property at saturation, in SI units, carrying the temperature's uncertainty.

        `quantity` is `pressure`, `dew_pressure`, `latent_heat`, `surface_tension`,
        `liquid_expansion`, or `liquid_` or `vapor_` and then `density`, `enthalpy`,
        `specific_heat`, `viscosity` or `conductivity`.
        The uncertainty of CoolProp's own equations is not counted.
        """
        if quantity == "latent_heat":
            vapor = self.saturated("vapor_enthalpy", temperature_K)
            return vapor - self.saturated("liquid_enthalpy", temperature_K)
        if quantity not in coolprop.PROPERTIES:
            hint = did_you_mean(quantity, [*coolprop.PROPERTIES, "latent_heat"])
            raise InputError(f"there is no saturation property {quantity!r}.{hint}")

        temperature = value_of(temperature_K)
        self.check_temperature(temperature)
        table = self._curve(quantity)
        values = table(temperature)
        lacking = np.isnan(values) & ~np.isnan(temperature)
        if lacking.any():
            raise MissingProperty(
                f"CoolProp has no reliable {quantity.replace('_', ' ')} for {self.name} at "
                f"{temperature[lacking][0]:g} K. Supply your own value.",
                remedy=Setting("properties"),
            )
        if isinstance(temperature_K, Uncertain):
            return linearised(values, (temperature_K, table(temperature, slope=True)))
        return Uncertain(values)

    def saturation_temperature(self, pressure_Pa: Quantity, *, dew: bool = False) -> Uncertain:
        """The boiling point, in K, at an absolute pressure: a blend's bubble or `dew` point."""
        pressure = value_of(pressure_Pa)
        require_positive(pressure, "the absolute pressure, in Pa,")
        refuse(
            pressure >= self.critical_pressure,
            pressure,
            lambda v: (
                f"{v / 1e3:g} kPa is not below the critical pressure of {self.name}, "
                f"{self.critical_pressure / 1e3:.5g} kPa. Check the value, its unit and the fluid."
            ),
        )
        table = self._curve("dew_pressure" if dew else "pressure")
        temperature = table.inverse(pressure)
        refuse(
            np.isnan(temperature) & ~np.isnan(pressure),
            pressure,
            lambda v: (
                f"CoolProp has no boiling point for {self.name} at {v / 1e3:g} kPa. Check the "
                "value and its unit."
            ),
        )
        return linearised(temperature, (pressure_Pa, 1 / table(temperature, slope=True)))

    def pressure_slope(self, temperature_K: ArrayLike) -> FloatArray:
        """dp/dT along the saturation curve, in Pa/K."""
        self.check_temperature(temperature_K)
        return self._curve("pressure")(floats(temperature_K), slope=True)

    def _curve(self, quantity: str) -> Curve:
        return curve(
            self.coolprop_name, quantity, self.lowest_temperature, self.critical_temperature
        )

    def check_temperature(self, temperature_K: ArrayLike) -> None:
        """Refuse a temperature at which there is no saturated liquid. NaN passes in an array."""
        low, high = self.lowest_temperature, self.critical_temperature

        def explain(value: float) -> str:
            if value >= high:
                return (
                    f"{value:g} K is not below the critical temperature of {self.name}, "
                    f"{high:.2f} K, so there is no liquid. Check the value, its unit and the fluid."
                )
            remedy = "Check the value and its unit."
            if low <= value + ZERO_CELSIUS < high:
                remedy = f"If it is in °C, that is {value + ZERO_CELSIUS:g} K."
            return (
                f"{value:g} K is below the liquid range of {self.name}, {low:.2f} to "
                f"{high:.2f} K. {remedy}"
            )

        temperature = floats(temperature_K)
        if temperature.ndim == 0 and np.isnan(temperature):
            raise InputError("the temperature is not a number.")
        refuse((temperature < low) | (temperature >= high), temperature, explain)


class MissingProperty(InputError):
    """A fluid lacks a property that a calculation needs."""

    code = "missing_property"


@cache
def refrigerant(name: str | Refrigerant) -> Refrigerant:
    """The refrigerant of that name, in any usual spelling: `R134a`, `r-134a`, `HFC-134a`.

    A blend may also be given by its composition: `R32/R125 50/50 by mass`, or `by mole`.
    """
    if isinstance(name, Refrigerant):
        return name
    if "/" in name:
        blend = parse_composition(name)
        return Refrigerant(**cached(f"blend {blend}", lambda: coolprop.describe_blend(blend)))
    key = f"fluid {coolprop.plain_name(name)}"
    return Refrigerant(**cached(key, lambda: coolprop.describe(name)))
