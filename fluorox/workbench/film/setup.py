"""What the user has set for a film: kept beside it, and turned into options and into a command."""

from pathlib import Path
from typing import Annotated, Any

import tomlkit
from pydantic import Field

from fluorox.core.errors import needs
from fluorox.film.bubbles import Mode
from fluorox.film.tracking.viewpoint import Viewpoint
from fluorox.io.files import write_files
from fluorox.io.toml_files import Settings, read_toml
from fluorox.workbench.actions import Number
from fluorox.workbench.folder import Folder
from fluorox.workbench.listing import WORK_SUFFIX

FORMAT_VERSION = 1
_Positive = Annotated[Number, Field(gt=0)]
_Spread = Annotated[Number, Field(ge=0)]
_Line = tuple[Number, Number, Number, Number]
_OF_TRACKING = "view", "heater_area_mm2"


class FilmSetup(Settings):
    """Each key is an option of `fluorox bubbles`. Files are named from the open folder."""

    format_version: int = FORMAT_VERSION
    mode: Mode = "auto"
    model: str | None = None
    um_per_px: _Positive | None = None
    um_per_px_u: _Spread | None = None
    scale_points_px: _Line | None = None
    scale_distance_mm: _Positive | None = None
    scale_distance_u_mm: _Spread | None = None
    fps: _Positive | None = None
    roi_px: tuple[int, int, int, int] | None = None
    min_diameter_px: _Spread | None = None
    max_diameter_px: _Positive | None = None
    background: str | None = None
    keep_still: bool = False
    channel: int | None = None
    raw_size_px: tuple[int, int] | None = None
    track: bool = False
    wall_px: _Line | None = None
    view: Viewpoint | None = None
    heater_area_mm2: _Positive | None = None
    site_px: tuple[tuple[Number, Number], ...] = ()
    find_rhythms: bool = False

    def in_effect(self) -> "FilmSetup":
        """Without what is kept only in case that it is wanted again."""
        idle = [*(() if self.track else _OF_TRACKING), *(() if self.mode == "auto" else ["model"])]
        if self.scale_points_px:
            idle += ["um_per_px", "um_per_px_u"]
        else:
            idle += ["scale_distance_mm", "scale_distance_u_mm"]
            idle += ["um_per_px_u"] * (self.um_per_px is None)
        return self.model_copy(update=dict.fromkeys(idle))

    def flags(self) -> dict[str, Any]:
        given = self.in_effect().model_dump(exclude={"format_version"}, exclude_defaults=True)
        return given | {"site_px": list(self.site_px)}

    def scale(self) -> Any:
        """In metres a pixel, or None."""
        from fluorox.stats.inputs import measured
        from fluorox.study.film.images import scale_from_points

        if points := self.scale_points_px:
            if self.scale_distance_mm is None:
                raise needs("the scale bar has no length yet. Give it.", "scale_distance_mm")
            length = measured(self.scale_distance_mm, self.scale_distance_u_mm or 0, "distance")
            return scale_from_points(points[:2], points[2:], length / 1e3)
        return self.um_per_px and measured(self.um_per_px, self.um_per_px_u or 0, "scale") / 1e6

    def detection(self, folder: Folder) -> Any:
        from fluorox.study.film.results import detection_settings

        background, model = (
            n and folder.path(n) for n in (self.background, self.in_effect().model)
        )
        sizes = self.min_diameter_px, self.max_diameter_px
        return detection_settings(
            self.mode, *sizes, self.roi_px, None, background or None, model or None
        )

    def options(self, folder: Folder) -> Any:
        from fluorox.stats.inputs import measured
        from fluorox.study.film.results import FilmOptions

        chosen = self.in_effect()
        same = "track wall_px keep_still view site_px find_rhythms channel raw_size_px"
        return FilmOptions(
            self.detection(folder),
            scale=self.scale(),
            fps=None if self.fps is None else measured(self.fps, 0, "frame rate"),
            heater_area_m2=chosen.heater_area_mm2 and chosen.heater_area_mm2 / 1e6,
            **chosen.model_dump(include=set(same.split())),
        )


class FilmFiles:
    """Where the work on a film is kept: in a folder beside it, which is named after it."""

    def __init__(self, folder: Folder, source: str) -> None:
        self._folder, self.source = folder, folder.path(source)
        whole = "images" if self.source == folder.root else folder.name(self.source)
        self._work = whole + WORK_SUFFIX

    def path(self, name: str) -> Path:
        return self._folder.path(self.name(name))

    def name(self, name: str) -> str:
        return f"{self._work}/{name}"

    def setup(self) -> FilmSetup:
        path = self.path("setup.toml")
        return read_toml(path, FilmSetup, FORMAT_VERSION) if path.exists() else FilmSetup()

    def keep(self, setup: FilmSetup) -> None:
        given = setup.model_dump(mode="json", exclude_defaults=True)
        text = tomlkit.dumps(given | {"format_version": FORMAT_VERSION})
        write_files({self.path("setup.toml"): text.encode()})
