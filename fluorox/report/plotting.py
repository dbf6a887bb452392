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
    """The figure of a result, as a matplotlib Figure that you can change or save."""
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
    """Write a figure as PNG (300 dpi), SVG or PDF."""
    write_files({Path(path): figure_bytes(figure, path)})


@cache
def _register_figures() -> None:
    for module in pkgutil.iter_modules(figures.__path__):
        importlib.import_module(f"{figures.__name__}.{module.name}")
