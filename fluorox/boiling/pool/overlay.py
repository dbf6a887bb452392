"""Correlations beside a measured boiling curve, and the fit of a surface's boiling constant."""

from dataclasses import dataclass
from typing import Annotated, Any

import numpy as np
from numpy.typing import ArrayLike

from fluorox.boiling.pool import correlations
from fluorox.boiling.pool.curve import BoilingCurve
from fluorox.core.ranges import collected_warnings
from fluorox.core.result import Result
from fluorox.fluids.refrigerants.catalogue import MissingProperty
from fluorox.fluids.refrigerants.properties import Saturation
from fluorox.stats.arrays import FloatArray, columns_of, complete_rows, require_positive
from fluorox.stats.regression import fit_linear
from fluorox.stats.uncertain import Uncertain, as_uncertain

_POOR_FIT = 0.1


@dataclass(frozen=True, eq=False, repr=False)
class BoilingConstant(Result):
    constant: Annotated[Uncertain, "1"]
    relative_residual_sd: float
    warnings: tuple[str, ...]

    def summary(self) -> dict[str, Any]:
        return {
            "Borishanskii-Minchenko constant E": self.constant,
            "residual s.d. about it (%)": round(100 * self.relative_residual_sd, 1),
        }


@dataclass(frozen=True, eq=False)
class Prediction:
    heat_flux: Annotated[FloatArray, "W/m2"]
    superheat: Annotated[FloatArray, "K"]


@dataclass(frozen=True, eq=False)
class Overlay:
    """What correlations predict for the pure refrigerant, by the correlation's name."""

    predictions: dict[str, Prediction]
    boiling_constant: BoilingConstant | None
    warnings: tuple[str, ...]


def fit_borishanskii_minchenko(
    heat_flux_W_m2: ArrayLike, superheat_K: ArrayLike, fluid: Saturation
) -> BoilingConstant:
    """Fit the constant E of `borishanskii_minchenko` to a surface's measurements.

    Each reading has the same relative error, so E is the geometric mean of the readings' own.

    Parameters
    ----------
    heat_flux_W_m2 : array_like
        In W/m².
    superheat_K : array_like
        In K.
    fluid : Saturation
        From `fluorox.fluids.saturation`.

    Returns
    -------
    BoilingConstant
        The ``constant``, and the readings' ``relative_residual_sd`` about it.

    Examples
    --------
    Synthetic readings that scatter by 2 % about E = 5e-4:

    >>> import numpy as np
    >>> from fluorox.boiling import borishanskii_minchenko, fit_borishanskii_minchenko
    >>> from fluorox.fluids import saturation
    >>> fluid, flux = saturation("R134a", 277.6), np.array([10e3, 30e3, 60e3])
    >>> superheat = flux / borishanskii_minchenko(flux, fluid, 5e-4) * [1.02, 1.0, 0.98]
    >>> print(f"{fit_borishanskii_minchenko(flux, superheat, fluid).constant.value:.1e}")
    5.0e-04
    """
    flux, superheat = columns_of(heat_flux_W_m2=heat_flux_W_m2, superheat_K=superheat_K)
    require_positive(flux, "the heat flux")
    require_positive(superheat, "the superheat")
    used, warnings = complete_rows(flux, superheat)
    with collected_warnings() as outside:
        each = flux / superheat / correlations.borishanskii_minchenko(flux, fluid, 1.0)
    fit = fit_linear(np.ones((used.sum(), 1)), np.log(each[used]), "boiling constant")
    if fit.residual_sd > _POOR_FIT:
        warnings.note(
            "rough_constant",
            f"The readings lie about {100 * fit.residual_sd:.0f} % from Borishanskii-Minchenko "
            "with any constant, so E describes only their average.",
        )
    constant = as_uncertain(np.exp(fit.parameters[0]))
    return BoilingConstant(constant, fit.residual_sd, (*warnings, *outside))


def overlay_for(
    curve: BoilingCurve,
    fluid: Saturation,
    *,
    is_pure: bool,
    roughness_m: float = 1e-6,
    plate_length_m: float | None = None,
) -> Overlay:
    """The correlations over a curve's range. E is fitted to the readings of a pure refrigerant."""
    flux, superheat = np.geomspace(*curve.flux_range, 30), np.linspace(*curve.superheat_range, 30)
    fitted: BoilingConstant | None = None

    def borishanskii_minchenko() -> FloatArray:
        nonlocal fitted
        if not (is_pure and (rows := curve.readings)):
            return correlations.borishanskii_minchenko(flux, fluid)
        fitted = fit_borishanskii_minchenko(
            rows.heat_flux[rows.used], rows.superheat[rows.used], fluid
        )
        return correlations.borishanskii_minchenko(flux, fluid, float(fitted.constant.value))

    def nucleate(coefficient: FloatArray) -> Prediction:
        return Prediction(flux, flux / coefficient)

    def convective(length_m: float) -> Prediction:
        warm = superheat[superheat > 0]
        return Prediction(warm * correlations.natural_convection(warm, fluid, length_m), warm)

    methods = {
        "cooper": lambda: nucleate(correlations.cooper(flux, fluid, roughness_m)),
        "stephan_abdelsalam": lambda: nucleate(correlations.stephan_abdelsalam(flux, fluid)),
        "borishanskii_minchenko": lambda: nucleate(borishanskii_minchenko()),
    }
    if plate_length_m is not None:
        methods["natural_convection"] = lambda: convective(plate_length_m)
    predictions = {}
    with collected_warnings() as warnings:
        for name, predict in methods.items():
            try:
                predictions[name] = predict()
            except MissingProperty as error:
                warnings.append(
                    error.as_warning(
                        "correlation_left_out", f"The correlation {name} is left out: "
                    )
                )
    said = dict.fromkeys([*warnings, *(fitted.warnings if fitted else ())])
    return Overlay(predictions, fitted, tuple(said))
