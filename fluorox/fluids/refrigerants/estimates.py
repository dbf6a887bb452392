"""Published estimates of the surface tension and the transport properties that CoolProp lacks.

All rest on corresponding states, so each is a function of the reduced temperature T/T_c.
"""

import re
from collections.abc import Callable, Mapping
from functools import cache
from typing import NamedTuple

import numpy as np

from fluorox.fluids.refrigerants import coolprop
from fluorox.fluids.refrigerants.cache import cached
from fluorox.fluids.refrigerants.curves import curve
from fluorox.stats.arrays import FloatArray, floats

_BOLTZMANN = 1.380649e-23
_AVOGADRO = 6.02214076e23
REDUCED_RANGE = (0.5, 0.95)
# The methods were checked on these kinds of fluid, and are applied to no others.
_HALOCARBON = re.compile(r"RC?\d|HFE|Novec|n-Perfluoro")
_REFERENCES = ("R12", "R134a")
_TEJA_RICE = "Teja and Rice's corresponding states"


class Method(NamedTuple):
    name: str  # for a pure fluid
    relative_u: float  # its r.m.s. error over CoolProp's halocarbons: benchmarks/estimates.py


METHODS = {
    "surface_tension": Method("Miqueu's correlation", 0.08),
    "liquid_viscosity": Method(_TEJA_RICE, 0.20),
    "vapor_viscosity": Method(_TEJA_RICE, 0.10),
    "liquid_conductivity": Method("Di Nicola's correlation", 0.10),
}


class _Constants(NamedTuple):
    lowest_temperature: float
    critical_temperature: float
    critical_pressure: float
    critical_volume: float  # m³/mol
    molar_mass: float
    acentric_factor: float


def method_name(fluid: str, quantity: str) -> str:
    blended = f"{_TEJA_RICE} from its components"
    return blended if _components(fluid) else METHODS[quantity].name


def estimate(
    fluid: str, critical_temperature: float, quantity: str, temperature: FloatArray
) -> FloatArray:
    """For a fluid by CoolProp's name, whether or not it has the property. NaN if there is none."""
    reduced = temperature / critical_temperature
    reduced = np.where(
        (reduced >= REDUCED_RANGE[0]) & (reduced <= REDUCED_RANGE[1]), reduced, np.nan
    )
    moles = _components(fluid)
    if not moles:
        return _of_pure(fluid, quantity, reduced)
    volume = sum(x * _constants(name).critical_volume for name, x in moles.items())
    mass = sum(x * _constants(name).molar_mass for name, x in moles.items())
    scale = _scale(quantity, critical_temperature, volume, mass)
    return scale * _corresponding(moles, _best, quantity, reduced)


def _of_pure(fluid: str, quantity: str, reduced: FloatArray) -> FloatArray:
    if not _HALOCARBON.match(fluid):
        return floats(np.nan * reduced)
    _, critical, pressure, volume, mass, acentric = _constants(fluid)
    if quantity == "surface_tension":  # Miqueu et al., Fluid Phase Equilib. 172 (2000) 169
        t = 1 - reduced
        size = _BOLTZMANN * critical * (_AVOGADRO / volume) ** (2 / 3)
        return floats(size * (4.35 + 4.14 * acentric) * t**1.26 * (1 + 0.19 * t**0.5 - 0.25 * t))
    if quantity == "liquid_conductivity":  # Di Nicola et al., Int. J. Refrig. 45 (2014) 168
        of_fluid = 0.0017 * pressure / 1e5 + 0.1501 * acentric + (1e3 * mass) ** -0.2999
        return floats(0.5147 * (of_fluid - 0.2537 * reduced))
    first, second = (_constants(name).acentric_factor for name in _REFERENCES)
    share = (acentric - first) / (second - first)
    weights = dict(zip(_REFERENCES, (1 - share, share), strict=True))
    scale = _scale(quantity, critical, volume, mass)
    return scale * _corresponding(weights, _modelled, quantity, reduced)


def _corresponding(
    weights: Mapping[str, float],
    source: Callable[[str, str, FloatArray], FloatArray],
    quantity: str,
    reduced: FloatArray,
) -> FloatArray:
    """The references' scaled mean, after Teja and Rice, Ind. Eng. Chem. Fundam. 20 (1981) 77."""
    product = np.ones(reduced.shape)
    for name, weight in weights.items():
        _, critical, _, volume, mass, _ = _constants(name)
        scale = _scale(quantity, critical, volume, mass)
        product *= (source(name, quantity, reduced) / scale) ** weight
    return product


def _scale(quantity: str, critical: float, volume: float, mass: float) -> float:
    """What has the property's dimensions, but for universal constants."""
    energy = {
        "tension": critical,
        "viscosity": (critical * mass) ** 0.5,
        "conductivity": (critical / mass) ** 0.5,
    }
    return float(energy[quantity.rpartition("_")[2]] / volume ** (2 / 3))


def _best(fluid: str, quantity: str, reduced: FloatArray) -> FloatArray:
    values = _modelled(fluid, quantity, reduced)
    lacking = np.isnan(values) & ~np.isnan(reduced)
    return (
        np.where(lacking, _of_pure(fluid, quantity, reduced), values) if lacking.any() else values
    )


def _modelled(fluid: str, quantity: str, reduced: FloatArray) -> FloatArray:
    lowest, critical, *_ = _constants(fluid)
    temperature = np.where(reduced * critical >= lowest, reduced * critical, np.nan)
    return curve(fluid, quantity, lowest, critical)(temperature)


@cache
def _constants(fluid: str) -> _Constants:
    return _Constants(*cached(f"constants {fluid}", lambda: coolprop.constants(fluid)))


@cache
def _components(fluid: str) -> dict[str, float]:
    return dict(cached(f"components {fluid}", lambda: coolprop.mole_fractions(fluid)))
