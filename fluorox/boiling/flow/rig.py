"""A flow boiling rig: its tube, what its instruments read, and how far they can be trusted."""

from collections.abc import Mapping
from dataclasses import dataclass, field

import numpy as np
from numpy.typing import ArrayLike

from fluorox.core.errors import BadUnit, InputError, OverLimit, did_you_mean
from fluorox.core.notices import Setting, note
from fluorox.core.ranges import warn
from fluorox.fluids.refrigerants.catalogue import Refrigerant
from fluorox.stats.arrays import (
    columns_of,
    floats,
    in_words,
    name_rows,
    require_fraction,
    require_positive,
)
from fluorox.stats.inputs import fingerprint, measured
from fluorox.stats.uncertain import Uncertain

NORMAL_95 = 1.959964
# Each kind of instrument, by the name that its limits are given under, and that name's unit in SI.
INSTRUMENTS = {
    "temperature_K": 1.0,
    "pressure_kPa": 1e3,
    "pressure_drop_kPa": 1e3,
    "flow": None,  # by mass or by volume, so in percent only
    "power_W": 1.0,
    "oil_fraction": 1.0,
    "diameter_mm": 1e-3,
    "length_mm": 1e-3,
}
_SENSORS = {
    "preheater_temperature_K": ("preheater temperature", "temperature_K"),
    "preheater_power_W": ("preheater power", "power_W"),
    "power_W": ("power", "power_W"),
    "pressure_Pa": ("pressure", "pressure_kPa"),
    "wall_temperature_K": ("wall temperature", "temperature_K"),
    "mass_flow_kg_s": ("mass flow", "flow"),
    "volume_flow_m3_s": ("volume flow", "flow"),
    "pressure_drop_Pa": ("pressure drop", "pressure_drop_kPa"),
    "outlet_pressure_Pa": ("outlet pressure", "pressure_kPa"),
    "oil_fraction": ("oil fraction", "oil_fraction"),
    "inlet_temperature_K": ("inlet temperature", "temperature_K"),
    "outlet_temperature_K": ("outlet temperature", "temperature_K"),
}
_BIAS, _PRECISION = " (bias)", " (precision)"


@dataclass(frozen=True, eq=False)
class Rig:
    """An electrically heated, horizontal test section after an electric preheater.

    Parameters
    ----------
    diameter_m, length_m : float
        The inner diameter and the heated length, in m.
    bias : dict, optional
        95 % limits of the errors that all runs share. The keys are ``temperature_K``,
        ``pressure_kPa``, ``pressure_drop_kPa``, ``flow``, ``power_W``, ``oil_fraction``,
        ``diameter_mm`` and ``length_mm``. A value is a number in the key's unit, or a share of the
        reading such as ``"0.5%"``. The flow takes only a share, and a temperature only a number.
    precision : dict, optional
        The standard deviations of one run's readings, given in the same way.
    precision_dof : float, optional
        Their degrees of freedom. Unlimited by default.
    heat_loss : float, default 0
        The share of the electric power that misses the fluid.
    outer_diameter_m, wall_conductivity_W_m_K : float, optional
        In m and W/(m K), for thermocouples on the outside. Without both, the wall temperatures are
        taken as those of the inside.

    Examples
    --------
    >>> from fluorox.boiling import Rig
    >>> rig = Rig(
    ...     diameter_m=0.008,
    ...     length_m=1.0,
    ...     bias={"temperature_K": 0.1, "pressure_kPa": 3, "flow": "0.5%"},
    ...     precision={"temperature_K": 0.03},
    ... )
    """

    diameter_m: float
    length_m: float
    bias: Mapping[str, float | str] = field(default_factory=dict)
    precision: Mapping[str, float | str] = field(default_factory=dict)
    precision_dof: float = np.inf
    heat_loss: float = 0.0
    outer_diameter_m: float | None = None
    wall_conductivity_W_m_K: float | None = None

    def __post_init__(self) -> None:
        require_positive(self.diameter_m, "the diameter")
        require_positive(self.length_m, "the heated length")
        if self.length_m <= self.diameter_m or self.diameter_m > 1:
            raise BadUnit(
                f"{self.length_m:g} m long and {self.diameter_m:g} m wide is not a test section. "
                "Check the units."
            )
        require_fraction(abs(self.heat_loss), "the heat loss")
        if not self.precision_dof >= 1:
            raise InputError("the precision needs 1 degree of freedom or more.")
        if (self.outer_diameter_m is None) != (self.wall_conductivity_W_m_K is None):
            raise InputError(
                "give both the outer diameter and the wall's conductivity, or neither."
            )
        if self.outer_diameter_m is not None and self.wall_conductivity_W_m_K is not None:
            require_positive(self.outer_diameter_m - self.diameter_m, "the wall's thickness")
            require_positive(self.wall_conductivity_W_m_K, "the wall's conductivity")
        for limits in (self.bias, self.precision):
            for kind, limit in limits.items():
                _in_si(kind, limit, 1.0)

    def reading(self, kind: str, sensor: str, values: ArrayLike, count: ArrayLike = 1) -> Uncertain:
        """Readings with a bias that all rows share, also across files, and each its own scatter.

        A mean of `count` sensors has less scatter, but no less bias: they were calibrated together.
        """
        values = floats(values)
        size = np.nan_to_num(np.abs(values))
        identity = fingerprint(f"{sensor} {self.bias.get(kind)}", self.diameter_m, self.length_m)
        bias = _in_si(kind, self.bias.get(kind, 0), size) / NORMAL_95
        scatter = _in_si(kind, self.precision.get(kind, 0), size) / np.sqrt(count)
        error = measured(0 * size, scatter, sensor + _PRECISION, dof=self.precision_dof)
        return measured(values, bias, sensor + _BIAS, shared=True, identity=identity) + error


