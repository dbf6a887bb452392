"""Rig readings to quality, heat transfer coefficient and pressure gradient (McJimsey, App. A)."""

from dataclasses import dataclass
from typing import Annotated, Any

import numpy as np
from numpy.typing import NDArray

from fluorox.boiling.flow.pressure_gradient import momentum_volume
from fluorox.boiling.flow.rig import Rig, RigReadings, limits, measured_readings
from fluorox.core.notices import note
from fluorox.core.ranges import collected_warnings, warn
from fluorox.core.result import Result
from fluorox.fluids.evaporation import Isobar, isobar
from fluorox.fluids.mixtures import mixed_density
from fluorox.fluids.oils import Oil
from fluorox.fluids.refrigerants.catalogue import Refrigerant, refrigerant
from fluorox.stats.arrays import (
    BoolArray,
    FloatArray,
    name_rows,
    refuse,
)
from fluorox.stats.uncertain import Uncertain

_CLEARLY_LIQUID_K = 2.0
_BALANCE_TOLERANCE = 0.05
_FLAGS = {
    "missing": "A reading is missing, and so is what depends on it",
    "liquid": "Not boiling at the middle of the test section, so without a coefficient",
    "dry": "No liquid refrigerant is left at the outlet (a quality past 1 − w), so no coefficient",
    "subcooled_inlet": "The inlet is subcooled, so only part of the test section boils",
    "cold_wall": "No heat, or a wall that is not warmer than the fluid, so no coefficient",
    "no_friction": "The pressure drop is no more than acceleration alone takes",
    "unbalanced": f"The energy balance is off by more than {100 * _BALANCE_TOLERANCE:g} %",
}


@dataclass(frozen=True, eq=False, repr=False)
class FlowReduction(Result):
    """Means over the test section, a row a run. NaN has a flag that says why."""

    fluid: str
    diameter: Annotated[float, "m"]
    oil_fraction: FloatArray
    saturation_temperature: Annotated[FloatArray, "K"]  # without oil
    fluid_temperature: Annotated[Uncertain, "K"]  # the bubble point at the mean quality
    mass_flux: Annotated[Uncertain, "kg/(m2 s)"]
    heat_flux: Annotated[Uncertain, "W/m2"]
    inlet_quality: Uncertain
    outlet_quality: Uncertain
    quality: Uncertain
    heat_transfer: Annotated[Uncertain, "W/(m2 K)"]
    pressure_gradient: Annotated[Uncertain, "Pa/m"]  # as measured
    frictional_gradient: Annotated[Uncertain, "Pa/m"]  # less the acceleration
    energy_balance: Uncertain  # the fluid's gain over the heat put in, in all-liquid runs
    flags: NDArray[np.str_]  # separated by spaces
    warnings: tuple[str, ...]
    enhancement: Uncertain | None = None
    penalty: Uncertain | None = None

    @property
    def mean_energy_balance(self) -> Uncertain | None:
        checked = np.isfinite(self.energy_balance.value)
        return self.energy_balance[checked].mean() if checked.any() else None

    def summary(self) -> dict[str, Any]:
        found = np.isfinite(self.heat_transfer.value)
        return {
            "fluid": self.fluid,
            "runs with a coefficient": f"{found.sum()} of {found.size}",
            "energy balance, gain over input": self.mean_energy_balance,
        }

    def _columns(self) -> dict[str, Any]:
        columns: dict[str, Any] = {
            "diameter_m": np.full(self.flags.size, self.diameter),
            "oil_fraction": self.oil_fraction,
            "saturation_temperature_K": self.saturation_temperature,
            "fluid_temperature{}_K": self.fluid_temperature,
            "mass_flux{}_kg_m2_s": self.mass_flux,
            "heat_flux{}_W_m2": self.heat_flux,
            "inlet_quality": self.inlet_quality,
            "outlet_quality": self.outlet_quality,
        }
        for name, quantity in {
            "quality{}": self.quality,
            "heat_transfer_coefficient{}_W_m2_K": self.heat_transfer,
            "total_pressure_gradient{}_Pa_m": self.pressure_gradient,
            "frictional_pressure_gradient{}_Pa_m": self.frictional_gradient,
        }.items():
            bias, precision = limits(quantity)
            columns |= {name: quantity, name.format("_bias"): bias}
            columns[name.format("_precision")] = precision
        columns["energy_balance"] = self.energy_balance
        if self.enhancement is not None:
            columns |= {"enhancement_factor": self.enhancement, "penalty_factor": self.penalty}
        return columns | {"flags": self.flags}


