"""The conditions behind a dimensionless constant, and whether a new one is far from them."""

from collections.abc import Mapping, Sequence

import numpy as np

from fluorox.core.notices import Notice, Notices
from fluorox.excess.surface_density import ExcessLayer
from fluorox.fluids.mixtures import FluidPair
from fluorox.stats.arrays import BoolArray, FloatArray
from fluorox.stats.uncertain import Quantity, value_of

Ranges = Mapping[str, tuple[float, float]]

# The low pressure and the high σ/h_fg are R123's, and the others are of the report's R134a.
PUBLISHED: Ranges = {
    "mass_fraction": (0.005, 0.02),
    "reduced_pressure": (0.011, 0.086),
    "temperature": (274.0, 278.0),
    "superheat": (1.4, 9.2),
    "capillarity": (5.5e-8, 9.8e-8),
    "gamma": (0.0, 1.2),
}
# Each in words, its unit, and the factor beyond its range that counts as far.
_LIMITS = {
    "mass_fraction": ("mass fraction", "", 1.0),
    "reduced_pressure": ("reduced pressure", "", 1.5),
    "temperature": ("saturation temperature", " K", 1.07),
    "superheat": ("superheat", " K", 1.25),
    "capillarity": ("surface tension over latent heat", " kg/m²", 1.5),
    "gamma": ("predicted Γ", " kg/m²", 1.25),
}


def conditions(
    fluids: FluidPair, mass_fraction: Quantity, temperature_K: Quantity, superheat_K: Quantity
) -> dict[str, FloatArray]:
    fluid, temperature = fluids.refrigerant, value_of(temperature_K)
    pressure, tension, latent_heat = (
        fluid.saturated(name, temperature).value
        for name in ("pressure", "surface_tension", "latent_heat")
    )
    return {
        "mass_fraction": value_of(mass_fraction),
        "reduced_pressure": pressure / fluid.critical_pressure,
        "temperature": temperature,
        "superheat": value_of(superheat_K),
        "capillarity": tension / latent_heat,
    }


def conditions_of(layer: ExcessLayer) -> dict[str, FloatArray]:
    readings = layer.readings
    return conditions(
        layer.fluids, readings.mass_fraction, readings.temperature, readings.superheat
    )


def tested_ranges(layers: Sequence[ExcessLayer], used: BoolArray) -> dict[str, tuple[float, float]]:
    """Over the `used` rows of the layers, laid end to end."""
    each = [conditions_of(layer) for layer in layers]
    columns = {name: np.concatenate([one[name] for one in each])[used] for name in each[0]}
    return {name: (float(rows.min()), float(rows.max())) for name, rows in columns.items()}


def extrapolations(asked: Mapping[str, FloatArray], tested: Ranges) -> Notices:
    """One warning that names every condition that is far from its range, or none."""
    far = []
    for name, (words, unit, factor) in _LIMITS.items():
        (low, high), values = tested[name], asked[name]
        outside = values[(values < low / factor) | (values > high * factor)]
        if outside.size:
            span = f"{_span(low, high)}{unit}"
            far.append(
                f"The {words} is {_span(outside.min(), outside.max())}{unit}, against {span}."
            )
    lead = "This extrapolates from the data behind the constant, so Γ may be far off."
    return Notices([Notice("extrapolated", " ".join([lead, *far]))] if far else [])


def _span(low: float, high: float) -> str:
    return " to ".join(dict.fromkeys(f"{value:.3g}" for value in (low, high)))
