"""Γ as tables for a person, the same on a page and in a terminal."""

from typing import Any

import numpy as np

from fluorox.excess.surface_density import ExcessLayer
from fluorox.study.steps.excess import ExcessAnalysis

MIXTURE_HEADER = ("Oil (% by mass)", "Readings", "Γ (kg/m²)", "Layer (µm)", "s.d. of Γ")
READING_HEADER = ("Row", "Oil (%)", "F", "Γ (kg/m²)", "Layer (µm)", "Exact Γ (kg/m²)", "Flags")


def mixture_rows(layer: ExcessLayer) -> list[tuple[Any, ...]]:
    return [
        (
            100 * m.mass_fraction,
            m.count,
            m.gamma,
            1e6 * m.thickness,
            f"{m.gamma_sd:.2g}" if m.count > 1 else "",
        )
        for m in layer.mixtures
    ]


def reading_rows(layer: ExcessLayer, most: int) -> list[tuple[Any, ...]]:
    first = slice(most)
    columns = (
        np.arange(len(layer.gamma))[first] + 1,
        100 * layer.readings.mass_fraction.value[first],
        layer.readings.intensity.value[first],
        layer.gamma[first],
        1e6 * layer.thickness[first],
        layer.gamma_exact[first],
        [", ".join(flags).replace("_", " ") for flags in layer.flags[first]],
    )
    return list(zip(*columns, strict=True))


def summary_tables(analysis: ExcessAnalysis) -> list[tuple[Any, Any]]:
    """Pairs of a header and rows: the mixtures, then the dimensionless fit if there is one."""
    fit = analysis.dimensionless
    mixtures = (MIXTURE_HEADER, mixture_rows(analysis.layer))
    return [mixtures, ((), fit.summary().items())] if fit else [mixtures]
