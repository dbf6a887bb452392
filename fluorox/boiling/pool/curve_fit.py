"""Fitting a boiling curve: one cubic, or two that meet at a break (NISTIR 7051)."""

import numpy as np
from numpy.polynomial import Polynomial
from numpy.typing import ArrayLike, NDArray

from fluorox.boiling.pool.curve import (
    DAYS,
    MOST_FLUX,
    BoilingCurve,
    CurveReadings,
    Piece,
    rising_branch,
)
from fluorox.boiling.pool.curve_model import FINEST_K, Trial, choose_pieces
from fluorox.core.errors import BadUnit, InputError
from fluorox.core.notices import Notices
from fluorox.stats.arrays import (
    BoolArray,
    FloatArray,
    columns_of,
    complete_rows,
    floats,
    labels_of,
    name_rows,
)
from fluorox.stats.inputs import correlated
from fluorox.stats.outliers import find_outliers
from fluorox.stats.uncertain import Uncertain

SCATTER = "scatter of the boiling readings"
_LONE = 2.5
_LEAST_FLUX = 1e3


def fit_boiling_curve(
    heat_flux_W_m2: ArrayLike,
    superheat_K: ArrayLike,
    *,
    pieces: int | None = None,
    break_K: float | None = None,
    day: ArrayLike | None = None,
    drop_outliers: bool = False,
) -> BoilingCurve:
    """Fit one fluid's superheat as a cubic in heat flux, or as two that meet at a break.

    Rows that are missing or not above zero are skipped, and the warnings name them.

    Parameters
    ----------
    heat_flux_W_m2 : array_like
        In W/m².
    superheat_K : array_like
        The wall's temperature less that of saturation, in K.
    pieces : {1, 2}, optional
        By default the data choose, by Schwarz's criterion.
    break_K : float, optional
        The superheat at which two pieces meet, in K. By default the data choose, and the doubt
        about it is part of the uncertainty.
    day : array_like, optional
        A label for each reading. Those of one day may share an offset, which is then counted.
    drop_outliers : bool, default False
        Whether to fit again without the readings that are far from the curve, or of high leverage
        and influence. ``readings.flagged`` marks them either way.

    Returns
    -------
    BoilingCurve
        It holds over the heat fluxes that were fitted.

    References
    ----------
    M. A. Kedzierski, NISTIR 7051 (2003). Unlike the report's pieces, these always join.

    Examples
    --------
    Synthetic readings of 6 K × (q / 30 kW/m²)^0.25:

    >>> import numpy as np
    >>> from fluorox.boiling import fit_boiling_curve
    >>> flux = np.linspace(15e3, 90e3, 30)
    >>> superheat = 6 * (flux / 30e3) ** 0.25 + np.random.default_rng(0).normal(0, 0.02, 30)
    >>> print(f"{fit_boiling_curve(flux, superheat).superheat(30e3).value:.1f} K")
    6.0 K
    """
    flux, superheat = columns_of(heat_flux_W_m2=heat_flux_W_m2, superheat_K=superheat_K)
    days = labels_of(day, flux.size)
    if pieces not in (None, 1, 2) or (pieces == 1 and break_K is not None):
        raise InputError("a curve has 1 or 2 pieces, and only one of 2 pieces has a break.")
    used, warnings = boiling_rows(flux, superheat)
    limit, doubts = _believable_flux(flux[used])
    warnings += doubts
    used &= flux <= limit
    trial, shifts = choose_pieces(flux[used], superheat[used], pieces, break_K)
    outlier, stray = np.zeros((2, flux.size), dtype=bool)
    if trial.sd.max() > FINEST_K:
        outlier[used], stray[used] = _belsley(trial), find_outliers(trial.design, trial.residuals)
    if drop_outliers and np.any(outlier | stray):
        used = used & ~outlier & ~stray
        trial, shifts = choose_pieces(flux[used], superheat[used], pieces, break_K)

    parameters, day_count = _with_uncertainty(trial, days[used])
    if not day_count:
        warnings.note(
            "days_not_counted",
            "Without two days or more to compare, the readings count as independent, and drift "
            "from day to day is not in the uncertainty.",
        )
    parts = _pieces(trial, parameters, flux[used])
    for part in parts:
        if part.rising != part.flux_range:
            low, high, start, end = floats([*part.flux_range, *part.rising]) / 1e3
            warnings.note(
                "curve_not_rising",
                f"The cubic for {low:.3g} to {high:.3g} kW/m² does not rise throughout. Ratios "
                + (f"use it from {start:.3g} to {end:.3g} kW/m²." if end > start else "omit it."),
            )
    return BoilingCurve(
        parts,
        _working_hotelling(trial),
        float(np.sqrt(trial.dof @ trial.sd**2 / trial.dof.sum())),
        CurveReadings(flux, superheat, used, outlier, stray, np.arange(flux.size)),
        day_count,
        shifts,
        tuple(warnings),
    )


