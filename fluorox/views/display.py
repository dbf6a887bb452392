"""Tables as text and as HTML, and a result as Python shows it. Users' text stays text."""

import re
from html import escape
from typing import Any

import numpy as np

from fluorox.core.notices import as_notice, with_remedy
from fluorox.core.result import Result
from fluorox.core.rounding import NO_ANSWER, plus_minus
from fluorox.stats.uncertain import Uncertain
from fluorox.views.base import Table, tables_of
from fluorox.views.read_as import read_lines


def shown(item: Any) -> str:
    """One cell of a table for a person. An uncertain number comes with its 95 % half-width."""
    if isinstance(item, Uncertain):
        return ", ".join(map(plus_minus, item.value.flat, item.U95.flat))
    if item is None:
        return NO_ANSWER
    if isinstance(item, float | np.floating | np.ndarray):
        return ", ".join(f"{v:.5g}" if np.isfinite(v) else NO_ANSWER for v in np.ravel(item))
    return str(item)


def printable(text: str) -> str:
    return re.sub(r"[\x00-\x1f\x7f-\x9f]", " ", text)


def table_lines(table: Table) -> list[str]:
    """Aligned columns. A cell is never wrapped or cut, so that a number stays whole."""
    from rich.cells import cell_len

    rows = [table.header, *table.rows] if table.header else table.rows
    lines = [[printable(shown(cell)) for cell in row] for row in rows]
    widths = [max(map(cell_len, column)) for column in zip(*lines, strict=True)]
    if table.header:
        lines.insert(1, ["-" * width for width in widths])
    return [
        "  ".join(c + " " * (w - cell_len(c)) for c, w in zip(line, widths, strict=True)).rstrip()
        for line in lines
    ]


def table_html(table: Table) -> str:
    def cell(item: Any) -> str:
        kind = ' class="text"' if isinstance(item, str) else ""
        return f"<td{kind}>{escape(shown(item))}</td>"

    header = "".join(f'<th scope="col">{escape(name)}</th>' for name in table.header)
    head = header and f"<thead><tr>{header}</tr></thead>"
    rows = "\n".join(f"<tr>{''.join(map(cell, row))}</tr>" for row in table.rows)
    footer = table.footer and f"<p>{escape(table.footer)}</p>"
    html = f'<div class="wide"><table>{head}<tbody>\n{rows}\n</tbody></table>{footer}</div>'
    fold = escape(table.fold)
    return f"<details><summary>{fold}</summary>{html}</details>" if fold else html


def _remarks(result: Result) -> list[str]:
    notices = sorted(map(as_notice, result.warnings), key=lambda notice: notice.level == "note")
    said = [f"{notice.level}: {with_remedy(notice, notice.remedy)}" for notice in notices]
    return [*map(printable, read_lines(result)), *said]


def to_text(result: Result) -> str:
    blocks = [[*table_lines(table), *filter(None, [table.footer])] for table in tables_of(result)]
    lines = [line for block in blocks for line in ("", *block)][1:] + _remarks(result)
    return "\n".join([f"{type(result).__name__} (± at 95 %)", *(f"  {x}".rstrip() for x in lines)])


def to_html(result: Result) -> str:
    remarks = "".join(f"<li>{escape(remark)}</li>" for remark in _remarks(result))
    # The class keeps Jupyter's MathJax away from a $ in a user's text.
    return (
        f'<div class="tex2jax_ignore mathjax_ignore"><p>{type(result).__name__} (± at 95 %)</p>'
        f"{''.join(map(table_html, tables_of(result)))}<ul>{remarks}</ul></div>"
    )


def to_frame(result: Result) -> Any:
    import pandas as pd

    table: dict[str, Any] = {}
    for name, column in result._columns().items():
        if isinstance(column, Uncertain):
            template = name if "{}" in name else name + "{}"
            parts = {"": column.value, "_u": column.u, "_U95": column.U95}
            table |= {template.format(tag): np.ravel(part) for tag, part in parts.items()}
        else:
            table[name] = np.atleast_1d(column)
    if table:
        return pd.DataFrame(table)
    rows = {
        label: (item.value[()], item.u[()], item.U95[()])
        if isinstance(item, Uncertain)
        else (item, np.nan, np.nan)
        for label, item in result.summary().items()
    }
    return pd.DataFrame.from_dict(rows, orient="index", columns=["value", "u", "U95"])
