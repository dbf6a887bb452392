"""The [boiling] table of a campaign, and what it gives."""

from dataclasses import dataclass
from typing import Any, Literal, Self

from pydantic import NonNegativeFloat, NonNegativeInt, PositiveFloat, model_validator

from fluorox.boiling.pool.comparison import PoolBoiling
from fluorox.core.result import Result
from fluorox.fluids.mixtures import FluidPair
from fluorox.fluids.refrigerants.properties import saturation
from fluorox.io.files import PathLike, beside, naming
from fluorox.io.toml_files import Settings
from fluorox.study.steps.boiling import (
    CurveOptions,
    boiling_from_file,
    boiling_from_wall,
    with_correlations,
)
from fluorox.study.steps.wall import WallAnalysis, wall_from_file

_SCAN_KEYS = {
    "positions",
    "conductivity_W_m_K",
    "conductivity_file",
    "conductivity_u_percent",
    "width_mm",
    "temperature_unit",
}


class BoilingSettings(Settings):
    file: str | None = None  # readings, or published coefficients
    scans: str | None = None
    columns: dict[str, str] | None = None

    positions: str | None = None
    conductivity_W_m_K: PositiveFloat | None = None
    conductivity_file: str | None = None
    conductivity_u_percent: NonNegativeFloat = 0
    width_mm: PositiveFloat | None = None
    temperature_unit: str | None = None

    pieces: Literal[1, 2] | None = None
    break_K: PositiveFloat | dict[str, PositiveFloat] | None = None
    drop_outliers: bool = False
    break_in_days: NonNegativeInt = 0
    skip_days: tuple[int | str, ...] = ()
    reference_fluid: float | str | None = None
    between_kW_m2: tuple[NonNegativeFloat, PositiveFloat] | None = None

    temperature_K: PositiveFloat | None = None  # of saturation, to draw the correlations
    roughness_um: PositiveFloat = 1
    plate_length_mm: PositiveFloat | None = None

    @model_validator(mode="after")
    def _one_source(self) -> Self:
        given = self.model_fields_set
        if (self.file is None) == (self.scans is None):
            raise ValueError("give exactly one of file, scans.")
        if self.file is not None and given & _SCAN_KEYS:
            raise ValueError(f"{min(given & _SCAN_KEYS)} has an effect only with scans.")
        if self.scans and (self.conductivity_W_m_K is None) == (self.conductivity_file is None):
            raise ValueError("give exactly one of conductivity_W_m_K, conductivity_file.")
        if self.temperature_K is None and given & {"roughness_um", "plate_length_mm"}:
            raise ValueError("the correlations need temperature_K, the saturation temperature.")
        return self


@dataclass(frozen=True, eq=False, repr=False)
class BoilingStep(Result):
    """`wall` is None unless the campaign gave thermocouple scans."""

    pool: PoolBoiling
    wall: WallAnalysis | None
    warnings: tuple[str, ...]

    def summary(self) -> dict[str, Any]:
        return self.pool.summary()

    def _columns(self) -> dict[str, Any]:
        return self.pool._columns()


def run_boiling(settings: BoilingSettings, campaign: PathLike, fluids: FluidPair) -> BoilingStep:
    """Files are looked for beside `campaign`."""
    options = CurveOptions(
        settings.pieces,
        settings.break_K,
        settings.drop_outliers,
        settings.break_in_days,
        tuple(map(str, settings.skip_days)),
    )
    between = settings.between_kW_m2
    compared: dict[str, Any] = {
        "reference": settings.reference_fluid,
        "between_W_m2": between and (1e3 * between[0], 1e3 * between[1]),
    }
    wall = None
    if settings.scans is None:
        path = beside(campaign, settings.file or "")
        pool = boiling_from_file(path, options, columns=settings.columns, **compared)
    else:
        path = beside(campaign, settings.scans)
        wall = wall_from_file(
            path,
            settings.conductivity_W_m_K or beside(campaign, settings.conductivity_file or ""),
            positions=beside(campaign, settings.positions) if settings.positions else None,
            **settings.model_dump(
                include={"conductivity_u_percent", "width_mm", "temperature_unit", "columns"}
            ),
        )
        with naming(path):
            pool = boiling_from_wall(wall, options, **compared)
    if settings.temperature_K is not None:
        length = settings.plate_length_mm
        with naming(f"{campaign}, in [boiling]"):
            pool = with_correlations(
                pool,
                saturation(fluids.refrigerant, settings.temperature_K),
                roughness_m=settings.roughness_um / 1e6,
                plate_length_m=length and length / 1e3,
            )
    return BoilingStep(pool, wall, (*(wall.warnings if wall else ()), *pool.warnings))
