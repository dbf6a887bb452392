"""A campaign's films, set beside Fritz's diameter, the excess-layer model's radius, and Γ."""

from collections.abc import Sequence
from dataclasses import dataclass
from pathlib import Path
from typing import Annotated, Any

import numpy as np
from pydantic import Field, NonNegativeFloat, NonNegativeInt, PositiveFloat, PositiveInt

from fluorox.boiling.pool.correlations import fritz_diameter
from fluorox.core.notices import Notice, as_notice, merged
from fluorox.core.ranges import collected_warnings
from fluorox.core.result import Result
from fluorox.excess.prediction import bubble_radius
from fluorox.excess.surface_density import ExcessLayer
from fluorox.film.bubbles import Mode
from fluorox.film.flicker.rhythms import SiteRhythms
from fluorox.film.network.model import DetectorRecord
from fluorox.film.statistics import BubbleStatistics
from fluorox.film.tracking.nucleation import Nucleation
from fluorox.film.tracking.viewpoint import Viewpoint
from fluorox.fluids.mixtures import FluidPair
from fluorox.fluids.refrigerants.properties import saturation
from fluorox.fluids.refrigerants.supplied import MissingProperty
from fluorox.io.files import PathLike, beside, naming
from fluorox.io.toml_files import Settings
from fluorox.stats.inputs import measured
from fluorox.stats.uncertain import Uncertain

_SAME_MIXTURE = 0.03  # relative, so that a nominal 0.01 finds the readings at 0.0098


class FilmSettings(Settings):
    """One `[[films]]` entry. The temperature defaults to that of the mixture's readings."""

    file: str
    mass_fraction: float = Field(ge=0, lt=1)
    um_per_px: PositiveFloat
    um_per_px_u: NonNegativeFloat = 0
    fps: PositiveFloat | None = None
    track: bool = False
    temperature_K: PositiveFloat | None = None
    contact_angle_deg: float = Field(34, gt=0, le=180)  # NISTIR 5144's, for pure refrigerants
    mode: Mode = "auto"
    model: str | None = None
    roi_px: tuple[int, int, int, int] | None = None
    mask: str | None = None
    background: str | None = None
    min_diameter_px: PositiveFloat | None = None
    max_diameter_px: PositiveFloat | None = None
    wall_px: tuple[float, float, float, float] | None = None
    heater_area_mm2: PositiveFloat | None = None
    keep_still: bool = False
    workers: PositiveInt = 1
    channel: NonNegativeInt | None = None
    raw_size_px: tuple[PositiveInt, PositiveInt] | None = None
    view: Viewpoint | None = None
    site_px: tuple[tuple[float, float], ...] = ()
    find_rhythms: bool = False


@dataclass(frozen=True, eq=False)
class MixtureFilm:
    """`gamma` is None for a mixture without readings, and `model_radius` for pure refrigerant."""

    file: str
    mass_fraction: float
    temperature: Annotated[float, "K"]
    footprints: bool
    statistics: BubbleStatistics
    nucleation: Nucleation | None
    contact_angle_deg: float
    fritz_diameter: Annotated[float, "m"]
    model_radius: Annotated[Uncertain | None, "m"]
    gamma: Annotated[Uncertain | None, "kg/m2"]
    detector: DetectorRecord | None = None
    site_rhythms: SiteRhythms | None = None

    @property
    def departure_diameter(self) -> Uncertain | None:
        return self.nucleation.departure_diameter if self.nucleation else None


@dataclass(frozen=True, eq=False, repr=False)
class FilmComparison(Result):
    films: tuple[MixtureFilm, ...]
    warnings: tuple[str, ...]

    def summary(self) -> dict[str, Any]:
        sizes = ((film.file, film.statistics.mean_diameter) for film in self.films)
        return {f"mean diameter in {file} (mm)": size and 1e3 * size for file, size in sizes}


def compare_films(
    entries: Sequence[FilmSettings], campaign: PathLike, fluids: FluidPair, layer: ExcessLayer
) -> FilmComparison:
    """Measure each film, whose files are looked for beside the `campaign` file."""
    films, warnings = [], []
    for number, entry in enumerate(entries, 1):
        with naming(f"{campaign}, in [[films]] entry {number}"), collected_warnings() as notes:
            films.append(_measure(entry, Path(campaign), fluids, layer, notes))
        # A report names no one's folders.
        path = str(beside(campaign, entry.file))
        for said in map(as_notice, notes):
            own = said.reworded(said.matter) if said.subject == path else said
            warnings.append(own.about(entry.file))
    return FilmComparison(tuple(films), merged(warnings))


def _measure(
    entry: FilmSettings, campaign: Path, fluids: FluidPair, layer: ExcessLayer, notes: list[str]
) -> MixtureFilm:
    from fluorox.study.film.analysis import bubbles_from_film
    from fluorox.study.film.results import FilmOptions, detection_settings

    x = entry.mass_fraction
    same = np.isclose(layer.readings.mass_fraction.value, x, rtol=_SAME_MIXTURE, atol=0)
    temperatures = layer.readings.temperature.value
    temperature = entry.temperature_K or float(np.nanmean(temperatures[same | ~same.any()]))
    fritz, radius = np.nan, None
    try:
        radius = bubble_radius(fluids, x, temperature) if x else None
        saturated = saturation(fluids.refrigerant, temperature)
        fritz = float(fritz_diameter(entry.contact_angle_deg, saturated))
    except MissingProperty as error:
        notes.append(error.as_warning(error.code, "A model's bubble size is left out: "))
    mixture = min(layer.mixtures, key=lambda mean: abs(mean.mass_fraction - x), default=None)
    gamma = None if x else Uncertain(0.0)
    if mixture and abs(mixture.mass_fraction - x) <= _SAME_MIXTURE * x:
        gamma = mixture.gamma
    if gamma is None:
        text = f"No readings have a mass fraction of {x:g}, so this film has no Γ."
        notes.append(Notice("film_without_gamma", text))

    named = entry.mask, entry.background, entry.model
    files = [beside(campaign, name) if name else None for name in named]
    sizes = entry.min_diameter_px, entry.max_diameter_px
    options = FilmOptions(
        detection_settings(entry.mode, *sizes, entry.roi_px, *files),
        scale=measured(entry.um_per_px, entry.um_per_px_u, "scale") / 1e6,
        fps=entry.fps,
        track=entry.track,
        wall_px=entry.wall_px,
        heater_area_m2=entry.heater_area_mm2 and entry.heater_area_mm2 / 1e6,
        keep_still=entry.keep_still,
        view=entry.view,
        site_px=entry.site_px,
        find_rhythms=entry.find_rhythms,
        channel=entry.channel,
        raw_size_px=entry.raw_size_px,
    )
    analysis = bubbles_from_film(beside(campaign, entry.file), options, workers=entry.workers)
    notes += analysis.warnings
    return MixtureFilm(
        file=entry.file,
        mass_fraction=x,
        temperature=temperature,
        footprints=entry.mode == "footprints",
        statistics=analysis.statistics,
        nucleation=analysis.nucleation,
        contact_angle_deg=entry.contact_angle_deg,
        fritz_diameter=fritz,
        model_radius=radius,
        gamma=gamma,
        detector=analysis.settings.detector,
        site_rhythms=analysis.site_rhythms,
    )
