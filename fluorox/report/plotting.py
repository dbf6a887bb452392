"""A figure for any result, and figures as files."""

import importlib
import io
import pkgutil
from functools import cache, singledispatch
from pathlib import Path
from typing import Any

from matplotlib.figure import Figure

from fluorox.core.errors import InputError
from fluorox.io.files import PathLike, write_files
from fluorox.report import figures
from fluorox.report.style import styled

# Without a date, the same figure gives the same bytes.
_METADATA: dict[str, dict[str, Any]] = {
    "png": {},
    "svg": {"Date": None},
    "pdf": {"CreationDate": None},
}


@singledispatch
def figure_of(result: Any) -> Figure:
    """The modules of `figures` register here, with `@figure_of.register`."""
    raise InputError(f"there is no figure for a {type(result).__name__}.")


def plot(result: Any, **options: Any) -> Figure:
    """The figure of a result, as its command draws it with ``--plot``.

    Parameters
    ----------
    result : Result
        Any result of fluorox. One that has no figure of its own is drawn as its summary.
    **options : dict
        Passed to the function that draws that kind of result.

    Returns
    -------
    matplotlib.figure.Figure
        To change, or to write with `save_figure`. No window is opened.

    Examples
    --------
    >>> from fluorox.fluorescence import calibrate
    >>> from fluorox.report import plot
    >>> figure = plot(calibrate([1, 2, 4, 6, 8, 10], [20.6, 36.9, 60.2, 74.9, 84.2, 90.0]))
    >>> title = figure.axes[0].set_title("My dye")
    """
    _register_figures()
    with styled():
        return figure_of(result, **options)


def figure_bytes(figure: Figure, name: PathLike, dpi: int = 300) -> bytes:
    """A figure in the format that a file name ends in."""
    kind = Path(name).suffix.casefold().removeprefix(".")
    if kind not in _METADATA:
        raise InputError(f"{name}: a figure's name must end in .png, .svg or .pdf.")
    buffer = io.BytesIO()
    with styled():
        figure.savefig(buffer, format=kind, dpi=dpi, metadata=_METADATA[kind])
    return buffer.getvalue()


def save_figure(figure: Figure, path: PathLike) -> None:
    """Write a figure as PNG at 300 dpi, as SVG or as PDF.

    The file holds no date, and is written whole or not at all.

    Parameters
    ----------
    figure : matplotlib.figure.Figure
        As from `plot`.
    path : str or Path
        Its ending chooses the format.

    Examples
    --------
    >>> from fluorox.fluids import fit_density
    >>> from fluorox.report import plot, save_figure
    >>> fit = fit_density([280, 290, 300, 310], [988.1, 979.9, 971.9, 964.1])
    >>> save_figure(plot(fit), "density.svg")
    """
    write_files({Path(path): figure_bytes(figure, path)})


@cache
def _register_figures() -> None:
    for module in pkgutil.iter_modules(figures.__path__):
        importlib.import_module(f"{figures.__name__}.{module.name}")
