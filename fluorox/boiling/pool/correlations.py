"""Pool boiling correlations and bubble relations, on arrays. Get `fluid` from `saturation`."""

import contextlib

import numpy as np
from numpy.typing import ArrayLike

from fluorox.core.ranges import check_range, warn
from fluorox.fluids.refrigerants.catalogue import MissingProperty
from fluorox.fluids.refrigerants.properties import GRAVITY, Saturation
from fluorox.stats.arrays import FloatArray, floats, refuse, require_positive
from fluorox.stats.uncertain import Quantity, Uncertain, as_uncertain, value_of

_MICROMETRE = 1e-6
_ROUGHEST_M = 1e-3


def capillary_length(fluid: Saturation) -> FloatArray:
    """√(σ / g Δρ), in m."""
    return np.sqrt(fluid.surface_tension / (GRAVITY * fluid.density_difference))


def cooper(heat_flux_W_m2: ArrayLike, fluid: Saturation, roughness_m: float = 1e-6) -> FloatArray:
    """Nucleate boiling heat transfer coefficient, in W/m²K (Cooper, 1984).

    `roughness_m` is the peak-to-mean roughness Rp; 1 µm is Cooper's value for an unknown surface.
    """
    flux, reduced = _nucleate_flux(heat_flux_W_m2, fluid, "Cooper"), fluid.reduced_pressure
    molar_mass = 1e3 * fluid.molar_mass
    check_range("Cooper", "a reduced pressure", reduced, 0.001, 0.9)
    check_range("Cooper", "a molar mass (g/mol)", molar_mass, 2, 200)
    exponent = 0.12 - 0.2 * np.log10(_in_micrometres(roughness_m))
    return floats(
        55 * reduced**exponent * (-np.log10(reduced)) ** -0.55 * molar_mass**-0.5 * flux**0.67
    )


def stephan_abdelsalam(heat_flux_W_m2: ArrayLike, fluid: Saturation) -> FloatArray:
    """Nucleate boiling coefficient of a refrigerant, in W/m²K (Stephan and Abdelsalam, 1980).

    Made for a roughness of 1 µm and a contact angle of 35°.
    """
    flux = _nucleate_flux(heat_flux_W_m2, fluid, "Stephan-Abdelsalam")
    check_range("Stephan-Abdelsalam", "a reduced pressure", fluid.reduced_pressure, 0.003, 0.78)
    diameter = 0.0146 * 35 * np.sqrt(2) * capillary_length(fluid)
    conductance = fluid.liquid_conductivity / diameter
    nusselt = (
        207
        * (flux / (conductance * fluid.temperature)) ** 0.745
        * (fluid.vapor_density / fluid.liquid_density) ** 0.581
        * fluid.liquid_prandtl**0.533
    )
    return floats(nusselt * conductance)


def borishanskii_minchenko(
    heat_flux_W_m2: ArrayLike, fluid: Saturation, constant: float = 3.5e-4
) -> FloatArray:
    """Nucleate boiling heat transfer coefficient, in W/m²K (NISTIR 5144, Eqs. 5 to 7).

    The constant belongs to the surface and the fluid. The default is that report's, for R12 and
    R134a on roughened quartz; `fit_borishanskii_minchenko` finds your own.
    """
    require_positive(constant, "the boiling constant")
    flux = _nucleate_flux(heat_flux_W_m2, fluid, "Borishanskii-Minchenko")
    # No limits were published with it, so it is held to the widest of the others'.
    if np.any((fluid.reduced_pressure < 0.001) | (fluid.reduced_pressure > 0.9)):
        warn(
            "Borishanskii-Minchenko: untested outside reduced pressures of 0.001 to 0.9.",
            "outside_range",
        )
    length = capillary_length(fluid)
    pressure_number = fluid.pressure * length / fluid.surface_tension
    diffusivity = fluid.liquid_conductivity / (fluid.liquid_density * fluid.liquid_specific_heat)
    peclet = flux / (fluid.latent_heat * fluid.vapor_density) * length / diffusivity
    return floats(constant * (pressure_number * peclet) ** 0.7 * fluid.liquid_conductivity / length)


def natural_convection(superheat_K: ArrayLike, fluid: Saturation, length_m: float) -> FloatArray:
    """Heat transfer coefficient, in W/m²K, above a level plate that faces up (McAdams).

    `length_m` is the plate's area over its perimeter. Properties are the saturated liquid's.
    """
    require_positive(superheat_K, "the superheat", allow_zero=True)
    require_positive(length_m, "the plate's length")
    expansion = fluid.liquid_expansion
    require_positive(expansion, "the liquid's expansion coefficient")
    kinematic = fluid.liquid_viscosity / fluid.liquid_density
    grashof = GRAVITY * expansion * floats(superheat_K) * length_m**3 / kinematic**2
    rayleigh = grashof * fluid.liquid_prandtl
    check_range("Natural convection", "a Rayleigh number", rayleigh, 1e4, 1e11)
    nusselt = np.where(rayleigh <= 1e7, 0.54 * rayleigh**0.25, 0.15 * np.cbrt(rayleigh))
    return nusselt * fluid.liquid_conductivity / length_m