def boiling_rows(
    flux: FloatArray, superheat: FloatArray, *others: ArrayLike
) -> tuple[BoolArray, Notices]:
    """Which rows are complete and heated, and warnings that name the rest."""
    complete, warnings = complete_rows(flux, superheat, *others)
    if np.any(cold := complete & ((flux <= 0) | (superheat <= 0))):
        warnings.add(
            "not_boiling", f"Skipped, as heat flux or superheat is not above 0: {name_rows(cold)}."
        )
    return complete & ~cold, warnings


def _believable_flux(flux: FloatArray) -> tuple[float, Notices]:
    """The highest heat flux to fit. A cubic would bend to meet a lone reading far beyond it."""
    top = np.sort(flux)[-(flux.size // 10) - 1 :]
    jumps = np.flatnonzero(top[1:] / _LONE > top[:-1])
    limit, warnings = float(top[jumps[0]] if jumps.size else top.max(initial=0)), Notices()
    if limit > MOST_FLUX:
        raise BadUnit(f"{limit:g} W/m² is no heat flux of pool boiling. Check the unit.")
    if limit < _LEAST_FLUX:
        warnings.add(
            "suspect_unit", f"The heat flux reaches only {limit:.3g} W/m². Is it in kW/m²?"
        )
    if jumps.size:
        lone = ", ".join(f"{value:g}" for value in top[top > limit][:10])
        warnings.add("stray_flux", f"Left out, as far beyond every other heat flux: {lone} W/m².")
    return limit, warnings


def _belsley(trial: Trial) -> BoolArray:
    """Leverage above 2p/n together with |DFFITS| above 2√(p/n)."""
    rows, count = trial.design.shape
    leverage = np.minimum(np.einsum("ij,ji->i", trial.design, trial.weights), 1 - 1e-9)
    removed = trial.residuals**2 / (1 - leverage)
    others = (trial.residuals @ trial.residuals - removed) / max(rows - count - 1, 1)
    influential = removed * leverage / (1 - leverage) > 4 * count / rows * others
    return (leverage > 2 * count / rows) & influential


def _with_uncertainty(trial: Trial, days: NDArray[np.str_]) -> tuple[Uncertain, int]:
    """The parameters, and the number of days whose differences they count."""
    parameters = Uncertain(trial.estimates)
    for index, dof in enumerate(trial.dof):
        weights = trial.weights[:, trial.piece == index]
        error = correlated(trial.estimates, weights @ weights.T, SCATTER, dof=dof)
        parameters += error - trial.estimates

    # The variance of a day's offset, by Henderson's third method. A sandwich estimate would need
    # more days than parameters, which few studies have.
    day, offset = np.unique(days, return_inverse=True)[1], 1 / trial.scale[trial.piece]
    sizes = np.bincount(day, offset**2)
    both = np.column_stack([trial.design / np.linalg.norm(trial.design, axis=0), trial.residuals])
    totals = np.stack([np.bincount(day, column * offset) for column in both.T], axis=1)
    within = both - offset[:, None] * (totals / sizes[:, None])[day]
    slopes, _, rank, _ = np.linalg.lstsq(within[:, :-1], within[:, -1], rcond=1e-9)
    dof = day.size - sizes.size - rank
    if sizes.size < 2 or dof < 2:
        return parameters, 0
    variance = np.sum((within[:, -1] - within[:, :-1] @ slopes) ** 2) / dof
    moves = np.stack([np.bincount(day, row * offset) for row in trial.weights])
    felt = sizes.sum() - offset @ np.einsum("ij,ji->i", trial.design, moves[:, day])
    excess = trial.residuals @ trial.residuals - trial.dof.sum() * variance
    covariance = max(excess, 0) / max(felt, 1e-9) * moves @ moves.T
    shift = correlated(trial.estimates, covariance, DAYS, dof=sizes.size - 1) - trial.estimates
    return parameters + shift, sizes.size


def _pieces(trial: Trial, parameters: Uncertain, flux: FloatArray) -> tuple[Piece, ...]:
    edges = [float(flux.min()), *([trial.knot.flux] if trial.knot else []), float(flux.max())]
    shift = Polynomial([-trial.knot.flux if trial.knot else 0, 1])
    to_powers = np.stack([np.pad((shift**i).coef, (0, 3 - i)) for i in range(4)], axis=1)
    parts = []
    for index, sd in enumerate(trial.sd):
        own = np.r_[: 8 - len(parameters), 4 : len(parameters)] if index else np.arange(4)
        coefficients = parameters[own].combined(to_powers)
        low, high = edges[index : index + 2]
        rising = rising_branch(Polynomial(coefficients.value), low, high, (-np.inf, np.inf))
        parts.append(Piece(coefficients, (low, high), rising or (low, low), float(sd)))
    if all(np.ptp(part.cubic(floats(part.rising))) < FINEST_K for part in parts):
        raise InputError("the superheat does not rise with the heat flux. Check the columns.")
    return tuple(parts)


def _working_hotelling(trial: Trial) -> float:
    from scipy.special import fdtri

    count = trial.estimates.size
    return float(np.sqrt(count * fdtri(count, trial.dof.sum(), 0.95)))
