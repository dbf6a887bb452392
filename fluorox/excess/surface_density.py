"""Excess surface density Γ from the intensity at the wall, with flags and each mixture's mean."""

from __future__ import annotations

from dataclasses import dataclass
from functools import cached_property
from typing import Annotated, Any

import numpy as np
from numpy.typing import ArrayLike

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
from fluorox.excess.means import MixtureMean as MixtureMean
from fluorox.excess.means import mean_warnings, mixture_mean, mixture_rows
from fluorox.excess.scale import IntensityScale, signal_as_calibrated
from fluorox.fluids.lubricants import Absorbance
from fluorox.fluids.mixtures import FluidPair
from fluorox.fluorescence.absorption import scaled_absorbance, transmitted
from fluorox.fluorescence.calibration.beer_lambert import LN10
from fluorox.fluorescence.calibration.curve import Calibration, Optics
from fluorox.fluorescence.temperature import known_beta
from fluorox.stats.arrays import IntArray, in_words
from fluorox.stats.uncertain import Quantity, Uncertain


@dataclass(frozen=True, eq=False, repr=False)
class ExcessLayer(Result):
    """Γ for each reading, in the order given. Get one from `excess_layer`.

    A row with no answer holds NaN and is flagged. The flags are ``negative``, ``thick_layer``,
    ``no_answer``, ``no_exact_answer``, ``outside_calibration`` and ``outlier``.

    Attributes
    ----------
    readings : WallReadings
        The inputs: ``mass_fraction``, ``intensity``, ``temperature`` and ``superheat`` in K,
        ``day`` and ``mixture``.
    fluids : FluidPair
        The calibration's.
    gap : Uncertain
        From the probe to the wall, in m.
    gamma, gamma_exact : Uncertain
        In kg/m²: by Eq. 3 of NISTIR 7051, and by the two-layer balance.
    excess_density : Uncertain
        ρ_L − c, which is Γ per thickness of the layer, in kg/m³.
    flag_bits : ndarray of int
        The flags as they are stored. Read them with `flags` or `flagged`.
    mixtures : tuple of MixtureMean
        Each mixture's ``mass_fraction``, and its mean ``gamma`` and ``gamma_exact``.
    not_counted : tuple of str
        The inputs that had no uncertainty.
    warnings : tuple of str
        What to know before using the result.

    Examples
    --------
    The second reading is darker than the bulk liquid alone, which reads 0.72:

    >>> from fluorox.excess import excess_layer
    >>> from fluorox.io import load_calibration
    >>> layer = excess_layer(0.005, [3.82, 0.5], 277.5, 7.0, load_calibration("nistir7051"))
    >>> layer.flags
    [(), ('negative',)]
    >>> table = layer.to_frame()
    """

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
        labels = {"day": self.readings.day, "mixture": self.readings.mixture}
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
            **{name: column for name, column in labels.items() if column is not None},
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
    day: ArrayLike | None = None,
    mixture: ArrayLike | None = None,
    intensity_scale: IntensityScale | None = None,
) -> ExcessLayer:
    r"""The excess surface density Γ of oil on a boiling wall, from the intensity above it.

    Each of the first four arguments is one value for all readings, or one for each. The inputs that
    have no uncertainty are named in the result's ``not_counted``.

    Parameters
    ----------
    mass_fraction : array_like or Uncertain
        The oil's share of the bulk liquid's mass.
    intensity : array_like or Uncertain
        F_m, at the moment of the quench, in the calibration's unit.
    temperature_K : array_like or Uncertain
        T_b, the bulk liquid's, in K.
    superheat_K : array_like or Uncertain
        The wall's temperature less the liquid's, in K. The layer, at T_e, is warmer by half of it.
    calibration : Calibration
        One that names its fluids.
    gap_m : float or Uncertain, optional
        l_b, from the probe to the wall, in m. The default is the calibration's.
    beta_per_K : float or Uncertain, optional
        In 1/K. The default is the lubricant's.
    absorption : Absorbance, array_like or Uncertain, optional
        A measured absorbance, or I_oe/I_ob itself. The default is the lubricant's absorbance, or
        else 10^(−k c).
    optics : Optics, optional
        How the readings were taken. They are refused if that is not as calibrated.
    day : array_like, optional
        A label for each reading. Those of one day share an error, so a mean's uncertainty is then
        from the scatter between days.
    mixture : array_like, optional
        Readings of one label are averaged. By default, those of one mass fraction are.
    intensity_scale : {"reference", "fixed"}, optional
        ``reference``, the default, if a jar at the test temperature set the scale; ``fixed`` for
        raw counts.

    Returns
    -------
    ExcessLayer
        Γ in kg/m² and the layer's thickness in m, for each reading, and each mixture's mean.

    Notes
    -----
    With c the bulk's concentration, F_c the calibration there, and u = F_m/F_c − 1:

    .. math:: \Gamma = \frac{l_b \, c \, u \, (\rho_L(T_e) - c) / \rho_L(T_b)}
              {(I_{oe}/I_{ob}) (1 + 1.165\, k c)\, e^{\beta (T_e - T_b)} - 1.165\, k c \, u}

    This takes the layer to be pure oil, and much thinner than the gap. The exact two-layer balance,
    which allows a thick one, is solved beside it.

    References
    ----------
    M. A. Kedzierski, NISTIR 7051 (2003), Eq. 3.

    Examples
    --------
    The first reading of the report's Table 7:

    >>> from fluorox.excess import excess_layer
    >>> from fluorox.io import load_calibration
    >>> from fluorox.stats import measured
    >>> intensity = measured(3.818, 0.015, "intensity")
    >>> layer = excess_layer(0.005, intensity, 277.45, 7.0, load_calibration("nistir7051"))
    >>> print(f"{layer.gamma.value[0]:.3f} kg/m², {layer.thickness.value[0] * 1e6:.0f} µm")
    0.042 kg/m², 42 µm
    """
    if calibration.fluids is None:
        raise InputError(
            "this calibration is of plain concentrations, and Γ needs the fluids' densities. "
            "Calibrate from mass fractions or jar masses, naming the refrigerant and the lubricant."
        )
    calibration.optics.require_match(optics or Optics())
    fluids, warnings = calibration.fluids, Notices()
    readings = checked_readings(
        mass_fraction, intensity, temperature_K, superheat_K, day=day, mixture=mixture
    )
    gap = checked_gap(gap_m, calibration, warnings)
    beta = known_beta(beta_per_K, fluids.lubricant)
    absorption = chosen_absorption(absorption, calibration, fluids, warnings)

    with np.errstate(all="ignore"):  # rows with no answer become NaN, and are flagged below
        column = liquid_column(readings, calibration, fluids, gap, beta, intensity_scale, warnings)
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
    as_calibrated = column.intensity.value + calibration.offset.value
    del column

    groups = mixture_rows(readings, answered, warnings)
    flag_bits = flag_rows(
        gamma.value,
        gamma_exact.value,
        gamma.value / excess_density.value / gap.value,
        concentration,
        as_calibrated,
        calibration,
        groups,
        readings.day,
    )
    mixtures = tuple(
        mixture_mean(readings, rows, gamma, gamma_exact, excess_density) for rows in groups
    )
    not_counted = _not_counted(readings, calibration, gap, beta, absorption)
    warnings += flag_warnings(flag_bits)
    warnings += mean_warnings(mixtures, groups, readings, gamma.value)
    warnings += _coverage_warnings(concentration[answered], calibration)
    warnings += calibration.passed_on()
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
    scale: IntensityScale | None = "reference",
    warnings: Notices | None = None,
) -> Column:
    warming = readings.superheat / 2
    return Column(
        intensity=signal_as_calibrated(
            readings, calibration, beta, scale, Notices() if warnings is None else warnings
        ),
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


def _coverage_warnings(concentration: np.ndarray, calibration: Calibration) -> list[str]:
    warnings = Notices()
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
