"""A calibration read backward: the concentration of an unknown from its intensity."""

from dataclasses import dataclass
from typing import Annotated, Any

import numpy as np

from fluorox.core.errors import needs
from fluorox.core.notices import Notice, about
from fluorox.core.result import Result
from fluorox.fluids.mixtures import FluidPair
from fluorox.fluorescence.calibration.beer_lambert import concentration_at
from fluorox.fluorescence.calibration.checks import SIGNIFICANT
from fluorox.fluorescence.calibration.curve import OF_THE_CALIBRATION, Calibration, Optics
from fluorox.fluorescence.calibration.limits import detection_limits
from fluorox.fluorescence.temperature import correct_intensity, known_beta
from fluorox.stats.arrays import BoolArray, name_rows, refuse
from fluorox.stats.uncertain import Quantity, Uncertain, as_uncertain

_LARGEST_INTENSITY = 1e30
_NEIGHBOURS = 8
_MEANINGS = {
    "saturated": "The intensity is beyond all that the curve reaches, so there is no answer",
    "near_saturation": "The curve is so flat there that the interval has no true upper end",
    "outside_calibration": "The result is outside the calibrated range, so it is extrapolated",
    "above_pure_lubricant": "Pure lubricant would read less, so there is no mass fraction",
    "undetected": "The reading is below the decision limit, so it cannot be told from a blank",
    "rough": "The result does not reach the quantification limit",
}


@dataclass(frozen=True, eq=False, repr=False)
class Concentration(Result):
    """`flags` has, for each intensity, the reasons to doubt its interval.

    `detected` and `quantified` say whether it is above the decision and the quantification limit.
    `mass_fraction` is None for a dye.
    """

    intensity: Uncertain  # at the calibration's temperature
    concentration: Uncertain
    mass_fraction: Annotated[Uncertain | None, "1"]
    flags: tuple[tuple[str, ...], ...]
    detected: BoolArray
    quantified: BoolArray
    calibration: Calibration
    warnings: tuple[str, ...]

    def summary(self) -> dict[str, Any]:
        unit = self.calibration.concentration_unit
        rows = {f"concentration ({unit})" if unit else "concentration": self.concentration}
        if self.mass_fraction is not None:
            rows["lubricant mass fraction"] = self.mass_fraction
        return rows

    def _columns(self) -> dict[str, Any]:
        columns = {"intensity": self.intensity.value, "concentration": self.concentration}
        if self.mass_fraction is not None:
            columns["mass_fraction"] = self.mass_fraction
        return columns | {"flags": [" ".join(names) for names in self.flags]}


def concentration_from_intensity(
    calibration: Calibration,
    intensity: Quantity,
    *,
    replicates: int = 1,
    temperature_K: float | None = None,
    beta_per_K: Quantity | None = None,
    optics: Optics | None = None,
) -> Concentration:
    r"""The concentration of an unknown, from its intensity and a calibration.

    Parameters
    ----------
    calibration : Calibration
        Made with the same instrument and settings.
    intensity : array_like or Uncertain
        One unknown or several, in the calibration's unit.
    replicates : int, default 1
        Of how many readings each intensity is the mean.
    temperature_K : float, optional
        The sample's, in K. The reading is brought to the calibration's temperature by β, and the
        concentration is that at the calibration's.
    beta_per_K : float or Uncertain, optional
        For `temperature_K`, in 1/K. The default is the lubricant's.
    optics : Optics, optional
        How the unknown was read. It is refused if that is not as calibrated.

    Returns
    -------
    Concentration
        The ``concentration`` in the calibration's unit, NaN where the curve never gets so high, and
        a lubricant's ``mass_fraction``. For each intensity, ``flags`` has the reasons to doubt its
        interval, and ``detected`` and ``quantified`` say whether it is above the decision and the
        quantification limit.

    Notes
    -----
    .. math:: c = -\frac{1}{k} \log_{10}\left(1 - \frac{F - F_0}{A}\right)

    The uncertainty holds that of the curve, the scatter of a reading about it, and any that
    `intensity` carries.

    Examples
    --------
    With A = 100 and k = 0.1 L/mg, a reading of 50 means 10 log₁₀ 2 = 3.01 mg/L:

    >>> from fluorox.fluorescence import calibrate, concentration_from_intensity
    >>> calibration = calibrate([1, 2, 4, 6, 8, 10], [20.6, 36.9, 60.2, 74.9, 84.2, 90.0])
    >>> unknown = concentration_from_intensity(calibration, 50)
    >>> print(unknown.concentration.value.round(2), unknown.quantified)
    3.01 True
    """
    calibration.optics.require_match(optics or Optics())
    limits = detection_limits(calibration, replicates=replicates)
    f = as_uncertain(intensity)
    refuse(np.abs(f.value) > _LARGEST_INTENSITY, f.value, lambda v: f"{v:g} is no intensity.")
    if temperature_K is not None:
        f = _at_calibration_temperature(calibration, f, temperature_K, beta_per_K)
    elif beta_per_K is not None:
        raise needs("β is used only with the sample's temperature. Give that too.", "temperature_K")

    slope, k = calibration.parameters.value[:2]
    signal = f.value - calibration.offset.value
    c = concentration_at(signal, slope, k)
    known = np.nan_to_num(c)
    miss = f - calibration.new_reading(known, replicates)
    concentration = ((miss - miss.value) / calibration.slope(known) + known).where(np.isfinite(c))

    fraction, too_rich = None, np.zeros(c.shape, dtype=bool)
    if calibration.fluids is not None and calibration.temperature is not None:
        fraction = _mass_fraction(concentration, calibration.fluids, calibration.temperature)
        too_rich = np.isfinite(c) & ~(fraction.value - fraction.U95 <= 1)
        fraction = fraction.where(~too_rich)
    low, high = calibration.concentration_range
    saturated = np.isnan(c) & ~np.isnan(signal)
    raised = {
        "saturated": saturated,
        "near_saturation": np.isfinite(c) & np.isnan(concentration_at(signal + miss.U95, slope, k)),
        "outside_calibration": saturated | (c < low - 1e-9 * high) | (c > high + 1e-9 * high),
        "above_pure_lubricant": too_rich,
    }
    detected = f.value > limits.decision_intensity
    quantified = c >= (np.inf if limits.quantification is None else limits.quantification)
    weak = {
        "undetected": np.isfinite(c) & ~detected,
        "rough": np.isfinite(c) & detected & ~quantified,
    }
    warnings: list[str] = [
        Notice(name, f"{_MEANINGS[name]}{f': {name_rows(rows)}' if c.ndim else ''}.")
        for name, rows in (raised | weak).items()
        if rows.any()
    ]
    flags = tuple(
        tuple(name for name, is_raised in zip(raised, row, strict=True) if is_raised)
        for row in zip(*map(np.ravel, raised.values()), strict=True)
    )
    if np.isfinite(c).any():
        warnings += _scatter_warnings(calibration, float(np.nanmedian(c)))
    warnings += about(OF_THE_CALIBRATION, calibration.warnings)
    return Concentration(
        f, concentration, fraction, flags, detected, quantified, calibration, tuple(warnings)
    )


