"""A table of a refrigerant's properties against its saturation temperature."""

import numpy as np

from fluorox.core.errors import InputError, MissingColumn
from fluorox.core.notices import in_words
from fluorox.core.ranges import warn
from fluorox.fluids.refrigerants.supplied import Properties, merged_properties
from fluorox.io.files import PathLike
from fluorox.io.tables import units
from fluorox.io.tables.columns import SATURATION_TEMPERATURE, Column
from fluorox.io.tables.reader import read_table
from fluorox.io.tables.units import Dimension

_PRESSURE = Dimension({"Pa": 1, "kPa": 1e3, "MPa": 1e6, "bar": 1e5, "psia": 6894.757})
_ENERGY = Dimension({"J/kg": 1, "kJ/kg": 1e3})
_TENSION = Dimension({"N/m": 1, "mN/m": 1e-3, "dyn/cm": 1e-3})
_CAPACITY = Dimension({"J/kg K": 1, "kJ/kg K": 1e3})
_VISCOSITY = Dimension({"Pa s": 1, "mPa s": 1e-3, "cP": 1e-3, "µPa s": 1e-6})
_CONDUCTIVITY = Dimension({"W/m K": 1, "mW/m K": 1e-3})
_OF_EACH_PHASE = {
    "density": ("kg_m3", units.DENSITY, "density"),
    "specific_heat": ("J_kg_K", _CAPACITY, "cp"),
    "viscosity": ("Pa_s", _VISCOSITY, "visc"),
    "conductivity": ("W_m_K", _CONDUCTIVITY, "therm cond"),
}


def _column(name: str, unit: str, dimension: Dimension, *others: str) -> tuple[str, Column]:
    spellings = (name, name.replace("vapor", "vapour"), *others)
    return name, Column(f"{name}_{unit}", dimension, spellings)


_COLUMNS = dict(
    [
        _column("pressure", "Pa", _PRESSURE, "saturation pressure", "p"),
        _column("latent_heat", "J_kg", _ENERGY, "heat of vaporization", "hfg"),
        _column("surface_tension", "N_m", _TENSION, "surf tension", "sigma", "σ"),
        _column("liquid_expansion", "per_K", units.PER_KELVIN),
        *(
            _column(f"{phase}_{name}", unit, dimension, f"{phase} {short}")
            for phase in ("liquid", "vapor")
            for name, (unit, dimension, short) in _OF_EACH_PHASE.items()
        ),
    ]
)


def read_properties(path: PathLike, others: Properties | None = None) -> Properties:
    """The file's properties, with `others`. An empty cell is a row that its property lacks."""
    table = read_table(path)
    temperature = table.numbers(SATURATION_TEMPERATURE)
    found = {}
    for name, column in _COLUMNS.items():
        if table.has(column):
            values = table.numbers(column)
            found[name] = temperature[~np.isnan(values)], values[~np.isnan(values)]
    if not found:
        names = in_words((column.name for column in _COLUMNS.values()), "or")
        raise MissingColumn(f"{path} has no property. Head a column {names}.")
    if twice := found.keys() & (others or {}).keys():
        raise InputError(f"{path} has {min(twice)}, which is given as a number too. Keep one.")
    with table.blame():
        merged_properties((), found)
    columns = [SATURATION_TEMPERATURE, *_COLUMNS.values()]
    if unused := [repr(h) for h in table.headers if not any(c.match(h) for c in columns)]:
        table.warnings.add(
            "unknown_property", f"{table.path.name}: no property is read from {in_words(unused)}."
        )
    for notice in table.warnings:
        warn(notice)
    return {**found, **(others or {})}
