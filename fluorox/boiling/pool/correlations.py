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
    r"""Nucleate boiling heat transfer coefficient, by Cooper (1984).

    Parameters
    ----------
    heat_flux_W_m2 : array_like
        q, in W/m².
    fluid : Saturation
        From `fluorox.fluids.saturation`.
    roughness_m : float, default 1e-6
        The peak-to-mean roughness R_p, in m. 1 µm is Cooper's value for an unknown surface.

    Returns
    -------
    ndarray
        In W/(m² K).

    Warns
    -----
    RangeWarning
        Outside reduced pressures of 0.001 to 0.9 or 2 to 200 g/mol, and past the critical heat
        flux.

    Notes
    -----
    With R_p in µm and M in g/mol:

    .. math:: h = 55 \, p_r^{0.12 - 0.2 \log_{10} R_p} (-\log_{10} p_r)^{-0.55} M^{-0.5} q^{0.67}

    Examples
    --------
    At a reduced pressure of 0.1 and 100 g/mol, h is 5.5 × 0.1^0.12 × q^0.67:

    >>> from fluorox.boiling import cooper
    >>> from fluorox.fluids import saturation
    >>> fluid = saturation(None, 280, pressure=4e5, critical_pressure=4e6, molar_mass=0.1)
    >>> print(cooper(10e3, fluid).round())
    1997.0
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
    r"""Nucleate boiling coefficient of a refrigerant, by Stephan and Abdelsalam (1980).

    It was made for a roughness of 1 µm and a contact angle of 35°.

    Parameters
    ----------
    heat_flux_W_m2 : array_like
        q, in W/m².
    fluid : Saturation
        From `fluorox.fluids.saturation`.

    Returns
    -------
    ndarray
        In W/(m² K).

    Warns
    -----
    RangeWarning
        Outside reduced pressures of 0.003 to 0.78, and past the critical heat flux.

    Notes
    -----
    .. math:: \frac{h d}{k_l} = 207 \left(\frac{q d}{k_l T}\right)^{0.745}
              \left(\frac{\rho_v}{\rho_l}\right)^{0.581} \mathrm{Pr}_l^{0.533}, \qquad
              d = 0.0146 \cdot 35 \sqrt{\frac{2 \sigma}{g \Delta\rho}}

    Examples
    --------
    >>> from fluorox.boiling import stephan_abdelsalam
    >>> from fluorox.fluids import saturation
    >>> print(stephan_abdelsalam(30e3, saturation("R134a", 277.6)).round(-2))
    3900.0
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
    r"""Nucleate boiling heat transfer coefficient, by Borishanskii and Minchenko.

    Parameters
    ----------
    heat_flux_W_m2 : array_like
        q, in W/m².
    fluid : Saturation
        From `fluorox.fluids.saturation`.
    constant : float, default 3.5e-4
        E, which belongs to the surface and the fluid. The default is that of NISTIR 5144, for R12
        and R134a on roughened quartz; `fit_borishanskii_minchenko` finds your own.

    Returns
    -------
    ndarray
        In W/(m² K).

    Warns
    -----
    RangeWarning
        Outside reduced pressures of 0.001 to 0.9, which are Cooper's, and past the critical heat
        flux.

    Notes
    -----
    With α the liquid's thermal diffusivity:

    .. math:: \frac{h L}{k_l} = E \left(\frac{p L}{\sigma} \,
              \frac{q L}{h_{fg} \rho_v \alpha}\right)^{0.7}, \qquad
              L = \sqrt{\frac{\sigma}{g \Delta\rho}}

    References
    ----------
    M. A. Kedzierski and M. P. Kaul, NISTIR 5144 (1993), Eqs. 5 to 7.

    Examples
    --------
    Twice the heat flux gives 2^0.7 times the coefficient:

    >>> from fluorox.boiling import borishanskii_minchenko
    >>> from fluorox.fluids import saturation
    >>> low, high = borishanskii_minchenko([15e3, 30e3], saturation("R134a", 277.6))
    >>> print(f"{high / low:.3f}")
    1.625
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
    """Heat transfer coefficient above a level, heated plate that faces up, by McAdams.

    Parameters
    ----------
    superheat_K : array_like
        The plate's temperature less the liquid's, in K.
    fluid : Saturation
        From `fluorox.fluids.saturation`. The properties are the saturated liquid's.
    length_m : float
        The plate's area over its perimeter, in m.

    Returns
    -------
    ndarray
        In W/(m² K).

    Warns
    -----
    RangeWarning
        Outside Rayleigh numbers of 10⁴ to 10¹¹.

    Notes
    -----
    Nu = 0.54 Ra^(1/4) up to a Rayleigh number of 10⁷, and 0.15 Ra^(1/3) above it.

    Examples
    --------
    On a large plate, eight times the superheat doubles the coefficient:

    >>> from fluorox.boiling import natural_convection
    >>> from fluorox.fluids import saturation
    >>> low, high = natural_convection([0.5, 4], saturation("R134a", 277.6), length_m=0.05)
    >>> print(f"{high / low:.2f}")
    2.00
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
    r"""The diameter at which buoyancy lifts a bubble off the wall, by Fritz.

    It was made for pure fluids. With oil it predicts larger bubbles, and films show smaller ones.

    Parameters
    ----------
    contact_angle_deg : array_like
        θ, in degrees.
    fluid : Saturation
        From `fluorox.fluids.saturation`.

    Returns
    -------
    ndarray
        In m.

    Notes
    -----
    .. math:: D = 0.0204 \, \theta \sqrt{\frac{\sigma}{g \Delta\rho}}

    References
    ----------
    M. A. Kedzierski and M. P. Kaul, NISTIR 5144 (1993), Eq. 8.

    Examples
    --------
    R134a has a capillary length of 0.93 mm here, so D is 0.0204 × 35 × 0.93 mm:

    >>> from fluorox.boiling import fritz_diameter
    >>> from fluorox.fluids import saturation
    >>> print(f"{fritz_diameter(35, saturation('R134a', 277.6)) * 1e3:.2f} mm")
    0.67 mm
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
    r"""Young's contact angle, from the three interfacial tensions.

    Parameters
    ----------
    vapor_solid_N_m, liquid_solid_N_m, liquid_vapor_N_m : array_like or Uncertain
        In N/m. They are refused if they give a cosine beyond ±1.

    Returns
    -------
    Uncertain
        In degrees.

    Notes
    -----
    .. math:: \cos\theta = (\sigma_{vs} - \sigma_{ls}) / \sigma_{lv}

    References
    ----------
    M. A. Kedzierski and M. P. Kaul, NISTIR 5144 (1993), Eq. 10.

    Examples
    --------
    >>> from fluorox.boiling import contact_angle
    >>> print(contact_angle(0.025, 0.020, 0.010).value.round(1))
    60.0
    """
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
    r"""Surface tension from a liquid's rise in a round tube.

    Parameters
    ----------
    rise_m : array_like or Uncertain
        h, to the bottom of the meniscus, in m.
    bore_m : array_like or Uncertain
        The tube's inner diameter, 2 r, in m.
    density_difference_kg_m3 : array_like or Uncertain
        The liquid's density less that of the gas above it, in kg/m³.
    contact_angle_deg : array_like or Uncertain, default 0
        θ, in degrees, under 90.

    Returns
    -------
    Uncertain
        In N/m.

    Warns
    -----
    RangeWarning
        Under five radii of rise, where the meniscus is no longer part of a sphere.

    Notes
    -----
    The second term is the liquid in the meniscus:

    .. math:: \sigma = \frac{g \, \Delta\rho \, r}{2 \cos\theta}
              \left(h + \frac{r \cos\theta \, (1 + 2 \sin\theta)}{3 (1 + \sin\theta)^2}\right)

    Examples
    --------
    Water at 20 °C has 72.8 mN/m, and rises 29.6 mm in a bore of 1 mm:

    >>> from fluorox.boiling import capillary_surface_tension
    >>> print(f"{capillary_surface_tension(0.0296, 0.001, 997).value * 1e3:.1f} mN/m")
    72.8 mN/m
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
