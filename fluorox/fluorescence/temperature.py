"""How fluorescence depends on temperature: F = C e^(βT) (NISTIR 7051, Appendix G)."""

from dataclasses import dataclass
from typing import Annotated, Any, Literal

import numpy as np
from numpy.typing import ArrayLike, NDArray

from fluorox.core.errors import InputError, TooFewRows
from fluorox.core.notices import Notices, Setting
from fluorox.core.result import Result
from fluorox.fluids.density import check_liquid_temperature
from fluorox.fluids.lubricants import Lubricant
from fluorox.stats.arrays import (
    FloatArray,
    columns_of,
    complete_rows,
    labels_of,
    name_rows,
    refuse,
    require_positive,
)
from fluorox.stats.inputs import measured
from fluorox.stats.outliers import find_outliers
from fluorox.stats.uncertain import Quantity, Uncertain, as_uncertain, coverage_factor, value_of

BETA = "temperature coefficient β"
_LARGEST_BETA = 0.2  # per K; known dyes stay under 0.05


@dataclass(frozen=True, eq=False)
class CuvetteTraces:
    run: NDArray[np.str_]
    temperature: Annotated[FloatArray, "K"]
    intensity: FloatArray


@dataclass(frozen=True, eq=False, repr=False)
class BetaFit(Result):
    """One β for an oil. `internal_u` is what `beta.u` would be if all the cuvettes agreed."""

    beta: Annotated[Uncertain, "1/K"]
    internal_u: Annotated[float, "1/K"]
    method: str
    run: NDArray[np.str_]
    run_beta: Annotated[FloatArray, "1/K"]
    run_u: Annotated[FloatArray, "1/K"]
    traces: CuvetteTraces | None
    warnings: tuple[str, ...]

    def summary(self) -> dict[str, Any]:
        return {"β (1/K)": self.beta, "cuvettes": self.run.size, "method": self.method}

    def _columns(self) -> dict[str, Any]:
        return {"run": self.run, "beta_per_K": self.run_beta, "beta_u_per_K": self.run_u}


def correct_intensity(
    intensity: Quantity, from_K: Quantity, to_K: Quantity, beta_per_K: Quantity
) -> Uncertain:
    """The intensity that a reading made at one temperature would have had at another.

    Parameters
    ----------
    intensity : array_like or Uncertain
        Above the blank, in any unit.
    from_K, to_K : array_like or Uncertain
        The temperature of the reading, and the one wanted, in K.
    beta_per_K : array_like or Uncertain
        The temperature coefficient β, in 1/K; negative if cooling brightens.

    Returns
    -------
    Uncertain
        F exp(β (`to_K` − `from_K`)), in the unit of `intensity`.

    References
    ----------
    M. A. Kedzierski, NISTIR 7051 (2003), Appendix G.

    Examples
    --------
    Cooling by 20 K brightens DE589 by exp(0.2):

    >>> from fluorox.fluorescence import correct_intensity
    >>> print(correct_intensity(100, 297.6, 277.6, -0.01).value.round(1))
    122.1
    """
    check_liquid_temperature(value_of(from_K))
    check_liquid_temperature(value_of(to_K))
    _check_beta(value_of(beta_per_K))
    return as_uncertain(intensity) * np.exp((as_uncertain(to_K) - from_K) * beta_per_K)


def known_beta(beta_per_K: Quantity | None, lubricant: Lubricant) -> Uncertain:
    """The β that is given, or else the lubricant's own."""
    beta = lubricant.beta if beta_per_K is None else as_uncertain(beta_per_K)
    if beta is None:
        raise lubricant.lacks(
            "temperature coefficient β",
            "Give one (0 for no correction), or [beta] in a campaign, or add "
            "beta_per_K to its record.",
            Setting("beta_per_K"),
        )
    _check_beta(beta.value)
    return beta