def fritz_diameter(contact_angle_deg: ArrayLike, fluid: Saturation) -> FloatArray:
    """Diameter, in m, at which buoyancy lifts a bubble off the wall (NISTIR 5144, Eq. 8).

    Made for pure fluids. With oil it predicts larger bubbles, and films show smaller ones.
    """
    angle = floats(contact_angle_deg)
    require_positive(angle, "the contact angle")
    refuse(angle > 180, angle, lambda v: f"the contact angle is {v:g}°; it cannot pass 180°.")
    if np.any(angle < np.pi / 2):
        warn(
            "Fritz: the contact angle is under 1.6°. It must be in degrees, not radians.",
            "suspect_unit",
        )
    return 0.0204 * angle * capillary_length(fluid)


def contact_angle(
    vapor_solid_N_m: Quantity, liquid_solid_N_m: Quantity, liquid_vapor_N_m: Quantity
) -> Uncertain:
    """Contact angle, in degrees, from the three interfacial tensions (NISTIR 5144, Eq. 10)."""
    require_positive(value_of(liquid_vapor_N_m), "the liquid's surface tension")
    cosine = (as_uncertain(vapor_solid_N_m) - liquid_solid_N_m) / liquid_vapor_N_m
    refuse(
        np.abs(cosine.value) > 1,
        cosine.value,
        lambda v: (
            f"these tensions give a cosine of {v:.3g}, so there is no contact angle: the liquid "
            f"wets the wall {'wholly' if v > 0 else 'not at all'}."
        ),
    )
    return as_uncertain(np.arccos(cosine)) * (180 / np.pi)


def capillary_surface_tension(
    rise_m: Quantity,
    bore_m: Quantity,
    density_difference_kg_m3: Quantity,
    contact_angle_deg: Quantity = 0.0,
) -> Uncertain:
    """Surface tension, in N/m, from the rise to the bottom of the meniscus in a round tube.

    `bore_m` is the diameter. The liquid in the meniscus, taken as part of a sphere, is counted.
    """
    require_positive(value_of(rise_m), "the rise")
    require_positive(value_of(bore_m), "the bore")
    require_positive(value_of(density_difference_kg_m3), "the density difference")
    degrees = value_of(contact_angle_deg)
    refuse(
        (degrees < 0) | (degrees >= 90),
        degrees,
        lambda v: f"a liquid rises at contact angles from 0° to under 90°, not at {v:g}°.",
    )
    radius, angle = as_uncertain(bore_m) / 2, as_uncertain(contact_angle_deg) * (np.pi / 180)
    if np.any(radius.value > 0.2 * value_of(rise_m)):
        warn(
            "Capillary rise: under five radii of rise, the meniscus is not a sphere.",
            "outside_range",
        )
    sine, cosine = np.sin(angle), np.cos(angle)
    meniscus = radius * cosine * (1 + 2 * sine) / (3 * (1 + sine) ** 2)
    weight = GRAVITY * (meniscus + rise_m) * density_difference_kg_m3
    return as_uncertain(weight * radius / (2 * cosine))


def critical_heat_flux(fluid: Saturation) -> FloatArray:
    """Heat flux, in W/m², at which nucleate boiling on a large plate ends (Zuber; K = 0.149)."""
    lift = (fluid.surface_tension * GRAVITY * fluid.density_difference) ** 0.25
    return floats(0.149 * fluid.latent_heat * np.sqrt(fluid.vapor_density) * lift)


def _nucleate_flux(heat_flux_W_m2: ArrayLike, fluid: Saturation, method: str) -> FloatArray:
    require_positive(heat_flux_W_m2, "the heat flux", allow_zero=True)
    refuse(
        fluid.reduced_pressure >= 1,
        fluid.reduced_pressure,
        lambda v: f"the pressure is {v:g} times the critical pressure, so nothing boils.",
    )
    flux = floats(heat_flux_W_m2)
    # Cooper's correlation must still serve a fluid that lacks the properties for this check.
    with contextlib.suppress(MissingProperty):
        if np.any(flux > critical_heat_flux(fluid)):
            warn(
                f"{method}: the heat flux passes the critical heat flux of a pool.",
                "past_critical_flux",
            )
    return flux


def _in_micrometres(roughness_m: float) -> float:
    require_positive(roughness_m, "the roughness")
    refuse(
        roughness_m > _ROUGHEST_M,
        roughness_m,
        lambda v: f"the roughness is {v:g} m. If that is in µm, write {v * _MICROMETRE:g}.",
    )
    return roughness_m / _MICROMETRE
