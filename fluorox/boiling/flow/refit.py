"""A correlation's constants refitted to measurements: only as many as the data determine."""

from collections.abc import Mapping, Sequence
from dataclasses import dataclass

import numpy as np

from fluorox.boiling.flow.methods import Method
from fluorox.boiling.flow.tube import TubeFlow
from fluorox.core.errors import InputError
from fluorox.core.ranges import collected_warnings
from fluorox.stats.arrays import FloatArray
from fluorox.stats.regression import fit_at_optimum, solution_weights
from fluorox.stats.uncertain import Uncertain, as_uncertain

_ROWS_PER_CONSTANT = 3
_WIDEST_LOG_U = 0.5  # past this a constant is known only to a factor of e, and is left alone
_FURTHEST_LOG = 10.0


@dataclass(frozen=True, eq=False)
class Refit:
    constants: dict[str, Uncertain]  # those that were fitted, with their correlations
    published: dict[str, float]  # all of them; the others keep these values
    mean_deviation: float  # with each row left out of the fit that predicts it
    predicted: FloatArray


def refit(
    method: Method,
    flow: TubeFlow,
    values: FloatArray,
    published: Mapping[str, float],
    choices: Sequence[str],
) -> Refit | None:
    """Least squares on relative deviations. The closest fit of a determined choice wins."""
    from scipy.optimize import least_squares

    def predict(names: list[str], logs: FloatArray) -> FloatArray:
        with collected_warnings():
            return method(
                flow, **{n: published[n] * np.exp(v) for n, v in zip(names, logs, strict=True)}
            )

    def residuals(logs: FloatArray, names: list[str]) -> FloatArray:
        return np.nan_to_num(np.log(predict(names, logs) / values)[used], nan=50.0)

    used = np.isfinite(values * predict(list(published), np.zeros(len(published))))
    rows, best, least_cost = int(used.sum()), None, np.inf
    reached: dict[str, float] = {}
    for names in (choice.split() for choice in choices):
        if rows < _ROWS_PER_CONSTANT * len(names):
            continue
        starts = {(0.0,) * len(names), tuple(reached.get(name, 0.0) for name in names)}
        bounds = (-_FURTHEST_LOG, _FURTHEST_LOG)
        solution = min(
            (
                least_squares(residuals, s, bounds=bounds, args=(names,), max_nfev=60)
                for s in sorted(starts)
            ),
            key=lambda found: found.cost,
        )
        try:
            fit = fit_at_optimum(
                solution.x, solution.jac, -solution.fun, f"refit {method.__name__}"
            )
        except InputError:
            continue
        determined = solution.success and np.all(fit.parameters.u < _WIDEST_LOG_U)
        if not determined or solution.active_mask.any() or solution.cost > least_cost + 1e-12:
            continue
        leverage = np.sum(solution.jac * solution_weights(solution.jac).T, axis=1)
        left_out = np.clip(solution.fun / np.maximum(1 - leverage, 1e-6), -50, 50)
        constants = {
            name: as_uncertain(published[name] * np.exp(log))
            for name, log in zip(names, fit.parameters, strict=True)
        }
        deviation = float(np.abs(np.expm1(left_out)).mean())
        best = Refit(constants, dict(published), deviation, predict(names, solution.x))
        least_cost, reached = solution.cost, dict(zip(names, solution.x, strict=True))
    return best
