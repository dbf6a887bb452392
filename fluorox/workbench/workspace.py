"""What the pages share while the server runs."""

from pathlib import Path

from fluorox.workbench.film.viewing import OpenFilms
from fluorox.workbench.folder import Folder
from fluorox.workbench.jobs import Jobs


class Workspace:
    def __init__(self, root: Path) -> None:
        self.folder = Folder(root)
        self.jobs = Jobs(self.folder)
        self.films = OpenFilms(self.folder)

    def close(self) -> None:
        self.jobs.close()
        self.films.close()
