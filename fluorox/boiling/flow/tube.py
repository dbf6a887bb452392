"""The conditions in a tube, and the properties and groups that the correlations share."""

from dataclasses import dataclass
from functools import cached_property

import numpy as np
from numpy.typing import ArrayLike

from fluorox.core.errors import InputError
from fluorox.core.ranges import warn
from fluorox.fluids.bubble_point import local_oil_fraction
from fluorox.fluids.enthalpy import mixed_specific_heat
from fluorox.fluids.mixtures import mixed_density
from fluorox.fluids.oils import Oil
from fluorox.fluids.refrigerants.properties import GRAVITY, Saturation
from fluorox.fluids.viscosity import mixed_viscosity
from fluorox.stats.arrays import BoolArray, FloatArray, floats, refuse, require_positive


@dataclass(frozen=True, eq=False)
class TubeFlow:
    """Saturated flow in a smooth, horizontal tube, in SI units. Get one from `tube_flow`.

    The liquid's properties here are those of refrigerant and oil together. Each is found when
    first used, so one that is missing stops only the methods that need it.
    """

    fluid: Saturation
    mass_flux: FloatArray
    heat_flux: FloatArray
    diameter: FloatArray
    quality: FloatArray
    inlet_oil_fraction: FloatArray
    oil: Oil
    kandlikar_factor: float | None

    @property
    def inputs(self) -> tuple[FloatArray, ...]:
        """The arrays that broadcast together, with the quality last."""
        state = (self.fluid.temperature, *self.fluid.supplied.values(), self.inlet_oil_fraction)
        return (*state, self.mass_flux, self.heat_flux, self.diameter, self.quality)

    @cached_property
    def shape(self) -> tuple[int, ...]:
        return np.broadcast_shapes(*(array.shape for array in self.inputs))

    @cached_property
    def complete(self) -> BoolArray:
        """False where an input is missing."""
        return ~np.isnan(sum(self.inputs))

    @cached_property
    def oily(self) -> bool:
        return bool(np.any(self.inlet_oil_fraction != 0))

    @cached_property
    def oil_fraction(self) -> FloatArray:
        """In the liquid that is left at this quality."""
        return local_oil_fraction(self.inlet_oil_fraction, self.quality).value

    @cached_property
    def liquid_density(self) -> FloatArray:
        pure = self.fluid.liquid_density
        if not self.oily:
            return pure
        oil = self.oil.density(self.fluid.temperature).value
        return mixed_density(self.oil_fraction, oil, pure, "additive-volumes").value

    @cached_property
    def liquid_viscosity(self) -> FloatArray:
        pure = self.fluid.liquid_viscosity
        if not self.oily:
            return pure
        oil = self.oil.viscosity(self.fluid.temperature).value
        return mixed_viscosity(self.oil_fraction, oil, pure).value

    @cached_property
    def liquid_specific_heat(self) -> FloatArray:
        pure = self.fluid.liquid_specific_heat
        if not self.oily:
            return pure
        oil = self.oil.specific_heat(self.fluid.temperature).value
        return mixed_specific_heat(self.oil_fraction, oil, pure).value

    @cached_property
    def liquid_conductivity(self) -> FloatArray:
        pure = self.fluid.liquid_conductivity
        return self._by_mass("conductivity", pure, self.oil.conductivity_W_m_K)

    @cached_property
    def surface_tension(self) -> FloatArray:
        pure = self.fluid.surface_tension
        return self._by_mass("surface tension", pure, self.oil.surface_tension_N_m)

    @cached_property
    def density_ratio(self) -> FloatArray:
        """Vapour over liquid."""
        return self.fluid.vapor_density / self.liquid_density

    @cached_property
    def liquid_mass_flux(self) -> FloatArray:
        return self.mass_flux * (1 - self.quality)

    @cached_property
    def vapor_mass_flux(self) -> FloatArray:
        return self.mass_flux * self.quality

    @cached_property
    def liquid_reynolds(self) -> FloatArray:
        """Of the liquid flowing alone: G (1 − x) D/µ."""
        return self.liquid_mass_flux * (self.diameter / self.liquid_viscosity)

    @cached_property
    def vapor_reynolds(self) -> FloatArray:
        return self.vapor_mass_flux * (self.diameter / self.fluid.vapor_viscosity)

    @cached_property
    def liquid_coefficient(self) -> FloatArray:
        """Of the liquid flowing alone, by Dittus and Boelter, in W/m²K."""
        conductivity = self.liquid_conductivity
        prandtl = self.liquid_viscosity * self.liquid_specific_heat / conductivity
        return 0.023 * prandtl**0.4 * conductivity / self.diameter * self.liquid_reynolds**0.8

    @cached_property
    def martinelli(self) -> FloatArray:
        """X_tt: inf at a quality of 0."""
        viscosity_ratio = self.liquid_viscosity / self.fluid.vapor_viscosity
        return np.sqrt(self.density_ratio) * viscosity_ratio**0.1 * self._liquid_per_vapor**0.9

    @cached_property
    def convection_number(self) -> FloatArray:
        return np.sqrt(self.density_ratio) * self._liquid_per_vapor**0.8

    @cached_property
    def boiling_number(self) -> FloatArray:
        return self.heat_flux / (self.mass_flux * self.fluid.latent_heat)

    @cached_property
    def liquid_froude(self) -> FloatArray:
        return (self.mass_flux / self.liquid_density) ** 2 / (GRAVITY * self.diameter)

    @cached_property
    def _liquid_per_vapor(self) -> FloatArray:
        with np.errstate(divide="ignore"):
            return (1 - self.quality) / self.quality

    def _by_mass(self, what: str, pure: FloatArray, oil: float | None) -> FloatArray:
        if not self.oily:
            return pure
        if oil is None:
            warn(
                f"The oil's {what} is not given, so the liquid has the refrigerant's.",
                "oil_property_assumed",
            )
            return pure
        return pure + self.oil_fraction * (oil - pure)