def fit_beta(
    temperature_K: ArrayLike, intensity: ArrayLike, *, run: ArrayLike | None = None
) -> BetaFit:
    """Fit an oil's temperature coefficient β to intensities at several temperatures.

    Parameters
    ----------
    temperature_K : array_like
        In K.
    intensity : array_like
        Above the blank, in any unit. It must be positive.
    run : array_like, optional
        The cuvette of each reading. By default all are of one.

    Returns
    -------
    BetaFit
        ``beta``, and each cuvette's ``run_beta`` and ``run_u``, all in 1/K. If the cuvettes
        disagree by more than their noise, the uncertainty is widened from ``internal_u``.

    Notes
    -----
    F = C exp(β T) is fitted in ln F, with one C for each cuvette and a common slope.

    References
    ----------
    M. A. Kedzierski, NISTIR 7051 (2003), Appendix G.

    Examples
    --------
    Two cuvettes that each lose about 1 % per kelvin:

    >>> from fluorox.fluorescence import fit_beta
    >>> intensity = [100, 90.6, 81.9, 50, 45.2, 40.9]
    >>> fit = fit_beta([280, 290, 300] * 2, intensity, run=[1, 1, 1, 2, 2, 2])
    >>> print(f"{fit.beta.value:.4f} /K")
    -0.0100 /K
    """
    temperature, f = columns_of(temperature_K=temperature_K, intensity=intensity)
    check_liquid_temperature(temperature)
    require_positive(f, "the intensity")
    used, warnings = complete_rows(temperature, f)
    traces = CuvetteTraces(labels_of(run, f.size)[used], temperature[used], f[used])
    labels, index, counts = np.unique(traces.run, return_inverse=True, return_counts=True)

    def centred(values: FloatArray) -> FloatArray:
        return values - (np.bincount(index, values) / counts)[index]

    dt, dlog = centred(traces.temperature), centred(np.log(traces.intensity))
    leverage = np.bincount(index, dt * dt)
    sloped = leverage > 1e-12
    dof = dt.size - labels.size - int(sloped.sum())
    if not sloped.any() or dof < 1:
        raise TooFewRows(
            "too few points: β needs a cuvette with at least 3 readings at different temperatures."
        )
    if not sloped.all():
        warnings.add(
            "run_unusable",
            f"Of no use, as the cuvette has one temperature: run {', '.join(labels[~sloped])}.",
        )
    slopes = np.bincount(index, dt * dlog) / np.where(sloped, leverage, 1)
    residuals = dlog - slopes[index] * dt
    noise = max(float(np.sqrt(residuals @ residuals / dof)), 1e-15)
    outlier = np.zeros(f.size, dtype=bool)
    outlier[used] = find_outliers(dt[:, None], residuals) & (noise > 1e-9)
    if outlier.any():
        warnings.add("outliers", f"Far from the cuvette's curve, and kept: {name_rows(outlier)}.")

    run_beta, run_u = slopes[sloped], noise / np.sqrt(leverage[sloped])
    beta, internal_u = _weighted_mean(run_beta, run_u, run_u**-2, dof, warnings)
    return BetaFit(
        beta, internal_u, "common slope", labels[sloped], run_beta, run_u, traces, tuple(warnings)
    )


