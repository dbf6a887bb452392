"""A calibration curve with its bands, above its residuals; and what is done with one."""

import numpy as np
from matplotlib.figure import Figure

from fluorox.fluorescence.calibration.comparison import Comparison
from fluorox.fluorescence.calibration.curve import Calibration
from fluorox.fluorescence.calibration.inverse import Concentration
from fluorox.report.plotting import figure_of
from fluorox.report.style import CROSSED, INK, PALE_BAND, RINGED, band, new_figure, points
from fluorox.study.session.receipt import Receipt
from fluorox.study.session.state import SessionState

_MOST_RUNS_NAMED = 6


@figure_of.register
def calibration_figure(calibration: Calibration) -> Figure:
    figure = new_figure(height=4.8)
    top, bottom = figure.subplots(2, sharex=True, height_ratios=[2, 1])
    grid = np.linspace(0, calibration.concentration_range[1], 200)
    curve = calibration.intensity(grid)
    predicted = calibration.new_reading(grid).U95
    for axes, middle in ((top, curve.value), (bottom, np.zeros(grid.size))):
        band(axes, grid, middle, predicted, color=PALE_BAND, label="95 % prediction band")
        band(axes, grid, middle, curve.U95)
        axes.plot(grid, middle, color=INK, label="fit")

    if readings := calibration.readings:
        c = readings.concentration
        residuals = readings.intensity - calibration.intensity(c).value
        runs = list(dict.fromkeys(readings.run[np.isfinite(residuals)]))
        for axes, y in ((top, readings.intensity), (bottom, residuals)):
            for index, run in enumerate(runs):
                label = f"run {run}" if run else "readings"
                if len(runs) > _MOST_RUNS_NAMED:
                    label = "" if index else f"readings: {len(runs)} runs, a symbol each"
                rows = readings.run == run
                axes.plot(c[rows], y[rows], **points(index, c.size), label=label)
            if readings.outlier.any():
                label = (
                    "outlier, kept" if readings.used[readings.outlier].any() else "outlier, dropped"
                )
                axes.plot(c[readings.outlier], y[readings.outlier], **RINGED, label=label)

    top.set(ylabel="Intensity F")
    top.legend(loc="upper left")
    label = _axis_label(calibration.concentration_unit, calibration.fluids is not None)
    bottom.set(xlabel=label, ylabel="Residual")
    return figure


@figure_of.register
def concentration_figure(found: Concentration) -> Figure:
    figure = calibration_figure(found.calibration)
    c, top = found.concentration, figure.axes[0]
    marks = points(markersize=11, alpha=1, marker="*", color=INK, capsize=3, zorder=3)
    top.errorbar(c.value, found.intensity.value, xerr=c.U95, **marks, label="sample, 95 %")
    top.legend(loc="upper left")
    return figure


@figure_of.register
def comparison_figure(comparison: Comparison) -> Figure:
    figure = new_figure()
    axes, c, gap = figure.subplots(), comparison.concentration, comparison.difference
    band(axes, c, gap.value, gap.U95)
    axes.plot(c, gap.value, color=INK, label="second less first")
    axes.axhline(0, color=INK, lw=0.6, ls=":")
    axes.set(xlabel=_axis_label(comparison.concentration_unit), ylabel="Difference in intensity")
    axes.legend()
    return figure


@figure_of.register
def session_figure(state: SessionState) -> Figure:
    c, intensity = state.log.column("concentration"), state.rescaled_intensity
    struck = np.isin(np.arange(1, c.size + 1), list(state.log.struck())) & np.isfinite(c)
    if state.calibration:
        figure = calibration_figure(state.calibration)
    else:
        figure, settings = new_figure(), state.log.settings
        label = _axis_label(settings.concentration_unit, settings.fluids is not None)
        axes = figure.add_subplot(xlabel=label, ylabel="Intensity F")
        axes.plot(c[~struck], intensity[~struck], **points(), label="readings: no curve yet")
    top = figure.axes[0]
    # A mistake may lie anywhere, and must not set the scale.
    top.set(xlim=top.get_xlim(), ylim=top.get_ylim())
    if struck.any():
        top.plot(c[struck], intensity[struck], **CROSSED, label="struck out")
    top.legend(loc="upper left")
    return figure


@figure_of.register
def receipt_figure(receipt: Receipt) -> Figure:
    figure, state = session_figure(receipt.state), receipt.state
    if receipt.count == 1 and (entry := state.log.entries[-1]).kind == "reading":
        marks = RINGED.copy()
        marks.update(marker="s", markersize=12)
        top = figure.axes[0]
        top.plot(entry.concentration, state.rescaled_intensity[-1], **marks, label="newest")
        top.legend(loc="upper left")
    return figure


def _axis_label(unit: str, of_lubricant: bool = False) -> str:
    what = "Lubricant concentration" if of_lubricant else "Concentration"
    return f"{what} ({unit})" if unit else what
