"""The only module that calls CoolProp, whose import takes seconds and so waits until needed."""

import contextlib
import re
from functools import cache
from typing import Any

import numpy as np

from fluorox.core.errors import InputError, did_you_mean
from fluorox.fluids.refrigerants.blends import BLENDS
from fluorox.fluids.refrigerants.compositions import Composition
from fluorox.stats.arrays import FloatArray

# Property: CoolProp's output key, and the vapour quality. A blend's liquid is at its bubble point
# and its vapour at its dew point, both at the given temperature.
PROPERTIES = {
    "pressure": ("P", 0),
    "dew_pressure": ("P", 1),
    "liquid_density": ("Dmass", 0),
    "vapor_density": ("Dmass", 1),
    "liquid_enthalpy": ("Hmass", 0),
    "vapor_enthalpy": ("Hmass", 1),
    "liquid_specific_heat": ("Cpmass", 0),
    "vapor_specific_heat": ("Cpmass", 1),
    "liquid_expansion": ("isobaric_expansion_coefficient", 0),
    "surface_tension": ("surface_tension", 0),
    "liquid_viscosity": ("viscosity", 0),
    "vapor_viscosity": ("viscosity", 1),
    "liquid_conductivity": ("conductivity", 0),
    "vapor_conductivity": ("conductivity", 1),
}
# For a true mixture CoolProp has no surface tension, and its transport properties can be
# several times too large.
_UNRELIABLE_FOR_BLENDS = {"surface_tension", "viscosity", "conductivity"}
_PSEUDO_PURE = ("R404A", "R407C", "R410A", "R507A")
_BY_COMPOSITION = 'Any blend may be written as "R32/R125 50/50 by mass".'
_COMPONENT = re.compile(r"([^&]+)\[([\d.]+)\]")


@cache
def library() -> Any:
    from CoolProp import CoolProp

    return CoolProp


def plain_name(name: str) -> str:
    """What `R-134a`, `r134a` and `HFC 134a` have in common."""
    plain = re.sub(r"[\W_]", "", name.casefold().removesuffix(".mix"))
    return re.sub(r"^(?:hcfc|hcfo|hfc|hfo|cfc|pfc|hc|freon)r?(?=c?\d)", "r", plain)


def describe(name: str) -> dict[str, Any]:
    """CoolProp's name and constants for a fluid. A pseudo-pure fluid wins over a mixture."""
    coolprop = library()
    listed = coolprop.get_global_param_string
    known = {
        plain_name(mix): mix for mix in listed("predefined_mixtures").split(",") if ".mix" in mix
    }
    spellings = [*BLENDS, *(mix.removesuffix(".mix") for mix in known.values())]
    for fluid in listed("FluidsList").split(","):
        aliases = [fluid, *coolprop.get_aliases(fluid)]
        known |= {plain_name(alias): fluid for alias in aliases}
        spellings += aliases[::-1]
    fluid = known.get(plain_name(name)) if plain_name(name) else None
    if fluid is None:
        raise InputError(
            f"the refrigerant {name!r} is unknown.{did_you_mean(name, spellings)} "
            f"Use one of CoolProp's names, such as R134a, R1234yf or R410A. {_BY_COMPOSITION}"
        )
    try:
        state = coolprop.AbstractState("HEOS", fluid)
        if fluid.endswith(".mix"):
            critical_temperature, critical_pressure = _critical_point_of_blend(state)
        else:
            critical_temperature, critical_pressure = state.T_critical(), state.p_critical()
        return {
            "name": fluid.removesuffix(".mix"),
            "coolprop_name": fluid,
            "molar_mass": state.molar_mass(),
            "lowest_temperature": max(state.Ttriple(), state.Tmin()),
            "critical_temperature": critical_temperature,
            "critical_pressure": critical_pressure,
        }
    except (ValueError, RuntimeError) as error:
        raise InputError(
            f"CoolProp lists {name} but cannot model it ({error}). {_BY_COMPOSITION}"
        ) from None


