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
    """Properties in SI units at one temperature or many. Get one from `saturation`."""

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
        return self.pressure / self.critical_pressure

    @property
    def density_difference(self) -> FloatArray:
        return self.liquid_density - self.vapor_density

    @property
    def liquid_prandtl(self) -> FloatArray:
        return self.liquid_viscosity * self.liquid_specific_heat / self.liquid_conductivity


PROPERTY_NAMES = tuple(name for name, item in vars(Saturation).items() if type(item) is _Property)


def saturation(
    fluid: str | Refrigerant | None, temperature_K: ArrayLike, **supplied: ArrayLike
) -> Saturation:
    """A fluid at saturation. Keywords such as `surface_tension=0.008` replace CoolProp's values."""
    for name, value in supplied.items():
        if name not in PROPERTY_NAMES:
            raise unknown_property(name)
        require_positive(value, name)
    known = None if fluid is None else refrigerant(fluid)
    if known is not None:
        known.check_temperature(temperature_K)
    values = {name: floats(value) for name, value in supplied.items()}
    return Saturation(known, floats(temperature_K), values)
