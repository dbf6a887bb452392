"""The figure of a result that has no curve to show: its headline figures, with their intervals."""

from textwrap import fill

import numpy as np
from matplotlib.figure import Figure

from fluorox.core.result import Result
from fluorox.report.plotting import figure_of
from fluorox.report.style import new_figure, points
from fluorox.stats.uncertain import Uncertain
from fluorox.views.display import shown

_LONGEST_TEXT = 180


@figure_of.register
def summary_figure(result: Result) -> Figure:
    summary = result.summary()
    figure = new_figure(width=6.5, height=0.3 + 0.65 * len(summary))
    rows = figure.subplots(len(summary), squeeze=False)[:, 0]
    for axes, (label, item) in zip(rows, summary.items(), strict=True):
        axes.set_ylabel(fill(label, 30), rotation=0, ha="right", va="center", labelpad=14)
        axes.set_yticks([])
        axes.spines["left"].set_visible(False)
        if isinstance(item, Uncertain) and np.any(item.u > 0):
            values = np.ravel(item.value)
            axes.errorbar(values, range(values.size), xerr=item.U95, capsize=3, **points())
        else:
            axes.text(0, 0.5, fill(shown(item)[:_LONGEST_TEXT], 60), va="center")
            axes.set_xticks([])
            axes.spines["bottom"].set_visible(False)
    return figure
