"""A few frames of a film."""

from matplotlib.figure import Figure

from fluorox.core.errors import InputError
from fluorox.report.plotting import figure_of
from fluorox.report.style import new_figure
from fluorox.study.film.summary import FilmSummary


@figure_of.register
def film_summary_figure(film: FilmSummary) -> Figure:
    count, aspect = len(film.previews), film.height / film.width
    if not count:
        raise InputError("the frames to be drawn are damaged. Leave out --plot.")
    columns = 1 if aspect < 0.4 else count if aspect > 2 else min(count, 2)
    rows = -(-count // columns)
    figure = new_figure(width=7, height=rows * (min(6.2 / columns * aspect, 6) + 0.6) + 0.3)
    # One grey scale for all, so that a change of light shows.
    low, high = min(p.min() for p in film.previews), max(p.max() for p in film.previews)
    for place, (index, frame) in enumerate(zip(film.preview_frames, film.previews, strict=True)):
        axes = figure.add_subplot(rows, columns, place + 1)
        axes.imshow(frame, cmap="gray", vmin=low, vmax=high)
        axes.set_title(f"Frame {index}" + (f", {index / film.fps:.4g} s" if film.fps else ""))
        axes.grid(False)
    figure.supxlabel("x (px)", size="medium")
    figure.supylabel("y (px)", size="medium")
    return figure
