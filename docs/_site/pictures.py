"""Draws the manual's pictures in each build, from the data that ship with fluorox.

The repository keeps a copy of each, for those who read the Markdown. To renew the copies:

    python start.py docs --define renew_pictures=1
"""

import shutil
from collections.abc import Callable
from functools import cache
from pathlib import Path

from docutils import nodes
from matplotlib.figure import Figure
from sphinx.application import Sphinx

from _site.probe import probe
from fluorox import study
from fluorox.report import plot
from fluorox.report.plotting import figure_bytes

DOCS = Path(__file__).resolve().parents[1]
DRAWN = DOCS / "_build" / "drawn"
SAMPLES = study.example_folder("samples")
SCALE_M_PER_PX = 20e-6


@cache
def _nistir() -> study.StudyResult:
    return study.run_campaign(study.example_folder("nistir7051") / "campaign.toml")


def _quench() -> Figure:
    trace = study.example_folder("synthetic") / "traces" / "quench_03.csv"
    return plot(study.quench_from_file(trace, quench_time_s=0))


def _tracks() -> Figure:
    options = study.FilmOptions(scale=SCALE_M_PER_PX, fps=2000, track=True)
    return plot(study.bubbles_from_film(SAMPLES / "boiling_film.tif", options))


FIGURES: dict[str, Callable[[], Figure]] = {
    "gamma.png": lambda: plot(_nistir().excess),
    "pictures/probe.png": probe,
    "pictures/calibration.png": lambda: plot(_nistir().calibration),
    "pictures/boiling.png": lambda: plot(_nistir().boiling.pool),
    "pictures/quench.png": _quench,
    "pictures/overlay.png": lambda: plot(
        study.bubbles_from_image(SAMPLES / "bubbles.png", scale=SCALE_M_PER_PX)
    ),
    "pictures/tracks.png": _tracks,
}


def _draw(app: Sphinx) -> None:
    shutil.rmtree(DRAWN, ignore_errors=True)
    (DRAWN / "pictures").mkdir(parents=True)
    for name, figure in FIGURES.items():
        (DRAWN / name).write_bytes(figure_bytes(figure(), name, dpi=130))
    # Without a browser, the page shows the repository's copy.
    if shutil.which("chromium"):
        from workbench_picture import take

        take(DRAWN / "pictures" / "workbench.png")
    if app.config.renew_pictures:
        shutil.copytree(DRAWN, DOCS, dirs_exist_ok=True)


def _use_drawn(app: Sphinx, doctree: nodes.document) -> None:
    for image in doctree.findall(nodes.image):
        drawn = DRAWN / app.env.relfn2path(image["uri"])[0]
        if drawn.is_file():
            image["uri"] = f"/{drawn.relative_to(DOCS).as_posix()}"


def setup(app: Sphinx) -> None:
    app.add_config_value("renew_pictures", False, "")
    app.connect("builder-inited", _draw)
    app.connect("doctree-read", _use_drawn, priority=100)  # before Sphinx collects the images
