"""The open folder. The page knows a file only by its name from there, with forward slashes."""

import os
from pathlib import Path

from fluorox.core.errors import InputError
from fluorox.io.files import confined_to, require_allowed

_LONGEST_NAME = 1000


class Folder:
    def __init__(self, root: Path) -> None:
        self.root = root.resolve()

    def path(self, name: str) -> Path:
        written = Path(name)
        if not name or "\0" in name or len(name) > _LONGEST_NAME:
            raise InputError("choose a file first.")
        if written.anchor or ".." in written.parts:
            raise InputError(
                f"{name} lies outside the open folder. Copy it in.", code="outside_folder"
            )
        with confined_to(self.root):
            require_allowed(self.root / written, writing=True)
        return self.root / written

    def name(self, path: Path) -> str:
        return path.relative_to(self.root).as_posix()

    def shortened(self, text: str) -> str:
        """A message as the command would give it when run in this folder."""
        return text.replace(f"{self.root}{os.sep}", "")


def stamp(path: Path) -> str:
    """Changes when the file does. Empty if there is none."""
    try:
        state = path.stat()
    except FileNotFoundError:
        return ""
    return f"{state.st_mtime_ns}-{state.st_size}-{state.st_ino}"
