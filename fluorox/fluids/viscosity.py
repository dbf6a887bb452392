"""A lubricant's viscosity against temperature, and the viscosity of its mixtures."""

from dataclasses import dataclass
from typing import Annotated, Any

import numpy as np
from numpy.typing import ArrayLike

from fluorox.core.errors import InputError, TooFewRows
from fluorox.core.result import Result
from fluorox.fluids.density import check_liquid_temperature
from fluorox.stats.arrays import (
    BoolArray,
    FloatArray,
    columns_of,
    complete_rows,
    name_rows,
    refuse,
    require_fraction,
    require_positive,
)
from fluorox.stats.outliers import find_outliers
from fluorox.stats.regression import fit_linear
from fluorox.stats.uncertain import Quantity, Uncertain, as_uncertain, value_of

OIL_VISCOSITY = "lubricant viscosity"
_GRADE_K = 313.15  # at which oils are graded
_THICKEST_M2_S = 0.5


@dataclass(frozen=True, eq=False)
class ViscosityCurve:
    """ν = reference · exp(activation · (1/T − 1/reference_temperature)); NISTIR 5144, Eq. 3.

    With no activation temperature, ν is known at the reference temperature only.
    """

    reference: Annotated[Uncertain, "m2/s"]
    reference_temperature: Annotated[float, "K"]
    activation: Annotated[Uncertain | None, "K"] = None
    temperature_range: Annotated[tuple[float, float] | None, "K"] = None

    def at(self, temperature_K: Quantity) -> Uncertain:
        """Kinematic viscosity, in m²/s."""
        coldness = 1 / as_uncertain(temperature_K) - 1 / self.reference_temperature
        return self.reference * np.exp((self.activation or 0.0) * coldness)


@dataclass(frozen=True, eq=False, repr=False)
class ViscosityFit(Result):
    curve: ViscosityCurve
    relative_residual_sd: float
    temperature: Annotated[FloatArray, "K"]
    kinematic_viscosity: Annotated[FloatArray, "m2/s"]
    used: BoolArray
    warnings: tuple[str, ...]

    def summary(self) -> dict[str, Any]:
        return {
            f"viscosity at {_GRADE_K} K (mm²/s)": self.curve.at(_GRADE_K) * 1e6,
            "activation temperature (K)": self.curve.activation,
            "residual s.d. (%)": 100 * self.relative_residual_sd,
            "readings used": f"{self.used.sum()} of {self.used.size}",
        }

    def _columns(self) -> dict[str, Any]:
        return {
            "temperature_K": self.temperature,
            "kinematic_viscosity_m2_s": self.kinematic_viscosity,
            "fitted{}_m2_s": self.curve.at(self.temperature),
            "used": self.used,
        }


def fit_viscosity(temperature_K: ArrayLike, kinematic_viscosity_m2_s: ArrayLike) -> ViscosityFit:
    r"""Fit a lubricant's kinematic viscosity against temperature.

    Rows with a missing value are skipped, and outliers kept. The warnings name both.

    Parameters
    ----------
    temperature_K : array_like
        In K.
    kinematic_viscosity_m2_s : array_like
        In m²/s; 1 cSt is 1e-6 m²/s.

    Returns
    -------
    ViscosityFit
        Its ``curve`` has ``activation``, B in K, and ``at(temperature_K)``, in m²/s.

    Notes
    -----
    ln ν is fitted as a straight line in 1/T, so each reading has the same relative error:

    .. math:: \nu = \nu_0 \exp\left(B \left(1/T - 1/T_0\right)\right)

    References
    ----------
    M. A. Kedzierski and M. P. Kaul, NISTIR 5144 (1993), Eq. 3.

    Examples
    --------
    Rounded values of that report's proprietary ester, which has 100 mm²/s at 313.15 K:

    >>> from fluorox.fluids import fit_viscosity
    >>> fit = fit_viscosity([290, 300, 320, 340], [294e-6, 181e-6, 74.9e-6, 34.4e-6])
    >>> print(f"{fit.curve.at(313.15).value * 1e6:.0f} mm²/s")
    100 mm²/s
    """
    temperature, viscosity = columns_of(
        temperature_K=temperature_K, kinematic_viscosity_m2_s=kinematic_viscosity_m2_s
    )
    check_liquid_temperature(temperature)
    require_positive(viscosity, "the viscosity")
    refuse(
        viscosity > _THICKEST_M2_S,
        viscosity,
        lambda v: f"{v:g} m²/s is no liquid's viscosity. If it is in mm²/s, that is {v / 1e6:g}.",
    )
    used, warnings = complete_rows(temperature, viscosity)
    if np.unique(temperature[used]).size < 2:
        raise TooFewRows("too few points: a viscosity curve needs two temperatures or more.")

    # About this temperature the two parameters are uncorrelated, which keeps records simple.
    pivot = float(1 / np.mean(1 / temperature[used]))
    design = np.vander(1 / temperature[used] - 1 / pivot, 2, increasing=True)
    fit = fit_linear(design, np.log(viscosity[used]), OIL_VISCOSITY)
    outlier = np.zeros(used.size, dtype=bool)
    outlier[used] = find_outliers(design, np.log(viscosity[used]))
    if outlier.any():
        warnings.add("outliers", f"Far from the curve, and kept: {name_rows(outlier)}.")
    level, activation = fit.parameters
    if activation.value <= 0:
        raise InputError("the viscosity does not fall as the oil warms. Check the columns.")
    span = float(temperature[used].min()), float(temperature[used].max())
    curve = ViscosityCurve(as_uncertain(np.exp(level)), pivot, activation, span)
    return ViscosityFit(curve, fit.residual_sd, temperature, viscosity, used, tuple(warnings))


def mixed_viscosity(
    mass_fraction: Quantity, oil_viscosity: Quantity, refrigerant_viscosity: Quantity
) -> Uncertain:
    r"""Dynamic viscosity of a liquid refrigerant with oil in it.

    Parameters
    ----------
    mass_fraction : array_like or Uncertain
        The oil's share of the mass, x.
    oil_viscosity, refrigerant_viscosity : array_like or Uncertain
        Dynamic viscosities, in Pa s, or both in another unit.

    Returns
    -------
    Uncertain
        In the same unit. The rule's own error is not counted.

    Notes
    -----
    .. math:: \ln \mu = x \ln \mu_\mathrm{oil} + (1 - x) \ln \mu_\mathrm{ref}

    References
    ----------
    M. A. Kedzierski and M. P. Kaul, NISTIR 5144 (1993), Eq. 4.

    Examples
    --------
    Equal masses give the geometric mean:

    >>> from fluorox.fluids import mixed_viscosity
    >>> print(mixed_viscosity(0.5, 0.1, 0.00025).value.round(6))
    0.005
    """
    require_fraction(value_of(mass_fraction), "the mass fraction")
    require_positive(value_of(oil_viscosity), "the oil's viscosity")
    require_positive(value_of(refrigerant_viscosity), "the refrigerant's viscosity")
    refrigerant = as_uncertain(refrigerant_viscosity)
    return refrigerant * (oil_viscosity / refrigerant) ** mass_fraction
