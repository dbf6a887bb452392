"""Frictional and accelerational pressure gradients, in Pa/m, and void fractions."""

from typing import Any

import numpy as np

from fluorox.boiling.flow.heat_transfer import check_mcjimsey_range
from fluorox.boiling.flow.methods import pressure_gradient_method
from fluorox.boiling.flow.tube import TubeFlow
from fluorox.core.ranges import check_range
from fluorox.fluids.refrigerants.properties import GRAVITY
from fluorox.stats.arrays import FloatArray

# The vapour's speed over the liquid's is the density ratio, liquid over vapour, to this power.
SLIP_EXPONENTS = {"homogeneous": 0.0, "zivi": 1 / 3}
MCJIMSEY_C = {"c": 10.4}
MCJIMSEY_R22 = {"factor": 13.0, "exponent": 0.72}


@pressure_gradient_method
def homogeneous(flow: TubeFlow) -> FloatArray:
    """One fluid of the mean density, with McAdams's viscosity and Blasius's friction factor."""
    x = flow.quality
    density = 1 / (x / flow.fluid.vapor_density + (1 - x) / flow.liquid_density)
    reynolds = flow.liquid_reynolds + flow.vapor_reynolds
    friction = np.maximum(_blasius(reynolds), 64 / reynolds)
    return gradient(friction, flow.mass_flux, density, flow.diameter)


@pressure_gradient_method
def lockhart_martinelli(flow: TubeFlow) -> FloatArray:
    """Lockhart and Martinelli (1949), with Chisholm's C of 5, 10, 12 or 20."""

    def alone(mass_flux: FloatArray, reynolds: FloatArray, density: FloatArray) -> FloatArray:
        reynolds = np.maximum(reynolds, 1e-30)
        friction = np.where(reynolds < 2000, 64 / reynolds, 0.184 * reynolds**-0.2)
        return gradient(friction, mass_flux, density, flow.diameter)

    liquid = alone(flow.liquid_mass_flux, flow.liquid_reynolds, flow.liquid_density)
    vapor = alone(flow.vapor_mass_flux, flow.vapor_reynolds, flow.fluid.vapor_density)
    regime = 2 * (flow.liquid_reynolds >= 2000) + (flow.vapor_reynolds >= 2000)
    c = np.array([5.0, 12.0, 10.0, 20.0])[regime]
    return liquid + c * np.sqrt(liquid * vapor) + vapor


@pressure_gradient_method
def friedel(flow: TubeFlow) -> FloatArray:
    """Friedel (1979), with Colebrook's friction factor for a smooth tube."""
    x, G, D, fluid = flow.quality, flow.mass_flux, flow.diameter, flow.fluid
    viscosity_ratio = fluid.vapor_viscosity / flow.liquid_viscosity
    check_range("Friedel", "a viscosity ratio", 1 / viscosity_ratio, 1, 1000)
    liquid = gradient(colebrook(G * D / flow.liquid_viscosity), G, flow.liquid_density, D)
    vapor = gradient(colebrook(G * D / fluid.vapor_viscosity), G, fluid.vapor_density, D)
    volume = x / fluid.vapor_density + (1 - x) / flow.liquid_density
    froude = (G * volume) ** 2 / (GRAVITY * D)
    weber = G**2 * volume * D / flow.surface_tension
    f = x**0.78 * (1 - x) ** 0.224
    h = flow.density_ratio**-0.91 * viscosity_ratio**0.19 * (1 - viscosity_ratio) ** 0.7
    return liquid * ((1 - x) ** 2 + 3.24 * f * h / (froude**0.0454 * weber**0.035)) + x**2 * vapor


@pressure_gradient_method
def mcjimsey(flow: TubeFlow, **constants: float) -> FloatArray:
    """McJimsey (1994), Eq. 5.9: 1 + c/X + 1/X² times the gradient of the liquid flowing alone."""
    if not constants:
        check_mcjimsey_range("McJimsey", flow, "R410A", (277, 700), (0.1, 0.6))
    c, x_tt = (MCJIMSEY_C | constants)["c"], flow.martinelli
    friction = _blasius(flow.liquid_reynolds)
    liquid = gradient(friction, flow.liquid_mass_flux, flow.liquid_density, flow.diameter)
    return liquid * (1 + c / x_tt + 1 / x_tt**2)


@pressure_gradient_method
def mcjimsey_r22(flow: TubeFlow, **constants: float) -> FloatArray:
    """McJimsey (1994), Eq. 4.13: factor X^−exponent times the gradient of all flowing as liquid."""
    if not constants:
        check_mcjimsey_range("McJimsey's R22 fit", flow, "R22", (280, 520), (0.2, 0.6))
    c, G, D = MCJIMSEY_R22 | constants, flow.mass_flux, flow.diameter
    liquid = gradient(_blasius(G * D / flow.liquid_viscosity), G, flow.liquid_density, D)
    return liquid * c["factor"] * flow.martinelli ** -c["exponent"]


def void_fraction(flow: TubeFlow, model: str = "zivi") -> FloatArray:
    """The share of the tube's section that is vapour: `homogeneous`, or by `zivi` (1964)."""
    x = flow.quality
    return x / (x + (1 - x) * flow.density_ratio ** (1 - SLIP_EXPONENTS[model]))


def acceleration_gradient(flow: TubeFlow, model: str = "zivi") -> FloatArray:
    """The fall in pressure that speeds the flow up as the heat flux evaporates it."""
    x, step = flow.quality, 1e-3  # the momentum is a quadratic in x, so this is exact
    densities = flow.liquid_density, flow.fluid.vapor_density
    change = momentum_volume(x + step, *densities, model) - momentum_volume(
        x - step, *densities, model
    )
    quality_gradient = 4 * flow.boiling_number / flow.diameter
    return flow.mass_flux**2 * change / (2 * step) * quality_gradient


def momentum_volume(x: Any, liquid_density: Any, vapor_density: Any, model: str = "zivi") -> Any:
    """x²/(ρ_v α) + (1 − x)²/(ρ_l (1 − α)), written so that it holds at x = 0 and 1."""
    slip = (liquid_density / vapor_density) ** SLIP_EXPONENTS[model]
    return (x / vapor_density + slip * (1 - x) / liquid_density) * (x + (1 - x) / slip)


def gradient(darcy: Any, mass_flux: Any, density: Any, diameter: Any) -> FloatArray:
    return darcy * mass_flux**2 / (2 * diameter * density)


def colebrook(reynolds: FloatArray) -> FloatArray:
    """Darcy friction factor of a smooth tube; laminar below a Reynolds number of 2040."""
    # With y = ln(10)/(2√f) the equation is y + ln y = level, which two Newton steps solve.
    level = np.log(np.maximum(reynolds, 2040) * (np.log(10) / 5.02))
    y = level - np.log(level)
    for _ in range(2):
        y = y * (1 + level - np.log(y)) / (1 + y)
    return np.where(reynolds < 2040, 64 / np.maximum(reynolds, 1e-30), (np.log(10) / 2 / y) ** 2)


def _blasius(reynolds: FloatArray) -> FloatArray:
    return 0.3164 / np.sqrt(np.sqrt(reynolds))
