"""The keys of campaign.toml that the page offers, and the columns that each step's table has."""

from dataclasses import dataclass
from typing import Any, Literal

from fluorox.io.tables import columns as known
from fluorox.io.tables import pool_columns as pool
from fluorox.io.tables import rig_columns as rig
from fluorox.io.tables.columns import Column


@dataclass(frozen=True)
class Key:
    name: str  # with its table, as in optics.gap_mm
    label: str
    kind: Literal["text", "number", "switch", "file", "lubricant"] = "number"
    usual: bool = True  # the others are folded away


@dataclass(frozen=True)
class Step:
    """Of each group in `needed`, the first column that the file has is read."""

    table: str
    title: str
    hint: str
    keys: tuple[Key, ...]
    optional: bool = False
    needed: tuple[tuple[Column, ...], ...] = ()
    extra: tuple[Column, ...] = ()
    replicated: tuple[Column, ...] = (known.INTENSITY,)


def _file(table: str, label: str = "File") -> Key:
    return Key(f"{table}.file", label, "file")


def _reading(table: str) -> tuple[Key, ...]:
    labels = {
        "sheet": "Sheet of a workbook",
        "decimal": "Decimal mark (point or comma)",
        "encoding": "Text encoding",
    }
    return tuple(Key(f"{table}.columns.{k}", label, "text", False) for k, label in labels.items())


STEPS = (
    Step(
        "fluids",
        "Fluids and optics",
        "The gap is from the probe to the wall, and Γ is proportional to it.",
        (
            Key("title", "Title", "text"),
            Key("fluids.refrigerant", "Refrigerant", "text"),
            Key("fluids.lubricant", "Lubricant", "lubricant"),
            Key("optics.gap_mm", "Gap (mm)"),
            Key("optics.gap_u_mm", "Its standard uncertainty (mm)", usual=False),
            Key("optics.excitation_nm", "Excitation (nm)", usual=False),
            Key("optics.emission_nm", "Emission (nm)", usual=False),
        ),
    ),
    Step(
        "calibration",
        "Calibration",
        "Intensities of mixtures of known composition, or a calibration that the bench finished.",
        (
            _file("calibration", "Table"),
            Key("calibration.saved", "Or a saved calibration", "file"),
            Key("calibration.jar_volume_mL", "Jar volume (mL), to use masses", usual=False),
            Key("calibration.correct_to_K", "Correct the readings to (K)", usual=False),
            Key("calibration.offset", "Fit what a blank reads", "switch", False),
            Key("calibration.weighted", "Weight by the scatter", "switch", False),
            Key("calibration.drop_outliers", "Drop outliers", "switch", False),
            *_reading("calibration"),
        ),
        needed=(
            (known.MASS_FRACTION, known.LUBRICANT_MASS),
            (known.TEMPERATURE,),
            (known.INTENSITY, known.SPECTRUM),
        ),
        extra=(known.REFRIGERANT_MASS, known.RUN),
    ),
    Step(
        "readings",
        "Readings at the wall",
        "A row for each measurement, with its intensity or the name of its quench trace.",
        (
            _file("readings", "Table"),
            Key("readings.mass_fraction_u", "Uncertainty of the mass fraction", usual=False),
            Key("readings.temperature_u_K", "Uncertainty of the temperature (K)", usual=False),
            Key("readings.superheat_u_K", "Uncertainty of the superheat (K)", usual=False),
            *_reading("readings"),
        ),
        needed=(
            (known.MASS_FRACTION,),
            (known.SATURATION_TEMPERATURE, rig.SATURATION_PRESSURE),
            (known.SUPERHEAT, pool.WALL_TEMPERATURE),
            (known.INTENSITY, known.TRACE),
        ),
        extra=(known.INTENSITY_SD, known.TRACE, known.QUENCH_TIME, pool.DAY),
    ),
    Step(
        "beta",
        "Temperature coefficient β",
        "Needed if the lubricant's record has none: intensities against temperature, or a value.",
        (
            _file("beta", "Table"),
            Key("beta.value_per_K", "Or β (1/K)"),
            Key("beta.u_per_K", "Its standard uncertainty (1/K)", usual=False),
            *_reading("beta"),
        ),
        optional=True,
        needed=((known.TEMPERATURE, known.BETA), (known.INTENSITY, known.BETA, known.SPECTRUM)),
        extra=(known.RUN,),
    ),
    Step(
        "absorption",
        "Absorption",
        "A UV/vis spectrum of a sample. Without it, the record or the calibration gives it.",
        (
            _file("absorption", "Spectrum"),
            Key("absorption.reference_file", "Reference cell", "file"),
            Key("absorption.mass_fraction", "The sample's mass fraction"),
            Key("absorption.temperature_K", "Its temperature (K)"),
            Key("absorption.path_mm", "Path length (mm)"),
            Key("absorption.ratio", "Or only the absorption ratio", usual=False),
        ),
        optional=True,
    ),
    Step(
        "density",
        "Density of the lubricant",
        "Densities or pycnometer masses against temperature, in place of the record's.",
        (
            _file("density", "Table"),
            Key("density.volume_mL", "Pycnometer volume (mL), to use masses"),
            *_reading("density"),
        ),
        optional=True,
        needed=((known.TEMPERATURE_C,), (known.DENSITY, known.MASS)),
        replicated=(),
    ),
    Step(
        "boiling",
        "Boiling curves",
        "Heat flux against superheat, to see whether the oil helps or hurts.",
        (
            _file("boiling", "Table"),
            Key("boiling.temperature_K", "Saturation temperature (K)"),
            *_reading("boiling"),
        ),
        optional=True,
        needed=(
            (known.SUPERHEAT, pool.WALL_TEMPERATURE, pool.COEFFICIENTS[0]),
            (known.HEAT_FLUX, pool.COEFFICIENTS[0]),
        ),
        extra=(known.MASS_FRACTION, pool.DAY),
        replicated=(),
    ),
)
KEYS = {key.name: key for step in STEPS for key in step.keys}
REQUIRED = {
    "fluids.refrigerant": "the refrigerant",
    "fluids.lubricant": "the lubricant",
    "optics": "the gap",
    "calibration": "a calibration",
    "readings": "the readings",
}


def needed_columns(step: Step, settings: dict[str, Any]) -> tuple[tuple[Column, ...], ...]:
    """A volume makes a step prefer the masses."""
    if not (settings.get("jar_volume_mL") or settings.get("volume_mL")):
        return step.needed
    masses = known.LUBRICANT_MASS, known.MASS
    return tuple(group[::-1] if group[-1] in masses else group for group in step.needed)