def pool_beta(
    beta_per_K: ArrayLike,
    u_per_K: ArrayLike | None = None,
    *,
    run: ArrayLike | None = None,
    t_value: ArrayLike | None = None,
    method: Literal["inverse-variance", "mean", "t-value"] | None = None,
    best: int | None = None,
) -> BetaFit:
    """One temperature coefficient β from the fitted values of several cuvettes.

    Parameters
    ----------
    beta_per_K : array_like
        In 1/K.
    u_per_K : array_like, optional
        Their standard uncertainties, in 1/K. Without them only the plain mean of all can be taken.
    run : array_like, optional
        A label for each value.
    t_value : array_like, optional
        For `best` and the method ``t-value``. The default is the size of β over its uncertainty.
    method : {"inverse-variance", "mean", "t-value"}, optional
        The weights. The default is ``inverse-variance``, or ``mean`` without `u_per_K`.
    best : int, optional
        Keep only this many, those with the highest t-value.

    Returns
    -------
    BetaFit
        Its ``beta``, in 1/K, has the wider of two intervals: from the values' own uncertainties,
        and from their scatter.

    References
    ----------
    M. A. Kedzierski, NISTIR 7051 (2003), Appendix G.

    Examples
    --------
    The report weights the best three of its Table G.1 by t-value, and gets −0.01 /K:

    >>> import numpy as np
    >>> from fluorox.fluorescence import pool_beta
    >>> beta = np.array([-0.0139, -0.0085, -0.012, -0.0076, -0.01, -0.0086])
    >>> t = np.array([7.4, 4.6, 10, 3.9, 10, 16])
    >>> pooled = pool_beta(beta, -beta / t, method="t-value", best=3)
    >>> print(f"{pooled.beta.value:.3f} /K")
    -0.010 /K
    """
    (values,) = columns_of(beta_per_K=beta_per_K)
    _check_beta(values)
    method = method or ("mean" if u_per_K is None else "inverse-variance")
    if u_per_K is None and (method != "mean" or best):
        raise InputError("this pooling needs each β's uncertainty. Add it, or take the plain mean.")
    u = np.ones(values.size) if u_per_K is None else columns_of(beta=values, u=u_per_K)[1]
    require_positive(u, "the uncertainty of β")
    t = np.abs(values) / u if t_value is None else np.abs(columns_of(beta=values, t=t_value)[1])
    weights = {"inverse-variance": u**-2, "mean": np.ones(values.size), "t-value": t}.get(method)
    if weights is None:
        raise InputError(f"there is no pooling {method!r}. Use inverse-variance, mean or t-value.")
    complete, warnings = complete_rows(values, u, weights)
    rows = np.flatnonzero(complete)
    if best is not None:
        require_positive(best, "the number of values to keep")
        rows = np.sort(rows[np.argsort(-t[rows], kind="stable")[:best]])
    if rows.size < (2 if method == "mean" else 1):
        raise TooFewRows("too few points: give two values of β, or one with its uncertainty.")

    labels = labels_of(np.arange(1, values.size + 1) if run is None else run, values.size)[rows]
    values, u, dof = values[rows], u[rows], np.inf
    if method == "mean":
        u, dof = np.full(rows.size, max(np.std(values, ddof=1), 1e-15)), rows.size - 1
    beta, internal_u = _weighted_mean(values, u, weights[rows], dof, warnings)
    return BetaFit(beta, internal_u, method, labels, values, u, None, tuple(warnings))


def _weighted_mean(
    values: FloatArray, u: FloatArray, weights: FloatArray, dof: float, warnings: Notices
) -> tuple[Uncertain, float]:
    """The mean, with the wider of two intervals: from the values' own u, and from their scatter.

    Widening only where a test shows disagreement would miss most of it, as cuvettes are few. The
    variance between them is DerSimonian and Laird's (1986), on Hartung and Knapp's (2001) freedom.
    """
    from scipy.special import fdtri, stdtridf

    weights = weights / weights.sum()
    mean, internal_u = weights @ values, float(np.linalg.norm(weights * u))
    between, precision = values.size - 1, u**-2
    if not between or u.min() <= 1e-12:
        return measured(mean, internal_u, BETA, dof=dof), internal_u
    chi_square = precision @ (values - np.average(values, weights=precision)) ** 2
    external_u = internal_u * np.sqrt(chi_square / between)
    if chi_square > between:
        spread = (chi_square - between) / (
            precision.sum() - precision @ precision / precision.sum()
        )
        external_u = np.sqrt(weights**2 @ (u**2 + spread))
    if chi_square / between > fdtri(between, min(dof, 1e9), 0.95):
        warnings.note(
            "uncertainty_widened",
            f"The cuvettes disagree by more than their own uncertainties, so u(β) is widened "
            f"{external_u / internal_u:.2g} times, from {internal_u:.2g} /K.",
        )
    if external_u >= internal_u:
        return measured(mean, external_u, BETA, dof=min(between, dof)), internal_u
    factor = coverage_factor(between) * external_u / internal_u
    if factor > coverage_factor(dof):  # u stays the values' own, and its freedom gives the width
        dof = float(stdtridf(0.975, factor))
    return measured(mean, internal_u, BETA, dof=dof), internal_u


def _check_beta(beta: FloatArray) -> None:
    refuse(
        (np.abs(beta) > _LARGEST_BETA) | (np.isnan(beta) & (beta.ndim == 0)),
        beta,
        lambda v: f"β is {v:g} /K, beyond any dye's. If it is in percent, write {v / 100:g}.",
    )
