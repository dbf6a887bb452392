"""Tables, for a person, of an enthalpy curve and of flow boiling results."""

from __future__ import annotations

from collections.abc import Iterable, Sequence
from typing import TYPE_CHECKING, Any, TypeAlias

import numpy as np

from fluorox.core.rounding import NO_ANSWER

if TYPE_CHECKING:
    from fluorox.boiling.flow.prediction import FlowPrediction
    from fluorox.boiling.flow.ranking import FlowRanking
    from fluorox.boiling.flow.reduction import FlowReduction
    from fluorox.fluids.enthalpy import EnthalpyCurve

Tables: TypeAlias = list[tuple[Sequence[str], Iterable[Sequence[Any]]]]

MOST_ROWS = 100
QUANTITIES = {
    "heat_transfer": ("Heat transfer", "W/m²K"),
    "pressure_gradient": ("Friction", "Pa/m"),
}


def mixture_tables(curve: EnthalpyCurve) -> Tables:
    oily = curve.inlet_oil_fraction > 0
    columns = {
        "quality": _written(curve.quality, ".4g"),
        "oil (%)": _written(100 * curve.oil_fraction, ".2f") if oily else [],
        "T_bub (K)": _written(curve.bubble_temperature, ".3f"),
        "rise (K)": _written(curve.elevation, ".3f") if oily else [],
        "Δh (kJ/kg)": _written(curve.enthalpy / 1e3, ".2f"),
        "c_p (J/kg K)": _written(curve.specific_heat, ".0f"),
        "ρ (kg/m³)": _written(curve.density, ".1f"),
        "µ (mPa s)": _written(1e3 * curve.viscosity, ".3g"),
        f"h error at {curve.superheat:g} K (%)": (
            _written(100 * curve.coefficient_error, ".1f") if oily else []
        ),
    }
    columns = {name: cells for name, cells in columns.items() if set(cells) - {NO_ANSWER}}
    of_oil = {
        "oil's c_p (J/kg K)": curve.oil_specific_heat[0],
        "oil's ρ (kg/m³)": curve.oil_density[0],
        "oil's µ (mPa s)": 1e3 * curve.oil_viscosity[0],
    }
    known = {name: f"{value:.4g}" for name, value in of_oil.items() if np.isfinite(value)}
    return [((), (curve.summary() | known).items()), _by_row(columns)]


def prediction_tables(result: FlowPrediction) -> Tables:
    qualities = [f"x = {x:g}" for x in np.ravel(result.flow.quality)]
    groups: dict[str, tuple[dict[str, Any], str]] = {
        "Heat transfer (W/m²K)": (result.heat_transfer, ".0f"),
        "Friction (Pa/m)": (result.pressure_gradient, ".1f"),
        "Acceleration (Pa/m)": (result.acceleration_gradient, ".1f"),
        "Void fraction": (result.void_fraction, ".3f"),
        "Flow pattern": (result.flow_pattern, ""),
    }
    return [
        ([title, *qualities], [[name, *_written(values, form)] for name, values in group.items()])
        for title, (group, form) in groups.items()
    ]


def reduction_tables(result: FlowReduction) -> Tables:
    first = slice(MOST_ROWS)
    columns: dict[str, Any] = {
        "row": range(1, min(result.flags.size, MOST_ROWS) + 1),
        "oil (%)": _written(100 * result.oil_fraction[first], ".3g"),
        "G (kg/m²s)": _written(result.mass_flux.value[first], ".0f"),
        "q (W/m²)": _written(result.heat_flux.value[first], ".0f"),
        "quality": result.quality[first],
        "h (W/m²K)": result.heat_transfer[first],
        "friction (Pa/m)": result.frictional_gradient[first],
    }
    if result.enhancement is not None and result.penalty is not None:
        columns |= {"enhancement": result.enhancement[first], "penalty": result.penalty[first]}
    summary = result.summary()
    if result.flags.size > MOST_ROWS:
        summary["shown"] = f"the first {MOST_ROWS} runs; --csv writes all"
    return [_by_row(columns | {"flags": result.flags[first]}), ((), summary.items())]


def ranking_tables(result: FlowRanking) -> Tables:
    tables: Tables = []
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
        tables.append((header, rows))
        for name, fit in ranking.refits.items():
            constants = [
                [k, value, fit.constants.get(k, "kept")] for k, value in fit.published.items()
            ]
            deviation = ["mean deviation (%)", "", f"{100 * fit.mean_deviation:.1f}"]
            tables.append(([f"Refit of {name}", "published", "fitted"], [*constants, deviation]))
    return tables


def _written(values: Any, form: str) -> list[str]:
    return [format(v, form) if v == v and v != "" else NO_ANSWER for v in np.ravel(values).tolist()]


def _by_row(columns: dict[str, Any]) -> tuple[list[str], Iterable[Sequence[Any]]]:
    return list(columns), zip(*columns.values(), strict=True)
