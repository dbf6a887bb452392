"""A sketch of the measurement: the probe, the gap and the excess layer."""

import numpy as np
from matplotlib.figure import Figure
from matplotlib.patches import Circle, Rectangle

from fluorox.report.style import COLORS, INK, new_figure, styled

WALL, LAYER, TIP, TOP = 0.8, 1.3, 3.9, 5.6  # heights
LIQUID, OIL, COPPER = "#e3f0f8", COLORS[4], "#a9714b"


@styled()
def probe() -> Figure:
    figure = new_figure(7.2, 3.5)
    axes = figure.add_axes((0, 0, 1, 1), xlim=(0, 12.2), ylim=(-0.15, TOP + 0.15), aspect="equal")
    figure.set_layout_engine("none")
    axes.set_axis_off()
    for low, high, color in (0, WALL, COPPER), (WALL, LAYER, OIL), (LAYER, TOP, LIQUID):
        axes.add_patch(Rectangle((0.1, low), 8, high - low, color=color, lw=0))
    specks = np.random.default_rng(1).uniform((0.2, LAYER + 0.1), (8, TOP - 0.1), (45, 2))
    axes.plot(*specks.T, ".", color=OIL, ms=3, zorder=1)
    for x, y, radius in (0.8, 1.62, 0.32), (0.9, 3.0, 0.42), (0.75, 4.6, 0.48), (7.5, 1.55, 0.25):
        axes.add_patch(Circle((x, y), radius, facecolor="white", edgecolor=COLORS[0], zorder=2))

    axes.add_patch(Rectangle((3.4, TIP), 1.4, TOP - TIP, color=COLORS[6], lw=0, zorder=2))
    axes.add_patch(Rectangle((3.4, WALL), 1.4, TIP - WALL, color="white", alpha=0.45, lw=0))
    axes.text(4.1, 4.75, "fibre\nprobe", color="white", ha="center", va="center")
    axes.text(4.1, WALL / 2, "heated wall", color="white", ha="center", va="center")

    def arrow(x: float, start: float, end: float, color: str, style: str = "-|>") -> None:
        look = {"arrowstyle": style, "color": color, "lw": 1.4, "shrinkA": 0, "shrinkB": 0}
        axes.annotate("", (x, end), (x, start), arrowprops=look)

    box = {"facecolor": LIQUID, "linewidth": 0, "pad": 1}
    arrow(3.8, TIP, 1.0, "#7b3294")
    axes.text(3.3, 2.7, "exciting\nlight", color="#7b3294", ha="right", va="center", bbox=box)
    arrow(4.4, 1.0, TIP, COLORS[0])
    axes.text(4.9, 2.7, "the oil's\nglow, F", color=COLORS[0], va="center", bbox=box)
    axes.plot([4.8, 6.7], [TIP, TIP], ":", color=INK, lw=0.8)
    arrow(6.5, WALL, TIP, INK, "<|-|>")
    axes.text(6.62, 2.7, "gap", va="center", bbox=box)

    bulk = "Bulk liquid: refrigerant\nwith a little oil"
    layer = "Excess layer: oil that the\nbubbles left behind. Γ is its\nextra mass per area of wall"
    for y, text in (3.9, bulk), (1.05, layer):
        line = {"arrowstyle": "-", "color": INK, "lw": 0.8}
        axes.annotate(text, (7.9, y), (8.5, y), va="center", arrowprops=line)
    axes.text(12.1, TOP, "not to scale", color=COLORS[6], ha="right", va="top", style="italic")
    return figure
