"""What is in the open folder, sorted by the page that can use it."""

import contextlib
import os
import re
from collections import deque
from pathlib import Path
from typing import Any

from fluorox.core.errors import InputError
from fluorox.io import images
from fluorox.io.file_kinds import Kind, kind_of_file
from fluorox.io.films.opening import FILM_SUFFIXES, RAW_SUFFIX
from fluorox.workbench.folder import Folder

WORK_SUFFIX = ".fluorox"
_DEEPEST, _MOST_FOLDERS, _MOST_FILES = 4, 2000, 5000
_MOST_STILLS = 100  # more in one folder are a film's frames, and only the folder is listed
_NO_TABLES = (".html", ".pdf", ".svg", ".gif", ".md", ".py", ".pyc", ".ipynb", ".pending")


def listing(folder: Folder) -> dict[str, Any]:
    kinds = "films", "models", "logs", "campaigns", "records", "tables"
    found: dict[str, list[str]] = {kind: [] for kind in kinds}
    pending, seen, cut_short = deque([(folder.root, 0)]), 0, False
    while pending and seen < _MOST_FOLDERS and sum(map(len, found.values())) < _MOST_FILES:
        (place, depth), seen = pending.popleft(), seen + 1
        inner, files = _entries(folder, place)
        pending += [(one, depth + 1) for one in inner if depth < _DEEPEST]
        cut_short |= depth == _DEEPEST and bool(inner)
        if place.suffix == WORK_SUFFIX:
            files = [file for file in files if file.suffix == ".model"]
        for kind, path in _sorted_out(folder, place, files):
            found[kind].append(folder.name(path) + "/" * (path == place))
    names = {kind: sorted(items[:_MOST_FILES], key=_natural) for kind, items in found.items()}
    return {"folder": folder.root.name, "cut_short": cut_short or bool(pending), **names}


def _entries(folder: Folder, place: Path) -> tuple[list[Path], list[Path]]:
    """Its folders and its files, but for the hidden, and for links that lead out."""
    inner, files = list[Path](), list[Path]()
    with contextlib.suppress(OSError), os.scandir(place) as entries:
        for entry in entries:
            with contextlib.suppress(InputError, OSError, UnicodeError):
                entry.name.encode()  # a name in another encoding could not come back from the page
                if entry.name.startswith((".", "__", "~$")):
                    continue
                if entry.is_symlink() or entry.is_dir():  # a junction is no symlink to Windows
                    folder.path(folder.name(place / entry.name))
                if entry.is_dir() or entry.is_file():
                    (inner if entry.is_dir() else files).append(place / entry.name)
    return inner, files


def _sorted_out(folder: Folder, place: Path, files: list[Path]) -> list[tuple[str, Path]]:
    stills, others = list[Path](), list[tuple[str, Path]]()
    for file in files:
        if file.suffix.lower() in (*images.SUFFIXES, RAW_SUFFIX):
            stills.append(file)
        elif kind := _page_kind(file):
            others.append((kind, file))
    if len(stills) > _MOST_STILLS:
        return [("films", place), *others]
    stills = [f for f in stills if f.suffix.lower() != ".png" or _content(f) != Kind.FIGURE]
    return [("films", path) for path in [place] * (len(stills) > 1) + stills] + others


def _page_kind(file: Path) -> str | None:
    suffix = file.suffix.lower()
    if suffix in FILM_SUFFIXES:
        return "films"
    if suffix == ".model":
        return "models"
    if suffix in (".h5", ".hdf5", ".hdf"):
        return "logs" if _content(file) in (Kind.LOG, Kind.FOREIGN) else None
    if suffix == ".toml":
        with contextlib.suppress(OSError), file.open("rb") as stream:
            if "campaign" in file.stem.lower() or b"[readings]" in stream.read(100_000):
                return "campaigns"
        return "records"
    return None if suffix in _NO_TABLES else "tables"


def _content(file: Path) -> Kind | None:
    with contextlib.suppress(InputError, OSError):
        return kind_of_file(file)
    return None


def _natural(name: str) -> str:
    return re.sub("[0-9]+", lambda number: number[0].zfill(20), name.casefold())
