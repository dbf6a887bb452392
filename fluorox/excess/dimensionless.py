"""Dimensionless Γ: a group of properties over Γ is a constant (NISTIR 7051, Eqs. 4 and 5)."""

from dataclasses import dataclass, field
from typing import Annotated, Any

import numpy as np

from fluorox.core.errors import InputError
from fluorox.core.notices import Notices, note
from fluorox.core.ranges import keeps_warnings
from fluorox.core.result import Result
from fluorox.excess.conditions import tested_ranges
from fluorox.excess.surface_density import ExcessLayer
from fluorox.fluids.mixtures import FluidPair
from fluorox.stats.arrays import BoolArray, FloatArray, IntArray, name_rows
from fluorox.stats.scatter import regressed_with_scatter
from fluorox.stats.uncertain import Quantity, Uncertain, as_uncertain, stack

# Exponents of the mass fraction and of the reduced pressure.
EXPONENTS = {4: (1.0, 0.0), 5: (1.8, 1.0)}
# An exponent is fitted only if its quantity varies by at least this factor.
_LEAST_SPAN = 1.5


@dataclass(frozen=True, eq=False, repr=False)
class DimensionlessFit(Result):
    """Γ = group / constant."""

    constant: Annotated[Uncertain, "1"]
    equation: int
    mass_fraction_exponent: Annotated[Uncertain, "1"]
    pressure_exponent: Annotated[Uncertain, "1"]
    residual_sd: Annotated[float, "kg/m2"]
    mass_fraction: FloatArray
    group: Annotated[FloatArray, "kg/m2"]
    gamma: Annotated[FloatArray, "kg/m2"]
    used: BoolArray
    warnings: tuple[str, ...]
    tested: dict[str, tuple[float, float]] = field(default_factory=dict)  # see `conditions`

    def summary(self) -> dict[str, Any]:
        return {
            f"dimensionless Γ (Eq. {self.equation})": self.constant,
            "exponent of the mass fraction": self.mass_fraction_exponent,
            "exponent of the reduced pressure": self.pressure_exponent,
            "residual s.d. (kg/m²)": self.residual_sd,
        }

    def _columns(self) -> dict[str, Any]:
        return {
            "mass_fraction": self.mass_fraction,
            "group_kg_m2": self.group,
            "gamma_kg_m2": self.gamma,
            "used": self.used,
        }


def property_group(
    fluids: FluidPair,
    mass_fraction: Quantity,
    temperature_K: Quantity,
    superheat_K: Quantity,
    exponents: tuple[Quantity, Quantity] = EXPONENTS[5],
) -> Uncertain:
    """(ρ_L − c) x^m T σ P_r^n / ((1 − x) ρ_L h_fg ΔT), in kg/m².

    σ, h_fg and P_r are the pure refrigerant's.
    """
    x, refrigerant = as_uncertain(mass_fraction), fluids.refrigerant
    oil_share = 1 - fluids.concentration(x, temperature_K) / fluids.lubricant.density(temperature_K)
    capillary = refrigerant.saturated("surface_tension", temperature_K) * temperature_K
    capillary = capillary / refrigerant.saturated("latent_heat", temperature_K) / superheat_K
    pressure = _reduced_pressure(fluids, temperature_K)
    return oil_share * capillary * x ** exponents[0] / (1 - x) * pressure ** exponents[1]


