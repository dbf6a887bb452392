"""The columns of thermocouple scans, boiling curves and viscosities."""

from dataclasses import replace

from fluorox.io.tables import columns, units
from fluorox.io.tables.columns import Column, spelled
from fluorox.io.tables.units import Dimension

_CONDUCTIVITY = Dimension({"W/m K": 1, "W/m C": 1, "W m-1 K-1": 1, "W/cm K": 100})
_KINEMATIC = Dimension({"m2/s": 1, "mm2/s": 1e-6, "cSt": 1e-6, "St": 1e-4})

DEPTH = Column("x_mm", units.LENGTH, spelled("x, depth, x position, x pos"))
ALONG = Column("y_mm", units.LENGTH, spelled("y, along, y position, y pos"))
SCAN = Column("scan", units.TEXT, spelled("scan, scan number, scan no, scan id, sweep"))
THERMOCOUPLE = Column(
    "thermocouple", units.TEXT, spelled("thermocouple, TC, channel, sensor, name, column, id")
)
CONDUCTIVITY = Column(
    "conductivity_W_m_K", _CONDUCTIVITY, spelled("conductivity, thermal conductivity, k, λ")
)
# Beside thermocouples, a bare "temperature" is one of them and a bare "x" is a depth.
POOL_TEMPERATURE = replace(
    columns.SATURATION_TEMPERATURE,
    spellings=spelled("saturation temperature, pool temperature, bulk temperature, sat temp, Tsat"),
)
OIL_FRACTION = replace(
    columns.MASS_FRACTION, spellings=tuple(s for s in columns.MASS_FRACTION.spellings if s != "x")
)
WALL_TEMPERATURE = Column(
    "wall_temperature_K", units.TEMPERATURE, spelled("wall temperature, wall temp, Twall, Tw")
)

DAY = Column("day", units.TEXT, spelled("day, test day, date, run"))
LUBRICANT = Column("lubricant", units.TEXT, spelled("lubricant, lubricant name, oil name, fluid"))
REFRIGERANT = Column("refrigerant", units.TEXT, spelled("refrigerant"))
COEFFICIENTS = tuple(Column(f"a{i}", units.NUMBER, (f"a{i}",)) for i in range(4))
SUPERHEAT_MIN, SUPERHEAT_MAX, SUPERHEAT_U95 = (
    Column(f"superheat_{end}_K", units.TEMPERATURE_DIFFERENCE, (f"superheat {end}", f"ΔT {end}"))
    for end in ("min", "max", "U95")
)

KINEMATIC_VISCOSITY = Column(
    "kinematic_viscosity_mm2_s",
    _KINEMATIC,
    spelled("kinematic viscosity, viscosity, nu, ν"),
    open_ended=True,
    measured=True,
    beside=columns.DENSITY.beside | {"kin"},
)
