"""The correlations against measurements, and McJimsey's forms refitted to them."""

from collections.abc import Mapping, Sequence
from dataclasses import dataclass, replace
from typing import Any

import numpy as np
from numpy.typing import ArrayLike

from fluorox.boiling.flow import heat_transfer, pressure_gradient
from fluorox.boiling.flow.methods import HEAT_TRANSFER, PRESSURE_GRADIENT, Method
from fluorox.boiling.flow.prediction import nothing_runs, run_methods, warn_of_limits
from fluorox.boiling.flow.refit import Refit, refit
from fluorox.boiling.flow.tube import TubeFlow
from fluorox.core.errors import InputError, TooFewRows
from fluorox.core.notices import Notice, merged, note
from fluorox.core.ranges import collected_warnings, warn
from fluorox.core.result import Result
from fluorox.stats.arrays import FloatArray, floats, name_rows, require_positive
from fluorox.stats.inputs import measured
from fluorox.stats.uncertain import Uncertain

# For each form: its published constants, and the sets of them to try to fit, smallest first.
_Forms = Mapping[str, tuple[Mapping[str, float], Sequence[str]]]
_HEAT_FORMS: _Forms = {
    "mcjimsey": (
        heat_transfer.MCJIMSEY,
        (
            "e1",
            "s1",
            "e1 s1",
            "e1 e2",
            "e1 s1 s2",
            "e1 e2 s1",
            "e1 e2 s1 s2",
            "e1 e2 s1 s2 s3",
            "e1 e2 s1 s2 s3 s4",
        ),
    )
}
_PRESSURE_FORMS: _Forms = {
    "mcjimsey": (pressure_gradient.MCJIMSEY_C, ("c",)),
    "mcjimsey_r22": (pressure_gradient.MCJIMSEY_R22, ("factor", "factor exponent")),
}


@dataclass(frozen=True, eq=False)
class Score:
    """Deviations are relative to the measurement. Their uncertainty is that of a mean of rows."""

    method: str
    count: int
    mean_deviation: Uncertain  # of the absolute values
    bias: Uncertain  # above 0 if the method predicts too much
    mean_difference: float  # absolute, in the quantity's unit
    within_20_percent: float
    predicted: FloatArray


@dataclass(frozen=True, eq=False)
class Ranking:
    measured: FloatArray
    scores: tuple[Score, ...]  # best first
    refits: dict[str, Refit]


@dataclass(frozen=True, eq=False, repr=False)
class FlowRanking(Result):
    heat_transfer: Ranking | None
    pressure_gradient: Ranking | None
    warnings: tuple[str, ...]

    def summary(self) -> dict[str, Any]:
        return {
            f"{name}, {score.method}: mean deviation (%)": 100 * score.mean_deviation
            for name, ranking in self.rankings().items()
            for score in ranking.scores
        }

    def rankings(self) -> dict[str, Ranking]:
        both = {"heat_transfer": self.heat_transfer, "pressure_gradient": self.pressure_gradient}
        return {name: ranking for name, ranking in both.items() if ranking is not None}

    def _columns(self) -> dict[str, Any]:
        columns = {}
        for name, ranking in self.rankings().items():
            template = "h_{}_W_m2_K" if name == "heat_transfer" else "friction_{}_Pa_m"
            columns[template.format("measured")] = ranking.measured
            columns |= {template.format(s.method): s.predicted for s in ranking.scores}
        return columns


