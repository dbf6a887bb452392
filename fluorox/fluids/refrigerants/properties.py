"""A saturated fluid's properties as plain arrays, from CoolProp or from the user."""

from collections.abc import Mapping
from dataclasses import dataclass, field
from typing import Any

from numpy.typing import ArrayLike

from fluorox.core.notices import Setting
from fluorox.core.ranges import collected_warnings, warn
from fluorox.fluids.refrigerants.catalogue import MissingProperty, Refrigerant, refrigerant
from fluorox.fluids.refrigerants.supplied import unknown_property
from fluorox.stats.arrays import FloatArray, floats, require_positive

GRAVITY = 9.80665  # m/s²


class _Property:
    """Looked up when first used, so a fluid that lacks one still serves where it is not needed."""

    def __set_name__(self, owner: type, name: str) -> None:
        self.name = name

    def __get__(self, state: "Saturation", owner: Any = None) -> FloatArray:
        if state is None:  # asked of the class, as by `help`
            return self
        if self.name in state.supplied:
            value = state.supplied[self.name]
        elif state.fluid is None:
            raise MissingProperty(
                f"{self.name} is needed. Supply it, or name a refrigerant.",
                remedy=Setting("properties"),
            )
        elif hasattr(state.fluid, self.name):
            value = floats(getattr(state.fluid, self.name))
        else:
            with collected_warnings() as doubts:
                value = state.fluid.saturated(self.name, state.temperature).value
            for doubt in doubts:
                warn(doubt)
            if doubts:
                return value  # not remembered, so that each result that uses it is told
        state.__dict__[self.name] = value
        return value


@dataclass(frozen=True, eq=False)
class Saturation:
    """A saturated fluid's properties, as plain numbers or arrays. Get one from `saturation`.

    Each is looked up when first used, so a fluid that lacks one serves where it is not needed.

    Attributes
    ----------
    fluid : Refrigerant or None
        None if every property is supplied.
    temperature : ndarray
        In K.
    supplied : dict
        The values that replace the fluid's own.
    pressure, critical_pressure : ndarray
        In Pa.
    molar_mass : ndarray
        In kg/mol.
    latent_heat : ndarray
        In J/kg.
    surface_tension : ndarray
        In N/m.
    liquid_density, vapor_density : ndarray
        In kg/m³.
    liquid_specific_heat, vapor_specific_heat : ndarray
        At constant pressure, in J/(kg K).
    liquid_viscosity, vapor_viscosity : ndarray
        Dynamic, in Pa s.
    liquid_conductivity, vapor_conductivity : ndarray
        In W/(m K).
    liquid_expansion : ndarray
        The volume's expansion at constant pressure, in 1/K.

    Examples
    --------
    >>> from fluorox.fluids import saturation
    >>> state = saturation("R134a", 273.15)
    >>> print(f"{state.pressure / 1e3:.1f} kPa, {state.latent_heat / 1e3:.1f} kJ/kg")
    292.8 kPa, 198.6 kJ/kg
    """

    fluid: Refrigerant | None
    temperature: FloatArray
    supplied: Mapping[str, FloatArray] = field(default_factory=dict)

    pressure = _Property()
    critical_pressure = _Property()
    molar_mass = _Property()
    latent_heat = _Property()
    surface_tension = _Property()
    liquid_density = _Property()
    vapor_density = _Property()
    liquid_specific_heat = _Property()
    vapor_specific_heat = _Property()
    liquid_viscosity = _Property()
    vapor_viscosity = _Property()
    liquid_conductivity = _Property()
    vapor_conductivity = _Property()
    liquid_expansion = _Property()

    @property
    def reduced_pressure(self) -> FloatArray:
        """The pressure over the critical pressure."""
        return self.pressure / self.critical_pressure

    @property
    def density_difference(self) -> FloatArray:
        """The liquid's density less the vapour's, in kg/m³."""
        return self.liquid_density - self.vapor_density

    @property
    def liquid_prandtl(self) -> FloatArray:
        """The liquid's Prandtl number, μ c_p / k."""
        return self.liquid_viscosity * self.liquid_specific_heat / self.liquid_conductivity


PROPERTY_NAMES = tuple(name for name, item in vars(Saturation).items() if type(item) is _Property)


def saturation(
    fluid: str | Refrigerant | None, temperature_K: ArrayLike, **supplied: ArrayLike
) -> Saturation:
    """A fluid at saturation, as the boiling correlations take it.

    Parameters
    ----------
    fluid : str, Refrigerant or None
        None for a fluid of which you supply all that is needed.
    temperature_K : array_like
        In K.
    **supplied : array_like
        Values in SI units that replace CoolProp's, named as the attributes of `Saturation`.

    Returns
    -------
    Saturation
        Without uncertainties; `Refrigerant.saturated` carries those.

    Examples
    --------
    >>> from fluorox.fluids import saturation
    >>> state = saturation("R134a", 273.15, surface_tension=0.008)
    >>> print(f"{state.liquid_density:.1f} kg/m³, {state.surface_tension} N/m")
    1294.8 kg/m³, 0.008 N/m
    """
    for name, value in supplied.items():
        if name not in PROPERTY_NAMES:
            raise unknown_property(name)
        require_positive(value, name)
    known = None if fluid is None else refrigerant(fluid)
    if known is not None:
        known.check_temperature(temperature_K)
    values = {name: floats(value) for name, value in supplied.items()}
    return Saturation(known, floats(temperature_K), values)
