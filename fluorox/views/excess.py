"""Γ, measured and predicted."""

from __future__ import annotations

from typing import TYPE_CHECKING, Any

import numpy as np

from fluorox.views.base import Table, by_column, document, more_rows, tables, tables_of
from fluorox.views.records import attributes, raised, records

if TYPE_CHECKING:
    from fluorox.excess.prediction import ExcessPrediction
    from fluorox.excess.surface_density import ExcessLayer
    from fluorox.study.steps.excess import ExcessAnalysis


_MOST_ROWS_SHOWN = 20


@document
def layer_document(layer: ExcessLayer) -> dict[str, Any]:
    columns = attributes(layer, "gamma", "thickness", "gamma_exact", "thickness_exact", "flags")
    return {
        "rows": records(mass_fraction=layer.readings.mass_fraction.value.tolist(), **columns),
        "mixtures": [
            attributes(mixture, "mass_fraction", "count", "gamma", "thickness")
            | attributes(mixture, "gamma_exact", "quote_exact", "days", "label")
            | {"dof": min(float(mixture.gamma.dof), 1e9), "budget": mixture.gamma.budget()}
            for mixture in layer.mixtures
        ],
        "not_counted": layer.not_counted,
    }


@document
def excess_document(analysis: ExcessAnalysis) -> dict[str, Any]:
    fit = analysis.dimensionless
    return {
        **layer_document(analysis.layer),
        "dimensionless": fit and fit.constant,
        **(attributes(fit, "mass_fraction_exponent", "pressure_exponent") if fit else {}),
        "flags": raised(no_dimensionless=not fit),
    }


@tables
def layer_tables(layer: ExcessLayer) -> list[Table]:
    readings = [reading_table(layer)] if len(layer.gamma) <= _MOST_ROWS_SHOWN else []
    return [*readings, mixture_table(layer)]


@tables
def excess_tables(analysis: ExcessAnalysis) -> list[Table]:
    fit = analysis.dimensionless
    return layer_tables(analysis.layer) + (tables_of(fit) if fit else [])


def mixture_table(layer: ExcessLayer) -> Table:
    means = layer.mixtures
    columns: dict[str, list[Any]] = {
        "Mixture": [m.label for m in means],
        "Oil (% by mass)": [100 * m.mass_fraction for m in means],
        "Readings": [m.count for m in means],
        "Days": [m.days for m in means],
        "Γ (kg/m²)": [m.gamma for m in means],
        "Layer (µm)": [1e6 * m.thickness for m in means],
        "s.d. of Γ": [f"{m.gamma_sd:.2g}" if m.count > 1 else "" for m in means],
        "Exact Γ (kg/m²)": [m.gamma_exact or "" for m in means],
    }
    optional = ("Mixture", "Days", "Exact Γ (kg/m²)")
    return by_column({k: cells for k, cells in columns.items() if k not in optional or any(cells)})


def reading_table(layer: ExcessLayer, most: int = _MOST_ROWS_SHOWN) -> Table:
    first = slice(most)
    columns: dict[str, Any] = {
        "Row": np.arange(len(layer.gamma))[first] + 1,
        "Oil (%)": 100 * layer.readings.mass_fraction.value[first],
        "F": layer.readings.intensity.value[first],
        "Γ (kg/m²)": layer.gamma[first],
        "Layer (µm)": 1e6 * layer.thickness[first],
        "Exact Γ (kg/m²)": layer.gamma_exact[first],
        "Flags": [", ".join(flags).replace("_", " ") for flags in layer.flags[first]],
    }
    return by_column(columns, more_rows(len(layer.gamma) - most))


@document
def prediction_document(found: ExcessPrediction) -> dict[str, Any]:
    rough = attributes(found, "bubble_radius", "oil_thickness", "oil_mass")
    return attributes(found, "gamma", "reading_sd") | {name: q.value for name, q in rough.items()}
