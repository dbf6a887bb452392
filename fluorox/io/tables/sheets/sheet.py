"""A sheet, and its values as a person would type them."""

from collections.abc import Callable, Iterator
from datetime import timedelta
from typing import Any, NamedTuple

from fluorox.io.tables.numerals import is_ambiguous

Rows = Iterator[list[str]]


class Sheet(NamedTuple):
    title: str
    visible: bool
    rows: Callable[[], Rows]


def written(value: Any, style: str = "") -> str:
    """`style` is the cell's number format."""
    if value is None:
        return ""
    if isinstance(value, timedelta):
        minutes, seconds = divmod(round(value.total_seconds(), 6), 60)
        return f"{minutes // 60:.0f}:{minutes % 60:02.0f}:{seconds:09.6f}"
    if type(value) not in (int, float):
        return " ".join(str(value).splitlines())
    # A cell that shows 0.5% holds 0.005. A quoted or escaped % is only a label.
    percent = "%" in "".join(style.split('"')[::2]).replace("\\%", "")
    text = f"{100 * value:.15g}" if percent else repr(value).removesuffix(".0")
    return text + "0" * is_ambiguous(text) + "%" * percent
