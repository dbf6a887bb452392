"""Each result as a dict and as tables, once, for every front end. `base` says how to add a view."""

from fluorox.views.base import Table, tables_of, to_dict
from fluorox.views.display import table_lines, to_frame, to_html, to_text
from fluorox.views.read_as import read_lines

__all__ = [
    "Table",
    "read_lines",
    "table_lines",
    "tables_of",
    "to_dict",
    "to_frame",
    "to_html",
    "to_text",
]
