"""The steps that lead up to Γ: density, β, absorption and a quench trace."""

import numpy as np
from matplotlib.axes import Axes
from matplotlib.figure import Figure

from fluorox.core.errors import InputError
from fluorox.fluids.density import DensityFit
from fluorox.fluorescence.absorption import Absorption
from fluorox.fluorescence.quench import Quench
from fluorox.fluorescence.quench_log import QuenchLog
from fluorox.fluorescence.temperature import BetaFit
from fluorox.report.plotting import figure_of
from fluorox.report.style import BAND, COLORS, CROSSED, INK, band, new_figure, points


@figure_of.register
def density_figure(fit: DensityFit) -> Figure:
    figure = new_figure(height=4.2)
    top, bottom = figure.subplots(2, sharex=True, height_ratios=[2, 1])
    grid = np.linspace(np.nanmin(fit.temperature), np.nanmax(fit.temperature), 100)
    line = fit.line.at(grid)
    residuals = fit.density - fit.line.at(fit.temperature).value
    for axes, middle, y in ((top, line.value, fit.density), (bottom, 0 * grid, residuals)):
        band(axes, grid, middle, line.U95)
        axes.plot(grid, middle, color=INK, label="fit")
        axes.plot(fit.temperature[fit.used], y[fit.used], **points(0, y.size), label="readings")
        if not fit.used.all():
            axes.plot(fit.temperature[~fit.used], y[~fit.used], **CROSSED, label="left out")
    top.set(ylabel="Density (kg/m³)")
    top.legend()
    bottom.set(xlabel="Temperature (K)", ylabel="Residual (kg/m³)")
    return figure


@figure_of.register
def beta_figure(fit: BetaFit) -> Figure:
    figure = new_figure(width=7 if fit.traces else 5.5, height=3.2)
    *left, axes = figure.subplots(1, 2 if fit.traces else 1, squeeze=False)[0]
    if traces := fit.traces:
        for index, run in enumerate(fit.run):
            t, f = traces.temperature[traces.run == run], traces.intensity[traces.run == run]
            grid = np.linspace(t.min(), t.max(), 50)
            left[0].plot(t, f, **points(index, t.size))
            fitted = np.exp(np.log(f).mean() + fit.beta.value * (grid - t.mean()))
            left[0].plot(grid, fitted, color=INK, lw=0.8)
        left[0].set(xlabel="Temperature (K)", ylabel="Intensity F")
    beta, width = float(fit.beta.value), float(fit.beta.U95)
    axes.axhspan(beta - width, beta + width, color=BAND, lw=0, label="β, 95 % interval")
    axes.axhline(beta, color=INK)
    for index, (value, u) in enumerate(zip(fit.run_beta, fit.run_u, strict=True)):
        label = "" if index else "each cuvette, ± 2u"
        axes.errorbar(index, value, 2 * u, **points(index if fit.traces else 0), label=label)
    axes.set_xticks(range(fit.run.size), list(fit.run))
    axes.set(xlabel="Cuvette", ylabel="β (1/K)", xlim=(-0.5, fit.run.size - 0.5))
    figure.legend(loc="outside upper right", ncols=2)
    return figure


@figure_of.register
def absorption_figure(result: Absorption) -> Figure:
    if (
        result.wavelength_nm is None
        or result.spectrum is None
        or result.sample.wavelength_nm is None
    ):
        raise InputError("this absorption came from a number, so there is no spectrum to draw.")
    figure = new_figure(height=3.2)
    axes = figure.subplots()
    at, value = result.sample.wavelength_nm, result.sample.value
    axes.plot(result.wavelength_nm, result.spectrum, label="sample")
    axes.errorbar(
        at, value.value, value.U95, **points(1), label=f"the oil's absorbance at {at:g} nm"
    )
    axes.set(xlabel="Wavelength (nm)", ylabel="Absorbance")
    axes.legend()
    return figure


@figure_of.register
def quench_figure(quench: Quench) -> Figure:
    """The calm part, under the whole trace if that is much longer."""
    duration = quench.end_time - quench.quench_time
    near = (quench.time >= quench.quench_time - 0.1 * duration) & (
        quench.time <= quench.end_time + 0.1 * duration
    )
    is_log = bool(np.any(~near & np.isfinite(quench.time)))
    figure = new_figure(height=5 if is_log else 3.4)
    *whole, axes = figure.subplots(1 + is_log, squeeze=False)[:, 0]
    time, used, left_out = quench.time, quench.used, near & ~quench.used
    axes.plot(time[used], quench.trace[used], **points(0, time.size, markersize=3), label="samples")
    if left_out.any():
        axes.plot(time[left_out], quench.trace[left_out], **CROSSED, label="left out")
    _draw_fit(axes, quench, f"fit ({quench.model})")
    axes.axhline(float(quench.mean_intensity.value), color=COLORS[-1], ls=":", label="mean")
    if whole:
        whole[0].plot(time, quench.trace, color=COLORS[0], lw=0.6)
        _draw_fit(whole[0], quench, "")
    figure.legend(loc="outside upper center", ncols=3)
    return figure


@figure_of.register
def quench_log_figure(log: QuenchLog) -> Figure:
    figure = new_figure(width=7, height=3.4)
    axes = figure.subplots()
    axes.plot(log.time, log.trace, color=COLORS[0], lw=0.6, label="trace")
    for index, quench in enumerate(log.quenches):
        _draw_fit(axes, quench, "" if index else "fit to the calm part")
    figure.legend(loc="outside upper center", ncols=3)
    return figure


def _draw_fit(axes: Axes, quench: Quench, label: str) -> None:
    grid, start = np.linspace(quench.quench_time, quench.end_time, 300), quench.intensity
    axes.plot(grid, quench.curve(grid), color=INK, label=label)
    marked = label and "at the quench, 95 %"
    axes.errorbar(grid[0], start.value, start.U95, fmt="D", color=INK, capsize=3, label=marked)
    axes.set(xlabel="Time (s)", ylabel="Intensity F")
