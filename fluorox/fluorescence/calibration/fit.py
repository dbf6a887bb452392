"""Fitting a calibration to readings of a dye, or of a lubricant in a refrigerant."""

from dataclasses import dataclass, replace
from typing import Any, Literal

import numpy as np
from numpy.typing import ArrayLike

from fluorox.core.errors import InputError, TooFewRows
from fluorox.core.notices import Notices, Setting
from fluorox.fluids.mixtures import FluidPair
from fluorox.fluorescence.calibration import beer_lambert
from fluorox.fluorescence.calibration.checks import SIGNIFICANT, LackOfFit, lack_of_fit
from fluorox.fluorescence.calibration.curve import Calibration, CalibrationReadings, Optics
from fluorox.fluorescence.temperature import correct_intensity, known_beta
from fluorox.stats.arrays import (
    BoolArray,
    FloatArray,
    columns_of,
    complete_rows,
    labels_of,
    name_rows,
    require_positive,
)
from fluorox.stats.inputs import correlated
from fluorox.stats.outliers import find_outliers, sway_the_fit
from fluorox.stats.regression import Fit, fit_at_optimum, solution_weights
from fluorox.stats.uncertain import Quantity, Uncertain, as_uncertain, coverage_factor, value_of
from fluorox.stats.variance import GrowingScatter, scatter_and_outliers

CALIBRATION = "calibration"
TEMPERATURE_SPREAD_K = 3.0
_FEW_ASTRAY = 0.02  # so small a share can sway the curve only by being outliers, which is checked


