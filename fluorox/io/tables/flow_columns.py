"""The columns of a flow boiling rig's log, and of a table of measured coefficients."""

from fluorox.io.tables import units
from fluorox.io.tables.columns import Column, spelled
from fluorox.io.tables.units import Dimension

_PSI, _LB, _FT, _BTU_H, _HOUR = 6894.757, 0.45359237, 0.3048, 0.29307107, 3600.0
_ABSOLUTE = {"Pa": 1, "hPa": 100, "kPa": 1e3, "MPa": 1e6, "mbar": 100, "bar": 1e5, "psi": _PSI}
_PRESSURE = Dimension(_ABSOLUTE | {"psia": _PSI, "bara": 1e5, "bar abs": 1e5, "kPa abs": 1e3})
_DIFFERENCE = Dimension(_ABSOLUTE | {"psid": _PSI})
_GRADIENT = Dimension({f"{unit}/m": si for unit, si in _ABSOLUTE.items()} | {"psi/ft": _PSI / _FT})
_POWER = Dimension({"W": 1, "kW": 1e3, "Btu/h": _BTU_H, "Btu/hr": _BTU_H})
_MASS_FLOW = Dimension(
    {
        f"{mass}/{time}": kg / seconds
        for mass, kg in {"kg": 1, "g": 1e-3, "lb": _LB, "lbm": _LB}.items()
        for time, seconds in {"s": 1, "min": 60, "h": _HOUR, "hr": _HOUR}.items()
    }
)
_VOLUME_FLOW = Dimension(
    {
        f"{volume}/{time}": m3 / seconds
        for volume, m3 in {"m3": 1, "L": 1e-3, "mL": 1e-6, "cm3": 1e-6}.items()
        for time, seconds in {"s": 1, "min": 60, "h": _HOUR}.items()
    }
    | {"gpm": 3.785411784e-3 / 60}
)
_MASS_FLUX = Dimension(
    dict.fromkeys(("kg/m2s", "kg/s m2", "kg m-2 s-1"), 1.0)
    | dict.fromkeys(("lb/ft2s", "lbm/ft2s"), _LB / _FT**2)
    | dict.fromkeys(("lb/h ft2", "lbm/h ft2", "lbm/hr ft2", "lb/ft2h"), _LB / _FT**2 / _HOUR)
)
_COEFFICIENT = Dimension(
    dict.fromkeys(("W/m2K", "W/m2C", "W m-2 K-1"), 1.0)
    | dict.fromkeys(("kW/m2K", "kW/m2C", "kW m-2 K-1"), 1e3)
    | dict.fromkeys(("Btu/h ft2 F", "Btu/hr ft2 F"), 1.8 * _BTU_H / _FT**2)
)


def _temperature(name: str, others: str) -> Column:
    return Column(f"{name}_C", units.TEMPERATURE, (name, *spelled(others)))


MASS_FLOW = Column("mass_flow_kg_s", _MASS_FLOW, spelled("mass flow, mass flow rate, mdot, ṁ"))
VOLUME_FLOW = Column(
    "volume_flow_L_min",
    _VOLUME_FLOW,
    spelled("volume flow, volume flow rate, volumetric flow, volumetric flow rate, Vdot"),
)
PREHEATER_TEMPERATURE = _temperature(
    "preheater_temperature", "preheater inlet temperature, preheater temp, T pre, T pre in"
)
INLET_TEMPERATURE = _temperature("inlet_temperature", "inlet temp, T inlet, T in")
OUTLET_TEMPERATURE = _temperature("outlet_temperature", "exit temperature, T outlet, T out")
_PLACES = ("", *map(str, range(1, 65)), "top", "bottom", "side", "left", "right")
WALL_TEMPERATURES = tuple(
    _temperature(
        f"wall_temperature_{at}".rstrip("_"), f"wall temp {at}, T wall {at}, Tw {at}, wall {at}"
    )
    for at in _PLACES
)
PREHEATER_POWER = Column(
    "preheater_power_W", _POWER, spelled("preheater power, preheat, preheater, Q pre")
)
POWER = Column("power_W", _POWER, spelled("test section power, power, heater power, Q test, Q ts"))
PRESSURE = Column(
    "pressure_kPa", _PRESSURE, spelled("inlet pressure, pressure, saturation pressure, p sat, p")
)
OUTLET_PRESSURE = Column(
    "outlet_pressure_kPa", _PRESSURE, spelled("outlet pressure, exit pressure, p out")
)
PRESSURE_DROP = Column(
    "pressure_drop_kPa",
    _DIFFERENCE,
    spelled("pressure drop, differential pressure, dp, Δp, delta p"),
)
OIL_FRACTION = Column(
    "oil_fraction",
    units.FRACTION,
    spelled(
        "oil fraction, inlet oil fraction, oil mass fraction, oil concentration, "
        "mass fraction, oil, w"
    ),
)

MASS_FLUX = Column("mass_flux_kg_m2_s", _MASS_FLUX, spelled("mass flux, mass velocity, G"))
QUALITY = Column(
    "quality", units.FRACTION, spelled("quality, vapor quality, vapour quality, mean quality, x")
)
DIAMETER = Column(
    "diameter_mm", units.LENGTH, spelled("diameter, inner diameter, inside diameter, D")
)
COEFFICIENT = Column(
    "heat_transfer_coefficient_W_m2_K",
    _COEFFICIENT,
    spelled("heat transfer coefficient, htc, h, h tp, h measured, h exp, alpha, α"),
)
FRICTIONAL_GRADIENT = Column(
    "frictional_pressure_gradient_Pa_m",
    _GRADIENT,
    spelled("frictional pressure gradient, frictional gradient, pressure gradient, dpdz"),
)