@dataclass(frozen=True, eq=False)
class RigReadings:
    """What a flow rig's instruments read: one value a steady run, or one number for all runs.

    NaN is a reading that is missing.

    Parameters
    ----------
    preheater_temperature_K : array_like
        Of the liquid that enters the preheater, in K.
    preheater_power_W, power_W : array_like
        The heat put into the preheater and into the test section, in W.
    pressure_Pa : array_like
        Absolute, at the test section's inlet, in Pa.
    wall_temperature_K : array_like
        In K. It needs a row for each run, and may have a column for each thermocouple.
    mass_flow_kg_s, volume_flow_m3_s : array_like, optional
        Give one, in kg/s or in m³/s. A volume is of the liquid that enters the preheater.
    pressure_drop_Pa, outlet_pressure_Pa : array_like, optional
        Over the heated length, or absolute at its end, in Pa. The drop wins if both are given.
    oil_fraction : array_like, default 0
        The oil's share of the mass flow.
    inlet_temperature_K, outlet_temperature_K : array_like, optional
        The fluid's, at the ends of the test section, in K. They serve only for the energy balance.

    Examples
    --------
    Two runs, with three thermocouples on the wall:

    >>> from fluorox.boiling import RigReadings
    >>> readings = RigReadings(
    ...     preheater_temperature_K=263.15,
    ...     preheater_power_W=[1000, 1500],
    ...     power_W=250,
    ...     pressure_Pa=292.8e3,
    ...     wall_temperature_K=[[278.2, 278.1, 278.1], [277.2, 277.1, 277.2]],
    ...     mass_flow_kg_s=0.015,
    ... )
    """

    preheater_temperature_K: ArrayLike
    preheater_power_W: ArrayLike
    power_W: ArrayLike
    pressure_Pa: ArrayLike
    wall_temperature_K: ArrayLike
    mass_flow_kg_s: ArrayLike | None = None
    volume_flow_m3_s: ArrayLike | None = None
    pressure_drop_Pa: ArrayLike | None = None
    outlet_pressure_Pa: ArrayLike | None = None
    oil_fraction: ArrayLike = 0.0
    inlet_temperature_K: ArrayLike | None = None
    outlet_temperature_K: ArrayLike | None = None


