"""Flow boiling: predicted, reduced from a rig, and ranked."""

from __future__ import annotations

from typing import TYPE_CHECKING, Any

import numpy as np

from fluorox.views.base import (
    Table,
    by_column,
    document,
    more_rows,
    pairs,
    tables,
    written,
)
from fluorox.views.records import attributes, quantities, records

if TYPE_CHECKING:
    from fluorox.boiling.flow.prediction import FlowPrediction
    from fluorox.boiling.flow.ranking import FlowRanking, Ranking
    from fluorox.boiling.flow.reduction import FlowReduction
    from fluorox.stats.uncertain import Uncertain


_MOST_RUNS_SHOWN = 100
QUANTITIES = {
    "heat_transfer": ("Heat transfer", "W/m²K"),
    "pressure_gradient": ("Friction", "Pa/m"),
}


@document
def prediction_document(result: FlowPrediction) -> dict[str, Any]:
    """A number for each method, or a list if there are several qualities."""
    return {
        **attributes(result.flow, "quality", "oil_fraction"),
        **attributes(result, "heat_transfer", "pressure_gradient"),
        **attributes(result, "acceleration_gradient", "void_fraction"),
        "flow_pattern": {
            name: np.where(names == "", None, names)  # type: ignore[call-overload]
            for name, names in result.flow_pattern.items()
        },
    }


@document
def reduction_document(result: FlowReduction) -> dict[str, Any]:
    from fluorox.boiling.flow.rig import limits

    def with_limits(quantity: Uncertain) -> list[dict[str, float] | None]:
        triples = zip(quantities(quantity), *limits(quantity), strict=True)
        return [q and q | {"bias_limit": b, "precision_index": s} for q, b, s in triples]

    limited = ("quality", "heat_transfer", "pressure_gradient", "frictional_gradient")
    none = [None] * result.flags.size
    rows = records(
        **attributes(result, "oil_fraction", "saturation_temperature", "fluid_temperature"),
        **attributes(result, "mass_flux", "heat_flux", "inlet_quality", "outlet_quality"),
        **{name: with_limits(getattr(result, name)) for name in limited},
        energy_balance=result.energy_balance,
        enhancement_factor=result.enhancement or none,
        penalty_factor=result.penalty or none,
        flags=[flags.split() for flags in result.flags.tolist()],
    )
    return {"refrigerant": result.fluid, "energy_balance": result.mean_energy_balance, "rows": rows}


@document
def ranking_document(result: FlowRanking) -> dict[str, Any]:
    return {
        "heat_transfer": result.heat_transfer and _ranking(result.heat_transfer),
        "pressure_gradient": result.pressure_gradient and _ranking(result.pressure_gradient),
    }


def _ranking(ranking: Ranking) -> dict[str, Any]:
    return {
        "ranking": [
            {key: value for key, value in vars(score).items() if key != "predicted"}
            for score in ranking.scores
        ],
        "refits": {
            name: {
                "constants": fit.constants,
                "held": {k: value for k, value in fit.published.items() if k not in fit.constants},
                "mean_deviation": fit.mean_deviation,
            }
            for name, fit in ranking.refits.items()
        },
    }


@tables
def prediction_tables(result: FlowPrediction) -> list[Table]:
    qualities = [f"x = {x:g}" for x in np.ravel(result.flow.quality)]
    groups: dict[str, tuple[dict[str, Any], str]] = {
        "Heat transfer (W/m²K)": (result.heat_transfer, ".0f"),
        "Friction (Pa/m)": (result.pressure_gradient, ".1f"),
        "Acceleration (Pa/m)": (result.acceleration_gradient, ".1f"),
        "Void fraction": (result.void_fraction, ".3f"),
        "Flow pattern": (result.flow_pattern, ""),
    }
    return [
        Table(
            [title, *qualities], [[name, *written(values, form)] for name, values in group.items()]
        )
        for title, (group, form) in groups.items()
    ]


@tables
def reduction_tables(result: FlowReduction) -> list[Table]:
    first = slice(_MOST_RUNS_SHOWN)
    columns: dict[str, Any] = {
        "row": range(1, min(result.flags.size, _MOST_RUNS_SHOWN) + 1),
        "oil (%)": written(100 * result.oil_fraction[first], ".3g"),
        "G (kg/m²s)": written(result.mass_flux.value[first], ".0f"),
        "q (W/m²)": written(result.heat_flux.value[first], ".0f"),
        "quality": result.quality[first],
        "h (W/m²K)": result.heat_transfer[first],
        "friction (Pa/m)": result.frictional_gradient[first],
    }
    if result.enhancement is not None and result.penalty is not None:
        columns |= {"enhancement": result.enhancement[first], "penalty": result.penalty[first]}
    more = more_rows(result.flags.size - _MOST_RUNS_SHOWN)
    return [by_column(columns | {"flags": result.flags[first]}, more), pairs(result.summary())]


@tables
def ranking_tables(result: FlowRanking) -> list[Table]:
    shown = []
    for key, ranking in result.rankings().items():
        title, unit = QUANTITIES[key]
        header = [title, "rows", "mean deviation (%)", f"({unit})", "bias (%)", "within 20 % (%)"]
        rows = [
            [
                *(score.method, score.count, 100 * score.mean_deviation),
                *(f"{score.mean_difference:.0f}", 100 * score.bias),
                f"{100 * score.within_20_percent:.0f}",
            ]
            for score in ranking.scores
        ]
        shown.append(Table(header, rows))
        for name, fit in ranking.refits.items():
            constants = [
                [k, value, fit.constants.get(k, "kept")] for k, value in fit.published.items()
            ]
            deviation = ["mean deviation (%)", "", f"{100 * fit.mean_deviation:.1f}"]
            shown.append(
                Table([f"Refit of {name}", "published", "fitted"], [*constants, deviation])
            )
    return shown