def reduce_flow(
    fluid: str | Refrigerant, rig: Rig, readings: RigReadings, *, oil: Oil | None = None
) -> FlowReduction:
    r"""Reduce a rig's readings to quality, heat transfer coefficient and pressure gradient.

    Parameters
    ----------
    fluid : str or Refrigerant
        The refrigerant.
    rig : Rig
        The tube, and the instruments' errors.
    readings : RigReadings
        A row a steady run.
    oil : Oil, optional
        For runs with oil: its sensible heat, and its density if the flow is by volume.

    Returns
    -------
    FlowReduction
        Means over the test section, uncertain and in SI units: ``mass_flux``, ``heat_flux``,
        ``quality``, ``heat_transfer``, the measured ``pressure_gradient``, the
        ``frictional_gradient``, and the ``energy_balance`` of all-liquid runs. ``flags`` says why a
        run is NaN or doubtful. The errors of CoolProp and of the methods are not counted.

    Notes
    -----
    Quality is where the enthalpy curve meets the heat put in. With the bubble point at the mean
    pressure and quality, which allows for oil and glide,

    .. math:: h = \frac{Q}{\pi D L \, (T_\mathrm{wall} - T_\mathrm{bub})}

    Friction is the measured gradient less the acceleration, with Zivi's void fraction.

    References
    ----------
    B. A. McJimsey, dissertation (1994), Appendix A.

    Examples
    --------
    R134a boils at 0 °C here, so h is 250 W / (π × 0.008 m × 1 m × 5 K):

    >>> from fluorox.boiling import Rig, RigReadings, reduce_flow
    >>> readings = RigReadings(
    ...     preheater_temperature_K=263.15, preheater_power_W=1000, power_W=250,
    ...     pressure_Pa=292.8e3, wall_temperature_K=278.15, mass_flow_kg_s=0.015,
    ... )
    >>> runs = reduce_flow("R134a", Rig(0.008, 1.0, bias={"temperature_K": 0.1}), readings)
    >>> runs.heat_transfer[0]
    1989 ± 40 (95 %)
    """
    fluid, oil = refrigerant(fluid), oil or Oil()
    with collected_warnings() as warnings, np.errstate(divide="ignore", invalid="ignore"):
        read = measured_readings(fluid, rig, readings)
        w, pressure, drop = read["oil fraction"], read["pressure"], read.get("pressure drop")
        if drop is None:
            warn(
                note(
                    "pressure_assumed",
                    "There is no pressure drop, so the inlet's pressure stands for the whole tube.",
                )
            )
        inlet, middle, outlet = (
            isobar(fluid, pressure - share * (drop or 0), w, oil) for share in (0, 0.5, 1)
        )
        diameter = rig.reading("diameter_mm", "diameter", rig.diameter_m)
        length = rig.reading("length_mm", "length", rig.length_m)
        mass_flow = _mass_flow(read, inlet)
        heat = (1 - rig.heat_loss) * read["power"]
        preheat = (1 - rig.heat_loss) * read["preheater power"]

        cold = read["preheater temperature"]
        refuse(
            cold.value > inlet.boiling_point.value + 0.5,
            cold.value,
            lambda v: (
                f"at {v:.5g} K the flow into the preheater is not liquid at this pressure, so its "
                "enthalpy is not known. Check the fluid, and that the pressure is absolute."
            ),
        )
        start = inlet.subcooled_enthalpy(cold)
        x_in, x, x_out = (
            path.quality(start + (preheat + share * heat) / mass_flow)
            for path, share in ((inlet, 0), (middle, 0.5), (outlet, 1))
        )
        dry = x_out.value >= outlet.highest_quality
        boiling = (x.value >= 0) & ~dry
        temperature = middle.temperature(x.where(boiling))
        wall = read["wall temperature"]
        if rig.outer_diameter_m and rig.wall_conductivity_W_m_K:
            conductance = 2 * np.pi * rig.wall_conductivity_W_m_K * length
            wall -= heat * np.log(rig.outer_diameter_m / diameter) / conductance
        heated = (wall.value > temperature.value) & (heat.value > 0)
        heat_flux, mass_flux = (
            heat / (np.pi * diameter * length),
            mass_flow / (np.pi / 4 * diameter**2),
        )

        total = Uncertain(np.full(x.shape, np.nan)) if drop is None else drop / length
        friction = total
        if drop is not None:
            change = _momentum(outlet, x_out.where(boiling)) - _momentum(inlet, x_in.where(boiling))
            friction = total - mass_flux**2 * change / length
        balance = _energy_balance(read, inlet, outlet, start, mass_flow, preheat, heat)
        flags = _flags(
            missing=np.isnan(x_out.value) | boiling & np.isnan(wall.value),
            liquid=x.value < 0,
            dry=dry,
            subcooled_inlet=boiling & (x_in.value < 0),
            cold_wall=boiling & ~heated & ~np.isnan(wall.value),
            no_friction=friction.value <= 0,
            unbalanced=np.abs(balance.value - 1) > _BALANCE_TOLERANCE,
        )
        return FlowReduction(
            fluid=fluid.name,
            diameter=rig.diameter_m,
            oil_fraction=w.value,
            saturation_temperature=middle.boiling_point.value,
            fluid_temperature=temperature,
            mass_flux=mass_flux,
            heat_flux=heat_flux,
            inlet_quality=x_in.where(x_in.value < inlet.highest_quality),
            outlet_quality=x_out.where(~dry),
            quality=x.where(x.value < middle.highest_quality),
            heat_transfer=heat_flux / (wall - temperature).where(heated),
            pressure_gradient=total,
            frictional_gradient=friction,
            energy_balance=balance,
            flags=flags,
            warnings=tuple(warnings),
        )


