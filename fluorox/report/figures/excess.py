"""Γ for each mixture, against the dimensionless group, and its uncertainty budget."""

import numpy as np
from matplotlib.figure import Figure

from fluorox.excess.dimensionless import DimensionlessFit
from fluorox.excess.surface_density import ExcessLayer
from fluorox.report.plotting import figure_of
from fluorox.report.style import (
    BAND,
    COLORS,
    INK,
    RINGED,
    band,
    new_figure,
    percent_oil,
    points,
    styled,
)
from fluorox.study.campaign.results import StudyResult
from fluorox.study.steps.excess import ExcessAnalysis

GAMMA_LABEL = "Excess surface density Γ (kg/m²)"
_MOST_SERIES = 7


@figure_of.register
def gamma_figure(layer: ExcessLayer) -> Figure:
    figure = new_figure()
    axes = figure.subplots()
    percent, gamma = 100 * layer.readings.mass_fraction.value, layer.gamma.value
    right = max(1.12 * np.nanmax(percent, initial=0), 0.1)
    # The readings of one mixture are spread sideways, in their order, so that all can be seen.
    spread = percent + right * 0.05 * ((np.arange(gamma.size) * 0.618) % 1 - 0.5)
    axes.axhline(0, color=BAND, lw=0.8, zorder=0)
    axes.plot(spread, gamma, **points(0, gamma.size, alpha=0.55), label="readings, spread sideways")
    if (outlier := layer.flagged("outlier")).any():
        axes.plot(spread[outlier], gamma[outlier], **RINGED, label="outlier, kept")
    if layer.mixtures:
        means = [(100 * m.mass_fraction, m.gamma.value, m.gamma.U95) for m in layer.mixtures]
        x, mean, width = np.array(means).T
        axes.errorbar(
            x,
            mean,
            width,
            fmt="D",
            color=COLORS[1],
            capsize=4,
            zorder=5,
            label="mean, 95 % interval",
        )
    axes.set(xlabel="Lubricant mass fraction (%)", ylabel=GAMMA_LABEL, xlim=(0, right))
    figure.legend(loc="outside upper center", ncols=3)
    return figure


@figure_of.register
def _analysis_figure(analysis: ExcessAnalysis) -> Figure:
    return gamma_figure(analysis.layer)


@figure_of.register
def _study_figure(study: StudyResult) -> Figure:
    return gamma_figure(study.excess.layer)


@figure_of.register
def dimensionless_figure(fit: DimensionlessFit) -> Figure:
    figure = new_figure()
    axes = figure.subplots()
    exponent = int(np.floor(np.log10(fit.group[fit.used].max())))
    scale = 10.0**-exponent
    grid = np.linspace(0, 1.05 * fit.group[fit.used].max(), 2)
    line = grid / fit.constant
    band(axes, grid * scale, line.value, line.U95)
    axes.plot(grid * scale, line.value, color=INK, label=f"fit of Eq. {fit.equation}")
    fractions = np.unique(fit.mass_fraction[fit.used])
    series = {"readings": fit.used}
    if fractions.size <= _MOST_SERIES:
        series = {percent_oil(x): fit.used & (fit.mass_fraction == x) for x in fractions}
    for index, (label, rows) in enumerate(series.items()):
        axes.plot(fit.group[rows] * scale, fit.gamma[rows], **points(index, rows.size), label=label)
    power = str(exponent).translate(str.maketrans("-0123456789", "⁻⁰¹²³⁴⁵⁶⁷⁸⁹"))
    axes.set(xlabel=f"Property group of Eq. {fit.equation} (10{power} kg/m²)", ylabel=GAMMA_LABEL)
    figure.legend(loc="outside upper center", ncols=3)
    return figure


@styled()
def budget_figure(layer: ExcessLayer) -> Figure:
    """The standard uncertainty that each input gives each mixture's mean."""
    mixtures = layer.mixtures[:_MOST_SERIES]
    budgets = [
        {
            name: float(u / abs(float(m.gamma.value) or np.nan))
            for name, u in m.gamma.budget().items()
        }
        for m in mixtures
    ]
    names = sorted(
        {name for b in budgets for name in b if b[name] > 0},
        key=lambda n: -max(b.get(n, 0) for b in budgets),
    )
    figure = new_figure(height=1.2 + 0.3 * len(names))
    axes = figure.subplots()
    for index, (mixture, budget) in enumerate(zip(mixtures, budgets, strict=True)):
        sizes = [100 * budget.get(name, 0) or np.nan for name in names]
        offset = 0.5 * ((index + 0.5) / len(mixtures) - 0.5)
        style = points(index, markersize=6, alpha=1)
        axes.plot(
            sizes, np.arange(len(names)) + offset, **style, label=percent_oil(mixture.mass_fraction)
        )
    axes.set_yticks(range(len(names)), names)
    axes.invert_yaxis()
    axes.set(xscale="log", xlabel="Standard uncertainty of the mean Γ (%)")
    axes.xaxis.set_major_formatter("{x:g}")
    axes.xaxis.set_minor_formatter("")
    axes.grid(axis="both", color=BAND, lw=0.4)
    figure.legend(loc="outside upper right", ncols=4)
    return figure
