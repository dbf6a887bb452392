"""Flow boiling: the correlations and flow maps, reduced runs, and parity plots."""

from dataclasses import replace
from typing import Any

import numpy as np
from matplotlib.axes import Axes
from matplotlib.colors import ListedColormap
from matplotlib.figure import Figure
from matplotlib.ticker import LogFormatter

from fluorox.boiling.flow import patterns
from fluorox.boiling.flow.prediction import FlowPrediction, predict_flow
from fluorox.boiling.flow.ranking import FlowRanking
from fluorox.boiling.flow.reduction import FlowReduction
from fluorox.core.ranges import collected_warnings
from fluorox.report.plotting import figure_of
from fluorox.report.style import COLORS, INK, PALE_BAND, new_figure, percent_oil, points
from fluorox.views.flow import QUANTITIES

_DASHES = ("-", "--", "-.", ":")
_GREYS = ListedColormap([str(shade) for shade in (0.98, 0.9, 0.94, 0.86, 0.97, 0.93, 0.99)])
_MOST_ERROR_BARS = 500


@figure_of.register
def prediction_figure(result: FlowPrediction) -> Figure:
    """Curves over all qualities if nothing else varies; the result's own points are marked."""
    flow, sweep = result.flow, None
    if all(array.ndim == 0 for array in flow.inputs[:-1]):
        highest = 1 - float(flow.inlet_oil_fraction)
        sweep = predict_flow(replace(flow, quality=np.linspace(0.02, 0.95, 187) * highest))
    figure = new_figure(width=7.5, height=8.5)
    (heat, friction), (acceleration, void), (baker, taitel) = figure.subplots(3, 2)
    quality = np.broadcast_to(flow.quality, flow.shape).ravel()
    for axes, group, label in (
        (heat, "heat_transfer", "Heat transfer coefficient (W/m²K)"),
        (friction, "pressure_gradient", "Frictional gradient (Pa/m)"),
        (acceleration, "acceleration_gradient", "Acceleration (Pa/m)"),
        (void, "void_fraction", "Void fraction"),
    ):
        peaks, marked = [0.0, 0.0], 0.0
        for index, (name, values) in enumerate(getattr(result, group).items()):
            style = points(index, quality.size)
            if sweep and np.isfinite(curve := getattr(sweep, group)[name]).any():
                dashes = _DASHES[index % len(_DASHES)]
                axes.plot(sweep.flow.quality, curve, dashes, color=style["color"], label=name)
                peaks.append(np.nanmax(curve))
            if np.isfinite(values).any():
                axes.plot(quality, values.ravel(), **style, label="" if sweep else name)
                marked = max(marked, np.nanmax(values))
        axes.set(xlabel="Quality", ylabel=label, xlim=(0, 1))
        # One fit that runs away at high quality must not flatten the other curves.
        peak = min(max(peaks), 1.2 * sorted(peaks)[-2]) if axes is friction else max(peaks)
        top = max(marked, peak, 1e-3)
        axes.set_ylim(0, top * (1.4 if axes in (heat, friction) else 1.05))
        if axes.get_legend_handles_labels()[0]:
            corner = "upper left" if axes in (heat, friction) else "lower right"
            axes.legend(fontsize=7, ncols=1 if axes is friction else 2, loc=corner)
    for axes, name, draw in ((baker, "baker", _baker), (taitel, "taitel_dukler", _taitel_dukler)):
        coordinates = draw(axes)
        for drawn, style in ((sweep, {"color": COLORS[1]}), (result, points(1, quality.size))):
            if drawn and np.any(drawn.flow_pattern[name] != ""):
                with collected_warnings():
                    across, up = np.broadcast_arrays(*coordinates(drawn.flow)[:2])
                axes.plot(across.ravel(), up.ravel(), **style, scalex=False, scaley=False)
    return figure


def _baker(axes: Axes) -> Any:
    across, up = np.meshgrid(np.logspace(-1, 4, 400), np.logspace(-0.5, 2.7, 300))
    regions = patterns.baker_regions(across, up)
    region = np.argmax(list(regions.values()), axis=0)
    axes.pcolormesh(across, up, region, cmap=_GREYS, rasterized=True)
    for index, name in enumerate(regions):
        inside = region == index
        axes.contour(across, up, inside, [0.5], colors=COLORS[-1], linewidths=0.5)
        middle = (np.exp(np.log(values[inside]).mean()) for values in (across, up))
        axes.annotate(name, tuple(middle), ha="center", va="center", fontsize=7)
    axes.set(xscale="log", yscale="log", xlim=(0.1, 1e4), ylim=(up.min(), up.max()), title="Baker")
    axes.set(xlabel="G_l λ ψ / G_v", ylabel="G_v / λ (kg/m²s)")
    _plain_ticks(axes)
    return patterns.baker_coordinates


