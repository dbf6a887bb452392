"""A film: its sites and tracks on one frame, and what they measured."""

from typing import Any

import numpy as np
from matplotlib.axes import Axes
from matplotlib.collections import LineCollection
from matplotlib.figure import Figure

from fluorox.film.flicker.rhythms import SiteRhythms
from fluorox.film.tracking.nucleation import Histogram, Nucleation
from fluorox.film.tracking.table import TrackedBubbles
from fluorox.film.tracking.tracker import GROWTH_STAGES
from fluorox.report.figures.bubbles import draw_ellipses
from fluorox.report.plotting import figure_of
from fluorox.report.style import COLORS, INK, new_figure, points
from fluorox.stats.uncertain import Uncertain, stack
from fluorox.study.campaign.films import FilmComparison
from fluorox.study.film.results import FilmAnalysis

_TRAIL_FRAMES, _MOST_TRAIL_POINTS = 60, 1500
_MOST_LABELS, _MOST_SPECTRA = 20, 6


@figure_of.register
def film_figure(analysis: FilmAnalysis) -> Figure:
    found, statistics = analysis.nucleation, analysis.statistics
    if statistics.frames == 1:
        return figure_of(analysis.as_image())
    rhythms = analysis.site_rhythms
    heights = [4.6, *[2.8] * ((found is not None) + (rhythms is not None))]
    figure = new_figure(9 if found is None else 10, sum(heights))
    rows = figure.subfigures(len(heights), height_ratios=heights, squeeze=False)[:, 0]
    panels = rows[0].subplot_mosaic([["frame", "frame", "sizes"], ["frame", "frame", "counts"]])
    if found is not None:
        _measures(rows[1].subplots(1, 4), found)
    if rhythms is not None:
        _spectra(rows[-1].subplots(), rhythms)
    _frame(panels["frame"], analysis)

    unit, per_px = ("px", 1.0) if statistics.scale is None else ("mm", 1e3 * statistics.scale.value)
    sizes = Histogram(statistics.bin_edges_px, statistics.distribution.value / statistics.frames)
    _bars(panels["sizes"], sizes, float(per_px), statistics.mean_diameter_px)
    panels["sizes"].set(xlabel=f"Diameter ({unit})", ylabel="Bubbles a frame")
    panels["counts"].plot(analysis.block_starts, analysis.counts, drawstyle="steps-post")
    panels["counts"].set(xlabel="Frame", ylabel="Count a frame")
    _from_zero(panels["counts"])
    return figure


@figure_of.register
def nucleation_figure(found: Nucleation) -> Figure:
    figure = new_figure(9, 2.8)
    _measures(figure.subplots(1, 4), found)
    return figure


@figure_of.register
def tracked_figure(tracked: TrackedBubbles) -> Figure:
    return nucleation_figure(tracked.nucleation)


@figure_of.register
def rhythms_figure(rhythms: SiteRhythms) -> Figure:
    figure = new_figure(9, 2.8)
    _spectra(figure.subplots(), rhythms)
    return figure


@figure_of.register
def comparison_figure(comparison: FilmComparison) -> Figure:
    figure = new_figure(7, 3.4)
    size, count = figure.subplots(1, 2, sharex=True)
    films = [film for film in comparison.films if film.gamma]
    series: tuple[Any, ...] = (
        (size, "mean diameter", 1e3, [film.statistics.mean_diameter for film in films]),
        (size, "departure diameter", 1e3, [film.departure_diameter for film in films]),
        (size, "Fritz", 1e3, [Uncertain(film.fritz_diameter) for film in films]),
        (size, "excess-layer model, 2r", 2e3, [film.model_radius for film in films]),
        (count, "", 1e-4, [film.statistics.number_density for film in films]),
    )
    for index, (axes, label, factor, values) in enumerate(series):
        pairs = [(film.gamma, v) for film, v in zip(films, values, strict=True) if film.gamma and v]
        if pairs:
            x, y = stack(pair[0] for pair in pairs), factor * stack(pair[1] for pair in pairs)
            bars = (None, None) if index in (2, 3) else (y.U95, x.U95)
            axes.errorbar(x.value, y.value, *bars, **points(index % 4), label=label)
    size.set(xlabel="Γ (kg/m²)", ylabel="Diameter (mm)")
    count.set(xlabel="Γ (kg/m²)", ylabel="Bubbles per cm² of image")
    _from_zero(size, count)
    for axes in (size, count):
        right = 1.1 * max(axes.get_xlim()[1], 1e-3)
        axes.set_xlim(min(axes.get_xlim()[0], -0.04 * right), right)
    figure.legend(loc="outside upper center", ncols=4)
    return figure


