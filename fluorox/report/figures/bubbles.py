"""The outlines found in an image, beside their sizes."""

from typing import Any

import numpy as np
from matplotlib.axes import Axes
from matplotlib.collections import EllipseCollection
from matplotlib.figure import Figure
from matplotlib.ticker import LogLocator, MaxNLocator

from fluorox.film.bubbles import Bubbles
from fluorox.film.detection import measured_part
from fluorox.film.statistics import BubbleStatistics
from fluorox.report.plotting import figure_of
from fluorox.report.style import COLORS, INK, new_figure
from fluorox.study.film.images import BubbleImage
from fluorox.views.display import shown


@figure_of.register
def image_figure(result: BubbleImage) -> Figure:
    figure = new_figure(9, 5)
    picture, sizes = figure.subplots(1, 2, width_ratios=[1.6, 1])
    low, high = np.quantile(result.image[::2, ::2].astype(float), [0.001, 0.999])
    picture.imshow(result.image, cmap="gray", vmin=low, vmax=high)
    window, allowed = measured_part(result.image.shape, result.settings)
    left_out = np.ones(result.image.shape, bool)
    left_out[window] = False if allowed is None else ~allowed
    if left_out.any():
        picture.imshow(np.ma.masked_equal(left_out, False), cmap="Purples_r", alpha=0.35)
    picture.set(xlabel="x (px)", ylabel="y (px)", title=result.name, autoscale_on=False)
    _outlines(picture, result.bubbles)
    _sizes(sizes, result.statistics)
    if len(result.bubbles):
        figure.legend(loc="outside lower center", ncols=3)
    return figure


@figure_of.register
def distribution_figure(statistics: BubbleStatistics) -> Figure:
    figure = new_figure()
    axes = figure.subplots()
    _sizes(axes, statistics)
    if statistics.mean_diameter_px is not None:
        axes.legend()
    return figure


def draw_ellipses(axes: Axes, rows: Any, color: str, style: str = "-") -> None:
    """`rows` gives the columns of a table of detections by name."""
    ellipses = EllipseCollection(
        rows["major_px"],
        rows["minor_px"],
        np.degrees(rows["angle"]),
        units="xy",
        offsets=np.column_stack([rows["x_px"], rows["y_px"]]),
        offset_transform=axes.transData,
        facecolors="none",
        edgecolors=color,
        linestyles=style,
        linewidths=0.8,
    )
    axes.add_collection(ellipses)


def _outlines(axes: Axes, found: Bubbles) -> None:
    specks = found.visible == 0
    sharp = ~found.blurred & ~specks
    for chosen, color, style, label in (
        (sharp & ~found.touches_edge, COLORS[4], "-", "in focus"),
        (sharp & found.touches_edge, COLORS[2], "-", "touching the edge"),
        (specks & ~found.blurred, COLORS[3], "-", "no clear edge"),
        (found.blurred, COLORS[5], "--", "out of focus"),
    ):
        if chosen.any():
            rows = {name: column[chosen] for name, column in found._columns().items()}
            draw_ellipses(axes, rows, color, style)
            axes.plot([], [], style, color=color, label=f"{label} ({chosen.sum()})")


def _sizes(axes: Axes, statistics: BubbleStatistics) -> None:
    unit, per_px = ("px", 1.0) if statistics.scale is None else ("mm", 1e3 * statistics.scale)
    factor = 1.0 if statistics.scale is None else 1e3 * float(statistics.scale.value)
    axes.set(xlabel=f"Diameter ({unit})", ylabel="Bubbles, corrected for the edge")
    if statistics.mean_diameter_px is None or statistics.sauter_diameter_px is None:
        axes.set(xticks=[], yticks=[], title="No bubbles to size")
        return
    axes.stairs(statistics.distribution.value, statistics.bin_edges_px * factor, fill=True)
    for name, pixels, style in (
        ("mean", statistics.mean_diameter_px, "-"),
        ("Sauter", statistics.sauter_diameter_px, ":"),
    ):
        size = pixels * per_px
        axes.axvline(float(size.value), color=INK, ls=style, label=f"{name} {shown(size)} {unit}")
    axes.set_xscale("log")  # on which the bins are equally wide
    wide = statistics.bin_edges_px[-1] > 4 * statistics.bin_edges_px[0]
    axes.xaxis.set_major_locator(LogLocator(subs=(1, 2, 5)) if wide else MaxNLocator(5))
    axes.xaxis.set_major_formatter("{x:g}")
    axes.minorticks_off()
    axes.yaxis.set_major_locator(MaxNLocator(integer=True))
