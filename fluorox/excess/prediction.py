"""Γ, bubble radius and oil per bubble at a new condition (NISTIR 7051, App. J)."""

from dataclasses import dataclass
from typing import Annotated, Any

import numpy as np

from fluorox.core.notices import Notices, as_notice
from fluorox.core.ranges import keeps_warnings
from fluorox.core.result import Result
from fluorox.core.rounding import NO_ANSWER
from fluorox.excess.conditions import PUBLISHED, conditions, extrapolations
from fluorox.excess.dimensionless import EXPONENTS, DimensionlessFit, property_group
from fluorox.fluids.mixtures import FluidPair
from fluorox.fluids.refrigerants.supplied import MissingProperty
from fluorox.stats.arrays import refuse, require_fraction, require_positive
from fluorox.stats.inputs import measured
from fluorox.stats.uncertain import Quantity, Uncertain, as_uncertain, value_of

_ANGSTROM = 1e-10
_PUBLISHED_CONSTANT = measured(2.8e-10, 0.1e-10, "constant of Eq. 5", identity="NISTIR 7051 Eq. 5")
_PUBLISHED_RESIDUAL_SD = 0.1  # kg/m²


@dataclass(frozen=True, eq=False, repr=False)
class ExcessPrediction(Result):
    gamma: Annotated[Uncertain, "kg/m2"]  # the mean to expect
    reading_sd: Annotated[float, "kg/m2"]  # of single readings about it
    bubble_radius: Annotated[Uncertain, "m"]
    oil_thickness: Annotated[Uncertain, "m"]  # of the disc of oil that a bubble takes away
    oil_mass: Annotated[Uncertain, "kg"]  # of that disc
    warnings: tuple[str, ...]

    def summary(self) -> dict[str, Any]:
        return {
            "Γ (kg/m²)": self.gamma,
            "s.d. of single readings (kg/m²)": self.reading_sd,
            "bubble radius (µm)": _roughly(1e6 * self.bubble_radius),
            "oil on a bubble, thickness (Å)": _roughly(self.oil_thickness / _ANGSTROM),
            "oil on a bubble, mass (kg)": _roughly(self.oil_mass),
        }

    def _columns(self) -> dict[str, Any]:
        columns = np.broadcast_arrays(
            self.gamma.value,
            self.bubble_radius.value,
            self.oil_thickness.value,
            self.oil_mass.value,
        )
        names = ("bubble_radius_m", "oil_thickness_m", "oil_mass_kg")
        return {"gamma{}_kg_m2": self.gamma, **dict(zip(names, columns[1:], strict=True))}


def _roughly(quantity: Uncertain) -> str:
    if np.isnan(quantity.value).all():
        return NO_ANSWER
    return ", ".join(f"about {float(f'{value:.2g}'):g}" for value in quantity.value.flat)


def bubble_radius(fluids: FluidPair, mass_fraction: Quantity, temperature_K: Quantity) -> Uncertain:
    """Radius, in m, of a bubble that carries off the oil that its liquid left (Eq. J.1)."""
    x = as_uncertain(mass_fraction)
    vapor = fluids.refrigerant.saturated("vapor_density", temperature_K)
    return 18.75 * _ANGSTROM * fluids.lubricant.density(temperature_K) * (1 - x) / (x * vapor)


@keeps_warnings
def predict_excess(
    fluids: FluidPair,
    mass_fraction: Quantity,
    temperature_K: Quantity,
    superheat_K: Quantity,
    fit: DimensionlessFit | None = None,
) -> ExcessPrediction:
    """Predict Γ, a bubble's radius and the oil that it takes away, at a new condition.

    A warning names each condition that is far from the data behind the constant. The published one
    rests on R134a and R123 with 0.5 to 2 % oil.

    Parameters
    ----------
    fluids : FluidPair
        The refrigerant and the lubricant.
    mass_fraction : array_like or Uncertain
        The oil's share of the bulk liquid's mass, x.
    temperature_K : array_like or Uncertain
        The saturation temperature, in K.
    superheat_K : array_like or Uncertain
        The wall's temperature less the liquid's, in K.
    fit : DimensionlessFit, optional
        Your own, from `fit_dimensionless`. The default is Eq. 5 with its published 2.8e-10.

    Returns
    -------
    ExcessPrediction
        The mean ``gamma`` and the ``reading_sd`` of single readings, in kg/m²; ``bubble_radius``
        and ``oil_thickness``, in m; ``oil_mass``, in kg. The model's own error is not counted, so
        take the last three as orders of magnitude.

    Notes
    -----
    Γ is the equation of `fit_dimensionless` run backwards. A bubble's radius is 18.75 Å ρ_L (1 − x)
    / (x ρ_v), and its oil is a disc of that radius, 60.58 Å x^0.2 thick.

    References
    ----------
    M. A. Kedzierski, NISTIR 7051 (2003), Eqs. 5, J.1 and J.10.

    Examples
    --------
    At 2 % oil the disc is 60.58 Å × 0.02^0.2 thick:

    >>> from fluorox.excess import predict_excess
    >>> from fluorox.io import load_fluids
    >>> fluids = load_fluids("R134a", "DE589")
    >>> prediction = predict_excess(fluids, 0.02, 277.6, superheat_K=7)
    >>> print(f"{prediction.oil_thickness.value * 1e10:.1f} Å")
    27.7 Å
    >>> print(f"{prediction.gamma.value:.1f} kg/m²")
    0.6 kg/m²
    """
    x = as_uncertain(mass_fraction)
    require_fraction(x.value, "the mass fraction")
    refuse(
        (x.value == 0) | (x.value == 1),
        x.value,
        lambda v: f"the model needs a mixture, and the mass fraction is {v:g}.",
    )
    require_positive(value_of(superheat_K), "the superheat")

    exponents: tuple[Quantity, Quantity] = EXPONENTS[5]
    constant, reading_sd, tested = _PUBLISHED_CONSTANT, _PUBLISHED_RESIDUAL_SD, PUBLISHED
    if fit is not None:
        exponents = fit.mass_fraction_exponent, fit.pressure_exponent
        constant, reading_sd = fit.constant, fit.residual_sd
        fractions = fit.mass_fraction[fit.used]
        # A fit that the first release stored has only these two, so the report's others stand in.
        tested = {
            **PUBLISHED,
            "mass_fraction": (fractions.min(), fractions.max()),
            "gamma": (0.0, fit.gamma[fit.used].max()),
            **fit.tested,
        }
    warnings = Notices(w for w in (fit.warnings if fit else ()) if as_notice(w).level == "warning")
    warnings.note(
        "not_counted",
        "Not counted in the uncertainty: the error of the model itself. The report gives none "
        "for the bubble's radius and oil, so take them as orders of magnitude.",
    )
    warnings += fluids.lubricant.range_warnings(value_of(temperature_K))

    gamma = property_group(fluids, x, temperature_K, superheat_K, exponents) / constant
    asked = conditions(fluids, x, temperature_K, superheat_K) | {"gamma": gamma.value}
    warnings += extrapolations(asked, tested)
    try:
        radius = bubble_radius(fluids, x, temperature_K)
    except MissingProperty as error:
        radius = Uncertain(np.full(gamma.shape, np.nan))
        warnings.append(error.as_warning(error.code, "No bubble radius or oil mass: "))
    thickness = 60.58 * _ANGSTROM * x**0.2  # Eq. J.10
    mass = np.pi * radius**2 * thickness * fluids.lubricant.density(temperature_K)
    return ExcessPrediction(gamma, reading_sd, radius, thickness, mass, tuple(warnings))