def _frame(axes: Axes, analysis: FilmAnalysis) -> None:
    picture, rows, frame = analysis.picture, analysis.excerpt, analysis.picture_frame
    low, high = np.quantile(picture[::2, ::2].astype(float), [0.001, 0.999])
    axes.imshow(picture, cmap="gray", vmin=low, vmax=high)
    axes.set_autoscale_on(False)
    axes.set(xlabel="x (px)", ylabel="y (px)", title=f"Frame {frame}")
    now = rows[rows["frame"] == frame]
    draw_ellipses(axes, now, COLORS[4])
    if rhythms := analysis.site_rhythms:
        axes.plot(rhythms.x_px, rhythms.y_px, "+", color=COLORS[3], ms=9, label="flicker")
    if (found := analysis.nucleation) is None:
        return
    trail = np.clip(_MOST_TRAIL_POINTS // max(now.size, 1), 5, _TRAIL_FRAMES)
    recent = np.sort(rows[rows["frame"] > frame - trail], order=["track", "frame"])
    breaks = np.flatnonzero(np.diff(recent["track"])) + 1
    paths = np.split(np.column_stack([recent["x_px"], recent["y_px"]]), breaks)
    axes.add_collection(LineCollection(paths, colors=COLORS[5], linewidths=0.7, label="tracks"))
    if wall := found.wall:
        ends = [(wall.x_px - k * wall.normal_y, wall.y_px + k * wall.normal_x) for k in (0, 1)]
        label = "wall, as given" if wall.given else "wall, as found"
        axes.axline(ends[0], ends[1], color=COLORS[2], ls="--", label=label)
    axes.plot(found.x_px, found.y_px, **points(1, alpha=1, markersize=5), label="sites")
    box = {"facecolor": "white", "alpha": 0.8, "linewidth": 0, "pad": 1}
    for site in range(found.x_px.size if found.x_px.size <= 2 * _MOST_LABELS else 0):
        place = found.x_px[site], found.y_px[site]
        axes.annotate(str(site), place, (6, -3), textcoords="offset points", bbox=box)
    axes.set_title("")
    axes.legend(loc="lower center", bbox_to_anchor=(0.5, 1), ncols=4, title=f"Frame {frame}")


def _measures(panels: np.ndarray, found: Nucleation) -> None:
    growth, rate, sizes, speeds = panels
    length, per_px, time, per_frame = found.display_units()
    sites = np.arange(found.x_px.size)
    frequency = found.frequency_per_frame / per_frame
    brief, per_brief = ("frames", 1) if found.fps is None else ("ms", 1e3 * per_frame.value)
    for site in sites.tolist():
        ages = GROWTH_STAGES * found.growth_frames.value[site] * per_brief
        growth.plot(ages, found.growth_px[site] * per_px.value, **points(site, linestyle="-"))
        rate.errorbar(site, frequency.value[site], frequency.U95[site], **points(site))
    growth.set(xlabel=f"Age ({brief})", ylabel=f"Diameter ({length})", xlim=(0, None))
    rate.set(xlabel="Site", ylabel=f"Frequency (1/{time})")
    _from_zero(growth, rate)
    for axes, values in ((growth, found.growth_px), (rate, frequency.value)):
        if not np.isfinite(values).any():
            axes.text(0.5, 0.5, "none", transform=axes.transAxes, ha="center")
            axes.set(xticks=[], yticks=[])
    rate.set_xticks(sites[:: 1 + sites.size // 5])
    rate.margins(x=0.15)
    _bars(sizes, found.diameters_px, float(per_px.value), found.departure_diameter_px)
    what = "Largest footprint" if found.footprints else "Departure diameter"
    sizes.set(xlabel=f"{what} ({length})", ylabel="Bubbles")
    factor = float((per_px / per_frame).value)
    _bars(speeds, found.velocities_px_per_frame, factor, found.rise_velocity_px_per_frame)
    what = "Sliding speed" if found.view == "face" else "Rise velocity"
    speeds.set(xlabel=f"{what} ({length}/{time})", ylabel="Bubbles")
    speeds.set_visible(not found.footprints)


def _spectra(axes: Axes, rhythms: SiteRhythms) -> None:
    unit, rate = ("1/frame", 1.0) if rhythms.fps is None else ("1/s", float(rhythms.fps.value))
    steps = np.linspace(0, 0.5 * rate, rhythms.spectra.shape[1])
    beats = rhythms.frequency_per_frame.value[:_MOST_SPECTRA] * rate
    for n, beat in enumerate(beats):
        color, label = COLORS[n % len(COLORS)], f"{rhythms.x_px[n]:.0f}, {rhythms.y_px[n]:.0f}"
        axes.plot(steps, 100 * np.sqrt(rhythms.spectra[n]), color=color, lw=1, label=label)
        axes.axvline(beat, color=color, ls=":")
    widest = 4.5 * beats.max() if beats.size and np.isfinite(beats).all() else np.inf
    axes.set(xlabel=f"Frequency ({unit})", ylabel="Swing in brightness (%)")
    axes.set_xlim(0, min(widest, steps[-1]))
    _from_zero(axes)
    if beats.size:
        axes.legend(title="x, y (px); dotted at the fundamental", ncols=3)


def _from_zero(*panels: Axes) -> None:
    for axes in panels:
        axes.set_ylim(0, 1.08 * axes.get_ylim()[1])


def _bars(axes: Axes, histogram: Histogram, factor: float, mean: Uncertain | None) -> None:
    if not histogram.counts.any():
        axes.text(0.5, 0.5, "none", transform=axes.transAxes, ha="center")
        return
    axes.stairs(histogram.counts, histogram.edges * factor, fill=True)
    if mean is not None:
        axes.axvline(float(mean.value) * factor, color=INK, ls=":", label="mean")
        axes.legend()