def _scatter_warnings(calibration: Calibration, concentration: float) -> list[str]:
    """A warning if the readings near a concentration scatter much more or less than is assumed."""
    from scipy.special import chdtr

    readings = calibration.readings
    if readings is None or calibration.n_used < 2 * _NEIGHBOURS or not calibration.residual_sd:
        return []
    rows = np.flatnonzero(readings.used & ~(readings.outlier & (calibration.scatter is not None)))
    order = np.argsort(np.abs(readings.concentration[rows] - concentration))
    near = rows[order[: max(_NEIGHBOURS, rows.size // 5)]]
    residuals = readings.intensity[near] - calibration.intensity(readings.concentration[near]).value
    squares = np.sum((residuals / readings.sd[near]) ** 2)
    if abs(chdtr(near.size, squares) - 0.5) < (1 - SIGNIFICANT) / 2:
        return []
    ratio = np.sqrt(squares / near.size)
    return [
        Notice(
            "uneven_scatter",
            f"The {near.size} calibration readings nearest to this scatter {ratio:.2g} times "
            "as much as "
            f"is assumed, so the interval is too {'narrow' if ratio > 1 else 'wide'}. Calibrate "
            "over a shorter range, or weight the fit by each reading's own s.d.",
        )
    ]


def _at_calibration_temperature(
    calibration: Calibration, intensity: Uncertain, temperature_K: float, beta: Quantity | None
) -> Uncertain:
    if calibration.temperature is None:
        raise needs(
            "the calibration states no temperature to correct to. Make it with one, or "
            "leave the sample's temperature out.",
            "correct_to_K",
        )
    if calibration.fluids is not None:
        calibration.fluids.refrigerant.check_temperature(temperature_K)
        beta = known_beta(beta, calibration.fluids.lubricant)
    if beta is None:
        raise needs(
            "correcting a dye's reading for temperature needs its β. Give it.", "beta_per_K"
        )
    signal = intensity - calibration.offset
    return calibration.offset + correct_intensity(
        signal, temperature_K, calibration.temperature, beta
    )


def _mass_fraction(concentration: Uncertain, fluids: FluidPair, temperature_K: float) -> Uncertain:
    """The root of c = x (ρ_r + x (ρ_L − ρ_r)). Noise may take it a little past 0 or 1."""
    liquid = fluids.refrigerant.saturated("liquid_density", temperature_K)
    square = liquid**2 + 4 * concentration * (fluids.lubricant.density(temperature_K) - liquid)
    root: Uncertain = square.where(square.value > 0) ** 0.5
    return 2 * concentration / (liquid + root)