def measured_readings(fluid: Refrigerant, rig: Rig, readings: RigReadings) -> dict[str, Uncertain]:
    """The readings that are there, checked and with their uncertainty, by the sensor's name."""
    if (readings.mass_flow_kg_s is None) == (readings.volume_flow_m3_s is None):
        raise InputError("give the flow either by mass or by volume.")
    walls = floats(readings.wall_temperature_K)
    walls = walls.reshape(-1, 1) if walls.ndim < 2 else walls
    for column in walls.T:
        _check_kelvin(fluid, column)
    working = np.isfinite(walls).sum(axis=1)
    partial = (working > 0) & (working < walls.shape[1])
    if partial.any():
        warn(
            f"A wall temperature is missing, and the rest are averaged: {name_rows(partial)}.",
            "missing_wall_temperature",
        )
    given = {name: values for name in _SENSORS if (values := getattr(readings, name)) is not None}
    given["wall_temperature_K"] = np.nansum(walls, axis=1) / np.where(working, working, np.nan)
    given = {n: np.full(len(walls), v) if np.ndim(v) == 0 else v for n, v in given.items()}

    read, kinds = {}, ["diameter_mm", "length_mm"]
    for name, values in zip(given, columns_of(**given), strict=True):
        sensor, kind = _SENSORS[name]
        if kind in ("flow", "power_W", "pressure_kPa"):
            require_positive(values, f"the {sensor}", allow_zero=kind == "power_W")
        elif name == "preheater_temperature_K":
            fluid.check_temperature(values)
        elif kind == "temperature_K":
            _check_kelvin(fluid, values)
        count = np.maximum(working, 1) if name == "wall_temperature_K" else 1
        read[sensor] = rig.reading(kind, sensor, values, count)
        if kind == "oil_fraction":
            read[sensor] *= values != 0  # a rig without oil has none to be unsure of
        if np.any(values != 0):
            kinds.append(kind)
    if "pressure drop" not in read and "outlet pressure" in read:
        read["pressure drop"] = read["pressure"] - read["outlet pressure"]
    if exact := [kind for kind in dict.fromkeys(kinds) if kind not in {*rig.bias, *rig.precision}]:
        warn(
            note(
                "not_counted",
                f"Not counted in the uncertainty: {in_words(exact)}. Give their bias or precision.",
                [Setting("bias"), Setting("precision")],
            )
        )
    return read


def limits(quantity: Uncertain) -> tuple[np.ndarray, np.ndarray]:
    """The bias limit B and the precision index S of a result, so that U95 is √(B² + (t S)²)."""
    squares = {_BIAS: 0 * quantity.value, _PRECISION: 0 * quantity.value}
    for name, u in quantity.budget().items():
        kind = _PRECISION if name.endswith(_PRECISION) else _BIAS
        squares[kind] = squares[kind] + u**2
    return NORMAL_95 * np.sqrt(squares[_BIAS]), np.sqrt(squares[_PRECISION])


def _check_kelvin(fluid: Refrigerant, temperature: np.ndarray) -> None:
    """A wall or a vapour may be above the liquid's range of temperature, but not below it."""
    fluid.check_temperature(np.where(temperature < fluid.lowest_temperature, temperature, np.nan))


def _in_si(kind: str, limit: float | str, size: ArrayLike) -> np.ndarray:
    if kind not in INSTRUMENTS:
        hint = did_you_mean(kind, INSTRUMENTS) or f" The names are {', '.join(INSTRUMENTS)}."
        raise InputError(f"there is no instrument {kind!r}.{hint}")
    text = str(limit).strip()
    try:
        number = float(text.removesuffix("%"))
    except ValueError:
        raise InputError(
            f"the limit of {kind}, {text!r}, is not a number such as 0.5 or 2%."
        ) from None
    require_positive(number, f"the limit of {kind}", allow_zero=True)
    if text.endswith("%") and kind == "temperature_K":
        raise InputError("give the limit of a temperature in K, not in percent.")
    if text.endswith("%"):
        return floats(size) * number / 100
    if number and INSTRUMENTS[kind] is None:
        raise OverLimit(f"give the limit of {kind} in percent of the reading, as in {kind}=0.5%.")
    return floats(number * (INSTRUMENTS[kind] or 0))