def calibrate(
    concentration: ArrayLike,
    intensity: Quantity,
    *,
    run: ArrayLike | None = None,
    intensity_sd: ArrayLike | None = None,
    model: Literal["curve", "line"] = "curve",
    offset: bool = False,
    drop_outliers: bool = False,
    concentration_unit: str = "",
    optics: Optics | None = None,
    weighted: bool = False,
    _solver: Literal["lmfit", "bisection"] = "lmfit",  # bisection spares a session the import
) -> Calibration:
    r"""Fit the Beer-Lambert-Bougher curve to standards of known concentration.

    It needs no start values. Rows with a missing value are skipped and named.

    Parameters
    ----------
    concentration : array_like
        In any one unit.
    intensity : array_like or Uncertain
        In any one unit. Uncertainty that it carries, as from a correction, passes into the
        parameters.
    run : array_like, optional
        A label for each reading. Those of one run share an error, and the covariance is then
        clustered by run.
    intensity_sd : array_like, optional
        Each reading's s.d., for relative weights; the size of the scatter always comes from the
        residuals. Without it, scatter that grows with the signal is estimated, and counts in the
        covariance, the outliers and every new reading.
    model : {"curve", "line"}, default "curve"
        ``line`` is the limit k = 0.
    offset : bool, default False
        Whether to fit what a blank reads, F₀. Otherwise it is 0.
    drop_outliers : bool, default False
        Whether to fit again without the outliers. They are named either way.
    concentration_unit : str, optional
        The unit's name, for results to show.
    optics : Optics, optional
        The wavelengths, the reference and the gap, to be recorded.
    weighted : bool, default False
        Whether to weight the fit by the estimated growth of the scatter.

    Returns
    -------
    Calibration
        The curve, with its covariance and the readings.

    See Also
    --------
    concentration_from_intensity : Reads the curve backward.

    Notes
    -----
    .. math:: F = F_0 + A \left(1 - 10^{-k c}\right)

    References
    ----------
    M. A. Kedzierski, NISTIR 7051 (2003), Eq. 1.

    Examples
    --------
    Readings of A = 100 and k = 0.1 L/mg, rounded to one decimal:

    >>> from fluorox.fluorescence import calibrate
    >>> intensity = [20.6, 36.9, 60.2, 74.9, 84.2, 90.0]
    >>> calibration = calibrate([1, 2, 4, 6, 8, 10], intensity, concentration_unit="mg/L")
    >>> print(f"A = {calibration.amplitude.value:.0f}, k = {calibration.k.value:.3f}")
    A = 100, k = 0.100
    """
    if model not in ("curve", "line"):
        raise InputError(f"there is no calibration model {model!r}. Use curve or line.")
    free = beer_lambert.free_parameters(model, offset)
    c, f = columns_of(concentration=concentration, intensity=value_of(intensity))
    sd = np.ones(c.size) if intensity_sd is None else columns_of(intensity=f, sd=intensity_sd)[1]
    require_positive(c, "the concentration", allow_zero=True)
    require_positive(sd, "the intensity's s.d.")
    labels = labels_of(run, c.size)
    used, warnings = complete_rows(c, f, sd)

    def fit_rows(rows: BoolArray) -> _CurveFit:
        return _fit(
            c[rows], f[rows], sd[rows], None if run is None else labels[rows], free, _solver
        )

    curve = fit_rows(used)
    outlier, scatter = np.zeros(c.size, dtype=bool), None
    if intensity_sd is None and not curve.exact:
        # A blank that the instrument was zeroed on reads exactly 0, which is no sign of precision.
        free_to_vary = ((c != 0) | (f != 0))[used]
        scatter, outlier[np.flatnonzero(used)[free_to_vary]] = scatter_and_outliers(
            curve.jacobian[free_to_vary],
            curve.fit.residuals[free_to_vary],
            curve.signal(c[used][free_to_vary]),
        )
    elif not curve.exact:
        outlier[used] = find_outliers(curve.jacobian, curve.fit.residuals)
    if scatter and weighted:
        sd = scatter.sd(curve.signal(c))
        curve = fit_rows(used)
    warnings += _scatter_notes(scatter, weighted) if intensity_sd is None else []
    if outlier.any():
        fate = "dropped on request" if drop_outliers else "kept in the fit"
        text = f"Far from the curve, and {fate}: {name_rows(outlier)}."
        if drop_outliers or not sway_the_fit(curve.jacobian, curve.fit.residuals, outlier[used]):
            warnings.note("outliers", text)
        else:
            warnings.add("outliers", text, Setting("drop_outliers", True))
        if drop_outliers:
            used = used & ~outlier
            curve = fit_rows(used)

    inherited = (as_uncertain(intensity)[used] - f[used]) / (sd[used] / curve.sd_scale)
    expected_sd = curve.fit.residual_sd * sd / curve.sd_scale
    residual_sd = float(np.sqrt(np.mean(expected_sd[used] ** 2)))
    parameters, fit_sd = curve.fit.parameters, sd[used] / curve.sd_scale
    if scatter:
        expected_sd = scatter.sd(curve.signal(c))
        if not curve.fit.runs:  # the scatter between runs holds whatever its law
            parameters = _with_scatter(curve, scatter, c[used], fit_sd, outlier[used])
    estimates = parameters + inherited.combined(solution_weights(curve.jacobian))
    misfit = _misfit(curve, c[used], fit_sd, expected_sd[used] if scatter else fit_sd, model)
    calibration = Calibration(
        parameters=estimates.combined(np.eye(3 if offset else 2)[:, free]),
        concentration_range=(float(c[used].min()), float(c[used].max())),
        residual_sd=residual_sd,
        covariance_kind=curve.fit.covariance_kind,
        model=model,
        concentration_unit=concentration_unit,
        optics=optics or Optics(),
        readings=CalibrationReadings(c, f, expected_sd, labels, used, outlier),
        lack_of_fit=None if curve.exact else misfit,
        scatter=scatter,
        weighted=intensity_sd is not None or bool(weighted and scatter),
    )
    warnings += [*curve.fit.warnings, *_shape_warnings(calibration, curve.exact)]
    if not curve.exact:
        warnings += _misfit_warnings(calibration, f[used & (c == 0)])
    return replace(calibration, warnings=tuple(warnings))


