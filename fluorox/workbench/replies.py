"""Results, notices and errors in the form that the page draws. All text is sent as text."""

import threading
from collections.abc import Iterable
from typing import Any

from fluorox import views
from fluorox.core.errors import InputError
from fluorox.core.notices import Notice, as_notice
from fluorox.views.display import shown
from fluorox.workbench.folder import Folder

SCREEN_DPI = 130
drawing = threading.Lock()  # matplotlib's style is one for all threads


def described(result: Any, folder: Folder, **view: Any) -> dict[str, Any]:
    return {
        "tables": [table_cells(table) for table in views.tables_of(result, **view)],
        "notices": notices(result.warnings, folder),
    }


def table_cells(table: views.Table) -> dict[str, Any]:
    rows = [[shown(cell) for cell in row] for row in table.rows]
    return {"header": list(table.header), "rows": rows, "footer": str(table.footer)}


def notices(said: Iterable[str], folder: Folder) -> list[dict[str, Any]]:
    return [one.reworded(folder.shortened(one)).to_dict() for one in map(as_notice, said)]


def problem(error: Exception, folder: Folder) -> dict[str, Any]:
    """The message that the command would give."""
    if isinstance(error, InputError):
        notice = Notice(error.code, error.text, list(error.remedy))
    elif isinstance(error, OSError):
        text = f"{error.filename or 'A file'}: {error.strerror or error}."
        notice = Notice("bad_input", f"{text} Check the name and its permissions.")
    else:
        text = f"fluorox failed ({type(error).__name__}: {error})."
        notice = Notice("failure", f"{text} The window that started the workbench shows where.")
    return notices([notice], folder)[0] | {"level": "error"}


def figure_png(result: Any, dpi: int = SCREEN_DPI) -> bytes:
    from fluorox.report import plotting

    with drawing:
        return plotting.figure_bytes(plotting.plot(result), "figure.png", dpi)
