"""campaign.toml: what a study's inputs are. Each is a number or a raw file."""

from typing import Literal, Self

from pydantic import Field, NonNegativeFloat, PositiveFloat, PositiveInt, model_validator

from fluorox.excess.scale import IntensityScale
from fluorox.fluorescence.quench import QuenchModel
from fluorox.io.files import PathLike
from fluorox.io.toml_files import Settings, read_toml
from fluorox.study.campaign.boiling import BoilingSettings
from fluorox.study.campaign.films import FilmSettings
from fluorox.study.steps.excess import BulkTemperature
from fluorox.study.steps.preparation import SpectrumSettings

FORMAT_VERSION = 1


class FileSettings(Settings):
    columns: dict[str, str] = Field(default_factory=dict)

    def require_one_of(self, *keys: str) -> str:
        given = [key for key in keys if getattr(self, key) is not None]
        if len(given) != 1:
            raise ValueError(f"give exactly one of {', '.join(keys)}.")
        return given[0]

    def allow_only(self, chosen: str, *keys: str) -> None:
        """A setting that would have no effect is refused, not ignored."""
        idle = sorted(self.model_fields_set - {chosen, *keys})
        if idle:
            raise ValueError(f"{idle[0]} has no effect together with {chosen}. Remove one of them.")


class FluidSettings(Settings):
    refrigerant: str
    lubricant: str
    properties: dict[str, float] | None = None
    properties_file: str | None = None


class OpticsSettings(Settings):
    gap_mm: PositiveFloat
    gap_u_mm: NonNegativeFloat = 0
    excitation_nm: PositiveFloat | None = None
    emission_nm: PositiveFloat | None = None
    reference: str | None = None


class DensitySettings(FileSettings):
    file: str
    volume_mL: PositiveFloat | None = None
    volume_u_mL: NonNegativeFloat = 0
    skip_between_C: tuple[float, float] | None = None


class CalibrationSettings(FileSettings):
    file: str | None = None
    saved: str | None = None
    jar_volume_mL: PositiveFloat | None = None
    model: Literal["curve", "line"] = "curve"
    offset: bool = False
    weighted: bool = False
    cluster_by_run: bool = True
    drop_outliers: bool = False
    correct_to_K: PositiveFloat | None = None
    mass_fractions: tuple[float, ...] | Literal["names"] | None = None
    temperature_K: PositiveFloat | None = None
    spectrum: SpectrumSettings | None = None

    @model_validator(mode="after")
    def _one_source(self) -> Self:
        if self.require_one_of("file", "saved") == "saved":
            self.allow_only("saved")
        return self


class BetaSettings(FileSettings):
    file: str | None = None
    method: Literal["inverse-variance", "mean", "t-value"] | None = None
    best: PositiveInt | None = None
    spectrum: SpectrumSettings | None = None
    temperatures_K: tuple[float, ...] | Literal["names"] | None = None
    value_per_K: float | None = None
    u_per_K: NonNegativeFloat = 0

    @model_validator(mode="after")
    def _one_source(self) -> Self:
        if self.require_one_of("file", "value_per_K") == "file":
            self.allow_only("file", "method", "best", "columns", "spectrum", "temperatures_K")
        else:
            self.allow_only("value_per_K", "u_per_K")
        return self


class AbsorptionSettings(FileSettings):
    file: str | None = None
    reference_file: str | None = None
    reference_series: int | str | None = None
    spectrum: SpectrumSettings | None = None
    absorbance: float | None = None
    absorbance_u: NonNegativeFloat = 0
    mass_fraction: float | None = Field(None, gt=0, le=1)
    temperature_K: PositiveFloat | None = None
    path_mm: PositiveFloat | None = None
    ratio: float | None = Field(None, gt=0, le=1)
    ratio_u: NonNegativeFloat = 0

    @model_validator(mode="after")
    def _one_source(self) -> Self:
        chosen = self.require_one_of("file", "absorbance", "ratio")
        sample = ("mass_fraction", "temperature_K", "path_mm")
        if chosen == "ratio":
            self.allow_only("ratio", "ratio_u")
        elif any(getattr(self, key) is None for key in sample):
            raise ValueError(f"describe the sample with {', '.join(sample)}.")
        elif chosen == "absorbance":
            self.allow_only("absorbance", "absorbance_u", *sample)
        else:
            self.allow_only("file", *(type(self).model_fields.keys() - {"ratio_u"}))
        return self


class ReadingSettings(FileSettings):
    file: str
    mass_fraction_u: NonNegativeFloat = 0
    temperature_u_K: NonNegativeFloat = 0
    superheat_u_K: NonNegativeFloat = 0
    quench_model: QuenchModel = "auto"
    bulk_temperature: BulkTemperature = "saturation"
    intensity_scale: IntensityScale | None = None


class DimensionlessSettings(Settings):
    equation: Literal[4, 5] = 5
    fit_exponents: bool = False
    drop_outliers: bool = False


class Campaign(Settings):
    format_version: int = FORMAT_VERSION
    title: str = "Excess layer study"
    note: str = ""
    fluids: FluidSettings
    optics: OpticsSettings
    density: DensitySettings | None = None
    calibration: CalibrationSettings
    beta: BetaSettings | None = None
    absorption: AbsorptionSettings | None = None
    readings: ReadingSettings
    dimensionless: DimensionlessSettings = DimensionlessSettings()
    boiling: BoilingSettings | None = None
    films: tuple[FilmSettings, ...] = ()


def read_campaign(path: PathLike) -> Campaign:
    return read_toml(path, Campaign, FORMAT_VERSION)