@keeps_warnings
def fit_dimensionless(
    *layers: ExcessLayer,
    equation: int = 5,
    fit_exponents: bool = False,
    drop_outliers: bool = False,
) -> DimensionlessFit:
    r"""Fit the constant of the dimensionless Γ, to one study or to several of different fluids.

    Parameters
    ----------
    *layers : ExcessLayer
        From `excess_layer`. Their Γ by Eq. 3 is used.
    equation : {4, 5}, default 5
        Eq. 5 has m = 1.8 and n = 1; Eq. 4 has m = 1 and n = 0.
    fit_exponents : bool, default False
        Whether to fit m and n too, each only if its quantity spans a factor of 1.5.
    drop_outliers : bool, default False
        Whether to leave out the readings that are flagged ``outlier``.

    Returns
    -------
    DimensionlessFit
        The ``constant``, ``mass_fraction_exponent``, ``pressure_exponent``, and ``residual_sd`` in
        kg/m². `predict_excess` takes it.

    Notes
    -----
    .. math:: \frac{(\rho_L - c)\, x^m \, T_b \, \sigma P_r^n}
              {(1 - x)\, \rho_L \, h_{fg} \, \Delta T_s \, \Gamma} = \mathrm{constant}

    σ, h_fg and the reduced pressure are the pure refrigerant's. Γ is regressed on the rest through
    the origin, because the rows' own ratios blow up near Γ = 0.

    References
    ----------
    M. A. Kedzierski, NISTIR 7051 (2003), Eqs. 4 and 5.

    Examples
    --------
    The report gives (2.8 ± 0.2)e-10, from these readings and from R123 data that it does not list:

    >>> from fluorox.excess import fit_dimensionless
    >>> from fluorox.study import example_folder, excess_from_file
    >>> readings = example_folder("nistir7051") / "excess_readings.csv"
    >>> layer = excess_from_file(readings, "nistir7051").layer
    >>> print(f"{fit_dimensionless(layer).constant.value:.1e}")
    2.6e-10
    """
    if equation not in EXPONENTS:
        raise InputError(f"there is no dimensionless Eq. {equation}. Use 4 or 5.")
    gamma = _joined([layer.gamma for layer in layers])
    x = np.concatenate([layer.readings.mass_fraction.value for layer in layers])
    pressure = np.concatenate(
        [
            _reduced_pressure(layer.fluids, layer.readings.temperature.value).value
            for layer in layers
        ]
    )
    with np.errstate(all="ignore"):
        group = _joined([_group_of(layer, EXPONENTS[equation]) for layer in layers])

    warnings = Notices()
    used = np.isfinite(gamma.value) & np.isfinite(group.value) & (group.value > 0)
    unheated = np.isfinite(gamma.value) & ~used
    if unheated.any():
        warnings.note(
            "no_superheat",
            f"Not in the dimensionless fit, for want of superheat: {name_rows(unheated)}.",
        )
    outlier = np.concatenate([layer.flagged("outlier") for layer in layers])
    if drop_outliers and outlier.any():
        used &= ~outlier
        warnings.note(
            "left_out", f"Dropped from the dimensionless fit on request: {name_rows(outlier)}."
        )
    if used.sum() < 2 or group.value[used] @ gamma.value[used] <= 0:
        raise InputError(
            "the dimensionless Γ needs two readings or more, and a positive Γ overall."
        )

    day = _days(layers)
    logs = np.log([x[used], pressure[used]])
    free = (np.ptp(logs, axis=1) >= np.log(_LEAST_SPAN)) & fit_exponents
    if fit_exponents:
        names = np.array(["mass fraction", "reduced pressure"])[~free]
        warnings += [
            note(
                "exponent_fixed",
                f"The {name} hardly varies, so its exponent keeps its published value.",
            )
            for name in names
        ]
    estimates, residual_sd = _regress(gamma[used], group[used], logs[free], day[used])
    if 1 < np.unique(day[used]).size <= len(estimates):
        warnings.add(
            "too_few_days",
            "There are no more days than the dimensionless fit has parameters, so the scatter "
            "between days is not in its uncertainty.",
        )
    shifts = estimates[1:].combined(np.eye(2)[:, free]) if free.any() else Uncertain([0.0, 0.0])
    exponents = shifts + np.array(EXPONENTS[equation])
    with np.errstate(all="ignore"):
        fitted_group = group.value * x ** shifts.value[0] * pressure ** shifts.value[1]
    return DimensionlessFit(
        np.exp(-estimates[0]),
        equation,
        exponents[0],
        exponents[1],
        residual_sd,
        x,
        fitted_group,
        gamma.value,
        used,
        tuple(warnings),
        tested_ranges(layers, used),
    )


def _days(layers: tuple[ExcessLayer, ...]) -> IntArray:
    """A number for each day of each study. A reading whose day is not known has its own."""
    numbers, first = [], 0
    for layer in layers:
        day, count = layer.readings.day, len(layer.gamma)
        own = np.arange(count) if day is None else np.unique(day, return_inverse=True)[1]
        numbers.append(first + own)
        first += count
    return np.concatenate(numbers)


def _regress(
    gamma: Uncertain, group: Uncertain, logs: FloatArray, day: IntArray
) -> tuple[Uncertain, float]:
    """Fit Γ = group · exp(a + b · logs). Returns (a, b…) and the residual s.d."""
    terms = np.column_stack([np.ones(len(gamma)), *logs])
    estimates = np.zeros(terms.shape[1])
    estimates[0] = np.log(group.value @ gamma.value / (group.value @ group.value))
    if logs.size:
        from scipy.optimize import least_squares

        estimates = least_squares(
            lambda p: group.value * np.exp(terms @ p) - gamma.value, estimates
        ).x
    scale = np.exp(terms @ estimates)
    residuals = gamma - group * scale
    jacobian = terms * (group.value * scale)[:, None]
    return (
        estimates + regressed_with_scatter(jacobian, residuals, day),
        float(np.sqrt(residuals.value @ residuals.value / (len(gamma) - estimates.size))),
    )


def _group_of(layer: ExcessLayer, exponents: tuple[float, float]) -> Uncertain:
    readings = layer.readings
    return property_group(
        layer.fluids, readings.mass_fraction, readings.temperature, readings.superheat, exponents
    )


def _reduced_pressure(fluids: FluidPair, temperature_K: Quantity) -> Uncertain:
    return (
        fluids.refrigerant.saturated("pressure", temperature_K)
        / fluids.refrigerant.critical_pressure
    )


def _joined(parts: list[Uncertain]) -> Uncertain:
    return parts[0] if len(parts) == 1 else stack(parts)
