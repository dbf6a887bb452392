"""Thermocouple scans: the block's temperatures, and what they give at the wall."""

import numpy as np
from matplotlib.figure import Figure

from fluorox.boiling.wall.fit import WallFit
from fluorox.report.plotting import figure_of
from fluorox.report.style import CROSSED, INK, new_figure, points
from fluorox.study.steps.wall import WallAnalysis

_MOST_ERROR_BARS = 300


@figure_of.register
def wall_figure(fit: WallFit) -> Figure:
    figure = new_figure(width=7, height=3.2)
    profile, scans = figure.subplots(1, 2)
    flux, wall = fit.heat_flux / 1e3, fit.wall_temperature
    top = int(np.nanargmax(flux.value))
    depth, temperature, failed = 1e3 * fit.depth[top], fit.temperature[top], fit.failed[top]
    profile.plot(depth[~failed], temperature[~failed], **points(0), label="thermocouples")
    profile.errorbar(0, wall.value[top], wall.U95[top], fmt="D", color=INK, label="wall, 95 %")
    if failed.any():
        # An open circuit can read anything, so it is drawn at the edge of the sound readings.
        shown = np.clip(np.nan_to_num(temperature[failed]), *profile.get_ylim())
        profile.plot(depth[failed], shown, **CROSSED, label="failed")
    profile.set(xlabel="Depth (mm)", ylabel="Temperature (K)", title=f"Scan {fit.scan[top]}")
    profile.legend()
    bars = {"xerr": wall.U95, "yerr": flux.U95} if len(flux) <= _MOST_ERROR_BARS else {}
    scans.errorbar(wall.value, flux.value, **bars, **points(0, len(flux)))
    scans.set(xlabel="Wall temperature (K)", ylabel="Heat flux (kW/m²)", title="Every scan")
    return figure


@figure_of.register
def wall_analysis_figure(analysis: WallAnalysis) -> Figure:
    return wall_figure(analysis.fit)
