"""Refrigerants, and their properties at saturation."""

from __future__ import annotations

from dataclasses import dataclass, replace
from functools import cache, partial
from typing import Annotated, Any

import numpy as np
from numpy.typing import ArrayLike

from fluorox.core.errors import InputError, did_you_mean
from fluorox.core.notices import Setting
from fluorox.core.ranges import warn
from fluorox.fluids.refrigerants import coolprop, estimates
from fluorox.fluids.refrigerants.blends import BLENDS
from fluorox.fluids.refrigerants.cache import cached
from fluorox.fluids.refrigerants.compositions import parse_composition
from fluorox.fluids.refrigerants.curves import Curve, curve
from fluorox.fluids.refrigerants.supplied import (
    CONSTANTS,
    KINDS,
    Lookup,
    Properties,
    Supplied,
    merged_properties,
)
from fluorox.fluids.refrigerants.supplied import MissingProperty as MissingProperty
from fluorox.stats.arrays import FloatArray, floats, refuse, require_positive
from fluorox.stats.inputs import fingerprint, measured
from fluorox.stats.uncertain import Quantity, Uncertain, linearised, value_of

ZERO_CELSIUS = 273.15
_STEP_K = 1e-3


@dataclass(frozen=True)
class Refrigerant:
    """A fluid, with any properties supplied for it. Get one from `refrigerant`.

    Attributes
    ----------
    name : str
        As fluorox spells it.
    coolprop_name : str
        As CoolProp spells it.
    molar_mass : float
        In kg/mol.
    lowest_temperature, critical_temperature : float
        The range in which there is a saturated liquid, in K.
    critical_pressure : float
        In Pa.
    supplied : tuple
        The properties that replace CoolProp's.
    modelled : bool
        False for a blend of which CoolProp knows only the components.

    Examples
    --------
    R134a boils at −26.07 °C under one atmosphere, and its liquid has 1294.8 kg/m³ at 0 °C:

    >>> from fluorox.fluids import refrigerant
    >>> fluid = refrigerant("R134a")
    >>> print(f"{fluid.saturation_temperature(101325).value - 273.15:.2f} °C")
    -26.07 °C
    >>> print(f"{fluid.saturated('liquid_density', 273.15).value:.1f} kg/m³")
    1294.8 kg/m³
    """

    name: str
    coolprop_name: str
    molar_mass: Annotated[float, "kg/mol"]
    lowest_temperature: Annotated[float, "K"]
    critical_temperature: Annotated[float, "K"]
    critical_pressure: Annotated[float, "Pa"]
    supplied: tuple[Supplied, ...] = ()
    modelled: bool = True  # if not, CoolProp knows only its components

    def saturated(self, quantity: str, temperature_K: Quantity) -> Uncertain:
        """A property at saturation, carrying the temperature's uncertainty.

        A supplied value comes first, then CoolProp's, whose uncertainty is not counted. What both
        lack is estimated where that can be done, with a warning and an uncertainty.

        Parameters
        ----------
        quantity : str
            ``pressure``, ``dew_pressure``, ``latent_heat``, ``surface_tension``,
            ``liquid_expansion``, or ``liquid_`` or ``vapor_`` and then ``density``, ``enthalpy``,
            ``specific_heat``, ``viscosity`` or ``conductivity``.
        temperature_K : array_like or Uncertain
            In K.

        Returns
        -------
        Uncertain
            In SI units, by mass.
        """
        if quantity not in (*coolprop.PROPERTIES, "latent_heat"):
            hint = did_you_mean(quantity, [*coolprop.PROPERTIES, "latent_heat"])
            raise InputError(f"there is no saturation property {quantity!r}.{hint}")
        temperature = value_of(temperature_K)
        self.check_temperature(temperature)
        if own := self._own(quantity):
            found = own.at(temperature_K)
            own.compare(temperature, self._modelled(quantity, temperature), self.name)
            if quantity == "pressure" and not self.modelled and not self._own("critical_pressure"):
                warn(
                    f"The critical pressure of {self.name} is the mean of its components' (Kay's "
                    "rule), which may be 15 % off. Supply critical_pressure.",
                    "estimated_property",
                    Setting("properties"),
                )
            return found
        if quantity == "vapor_enthalpy" and self._own("latent_heat"):
            liquid = self.saturated("liquid_enthalpy", temperature_K)
            return liquid + self.saturated("latent_heat", temperature_K)

        values = self._modelled(quantity, temperature)
        lacking = np.isnan(values) & ~np.isnan(temperature)
        slopes = None
        if isinstance(temperature_K, Uncertain):
            slopes = self._modelled(quantity, temperature, slope=True)
        if lacking.any():
            return self._completed(quantity, temperature_K, values, slopes)
        found = Uncertain(values) if slopes is None else linearised(values, (temperature_K, slopes))
        if quantity == "dew_pressure" and (own := self._own("pressure")):
            return found * own.at(temperature_K) / self._modelled("pressure", temperature)
        return found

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
        if own := self._own("pressure"):
            temperature = own.temperature_of(pressure)
            found = linearised(temperature, (pressure_Pa, 1 / self.pressure_slope(temperature)))
            if not dew:
                return found
            boiling_point = replace(self, supplied=()).saturation_temperature
            return found + (boiling_point(pressure, dew=True) - boiling_point(pressure))
        if not self.modelled:
            raise self._missing("pressure")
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
        if own := self._own("pressure"):
            own.require_curve()
            return own.with_slope(floats(temperature_K))[1]
        return self._modelled("pressure", floats(temperature_K), slope=True)

    def _completed(
        self, quantity: str, temperature_K: Quantity, values: FloatArray, slopes: FloatArray | None
    ) -> Uncertain:
        """CoolProp's `values`, with estimates where it has none."""
        temperature = value_of(temperature_K)
        lacking = np.isnan(values) & ~np.isnan(temperature)
        if quantity not in estimates.METHODS:
            raise self._missing(quantity, temperature[lacking][0])
        at = partial(estimates.estimate, self.coolprop_name, self.critical_temperature, quantity)
        estimated = at(temperature)
        if (hopeless := lacking & np.isnan(estimated)).any():
            raise self._missing(quantity, temperature[hopeless][0])

        label, relative_u = quantity.replace("_", " "), estimates.METHODS[quantity].relative_u
        warn(
            f"CoolProp has no {label} for {self.name}. It is estimated by "
            f"{estimates.method_name(self.coolprop_name, quantity)}, with a standard uncertainty "
            f"of {100 * relative_u:.0f} %. Supply {quantity} if you know it.",
            "estimated_property",
            Setting("properties"),
        )
        name, identity = f"estimated {label}", fingerprint(self.coolprop_name + quantity)
        u = np.where(lacking, relative_u * estimated, 0.0)
        found = measured(
            np.where(lacking, estimated, values), u, name, shared=True, identity=identity
        )
        if slopes is None:
            return found
        rate = np.nan_to_num((estimated - at(temperature - _STEP_K)) / _STEP_K)
        return found + linearised(0 * temperature, (temperature_K, np.where(lacking, rate, slopes)))

    def _missing(self, quantity: str, temperature: float | None = None) -> MissingProperty:
        where = f" at {temperature:g} K" if self.modelled else ", whose components it cannot mix"
        advice = "Use another fluid or temperature."
        if quantity in KINDS:
            advice = f"Supply your own value, as {quantity} in {KINDS[quantity].unit}."
        return MissingProperty(
            f"CoolProp has no reliable {quantity.replace('_', ' ')} for {self.name}{where}. "
            + advice,
            remedy=Setting("properties") if quantity in KINDS else None,
        )

    def _own(self, quantity: str) -> Lookup | None:
        return next((Lookup(**vars(one)) for one in self.supplied if one.name == quantity), None)

    def _modelled(self, quantity: str, temperature: FloatArray, slope: bool = False) -> FloatArray:
        """CoolProp's value, or its derivative by temperature; NaN where it has none."""
        if not self.modelled:
            return np.full(temperature.shape, np.nan)
        if quantity == "latent_heat":
            vapor = self._modelled("vapor_enthalpy", temperature, slope)
            return floats(vapor - self._modelled("liquid_enthalpy", temperature, slope))
        return self._curve(quantity)(temperature, slope=slope)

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


