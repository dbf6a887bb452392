"""Columns of wall readings, as rigs log them."""

from fluorox.io.tables import units
from fluorox.io.tables.columns import Column, spelled
from fluorox.io.tables.flow_columns import PRESSURE

DAY = Column(
    "day", units.TEXT, spelled("day, test day, day no, day number, Tag, date, test date, Datum")
)
MIXTURE = Column("mixture", units.TEXT, spelled("mixture, mixture name, mixture id, mix, Gemisch"))
END_TIME = Column("end_time_s", units.TIME, spelled("end time, calm end"))
SATURATION_PRESSURE = Column(
    "saturation_pressure_kPa",
    PRESSURE.dimension,
    spelled("saturation pressure, sat pressure, p sat, Ps, Sättigungsdruck, pressure, p, Druck"),
)
