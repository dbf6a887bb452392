"""Tables out, as CSV that a spreadsheet opens without running any of it."""

from __future__ import annotations

import re
import shutil
from codecs import BOM_UTF8
from pathlib import Path
from typing import TYPE_CHECKING, Any

if TYPE_CHECKING:
    import pandas as pd

_FORMULA_STARTS = ("=", "+", "-", "@")
_AFTER_SEPARATOR = re.compile(r'[;\t\r\n][ "]*(?=[=+@]|-)')


def csv_bytes(frame: pd.DataFrame, *, header: bool = True) -> bytes:
    """UTF-8 CSV. A value that has no answer is an empty cell.

    Excel needs a byte-order mark to read anything beyond ASCII. Many programs take that mark for
    part of the first header, so a file has one only if it needs it.
    """
    safe = frame.rename(columns=as_text)
    for position, dtype in enumerate(frame.dtypes):
        if dtype.kind not in "biufc":
            safe.isetitem(position, frame.iloc[:, position].map(as_text))
    text: str = safe.to_csv(index=False, header=header, lineterminator="\r\n")
    return text.encode("utf-8-sig" if header and not text.isascii() else "utf-8")


def append_rows(path: Path, frame: pd.DataFrame) -> None:
    """Add rows to a file, which gains its mark when the first row that needs one comes."""
    with path.open("a+b") as stream:
        rows = csv_bytes(frame, header=not stream.tell())
        stream.write(rows)
        stream.seek(0)
        if rows.isascii() or stream.read(len(BOM_UTF8)) == BOM_UTF8:
            return
        stream.seek(0)
        marked = path.with_name(f"{path.name}.marked")
        with marked.open("wb") as copy:
            copy.write(BOM_UTF8)
            shutil.copyfileobj(stream, copy)
    marked.replace(path)


def as_text(cell: Any) -> Any:
    """Text that a spreadsheet would take for a formula gets a leading apostrophe."""
    if isinstance(cell, str) and (
        cell.lstrip().startswith(_FORMULA_STARTS) or cell[:1] in ("\t", "\r")
    ):
        cell = f"'{cell}"
    # Where the list separator is a semicolon, a spreadsheet starts a new cell after one.
    return _AFTER_SEPARATOR.sub(r"\g<0>'", cell) if isinstance(cell, str) else cell
