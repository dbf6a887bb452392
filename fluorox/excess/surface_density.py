"""Excess surface density Γ from the intensity at the wall, with flags and each mixture's mean."""

from __future__ import annotations

from dataclasses import dataclass
from functools import cached_property
from typing import Annotated, Any

import numpy as np

from fluorox.core.errors import InputError
from fluorox.core.notices import Notices
from fluorox.core.result import Result
from fluorox.excess.flags import Flag, flag_names, flag_rows, flag_warnings
from fluorox.excess.inputs import (
    WallReadings,
    checked_gap,
    checked_readings,
    chosen_absorption,
    refuse_percent,
)
from fluorox.excess.layer import Column
from fluorox.fluids.lubricants import Absorbance
from fluorox.fluids.mixtures import FluidPair
from fluorox.fluorescence.absorption import scaled_absorbance, transmitted
from fluorox.fluorescence.calibration.beer_lambert import LN10
from fluorox.fluorescence.calibration.curve import Calibration, Optics
from fluorox.fluorescence.temperature import known_beta
from fluorox.stats.arrays import IntArray, in_words
from fluorox.stats.scatter import mean_with_scatter
from fluorox.stats.uncertain import Quantity, Uncertain

_MOST_MIXTURES = 200


@dataclass(frozen=True, eq=False)
class MixtureMean:
    """The mean carries the readings' scatter, and in full the errors that they share."""

    mass_fraction: float
    count: int
    gamma: Annotated[Uncertain, "kg/m2"]
    gamma_sd: Annotated[float, "kg/m2"]
    thickness: Annotated[Uncertain, "m"]


@dataclass(frozen=True, eq=False, repr=False)
class ExcessLayer(Result):
    """Γ for each reading, in the order given. A row with no answer holds NaN and is flagged."""

    readings: WallReadings
    fluids: FluidPair
    gap: Annotated[Uncertain, "m"]
    gamma: Annotated[Uncertain, "kg/m2"]  # by Eq. 3
    gamma_exact: Annotated[Uncertain, "kg/m2"]  # by the two-layer balance
    excess_density: Annotated[Uncertain, "kg/m3"]  # ρ_L − c: Γ per thickness
    flag_bits: IntArray
    mixtures: tuple[MixtureMean, ...]
    not_counted: tuple[str, ...]
    warnings: tuple[str, ...]

    @cached_property
    def thickness(self) -> Uncertain:
        """Thickness of the layer by Eq. 3, in m."""
        return self.gamma / self.excess_density

    @cached_property
    def thickness_exact(self) -> Uncertain:
        """Thickness of the layer by the two-layer balance, in m."""
        return self.gamma_exact / self.excess_density

    @property
    def flags(self) -> list[tuple[str, ...]]:
        """The names of each row's flags."""
        return flag_names(self.flag_bits)

    def flagged(self, name: str) -> np.ndarray:
        """Which rows have a flag, such as `outlier`."""
        return (self.flag_bits & Flag[name]) != 0

    def summary(self) -> dict[str, Any]:
        means = {
            f"Γ at {100 * mixture.mass_fraction:g} % oil (kg/m²)": mixture.gamma
            for mixture in self.mixtures
        }
        return {"fluids": str(self.fluids), "readings": len(self.gamma), **means}

    def _columns(self) -> dict[str, Any]:
        return {
            "mass_fraction": self.readings.mass_fraction.value,
            "intensity": self.readings.intensity.value,
            "intensity_sd": self.readings.intensity.u,
            "saturation_temperature_K": self.readings.temperature.value,
            "superheat_K": self.readings.superheat.value,
            "gamma{}_kg_m2": self.gamma,
            "thickness{}_m": self.thickness,
            "gamma_exact{}_kg_m2": self.gamma_exact,
            "thickness_exact{}_m": self.thickness_exact,
            "flags": [" ".join(names) for names in self.flags],
        }