def describe_blend(blend: Composition) -> dict[str, Any]:
    """Like `describe`. A composition that CoolProp has as a pseudo-pure fluid becomes that."""
    parts = [describe(name) for name in blend.names]
    names = [part["coolprop_name"] for part in parts]
    if len(set(names)) < len(names) or any(_true_mixture(name) for name in names):
        raise InputError(f"the blend {blend} must be made of different pure fluids.")
    moles = np.array(blend.fractions)
    if blend.basis == "mass":
        moles /= [part["molar_mass"] for part in parts]
    wanted = dict(zip(names, (moles / moles.sum()).tolist(), strict=True))
    for name in _PSEUDO_PURE:
        known = {part: mole for part, (_, mole) in composition(name).items()}
        if known.keys() == wanted.keys() and all(abs(known[n] - wanted[n]) < 1e-4 for n in known):
            return describe(name)
    fluid = "&".join(f"{name}[{mole:.12f}]" for name, mole in wanted.items())
    identity = {"name": str(blend._replace(names=tuple(names))), "coolprop_name": fluid}
    try:
        state = _state(fluid)
    except ValueError:  # it has no parameters for a pair of them, so Kay's rule must serve
        keys = ("molar_mass", "lowest_temperature", "critical_temperature", "critical_pressure")
        means = {key: np.average([part[key] for part in parts], weights=moles) for key in keys}
        return identity | means | {"modelled": False}
    try:
        critical_temperature, critical_pressure = _critical_point_of_blend(state)
    except (ValueError, RuntimeError) as error:
        raise InputError(f"CoolProp cannot model the blend {blend}: {error}") from None
    return {
        **identity,
        "molar_mass": state.molar_mass(),
        "lowest_temperature": max(state.Ttriple(), state.Tmin()),
        "critical_temperature": critical_temperature,
        "critical_pressure": critical_pressure,
    }


def composition(fluid: str) -> dict[str, tuple[float, float]]:
    """The mass fraction and the mole fraction of each component of a blend."""
    mixture = _true_mixture(fluid)
    if mixture is None:
        return {}
    state = _state(mixture)
    fractions = zip(state.get_mass_fractions(), state.get_mole_fractions(), strict=True)
    return dict(zip(state.fluid_names(), fractions, strict=True))


def mole_fractions(fluid: str) -> dict[str, float]:
    """Of a blend's components, even if CoolProp cannot model it. Empty for a pure fluid."""
    written = {name: float(mole) for name, mole in _COMPONENT.findall(fluid)}
    return written or {name: mole for name, (_, mole) in composition(fluid).items()}


def constants(fluid: str) -> list[float]:
    """A pure fluid's lowest temperature, T_c, p_c, molar V_c, molar mass and acentric factor."""
    state = _state(fluid)
    critical = state.T_critical(), state.p_critical(), 1 / state.rhomolar_critical()
    lowest = max(state.Ttriple(), state.Tmin())
    return [lowest, *critical, state.molar_mass(), state.acentric_factor()]


def isobar(fluid: str, pressure: float, count: int) -> FloatArray:
    """Rows of quality by mass, temperature and enthalpy as a blend boils; only those that solve."""
    state, rows = _state(_true_mixture(fluid) or fluid), []
    for molar_quality in np.linspace(0, 1, count):
        with contextlib.suppress(ValueError, RuntimeError):
            state.update(library().PQ_INPUTS, pressure, molar_quality)
            vapor = state.saturated_vapor_keyed_output(library().imolar_mass)
            rows.append((molar_quality * vapor / state.molar_mass(), state.T(), state.hmass()))
    return np.reshape(rows, (-1, 3))


def compressed_density(fluid: str, temperature: FloatArray, pressure: FloatArray) -> FloatArray:
    """Density of the liquid above its saturation pressure; NaN where CoolProp has none."""
    temperature, pressure = np.broadcast_arrays(temperature, pressure)
    try:
        values = library().PropsSI(
            "D", "T", temperature.ravel(), "P|liquid", pressure.ravel(), fluid
        )
    except ValueError:
        return np.full(temperature.shape, np.nan)
    return np.reshape(np.where(np.isfinite(values), values, np.nan), temperature.shape)


def _is_mixture(fluid: str) -> bool:
    return fluid.endswith(".mix") or "&" in fluid


def _true_mixture(fluid: str) -> str | None:
    """The name under which CoolProp models a blend by its components; None for a pure fluid."""
    if _is_mixture(fluid):
        return fluid
    return f"{fluid}.mix" if fluid in _PSEUDO_PURE else None


def _state(fluid: str) -> Any:
    parts = _COMPONENT.findall(fluid)
    state = library().AbstractState("HEOS", "&".join(name for name, _ in parts) or fluid)
    if parts:
        state.set_mole_fractions([float(mole) for _, mole in parts])
    return state


def _critical_point_of_blend(state: Any) -> tuple[float, float]:
    points = [point for point in state.all_critical_points() if point.stable and point.p > 0]
    if not points:
        raise ValueError("it finds no critical point")
    point = min(points, key=lambda point: abs(point.T - state.T_reducing()))
    return point.T, point.p


def saturated(fluid: str, quantity: str, temperature: FloatArray) -> FloatArray:
    """A saturation property straight from CoolProp; NaN where it has none that can be trusted."""
    key, quality = PROPERTIES[quantity]
    missing = np.full(temperature.shape, np.nan)
    if _is_mixture(fluid) and key in _UNRELIABLE_FOR_BLENDS:
        return missing
    try:
        values = np.reshape(library().PropsSI(key, "T", temperature, "Q", quality, fluid), -1)
    except ValueError:
        return missing
    return np.where(np.isfinite(values), values, missing)