def tube_flow(
    fluid: Saturation,
    mass_flux_kg_m2_s: ArrayLike,
    heat_flux_W_m2: ArrayLike,
    diameter_m: ArrayLike,
    quality: ArrayLike,
    *,
    oil_fraction: ArrayLike = 0.0,
    oil: Oil | None = None,
    kandlikar_factor: float | None = None,
) -> TubeFlow:
    """The conditions of saturated flow in a smooth, horizontal tube, as correlations take them.

    Arrays broadcast, and NaN in one is a missing value.

    Parameters
    ----------
    fluid : Saturation
        From `fluorox.fluids.saturation`, which also takes your own properties.
    mass_flux_kg_m2_s : array_like
        G, in kg/(m² s).
    heat_flux_W_m2 : array_like
        In W/m².
    diameter_m : array_like
        D, the inner one, in m.
    quality : array_like
        x, the vapour's share of the whole flow's mass, oil included.
    oil_fraction : array_like, default 0
        The oil's share of the mass at the inlet.
    oil : Oil, optional
        Its properties, which are mixed into the liquid's.
    kandlikar_factor : float, optional
        Kandlikar's fluid factor. It is built in for ten fluids on copper, and is 1 on stainless
        steel.

    Returns
    -------
    TubeFlow
        The inputs as ``fluid``, ``mass_flux``, ``heat_flux``, ``diameter`` and ``quality``; the
        liquid's properties, with its oil; and groups such as ``liquid_reynolds``, ``martinelli``,
        ``boiling_number`` and Dittus and Boelter's ``liquid_coefficient``. All are in SI units.

    Examples
    --------
    The liquid's Reynolds number is G (1 − x) D/μ:

    >>> from fluorox.boiling import tube_flow
    >>> from fluorox.fluids import saturation
    >>> fluid = saturation("R134a", 278, liquid_viscosity=2.5e-4)
    >>> flow = tube_flow(fluid, 300, 10e3, 0.008, quality=[0.25, 0.5])
    >>> print(flow.liquid_reynolds.round())
    [7200. 4800.]
    """
    require_positive(fluid.temperature, "the temperature, in K,")
    require_positive(mass_flux_kg_m2_s, "the mass flux")
    require_positive(heat_flux_W_m2, "the heat flux", allow_zero=True)
    require_positive(diameter_m, "the diameter")
    if kandlikar_factor is not None:
        require_positive(kandlikar_factor, "Kandlikar's fluid factor")
    conditions = (mass_flux_kg_m2_s, heat_flux_W_m2, diameter_m, quality, oil_fraction)
    G, q, D, x, w = map(floats, conditions)
    refuse(D > 1, D, lambda v: f"a diameter of {v:g} m is not a tube's. Check its unit.")
    flow = TubeFlow(fluid, G, q, D, x, w, oil or Oil(), kandlikar_factor)
    try:
        _ = flow.shape
    except ValueError:
        shapes = ", ".join(str(array.shape) for array in flow.inputs if array.ndim)
        raise InputError(f"the arrays do not fit together; their shapes are {shapes}.") from None
    _ = flow.oil_fraction  # refuses a quality past 1 − w
    _check_supplied(fluid)
    return flow


def _check_supplied(fluid: Saturation) -> None:
    for name, value in fluid.supplied.items():
        low, high = _PLAUSIBLE.get(name, (0, np.inf))
        outside = value[(value < low) | (value > high)]
        if outside.size:
            raise InputError(f"{name} is {outside[0]:g}, which no fluid has. Give it in SI units.")
    for lower, higher in _ORDERED:
        if {lower, higher} & fluid.supplied.keys():
            try:
                wrong = np.any(getattr(fluid, lower) >= getattr(fluid, higher))
            except InputError:
                continue  # the methods that need it will say so
            if wrong:
                raise InputError(f"{lower} must be below {higher}. Check the values and units.")


_PLAUSIBLE = {
    "critical_pressure": (1e5, 1e9),
    "molar_mass": (1e-3, 1.5),
    "latent_heat": (3e3, 3e7),
    "surface_tension": (0, 0.6),
    "liquid_density": (20, 2e4),
    "liquid_specific_heat": (50, 1e6),
    "liquid_viscosity": (1e-6, 0.05),
    "vapor_viscosity": (1e-7, 1e-3),
    "liquid_conductivity": (1e-3, 10),
}
_ORDERED = (
    ("vapor_density", "liquid_density"),
    ("vapor_viscosity", "liquid_viscosity"),
    ("pressure", "critical_pressure"),
)