def calibrate_mixture(
    mass_fraction: ArrayLike,
    temperature_K: ArrayLike,
    intensity: Quantity,
    fluids: FluidPair,
    *,
    correct_to_K: float | None = None,
    beta_per_K: Quantity | None = None,
    **options: Any,
) -> Calibration:
    """Calibrate a lubricant in a refrigerant, against its concentration in kg/m³.

    Parameters
    ----------
    mass_fraction : array_like
        The oil's share of each jar's liquid, as from `jar_composition`.
    temperature_K : array_like
        Of each reading, in K.
    intensity : array_like or Uncertain
        In any one unit.
    fluids : FluidPair
        Their densities turn a mass fraction into a concentration.
    correct_to_K : float, optional
        First bring each reading to this temperature, in K, by β. As β covers the liquid's expansion
        too, the concentration is then that at this temperature.
    beta_per_K : float or Uncertain, optional
        For `correct_to_K`, in 1/K. The default is the lubricant's.
    **options : dict
        Those of `calibrate`, except ``concentration_unit``.

    Returns
    -------
    Calibration
        With its ``fluids`` and ``temperature``, as `fluorox.excess.excess_layer` needs them.

    Examples
    --------
    The jars of NISTIR 7051, whose Eq. 1 gives 53.3 at 500 kg/m³:

    >>> import pandas as pd
    >>> from fluorox.fluorescence import calibrate_mixture
    >>> from fluorox.study import example_folder
    >>> from fluorox.io import load_fluids
    >>> fluids = load_fluids("R134a", "DE589")
    >>> jars = pd.read_csv(example_folder("nistir7051") / "calibration.csv")
    >>> calibration = calibrate_mixture(
    ...     jars.mass_fraction, jars.temperature_K, jars.intensity, fluids, run=jars.run
    ... )
    >>> print(calibration.intensity(500).value.round(1))
    53.4
    """
    x, temperature, _ = columns_of(
        mass_fraction=mass_fraction, temperature_K=temperature_K, intensity=value_of(intensity)
    )
    concentration = fluids.concentration(x, temperature).value
    if correct_to_K is not None:
        beta = known_beta(beta_per_K, fluids.lubricant)
        concentration = fluids.concentration(x, correct_to_K).value
        intensity = correct_intensity(intensity, temperature, correct_to_K, beta)
    calibration = calibrate(concentration, intensity, concentration_unit="kg/m³", **options)

    warnings = Notices(fluids.lubricant.range_warnings(temperature))
    usual = float(np.nanmedian(temperature)) if correct_to_K is None else correct_to_K
    astray = np.abs(temperature - usual) > TEMPERATURE_SPREAD_K
    if correct_to_K is None and astray.any():
        warnings.add(
            "temperature_spread",
            f"More than {TEMPERATURE_SPREAD_K:g} K from the usual {usual:.1f} K, and not "
            f"corrected for it: {name_rows(astray)}.",
            Setting("correct_to_K"),
            "warning" if astray.sum() > _FEW_ASTRAY * np.isfinite(temperature).sum() else "note",
        )
    return replace(
        calibration, fluids=fluids, temperature=usual, warnings=(*calibration.warnings, *warnings)
    )


@dataclass(frozen=True, eq=False)
class _CurveFit:
    fit: Fit
    jacobian: FloatArray  # weighted, as the residuals are
    sd_scale: float
    exact: bool
    slope: float
    k: float

    def signal(self, concentration: FloatArray) -> FloatArray:
        return beer_lambert.emission(concentration, self.slope, self.k).value


def _with_scatter(
    curve: _CurveFit, scatter: GrowingScatter, c: FloatArray, fit_sd: FloatArray, outlier: BoolArray
) -> Uncertain:
    """The parameters, with the covariance that they have if the readings scatter by this law."""
    weights, signal = solution_weights(curve.jacobian) / fit_sd, curve.signal(c)
    sd = np.where(outlier, curve.fit.residuals * fit_sd, scatter.sd(signal))
    dof = min(float(scatter.dof(weights[0] ** 2 @ scatter.terms(signal))), curve.fit.dof)
    covariance = (weights * sd**2) @ weights.T
    return correlated(curve.fit.parameters.value, covariance, CALIBRATION, dof=dof)


def _misfit(
    curve: _CurveFit, c: FloatArray, fit_sd: FloatArray, sd: FloatArray, model: str
) -> LackOfFit | None:
    """The test needs the residuals of a fit that is weighted by the true `sd`."""
    jacobian, residuals = curve.jacobian, curve.fit.residuals
    if sd is not fit_sd:
        jacobian, residuals = jacobian * (fit_sd / sd)[:, None], residuals * fit_sd / sd
        residuals = residuals - jacobian @ (solution_weights(jacobian) @ residuals)
    return lack_of_fit(c, sd, jacobian, residuals, 2 if model == "line" else 3)


def _scatter_notes(scatter: GrowingScatter | None, weighted: bool) -> list[str]:
    notes = Notices()
    if scatter and not weighted:
        notes.note(
            "growing_scatter",
            "The scatter grows with the signal, and the uncertainties allow for that. A weighted "
            "fit would follow the low readings more closely.",
            Setting("weighted", True),
        )
    elif weighted and not scatter:
        notes.note(
            "even_scatter",
            "The readings state no s.d., and do not show their scatter to grow with the signal, "
            "so all have the same weight.",
        )
    return notes


