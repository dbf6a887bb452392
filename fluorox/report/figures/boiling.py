"""Boiling curves and heat flux ratios, and a lubricant's viscosity."""

from collections.abc import Sequence
from typing import Any

import numpy as np
from matplotlib.axes import Axes
from matplotlib.figure import Figure

from fluorox.boiling.pool.comparison import PoolBoiling
from fluorox.boiling.pool.curve import BoilingCurve
from fluorox.boiling.pool.ratio import FluxRatio
from fluorox.fluids.viscosity import ViscosityFit
from fluorox.report.plotting import figure_of
from fluorox.report.style import BAND, COLORS, INK, MARKERS, RINGED, new_figure, points, styled
from fluorox.stats.uncertain import Uncertain

_CORRELATIONS = {
    "cooper": ("Cooper", "--"),
    "stephan_abdelsalam": ("Stephan-Abdelsalam", "-."),
    "borishanskii_minchenko": ("Borishanskii-Minchenko", ":"),
    "natural_convection": ("natural convection", (0, (6, 2, 1, 2, 1, 2))),
}
_OUTLIER: dict[str, Any] = RINGED | {"markersize": 7, "markeredgewidth": 0.5}
_MARKED = 0.2  # the spacing of the markers that tell lines apart in grey


@figure_of.register
def pool_figure(result: PoolBoiling) -> Figure:
    if not any(comparison.ratio for comparison in result.comparisons):
        return curves_figure(result)
    figure = new_figure(width=7.2, height=4.2)
    left, right = figure.subplots(1, 2)
    _draw_curves(left, result)
    _draw_ratios(right, result)
    figure.legend(*left.get_legend_handles_labels(), loc="outside upper center", ncols=4)
    return figure


@styled()
def curves_figure(result: PoolBoiling) -> Figure:
    figure = new_figure(width=6.5, height=4)
    _draw_curves(figure.subplots(), result)
    figure.legend(loc="outside right upper")
    return figure


@styled()
def ratios_figure(result: PoolBoiling) -> Figure:
    figure = new_figure()
    axes = figure.subplots()
    _draw_ratios(axes, result)
    axes.legend()
    return figure


@styled()
def ratio_against_gamma_figure(rows: Sequence[tuple[int, str, Uncertain, Uncertain]]) -> Figure:
    """Each row holds the index of the fluid's curve, its label, Γ and the mean ratio."""
    figure = new_figure(height=3.3)
    axes = figure.subplots()
    axes.axhline(1, color=INK, lw=0.8)
    for index, label, gamma, ratio in rows:
        style = points(index, markersize=6, alpha=1)
        axes.errorbar(gamma.value, ratio.value, ratio.U95, gamma.U95, **style, label=label)
    axes.update_datalim([(0, 0)])
    axes.autoscale_view()
    axes.set(xlabel="Excess surface density Γ (kg/m²)", ylabel="Mean heat flux ratio")
    figure.legend(loc="outside upper center", ncols=4)
    return figure


@figure_of.register
def curve_figure(curve: BoilingCurve) -> Figure:
    figure = new_figure()
    _draw_curve(figure.subplots(), curve, 0, "")
    return figure


@figure_of.register
def ratio_figure(ratio: FluxRatio) -> Figure:
    figure = new_figure()
    _draw_ratio(figure.subplots(), ratio, 0, "")
    return figure


@figure_of.register
def viscosity_figure(fit: ViscosityFit) -> Figure:
    figure = new_figure(height=3.3)
    axes = figure.subplots()
    grid = np.linspace(fit.temperature[fit.used].min(), fit.temperature[fit.used].max(), 100)
    line = fit.curve.at(grid) * 1e6
    low, high = line.value - line.U95, line.value + line.U95
    axes.fill_between(grid, low, high, color=BAND, lw=0, label="95 % confidence band")
    axes.plot(grid, line.value, color=INK, label="fit")
    axes.plot(fit.temperature, 1e6 * fit.kinematic_viscosity, **points(0), label="readings")
    axes.set(xlabel="Temperature (K)", ylabel="Kinematic viscosity (mm²/s)")
    axes.legend()
    return figure


def _draw_curves(axes: Axes, result: PoolBoiling) -> None:
    for index, item in enumerate(result.curves):
        _draw_curve(axes, item.curve, index, str(item.fluid))
    if any(item.curve.readings and item.curve.readings.flagged.any() for item in result.curves):
        axes.plot([], [], **_OUTLIER, label="outlier")
    for name, line in result.overlay.predictions.items() if result.overlay else ():
        label, dashes = _CORRELATIONS[name]
        axes.plot(line.superheat, line.heat_flux / 1e3, color=INK, lw=0.8, ls=dashes, label=label)


def _draw_curve(axes: Axes, curve: BoilingCurve, index: int, label: str) -> None:
    flux = curve.grid()
    superheat, color = curve.superheat(flux), COLORS[index % len(COLORS)]
    middle, band = superheat.value, curve.band(superheat)
    axes.fill_betweenx(flux / 1e3, middle - band, middle + band, color=color, alpha=0.2, lw=0)
    if rows := curve.readings:
        x, y = rows.superheat, rows.heat_flux / 1e3
        axes.plot(middle, flux / 1e3, color=color)
        axes.plot(x, y, **points(index, x.size, markersize=3), label=label)
        axes.plot(x[rows.flagged], y[rows.flagged], **_OUTLIER)
    else:
        marker = MARKERS[index % len(MARKERS)]
        axes.plot(middle, flux / 1e3, color=color, marker=marker, markevery=_MARKED, label=label)
    axes.set(xlabel="Wall superheat (K)", ylabel="Heat flux (kW/m²)")


def _draw_ratios(axes: Axes, result: PoolBoiling) -> None:
    fluids = [item.fluid for item in result.curves]
    for comparison in result.comparisons:
        if comparison.ratio:
            label = f"{comparison.fluid} over {comparison.reference}"
            _draw_ratio(axes, comparison.ratio, fluids.index(comparison.fluid), label)
    if len(references := {str(comparison.reference) for comparison in result.comparisons}) == 1:
        axes.set(xlabel=f"Heat flux of {references.pop()} (kW/m²)")
    # A band is unbounded where a curve levels off, and must not set the scale.
    top = max(float(c.ratio.peak.value) for c in result.comparisons if c.ratio)
    axes.set_ylim(max(axes.get_ylim()[0], 0), min(axes.get_ylim()[1], 1.5 * max(top, 1)))


def _draw_ratio(axes: Axes, ratio: FluxRatio, index: int, label: str) -> None:
    flux, color = ratio.reference_flux / 1e3, COLORS[index % len(COLORS)]
    low, high = ratio.ratio - ratio.band, ratio.ratio + ratio.band
    axes.axhline(1, color=INK, lw=0.8)
    axes.fill_between(flux, low, high, color=color, alpha=0.2, lw=0)
    marker = MARKERS[index % len(MARKERS)]
    axes.plot(flux, ratio.ratio, color=color, marker=marker, markevery=80, label=label)
    axes.set(
        xlabel="Heat flux of the reference (kW/m²)", ylabel="Heat flux ratio at equal superheat"
    )