def _mass_flow(read: dict[str, Uncertain], path: Isobar) -> Uncertain:
    if "mass flow" in read:
        return read["mass flow"]
    temperature, w = read["preheater temperature"], path.inlet_oil
    density = path.fluid.saturated("liquid_density", temperature)
    if np.any(w.value > 0):
        density = mixed_density(w, path.oil.density(temperature), density, "additive-volumes")
    return read["volume flow"] * density


def _momentum(path: Isobar, quality: Uncertain) -> Uncertain:
    """With the refrigerant's own densities: the liquid's share of the momentum is small."""
    liquid = path.fluid.saturated("liquid_density", path.boiling_point)
    vapor = path.fluid.saturated("vapor_density", path.boiling_point + path.glide)
    return momentum_volume(quality * (quality.value > 0), liquid, vapor)


def _energy_balance(
    read: dict[str, Uncertain],
    inlet: Isobar,
    outlet: Isobar,
    start: Uncertain,
    mass_flow: Uncertain,
    preheat: Uncertain,
    heat: Uncertain,
) -> Uncertain:
    """Over the test section if its inlet temperature is read, else from the preheater's inlet."""
    leaving = read.get("outlet temperature", Uncertain(np.full(start.shape, np.nan)))
    liquid = leaving.value < outlet.boiling_point.value - _CLEARLY_LIQUID_K
    supplied = preheat + heat
    if "inlet temperature" in read:
        start, supplied = inlet.subcooled_enthalpy(read["inlet temperature"].where(liquid)), heat
    gain = mass_flow * (outlet.subcooled_enthalpy(leaving.where(liquid)) - start)
    balance = gain / supplied.where(supplied.value > 0)
    if np.isnan(balance.value).all():
        warn(
            note(
                "balance_unchecked",
                "The energy balance is not checked. That needs a heated run with an outlet "
                f"temperature {_CLEARLY_LIQUID_K:g} K or more below boiling.",
            )
        )
    return balance


def _flags(**raised: BoolArray) -> NDArray[np.str_]:
    for name, rows in raised.items():
        if rows.any():
            warn(f"{_FLAGS[name]}: {name_rows(rows)}.", name)
    names = np.array(list(raised))
    return np.array([" ".join(names[row]) for row in np.transpose(list(raised.values()))])