def rank_correlations(
    flow: TubeFlow,
    heat_transfer_W_m2_K: ArrayLike | None = None,
    frictional_gradient_Pa_m: ArrayLike | None = None,
) -> FlowRanking:
    """Rank every correlation by its mean deviation from measurements, and refit McJimsey's.

    Parameters
    ----------
    flow : TubeFlow
        The conditions, a row a measurement.
    heat_transfer_W_m2_K : array_like, optional
        The measured coefficients, in W/(m² K).
    frictional_gradient_Pa_m : array_like, optional
        The measured gradients less the acceleration, in Pa/m. Give either, or both.

    Returns
    -------
    FlowRanking
        ``heat_transfer`` and ``pressure_gradient``, each None or with its ``refits`` and its
        ``scores``, best first. A score has the ``method``, its ``mean_deviation``, ``bias`` and
        ``within_20_percent``, as fractions.

    Notes
    -----
    The bias is the mean of predicted/measured − 1, and the mean deviation is the mean of its size.
    Their uncertainties take the rows as independent.

    Examples
    --------
    Synthetic measurements that lie 2 % above Shah's correlation:

    >>> from fluorox.boiling import predict_flow, rank_correlations, tube_flow
    >>> from fluorox.fluids import saturation
    >>> flow = tube_flow(saturation("R134a", 278), 300, 10e3, 0.008, [0.2, 0.4, 0.6])
    >>> measured = 1.02 * predict_flow(flow).heat_transfer["shah"]
    >>> best = rank_correlations(flow, measured).heat_transfer.scores[0]
    >>> print(best.method, best.bias.value.round(2))
    shah -0.02
    """
    flow = replace(flow)  # forgets cached properties, whose warnings this result must carry
    lacking: dict[Notice, list[str]] = {}
    with collected_warnings() as warnings:
        heat, friction = (
            None if values is None else _rank(flow, floats(values), what, methods, forms, lacking)
            for values, what, methods, forms in (
                (heat_transfer_W_m2_K, "heat transfer coefficient", HEAT_TRANSFER, _HEAT_FORMS),
                (frictional_gradient_Pa_m, "pressure gradient", PRESSURE_GRADIENT, _PRESSURE_FORMS),
            )
        )
        warn_of_limits(flow, lacking)
    if heat is None and friction is None:
        if lacking:
            raise nothing_runs(lacking)
        raise TooFewRows(
            "too few points: a ranking needs two complete rows with a measured heat transfer "
            "coefficient or frictional pressure gradient."
        )
    return FlowRanking(heat, friction, merged(warnings))


def _rank(
    flow: TubeFlow,
    values: FloatArray,
    what: str,
    methods: Mapping[str, Method],
    forms: _Forms,
    lacking: dict[Notice, list[str]],
) -> Ranking | None:
    if values.ndim != 1 or values.shape != flow.shape:
        raise InputError(f"give one {what} for each row of conditions.")
    require_positive(values, f"the {what}")
    present = np.isfinite(values) & flow.complete
    if not present.all():
        warn(
            f"Not in the ranking by {what}, for a missing value: {name_rows(~present)}.",
            "missing_value",
        )
    scores = []
    for name, predicted in run_methods(methods, flow, lacking).items():
        used = present & np.isfinite(predicted)
        if used.sum() < 2:
            continue
        deviation = predicted[used] / values[used] - 1
        scores.append(
            Score(
                method=name,
                count=int(used.sum()),
                mean_deviation=_mean(np.abs(deviation)),
                bias=_mean(deviation),
                mean_difference=float(np.abs(predicted - values)[used].mean()),
                within_20_percent=float(np.mean(np.abs(deviation) <= 0.2)),
                predicted=predicted,
            )
        )
    if not scores:
        return None
    scores.sort(key=lambda score: float(score.mean_deviation.value))
    if scores[0].mean_deviation.value > 0.9:
        warn(
            f"No method comes near the measured {what}. Check the units and the fluid.",
            "no_method_near",
        )
    refits = {}
    for name in (score.method for score in scores if score.method in forms):
        if fitted := refit(methods[name], flow, values, *forms[name]):
            refits[name] = fitted
        else:
            warn(note("no_refit", f"These data do not determine any constant of {name}'s {what}."))
    return Ranking(values, tuple(scores), refits)


def _mean(values: FloatArray) -> Uncertain:
    error = values.std(ddof=1) / np.sqrt(values.size)
    return measured(values.mean(), error, "scatter", dof=values.size - 1)