def _fit(
    c: FloatArray,
    f: FloatArray,
    sd: FloatArray,
    run: ArrayLike | None,
    free: list[int],
    solver: str,
) -> _CurveFit:
    count, offset = len(free), 2 in free
    levels = np.unique(c if offset else c[c > 0]).size
    if c.size <= count or levels < count:
        raise TooFewRows(
            f"too few points: {c.size} usable readings at {levels} concentrations"
            f"{'' if offset else ' above 0'}. This model needs at least {count + 1} readings at "
            f"{count}. Add readings."
        )
    if not f.any():
        raise InputError(beer_lambert.UNDETERMINED)
    sd_scale = float(np.sqrt(np.mean(sd**2)))
    sd = sd / sd_scale
    best = slope, k, blank = beer_lambert.best_parameters(c, f, sd, free, solver)
    residuals = (f - blank - beer_lambert.emission(c, slope, k).value) / sd
    if slope <= 0 or (levels > 1 and not _beats_a_plateau(c, f, sd, residuals, free)):
        raise InputError(beer_lambert.UNDETERMINED)
    jacobian = beer_lambert.jacobian(c, slope, k)[:, free] / sd[:, None]
    fit = fit_at_optimum(best[free], jacobian, residuals, CALIBRATION, run=run)
    return _CurveFit(fit, jacobian, sd_scale, fit.residual_sd < 1e-11 * np.abs(f).max(), slope, k)


def _beats_a_plateau(
    c: FloatArray, f: FloatArray, sd: FloatArray, residuals: FloatArray, free: list[int]
) -> bool:
    """Whether the fit is clearly better than k = ∞, which puts no upper limit on the slope."""
    flats = [c > 0]
    if 2 in free:  # an offset lets the lowest level lie anywhere below a curve's plateau
        flats = [c > c.min(), c == c.min()] if 1 in free else [c >= 0]
    plateau = sum(rows * np.average(f[rows], weights=sd[rows] ** -2) for rows in flats)
    dof = c.size - len(free)
    gain = np.sum(((f - plateau) / sd) ** 2) - residuals @ residuals
    noise = max(residuals @ residuals / dof, (1e-12 * np.abs(f).max()) ** 2)
    return bool(gain > coverage_factor(dof) ** 2 * noise)


def _misfit_warnings(calibration: Calibration, blanks: FloatArray) -> list[str]:
    warnings = Notices()
    if calibration.lack_of_fit and calibration.lack_of_fit.p_value < SIGNIFICANT:
        advice = "" if calibration.has_offset else " If a blank does not read 0, fit an offset."
        warnings.add(
            "lack_of_fit",
            f"The {calibration.model} misses the readings by more than their scatter explains: "
            f"lack of fit {calibration.lack_of_fit}. Look at the residuals.{advice}",
            None if calibration.has_offset else Setting("offset", True),
        )
    if blanks.size and not calibration.has_offset:
        sd = blanks.std(ddof=1) if np.ptp(blanks) else calibration.reading_sd(0.0)
        doubt = coverage_factor(max(blanks.size - 1, 2), 1 - SIGNIFICANT) * sd / blanks.size**0.5
        if abs(blanks.mean()) > doubt:
            warnings.add(
                "blank_not_zero",
                f"The blanks read {blanks.mean():.4g}, and the curve is held to 0 there. Subtract "
                "the blank, or fit an offset.",
                Setting("offset", True),
            )
    return warnings


def _shape_warnings(calibration: Calibration, exact: bool) -> list[str]:
    k: Uncertain = calibration.k
    warnings = Notices()
    if exact:
        warnings.add(
            "no_scatter",
            "The readings lie exactly on the curve, so their scatter gives no uncertainty.",
        )
    if calibration.amplitude is None and k.value < -k.U95 and not exact:
        warnings.add(
            "bends_upward",
            "The readings bend upward, which the Beer-Lambert-Bougher law cannot explain (k < 0), "
            "and there is no amplitude. Check the zero and the concentrations.",
        )
    elif calibration.amplitude is None:
        warnings.note("no_amplitude", "The calibration is a straight line, so it has no amplitude.")
    elif k.value < k.U95:
        warnings.note(
            "weak_amplitude",
            "The readings hardly differ from a straight line. The curve is sound, but its "
            "amplitude alone is poorly determined: quote the initial slope.",
        )
    return warnings