def excess_layer(
    mass_fraction: Quantity,
    intensity: Quantity,
    temperature_K: Quantity,
    superheat_K: Quantity,
    calibration: Calibration,
    *,
    gap_m: Quantity | None = None,
    beta_per_K: Quantity | None = None,
    absorption: Absorbance | Quantity | None = None,
    optics: Optics | None = None,
) -> ExcessLayer:
    """Γ and the layer's thickness by NISTIR 7051, Eq. 3, and by the exact balance.

    `temperature_K` is the bulk liquid's; the layer is half the superheat warmer. The gap defaults
    to the calibration's, and β and the absorption to the lubricant's. `absorption` is a measured
    `Absorbance`, or I_oe/I_ob itself. `optics` describes the readings, and must match the
    calibration's. Any argument may be uncertain; those that are not are named in `not_counted`.
    """
    if calibration.fluids is None:
        raise InputError(
            "this calibration is of plain concentrations, and Γ needs the fluids' densities. "
            "Calibrate from mass fractions or jar masses, naming the refrigerant and the lubricant."
        )
    calibration.optics.require_match(optics or Optics())
    fluids, warnings = calibration.fluids, Notices()
    readings = checked_readings(mass_fraction, intensity, temperature_K, superheat_K)
    gap = checked_gap(gap_m, calibration, warnings)
    beta = known_beta(beta_per_K, fluids.lubricant)
    absorption = chosen_absorption(absorption, calibration, fluids, warnings)

    with np.errstate(all="ignore"):  # rows with no answer become NaN, and are flagged below
        column = liquid_column(readings, calibration, fluids, gap, beta)
        refuse_percent(readings.mass_fraction.value, column)
        excess_density = column.layer_density - column.concentration
        ratio = absorption_across_gap(absorption, column, readings, fluids, beta)
        gamma = column.thickness_by_eq3(ratio) * excess_density
        del ratio  # a million rows of it take 80 MB
        ceiling = calibration.amplitude.value if calibration.amplitude else np.inf
        answered = np.isfinite(gamma.value) & (column.intensity.value < ceiling)
        answered &= excess_density.value > 0
        gamma = gamma.where(answered)
        gamma_exact = (column.thickness_by_balance() * excess_density).where(answered)
    concentration = column.concentration.value
    del column

    groups = _mixture_rows(readings.mass_fraction.value, answered, warnings)
    flag_bits = flag_rows(
        gamma.value,
        gamma_exact.value,
        gamma.value / excess_density.value / gap.value,
        concentration,
        readings.intensity.value,
        calibration,
        groups.values(),
    )
    mixtures = tuple(_mean(x, gamma[rows], excess_density[rows]) for x, rows in groups.items())
    not_counted = _not_counted(readings, calibration, gap, beta, absorption)
    warnings += flag_warnings(flag_bits)
    warnings += _coverage_warnings(mixtures, concentration[answered], calibration)
    warnings += fluids.lubricant.range_warnings(readings.temperature.value)
    warnings.note("not_counted", f"Not counted in the uncertainty: {in_words(not_counted)}.")
    return ExcessLayer(
        readings,
        fluids,
        gap,
        gamma,
        gamma_exact,
        excess_density,
        flag_bits,
        mixtures,
        not_counted,
        tuple(warnings),
    )


def liquid_column(
    readings: WallReadings,
    calibration: Calibration,
    fluids: FluidPair,
    gap: Uncertain,
    beta: Uncertain,
) -> Column:
    warming = readings.superheat / 2
    return Column(
        intensity=readings.intensity - calibration.offset,
        initial_slope=calibration.initial_slope,
        k=calibration.k,
        gap=gap,
        concentration=fluids.concentration(readings.mass_fraction, readings.temperature),
        bulk_oil_density=fluids.lubricant.density(readings.temperature),
        layer_density=fluids.lubricant.density(readings.temperature + warming),
        layer_brightness=np.exp(beta * warming),
    )


def absorption_across_gap(
    absorption: Absorbance | Uncertain | None,
    column: Column,
    readings: WallReadings,
    fluids: FluidPair,
    beta: Uncertain,
) -> Uncertain:
    if absorption is None:
        return np.exp(column.concentration * (column.k * -LN10))
    if isinstance(absorption, Uncertain):
        return absorption
    scaled = scaled_absorbance(absorption, fluids, column.concentration, readings.temperature, beta)
    return transmitted(scaled, absorption, column.gap)


def _mixture_rows(x: np.ndarray, answered: np.ndarray, warnings: Notices) -> dict[float, IntArray]:
    fractions = np.unique(x[answered])
    if fractions.size > _MOST_MIXTURES:
        warnings.note(
            "no_means",
            f"With more than {_MOST_MIXTURES} different mass fractions, no means are given.",
        )
        return {}
    return {float(fraction): np.flatnonzero(answered & (x == fraction)) for fraction in fractions}


def _mean(mass_fraction: float, gamma: Uncertain, excess_density: Uncertain) -> MixtureMean:
    mean = mean_with_scatter(gamma)
    sd = float(np.std(gamma.value, ddof=1)) if len(gamma) > 1 else np.nan
    return MixtureMean(mass_fraction, len(gamma), mean, sd, mean / excess_density.mean())


def _coverage_warnings(
    mixtures: tuple[MixtureMean, ...], concentration: np.ndarray, calibration: Calibration
) -> list[str]:
    warnings = Notices()
    lone = [f"{mixture.mass_fraction:g}" for mixture in mixtures if mixture.count == 1]
    if lone:
        warnings.add(
            "single_reading",
            f"With one reading at mass fraction {in_words(lone)}, the scatter between readings is "
            "unknown and not in the mean's uncertainty. It is often the largest part.",
        )
    if np.any(concentration < calibration.concentration_range[0]):
        warnings.add(
            "below_calibration",
            "The leanest mixture has less oil than any calibration reading. There the curve rests "
            "on the instrument's zero.",
        )
    return warnings


def _not_counted(
    readings: WallReadings,
    calibration: Calibration,
    gap: Uncertain,
    beta: Uncertain,
    absorption: Absorbance | Uncertain | None,
) -> tuple[str, ...]:
    assert calibration.fluids is not None
    inputs = {
        "the calibration": calibration.parameters,
        "the gap": gap,
        "the intensity": readings.intensity,
        "the mass fraction": readings.mass_fraction,
        "the bulk temperature": readings.temperature,
        "the superheat": readings.superheat,
        "β": beta,
        "the absorption": absorption.value if isinstance(absorption, Absorbance) else absorption,
        "the lubricant's density": calibration.fluids.lubricant.density(300.0),
    }
    exact = [name for name, q in inputs.items() if q is not None and not np.any(q.u > 0)]
    return (*exact, "the refrigerant's properties")
