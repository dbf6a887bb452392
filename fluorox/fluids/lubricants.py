"""What is known of a lubricant."""

from dataclasses import dataclass
from typing import Annotated

import numpy as np
from numpy.typing import ArrayLike

from fluorox.core.notices import Notice, Remedy
from fluorox.core.ranges import warn
from fluorox.fluids.density import DensityLine, check_liquid_temperature
from fluorox.fluids.nanolubricants import Particles
from fluorox.fluids.refrigerants.catalogue import MissingProperty
from fluorox.fluids.viscosity import ViscosityCurve
from fluorox.stats.arrays import floats, require_fraction, require_positive
from fluorox.stats.uncertain import Quantity, Uncertain, as_uncertain, value_of

_RANGE_MARGIN_K = 10.0
_SAME_TEMPERATURE_K = 0.2


@dataclass(frozen=True, eq=False)
class Absorbance:
    """The oil's absorbance in one mixture, as measured in a cuvette.

    Parameters
    ----------
    value : Uncertain
        Decadic absorbance, less that of the refrigerant and the cuvette.
    mass_fraction : float
        The oil's share of the sample's mass.
    temperature : float
        Of the sample, in K.
    path : float
        The light's path through the cuvette, in m.
    wavelength_nm : float, optional
        In nm. If stated, it must be the excitation wavelength of a calibration that it is used
        with.

    See Also
    --------
    fluorox.fluorescence.absorption_ratio : Scales it to a test mixture and a gap.

    Examples
    --------
    >>> from fluorox.fluids import Absorbance
    >>> from fluorox.stats import measured
    >>> value = measured(0.126, 0.002, "absorbance")
    >>> sample = Absorbance(value, mass_fraction=0.071, temperature=297.6, path=0.01)
    """

    value: Annotated[Uncertain, "1"]
    mass_fraction: float
    temperature: Annotated[float, "K"]
    path: Annotated[float, "m"]
    wavelength_nm: Annotated[float | None, "nm"] = None

    def __post_init__(self) -> None:
        require_fraction(self.mass_fraction, "the sample's mass fraction")
        require_positive(self.mass_fraction, "the sample's mass fraction")
        require_positive(self.path, "the cuvette's path, in m,")


@dataclass(frozen=True, eq=False)
class DensityParabola:
    """ρ = line + curvature · T², with T in K (NISTIR 5144, Eq. 2)."""

    line: DensityLine
    curvature: Annotated[float, "kg/(m3 K2)"]

    def at(self, temperature_K: Quantity) -> Uncertain:
        return self.line.at(temperature_K) + self.curvature * as_uncertain(temperature_K) ** 2


@dataclass(frozen=True, eq=False)
class SurfaceTension:
    """The neat oil's surface tension against air, at the one temperature it was measured at."""

    value: Annotated[Uncertain, "N/m"]
    temperature: Annotated[float, "K"]


@dataclass(frozen=True, eq=False)
class Lubricant:
    """What is known of a lubricant. Get one from `fluorox.io.load_lubricant`, or from your fits.

    What is not known is None, and a method that needs it raises `fluorox.InputError`.

    Parameters
    ----------
    name : str
        What results call it.
    density_line : DensityLine, optional
        The ``line`` of `fit_density`.
    beta : Uncertain, optional
        The temperature coefficient of its fluorescence, in 1/K.
    absorbance : Absorbance, optional
        At the excitation wavelength.
    source : str, optional
        Where the figures come from.
    density_parabola : DensityParabola, optional
        A ``line`` and a ``curvature``, in kg/(m³ K²). It serves where there is no `density_line`.
    viscosity_curve : ViscosityCurve, optional
        The ``curve`` of `fit_viscosity`.
    surface_tension : SurfaceTension, optional
        A ``value`` in N/m, at one ``temperature`` in K.
    particles : Particles, optional
        A nanolubricant's ``material``, ``mass_fraction``, ``volume_fraction`` and ``diameter`` in
        m.

    Examples
    --------
    >>> from fluorox.fluids import Lubricant, fit_density
    >>> fit = fit_density([280, 290, 300, 310], [988.1, 979.9, 971.9, 964.1])
    >>> oil = Lubricant("my oil", density_line=fit.line)
    >>> print(f"{oil.density(295).value:.1f} kg/m³")
    976.0 kg/m³
    """

    name: str
    density_line: DensityLine | None = None
    beta: Annotated[Uncertain | None, "1/K"] = None
    absorbance: Absorbance | None = None
    source: str = ""
    density_parabola: DensityParabola | None = None  # serves where there is no line
    viscosity_curve: ViscosityCurve | None = None
    surface_tension: SurfaceTension | None = None
    particles: Particles | None = None

    def density(self, temperature_K: Quantity) -> Uncertain:
        """Density of the liquid, in kg/m³."""
        curve = self.density_line or self.density_parabola
        if curve is None:
            raise self.lacks(
                "density", "Add a [density] table to its record; `fluorox density` writes one."
            )
        return curve.at(temperature_K)

    def kinematic_viscosity(self, temperature_K: Quantity) -> Uncertain:
        """Kinematic viscosity, in m²/s."""
        curve, temperature = self.viscosity_curve, value_of(temperature_K)
        if curve is None:
            raise self.lacks("viscosity", "Add a [viscosity] table to its record.")
        check_liquid_temperature(temperature)
        known = curve.reference_temperature
        if curve.activation is None and np.any(abs(temperature - known) > _SAME_TEMPERATURE_K):
            raise self.lacks(
                f"viscosity except at {known:g} K", "Add activation_K to its [viscosity] table."
            )
        low, high = curve.temperature_range or (0, np.inf)
        if np.any((temperature < low) | (temperature > high)):
            warn(
                f"The viscosity of {self.name} is extrapolated beyond {low:g} to {high:g} K.",
                "viscosity_extrapolated",
            )
        return curve.at(temperature_K)

    def viscosity(self, temperature_K: Quantity) -> Uncertain:
        """Dynamic viscosity, in Pa s."""
        return self.kinematic_viscosity(temperature_K) * self.density(temperature_K)

    def range_warnings(self, temperature_K: ArrayLike) -> list[str]:
        """A warning if the density is needed well outside the temperatures it was measured at."""
        line = self.density_line or (self.density_parabola.line if self.density_parabola else None)
        if line is None or line.temperature_range is None:
            return []
        low, high = line.temperature_range
        temperature = floats(temperature_K)
        if np.any((temperature < low - _RANGE_MARGIN_K) | (temperature > high + _RANGE_MARGIN_K)):
            return [
                Notice(
                    "density_extrapolated",
                    f"The density of {self.name} was measured from {low:g} to {high:g} K, and is "
                    f"extrapolated here by more than {_RANGE_MARGIN_K:g} K.",
                )
            ]
        return []

    def lacks(self, what: str, remedy: str, settings: Remedy = None) -> MissingProperty:
        """The error to raise for a property that the record does not hold."""
        return MissingProperty(
            f"the lubricant {self.name} has no {what}. {remedy}", remedy=settings
        )
