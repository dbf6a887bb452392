"""Least squares with its covariance, for independent rows or for runs that share an error."""

from dataclasses import dataclass

import numpy as np
from numpy.typing import ArrayLike

from fluorox.core.errors import InputError, TooFewRows
from fluorox.core.notices import Notices
from fluorox.stats.arrays import FloatArray, floats
from fluorox.stats.inputs import correlated
from fluorox.stats.uncertain import Uncertain

_SINGULAR = 1e-12
_ENOUGH_RUNS = 6


@dataclass(frozen=True, eq=False)
class Fit:
    parameters: Uncertain
    residuals: FloatArray
    residual_sd: float
    dof: int
    runs: int  # that the covariance is clustered by; 0 if the rows count as independent
    warnings: tuple[str, ...]

    @property
    def covariance_kind(self) -> str:
        return "clustered" if self.runs else "independent"


def solution_weights(design: FloatArray) -> FloatArray:
    """(XᵀX)⁻¹Xᵀ: how much each row moves each parameter. Refuses an undetermined fit."""
    rows, count = design.shape
    if rows <= count:
        raise TooFewRows(
            f"too few points: {rows} usable, and a fit of {count} parameters with an uncertainty "
            f"needs at least {count + 1}. Add readings."
        )
    norms = np.linalg.norm(design, axis=0)
    if np.isfinite(norms).all() and norms.all():
        left, singular, right = np.linalg.svd(design / norms, full_matrices=False)
        if singular[-1] > _SINGULAR * singular[0]:
            return (right.T / singular) @ left.T / norms[:, None]
    raise InputError("the data do not determine the fit. Add readings at other conditions.")


def fit_linear(design: ArrayLike, y: ArrayLike, name: str, *, run: ArrayLike | None = None) -> Fit:
    """Least squares of y on the columns of `design`. To weight, divide both by each row's s.d."""
    design, y = floats(design), floats(y)
    estimates = solution_weights(design) @ y
    return fit_at_optimum(estimates, design, y - design @ estimates, name, run=run)


def fit_at_optimum(
    estimates: ArrayLike,
    jacobian: FloatArray,
    residuals: FloatArray,
    name: str,
    *,
    run: ArrayLike | None = None,
) -> Fit:
    """The covariance of any least-squares fit, from its Jacobian and residuals.

    With `run` labels it is the cluster-robust one, with the usual small-sample factor (CR1) and
    runs − 1 degrees of freedom. That is singular unless there are more runs than parameters.
    """
    weights = solution_weights(jacobian)
    rows, count = jacobian.shape
    dof = rows - count
    residual_sd = float(np.sqrt(residuals @ residuals / dof))
    covariance = residual_sd**2 * weights @ weights.T

    warnings = Notices()
    labels, index = np.unique(
        np.zeros(rows) if run is None else np.asarray(run), return_inverse=True
    )
    runs = labels.size if labels.size > max(count, 2) else 0
    if runs:
        shifts = np.array([np.bincount(index, row * residuals) for row in weights])
        covariance = shifts @ shifts.T * runs / (runs - 1) * (rows - 1) / dof
        if runs < _ENOUGH_RUNS:
            warnings.note(
                "few_runs", f"The uncertainty rests on only {runs} runs, so it is itself rough."
            )
    elif run is not None:
        warnings.note(
            "runs_not_counted",
            f"Too few runs ({labels.size}) to see how runs differ: the rows count as independent, "
            "and an error that a whole run shares is not in the uncertainty.",
        )
    parameters = correlated(estimates, covariance, name, dof=runs - 1 if runs else dof)
    return Fit(parameters, residuals, residual_sd, dof, runs, tuple(warnings))
