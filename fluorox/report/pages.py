"""Self-contained HTML pages, made of sections. All text is escaped."""

import base64
from collections.abc import Iterable, Sequence
from dataclasses import dataclass, field

from jinja2 import Environment, PackageLoader, StrictUndefined
from matplotlib.figure import Figure

from fluorox import __version__
from fluorox.report.plotting import figure_bytes
from fluorox.views import Table
from fluorox.views.display import table_html


@dataclass(frozen=True)
class Picture:
    """`name` is also that of the figure's own files."""

    name: str
    figure: Figure
    caption: str


@dataclass(frozen=True)
class Notes:
    items: Sequence[str]
    urgent: bool = False


@dataclass(frozen=True)
class Section:
    title: str
    blocks: list[str | Table | Picture | Notes] = field(default_factory=list)


def render_page(
    title: str, note: str, sections: Iterable[Section], *, compact: bool = False
) -> bytes:
    """One HTML file that needs no network and runs no script. `compact` suits a one-page print."""
    environment = Environment(
        loader=PackageLoader("fluorox.report"),
        autoescape=True,
        undefined=StrictUndefined,
        trim_blocks=True,
        lstrip_blocks=True,
    )
    environment.filters |= {
        "html": table_html,
        "embedded": _embedded,
        "kind": lambda block: type(block).__name__,
    }
    page = environment.get_template("page.html")
    return page.render(
        title=title, note=note, sections=sections, compact=compact, version=__version__
    ).encode()


def _embedded(figure: Figure) -> str:
    return (
        "data:image/svg+xml;base64," + base64.b64encode(figure_bytes(figure, "a.svg", 150)).decode()
    )
