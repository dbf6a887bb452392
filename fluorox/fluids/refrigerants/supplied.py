"""Properties that the user supplies in place of CoolProp's: one number, or a table."""

from collections.abc import Mapping
from dataclasses import dataclass, replace
from typing import Annotated, NamedTuple, TypeAlias

import numpy as np
from numpy.typing import ArrayLike

from fluorox.core.errors import BadUnit, InputError, did_you_mean
from fluorox.core.notices import Setting
from fluorox.core.ranges import warn
from fluorox.stats.arrays import FloatArray, floats, require_positive
from fluorox.stats.inputs import fingerprint, measured
from fluorox.stats.uncertain import Quantity, Uncertain, linearised, value_of

# By name: a number, or (temperatures in K, values). `NAME_u` is its standard uncertainty.
Properties: TypeAlias = Mapping[str, float | tuple[ArrayLike, ArrayLike]]


class Kind(NamedTuple):
    unit: str
    lowest: float  # outside these, the number is in another unit
    highest: float
    tolerance: float  # how far two sound sources may differ


KINDS = {
    "pressure": Kind("Pa", 1, 3e7, 0.1),
    "critical_pressure": Kind("Pa", 1e5, 3e7, 0.1),
    "molar_mass": Kind("kg/mol", 1e-3, 1, 0.1),
    "latent_heat": Kind("J/kg", 3e3, 3e6, 0.1),
    "surface_tension": Kind("N/m", 1e-6, 0.1, 0.5),
    "liquid_density": Kind("kg/m³", 30, 4000, 0.03),
    "vapor_density": Kind("kg/m³", 1e-5, 2000, 0.1),
    "liquid_specific_heat": Kind("J/(kg K)", 100, 1e6, 0.2),
    "vapor_specific_heat": Kind("J/(kg K)", 100, 1e6, 0.2),
    "liquid_viscosity": Kind("Pa s", 1e-6, 0.03, 0.5),
    "vapor_viscosity": Kind("Pa s", 1e-7, 1e-3, 0.5),
    "liquid_conductivity": Kind("W/(m K)", 1e-3, 2, 0.5),
    "vapor_conductivity": Kind("W/(m K)", 1e-4, 1, 0.5),
    "liquid_expansion": Kind("1/K", 1e-6, 1, 0.5),
}
CONSTANTS = ("critical_pressure", "molar_mass")
# These are nearly straight as a logarithm against 1/T, so a coarse table serves.
_EXPONENTIAL = ("pressure", "vapor_density", "liquid_viscosity")
_ROUNDING_K = 1e-6  # of a conversion from °C


class MissingProperty(InputError):
    """A fluid lacks a property that a calculation needs."""

    code = "missing_property"


@dataclass(frozen=True)
class Supplied:
    """In SI units. Without `temperatures`, its one value holds at all of them."""

    name: str
    values: tuple[float, ...]
    temperatures: Annotated[tuple[float, ...], "K"] = ()
    u: float = 0.0  # shared by all the values

    @property
    def label(self) -> str:
        return self.name.replace("_", " ")


