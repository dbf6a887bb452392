"""One look for all figures: sized for a paper, and legible in grey and to the colour-blind."""

import contextlib
import io
import warnings
from collections.abc import Iterator
from typing import Any

import matplotlib
from matplotlib.axes import Axes
from matplotlib.figure import Figure
from matplotlib.rcsetup import cycler

# Okabe and Ito's palette.
COLORS = ("#0072B2", "#D55E00", "#009E73", "#CC79A7", "#E69F00", "#56B4E9", "#555555")
MARKERS = ("o", "s", "^", "D", "v", "P", "X", "<", ">")
INK, BAND, PALE_BAND = "#222222", "#b8c4cc", "#e6ebee"
MOST_VECTOR_POINTS = 5000

_STYLE: dict[Any, Any] = {
    "axes.prop_cycle": cycler(color=COLORS),
    "axes.spines.right": False,
    "axes.spines.top": False,
    "axes.titlesize": 9,
    "font.size": 9,
    "legend.fontsize": 8,
    "legend.frameon": False,
    "lines.linewidth": 1.2,
    "lines.markersize": 4,
    "pdf.fonttype": 42,
    "svg.hashsalt": "fluorox",
    # Labels hold users' text, in which $ is a dollar sign.
    "text.parse_math": False,
    "text.usetex": False,
}


@contextlib.contextmanager
def styled() -> Iterator[None]:
    """Draw and save within this. It also serves as a decorator: `@styled()`."""
    with matplotlib.rc_context(_STYLE), warnings.catch_warnings():
        warnings.filterwarnings("ignore", "Glyph .* missing from")
        yield


class _NotebookFigure(Figure):
    """Shows itself in Jupyter, without pyplot and its global list of open figures."""

    def _repr_png_(self) -> bytes:
        buffer = io.BytesIO()
        with styled():
            self.savefig(buffer, format="png", dpi=110)
        return buffer.getvalue()


def new_figure(width: float = 5.5, height: float = 3.7) -> Figure:
    """An empty figure; the size is in inches."""
    return _NotebookFigure(figsize=(width, height), layout="constrained")


def points(index: int = 0, count: int = 0, **changes: Any) -> dict[str, Any]:
    """Keywords for `plot` that draw the index-th series, of `count` points, as markers."""
    return {
        "linestyle": "none",
        "marker": MARKERS[index % len(MARKERS)],
        "color": COLORS[index % len(COLORS)],
        "markeredgewidth": 0,
        "alpha": 0.8,
        "rasterized": count > MOST_VECTOR_POINTS,
        **changes,
    }


RINGED: dict[str, Any] = {
    "linestyle": "none",
    "marker": "o",
    "markersize": 9,
    "markerfacecolor": "none",
    "color": INK,
}
CROSSED: dict[str, Any] = {"linestyle": "none", "marker": "x", "color": COLORS[1]}


def band(axes: Axes, x: Any, middle: Any, width: Any, **changes: Any) -> None:
    style: dict[str, Any] = {"color": BAND, "lw": 0, "label": "95 % confidence band"}
    axes.fill_between(x, middle - width, middle + width, **(style | changes))


def percent_oil(mass_fraction: float) -> str:
    return f"{100 * mass_fraction:.4g} % oil"