def _taitel_dukler(axes: Axes) -> Any:
    x, edge = np.logspace(-3, 2, 200), np.array([patterns.ANNULAR_BELOW_X])
    axes.plot(x, patterns.taitel_dukler_boundaries(x)[0], color=COLORS[-1], lw=0.7)
    axes.vlines(edge, patterns.taitel_dukler_boundaries(edge)[0], 30, color=COLORS[-1], lw=0.7)
    names = {
        "annular": (0.02, 10),
        "stratified or wavy": (0.05, 0.02),
        "intermittent\nor bubbly": (14, 3),
    }
    for name, place in names.items():
        axes.annotate(name, place, ha="center", va="center", fontsize=7)
    axes.set(xscale="log", yscale="log", xlim=(1e-3, 1e2), ylim=(1e-3, 30))
    axes.set(xlabel="X", ylabel="F", title="Taitel and Dukler")
    _plain_ticks(axes)
    return patterns.taitel_dukler_coordinates


def _plain_ticks(axes: Axes) -> None:
    """The style reads no mathtext, which a log axis's own labels are written in."""
    for axis in (axes.xaxis, axes.yaxis):
        axis.set_major_formatter("{x:g}")
        axis.set_minor_formatter(LogFormatter(minor_thresholds=(1.2, 0.3)))


@figure_of.register
def reduction_figure(result: FlowReduction) -> Figure:
    panels = {
        "Heat transfer coefficient (W/m²K)": result.heat_transfer,
        "Frictional gradient (Pa/m)": result.frictional_gradient,
    }
    if result.enhancement is not None and result.penalty is not None:
        panels |= {"Enhancement factor": result.enhancement, "Penalty factor": result.penalty}
    figure = new_figure(width=7.5, height=0.6 + 1.4 * len(panels))
    grid = figure.subplots(len(panels) // 2, 2, sharex=True, squeeze=False)
    boiling = np.isfinite(result.fluid_temperature.value)
    series = [
        (oil, flux)
        for oil in _levels(result.oil_fraction, boiling)
        for flux in _levels(result.mass_flux.value, boiling)
        if np.any(oil & flux)
    ]
    for axes, (label, quantity) in zip(grid.flat, panels.items(), strict=True):
        for index, (oil, flux) in enumerate(series):
            rows = oil & flux
            mean_oil = float(f"{result.oil_fraction[rows].mean():.2g}")
            name = f"{percent_oil(mean_oil)}, {result.mass_flux.value[rows].mean():.0f} kg/m²s"
            x, y = result.quality[rows], quantity[rows]
            bars = (y.U95, x.U95) if boiling.sum() <= _MOST_ERROR_BARS else ()
            style = points(index, int(boiling.sum()), elinewidth=0.6)
            axes.errorbar(
                x.value, y.value, *bars, **style, label=name if axes is grid[0, 0] else ""
            )
        if label.endswith("factor"):
            axes.axhline(1, color=INK, lw=0.6)
        axes.set(ylabel=label, xlabel="Quality" if axes in grid[-1] else "")
    if series:
        title = f"{result.fluid}; bars are 95 % intervals"
        figure.legend(loc="outside upper center", ncols=3, title=title, title_fontsize=8)
    return figure


def _levels(values: np.ndarray, among: np.ndarray) -> list[np.ndarray]:
    """The rows at each setting: values split at their four widest gaps of more than 8 %."""
    ordered = np.unique(values[among])
    gaps = np.diff(ordered) / ordered[1:]
    widest = np.argsort(gaps)[-4:]
    level = np.searchsorted(np.sort(ordered[widest[gaps[widest] > 0.08]]), values)
    return [among & (level == index) for index in np.unique(level[among])]


@figure_of.register
def ranking_figure(result: FlowRanking) -> Figure:
    rankings = result.rankings()
    figure = new_figure(width=4 * len(rankings), height=5)
    for axes, (key, ranking) in zip(
        figure.subplots(1, len(rankings), squeeze=False)[0], rankings.items(), strict=True
    ):
        title, unit = QUANTITIES[key]
        shown = [(s.method, s.predicted, float(s.mean_deviation.value)) for s in ranking.scores]
        shown += [
            (f"{n}, refitted", f.predicted, f.mean_deviation) for n, f in ranking.refits.items()
        ]
        everything = np.array([ranking.measured, *(predicted for _, predicted, _ in shown)])
        span = np.array([np.nanmin(everything) / 1.1, np.nanmax(everything) * 1.1])
        axes.fill_between(span, 0.8 * span, 1.2 * span, color=PALE_BAND, lw=0, label="± 20 %")
        axes.plot(span, span, color=INK, lw=0.7)
        for index, (name, predicted, deviation) in enumerate(shown):
            style = points(
                index, predicted.size, markersize=3, zorder=3 - deviation / (1 + deviation)
            )
            axes.plot(
                ranking.measured, predicted, **style, label=f"{name}: {100 * deviation:.0f} %"
            )
        axes.set(xscale="log", yscale="log", xlim=span, ylim=span, aspect="equal", title=title)
        axes.set(xlabel=f"Measured ({unit})", ylabel=f"Predicted ({unit})")
        _plain_ticks(axes)
        axes.legend(loc="upper center", bbox_to_anchor=(0.5, -0.17), ncols=2, fontsize=7)
    return figure