class Lookup(Supplied):
    """How a refrigerant reads what was supplied. Apart, so that only the record is public."""

    def at(self, temperature_K: Quantity) -> Uncertain:
        values, slopes = self.with_slope(value_of(temperature_K))
        identity = fingerprint(self.name, self.values, self.u)
        error = measured(0.0, self.u, f"supplied {self.label}", identity=identity)
        return linearised(values, (temperature_K, slopes)) + error

    def with_slope(self, temperature: FloatArray) -> tuple[FloatArray, FloatArray]:
        """The value and its derivative by temperature. A table is never extrapolated."""
        if not self.temperatures:
            return self.values[0] + 0 * temperature, 0 * temperature
        low, high = self.temperatures[0], self.temperatures[-1]
        outside = (temperature < low - _ROUNDING_K) | (temperature > high + _ROUNDING_K)
        if outside.any():
            raise self._not_covered(f"{temperature[outside][0]:g} K")
        x, y, at = floats(self.temperatures), floats(self.values), temperature
        if self.name in _EXPONENTIAL:
            x, y, at = -1 / x, np.log(y), -1 / at
        piece = np.clip(np.searchsorted(x, at) - 1, 0, x.size - 2)
        values, slopes = floats(np.interp(at, x, y)), (np.diff(y) / np.diff(x))[piece]
        if self.name in _EXPONENTIAL:
            return floats(np.exp(values)), floats(np.exp(values) * slopes / temperature**2)
        return values, floats(slopes)

    def temperature_of(self, pressure: FloatArray) -> FloatArray:
        """The inverse of a table of pressures."""
        self.require_curve()
        outside = (pressure < self.values[0]) | (pressure > self.values[-1])
        if outside.any():
            raise self._not_covered(f"{pressure[outside][0] / 1e3:g} kPa")
        reciprocal = 1 / floats(self.temperatures)
        return floats(1 / np.interp(np.log(pressure), np.log(self.values), reciprocal))

    def require_curve(self) -> None:
        if not self.temperatures:
            raise MissingProperty(
                "this needs the pressure as it changes with temperature, and one value was "
                "supplied. Supply a table of it, or leave it out.",
                remedy=Setting("properties"),
            )

    def compare(self, temperature: FloatArray, known: FloatArray, fluid: str) -> None:
        """Warn of a value in the wrong unit, or of one that is used far from its temperature."""
        values = self.with_slope(temperature)[0].ravel()
        miss = np.nan_to_num(np.abs(np.log(values / np.abs(known.ravel()))))
        if np.any(miss > np.log1p(KINDS[self.name].tolerance)):
            worst = miss.argmax()
            warn(
                f"The supplied {self.label} of {fluid} is {values[worst]:.4g} "
                f"{KINDS[self.name].unit} at {temperature.flat[worst]:.0f} K, where CoolProp has "
                f"{known.flat[worst]:.4g}. Check its unit, and that it holds at that temperature.",
                "supplied_differs",
                Setting("properties"),
            )

    def _not_covered(self, wanted: str) -> MissingProperty:
        return MissingProperty(
            f"the table of {self.label} runs from {self.temperatures[0]:g} to "
            f"{self.temperatures[-1]:g} K, and does not cover {wanted}. Add rows that do.",
            code="property_not_covered",
        )


def unknown_property(name: str) -> InputError:
    hint = did_you_mean(name, KINDS) or f" Use {', '.join(KINDS)}."
    return InputError(f"there is no property {name!r}.{hint}", code="unknown_property")


def merged_properties(earlier: tuple[Supplied, ...], given: Properties) -> tuple[Supplied, ...]:
    """What is `given` replaces what was supplied `earlier` under the same name."""
    found = {one.name: one for one in earlier}
    for name, value in sorted(given.items()):  # so a property comes before its uncertainty
        base = name.removesuffix("_u")
        if base not in KINDS:
            raise unknown_property(name)
        if name == base:
            found[name] = _checked(name, value)
        elif base in found and base not in CONSTANTS and not isinstance(value, tuple):
            require_positive(value, name, allow_zero=True)
            found[base] = replace(found[base], u=float(value))
        else:
            raise InputError(
                f"{name} must be one number, the uncertainty of a supplied {base} that varies "
                "with temperature. Supply that too, or leave this out."
            )
    return tuple(found.values())


def _checked(name: str, value: float | tuple[ArrayLike, ArrayLike]) -> Supplied:
    if isinstance(value, tuple | list):
        temperatures, values = _checked_table(name, value)
    elif np.ndim(value) == 0:
        temperatures, values = np.empty(0), floats([value])
    else:
        raise InputError(f"{name} must be one number, or a pair: (temperatures, values).")
    unit, lowest, highest, _ = KINDS[name]
    wrong = values[~((values >= lowest) & (values <= highest))]
    if wrong.size:
        raise BadUnit(
            f"no refrigerant has a {name} of {wrong[0]:g} {unit}. Give it in {unit}, between "
            f"{lowest:g} and {highest:g}.",
            remedy=Setting("properties"),
        )
    return Supplied(name, tuple(values.tolist()), tuple(temperatures.tolist()))


def _checked_table(name: str, table: tuple[ArrayLike, ArrayLike]) -> tuple[FloatArray, FloatArray]:
    if name in CONSTANTS:
        raise InputError(f"{name} does not vary with temperature. Give one number.")
    columns = [floats(column) for column in table]
    if len(columns) != 2 or columns[0].shape != columns[1].shape or columns[0].size < 2:
        raise InputError(f"a table of {name} needs two temperatures or more, and a value at each.")
    order = np.argsort(columns[0].ravel())
    temperatures, values = (column.ravel()[order] for column in columns)
    if not (np.all(np.diff(temperatures) > 0) and temperatures[0] > 0):
        raise InputError(f"the table of {name} needs a different temperature, in K, in each row.")
    if name == "pressure" and np.any(np.diff(values) <= 0):
        raise InputError("the pressure must rise with the temperature. Check the table's rows.")
    return temperatures, values
