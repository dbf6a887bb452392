"""A lubricant's density as a straight line in temperature, and its fit to pycnometer readings."""

from dataclasses import dataclass
from typing import Annotated, Any

import numpy as np
from numpy.typing import ArrayLike

from fluorox.core.errors import TooFewRows
from fluorox.core.notices import Setting
from fluorox.core.result import Result
from fluorox.stats.arrays import (
    BoolArray,
    FloatArray,
    columns_of,
    complete_rows,
    labels_of,
    name_rows,
    refuse,
)
from fluorox.stats.inputs import measured
from fluorox.stats.outliers import find_outliers
from fluorox.stats.regression import fit_linear
from fluorox.stats.uncertain import Quantity, Uncertain

OIL_DENSITY = "lubricant density"
_PLAUSIBLE_DENSITY = (300.0, 3000.0)
_COLDEST_K = 150.0


@dataclass(frozen=True, eq=False)
class DensityLine:
    """ρ = intercept + slope · T, with T in K."""

    intercept: Annotated[Uncertain, "kg/m3"]
    slope: Annotated[Uncertain, "kg/(m3 K)"]
    temperature_range: Annotated[tuple[float, float] | None, "K"] = None

    def at(self, temperature_K: Quantity) -> Uncertain:
        return self.intercept + self.slope * temperature_K


@dataclass(frozen=True, eq=False, repr=False)
class DensityFit(Result):
    line: DensityLine
    residual_sd: Annotated[float, "kg/m3"]
    covariance_kind: str
    temperature: Annotated[FloatArray, "K"]
    density: Annotated[FloatArray, "kg/m3"]
    used: BoolArray
    warnings: tuple[str, ...]

    def summary(self) -> dict[str, Any]:
        middle = round(float(self.temperature[self.used].mean()))
        return {
            "intercept (kg/m³)": self.line.intercept,
            "slope (kg/m³ per K)": self.line.slope,
            f"density at {middle} K (kg/m³)": self.line.at(middle),
            "residual s.d. (kg/m³)": self.residual_sd,
            "readings used": f"{self.used.sum()} of {self.used.size}",
            "covariance": self.covariance_kind,
        }

    def _columns(self) -> dict[str, Any]:
        return {
            "temperature_K": self.temperature,
            "density_kg_m3": self.density,
            "fitted{}_kg_m3": self.line.at(self.temperature),
            "used": self.used,
        }


def check_liquid_temperature(temperature_K: FloatArray) -> None:
    """Refuse what can only be Celsius in a kelvin column."""
    refuse(
        temperature_K < _COLDEST_K,
        temperature_K,
        lambda v: f"{v:g} K is too cold for an oil. If it is in °C, that is {v + 273.15:g} K.",
    )


def fit_density(
    temperature_K: ArrayLike,
    density_kg_m3: ArrayLike,
    *,
    run: ArrayLike | None = None,
    skip_between_K: tuple[float, float] | None = None,
    volume_relative_u: float = 0.0,
) -> DensityFit:
    """Fit a lubricant's density as a straight line in temperature.

    Rows with a missing value are skipped, and outliers kept. The warnings name both.

    Parameters
    ----------
    temperature_K : array_like
        In K.
    density_kg_m3 : array_like
        In kg/m³.
    run : array_like, optional
        A label for each reading. Those of one run, one filling of the pycnometer, share an error.
    skip_between_K : (float, float), optional
        A range of temperatures to leave out, with its ends, in K.
    volume_relative_u : float, default 0
        Relative standard uncertainty of the pycnometer's volume, which scales the whole line.

    Returns
    -------
    DensityFit
        Its ``line`` has ``intercept`` in kg/m³, ``slope`` in kg/(m³ K), and ``at(temperature_K)``.
        ``residual_sd`` is in kg/m³, and ``used`` says which rows were fitted.

    References
    ----------
    M. A. Kedzierski, NISTIR 7051 (2003), Appendix E.

    Examples
    --------
    >>> from fluorox.fluids import fit_density
    >>> fit = fit_density([280, 290, 300, 310], [988.1, 979.9, 971.9, 964.1])
    >>> print(f"{fit.line.slope.value:.2f} kg/(m³ K), {fit.line.at(295).value:.1f} kg/m³")
    -0.80 kg/(m³ K), 976.0 kg/m³
    """
    temperature, density = columns_of(temperature_K=temperature_K, density_kg_m3=density_kg_m3)
    check_liquid_temperature(temperature)
    low, high = _PLAUSIBLE_DENSITY
    refuse(
        (density < low) | (density > high),
        density,
        lambda v: f"{v:g} kg/m³ is not the density of a liquid lubricant. Check the units.",
    )
    used, warnings = complete_rows(temperature, density)
    if skip_between_K is not None:
        skipped = (temperature >= min(skip_between_K)) & (temperature <= max(skip_between_K))
        used &= ~skipped
        if skipped.any():
            warnings.note(
                "left_out", f"Left out on request, for their temperature: {name_rows(skipped)}."
            )
    if np.unique(temperature[used]).size < 2:
        raise TooFewRows("too few points: a density line needs two temperatures or more.")

    design = np.vander(temperature[used], 2, increasing=True)
    labels = None if run is None else labels_of(run, used.size)[used]
    fit = fit_linear(design, density[used], OIL_DENSITY, run=labels)
    outlier = np.zeros(used.size, dtype=bool)
    outlier[used] = find_outliers(design, density[used])
    if outlier.any():
        warnings.add("outliers", f"Far from the line, and kept: {name_rows(outlier)}.")
    if not volume_relative_u:
        warnings.note(
            "not_counted",
            "Not counted in the uncertainty: the pycnometer's volume.",
            Setting("volume_u_mL"),
        )

    intercept, slope = fit.parameters * measured(1.0, volume_relative_u, "pycnometer volume")
    span = float(temperature[used].min()), float(temperature[used].max())
    return DensityFit(
        DensityLine(intercept, slope, span),
        fit.residual_sd,
        fit.covariance_kind,
        temperature,
        density,
        used,
        (*warnings, *fit.warnings),
    )