def require_model(fluid: Refrigerant, purpose: str) -> None:
    """Refuse a blend that CoolProp cannot model, where no supplied property would do."""
    if not fluid.modelled:
        raise MissingProperty(
            f"{purpose} needs an equation of state, and CoolProp cannot mix the components of "
            f"{fluid.name}. Use the nearest blend that it can, by its composition.",
            code="no_equation_of_state",
        )


def refrigerant(name: str | Refrigerant, properties: Properties | None = None) -> Refrigerant:
    """A refrigerant by its name, with CoolProp's properties or with your own.

    Parameters
    ----------
    name : str or Refrigerant
        In any usual spelling: ``"R134a"``, ``"r-134a"``, ``"HFC-134a"``. A blend may also be given
        by its composition: ``"R32/R125 50/50 by mass"``, or ``by mole``.
    properties : dict, optional
        Values in SI units that replace CoolProp's wherever this fluid is used, and are stored with
        it. Each is a number or ``(temperatures_K, values)``, and ``NAME_u`` is its standard
        uncertainty.

    Returns
    -------
    Refrigerant
        Its method ``saturated`` gives the properties.

    Examples
    --------
    >>> from fluorox.fluids import refrigerant
    >>> refrigerant("hfc-134a").name
    'R134a'
    >>> own = refrigerant("R134a", {"surface_tension": 0.011, "surface_tension_u": 0.0005})
    >>> own.saturated("surface_tension", 277.6)
    0.01100 ± 0.00098 (95 %)
    """
    fluid = name if isinstance(name, Refrigerant) else _named(name)
    if not properties:
        return fluid
    supplied = merged_properties(fluid.supplied, properties)
    constants: dict[str, Any] = {
        one.name: one.values[0] for one in supplied if one.name in CONSTANTS
    }
    return replace(fluid, supplied=supplied, **constants)


@cache
def _named(name: str) -> Refrigerant:
    if "/" in name:
        blend = parse_composition(name)
        return Refrigerant(**cached(f"blend {blend}", lambda: coolprop.describe_blend(blend)))
    if (number := coolprop.plain_name(name).upper()) in BLENDS:
        return replace(_named(str(BLENDS[number])), name=number)
    key = f"fluid {coolprop.plain_name(name)}"
    return Refrigerant(**cached(key, lambda: coolprop.describe(name)))
