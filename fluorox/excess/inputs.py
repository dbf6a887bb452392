"""The inputs of Γ: checked, and completed from the calibration and the lubricant's record."""

from dataclasses import dataclass
from typing import Annotated

import numpy as np
from numpy.typing import ArrayLike, NDArray

from fluorox.core.errors import InputError, needs
from fluorox.core.notices import Notices, Setting
from fluorox.excess.layer import Column
from fluorox.fluids.lubricants import Absorbance
from fluorox.fluids.mixtures import FluidPair
from fluorox.fluorescence.calibration.beer_lambert import emission
from fluorox.fluorescence.calibration.curve import Calibration, same_wavelength
from fluorox.stats.arrays import FloatArray, labels_of, refuse, require_positive
from fluorox.stats.uncertain import Quantity, Uncertain, as_uncertain, linearised

_LARGEST_SUPERHEAT_K = 100.0
_NARROWEST_GAP_M, _WIDEST_GAP_M = 1e-5, 0.1


@dataclass(frozen=True, eq=False)
class WallReadings:
    """What was measured, a row a reading."""

    mass_fraction: Annotated[Uncertain, "1"]
    intensity: Uncertain
    temperature: Annotated[Uncertain, "K"]  # of the bulk liquid
    superheat: Annotated[Uncertain, "K"]
    day: NDArray[np.str_] | None = None
    mixture: NDArray[np.str_] | None = None


def checked_readings(
    *columns: Quantity, day: ArrayLike | None = None, mixture: ArrayLike | None = None
) -> WallReadings:
    quantities = [as_uncertain(column) for column in columns]
    shapes = {quantity.shape for quantity in quantities} - {(), (1,)}
    if len(shapes) > 1 or any(len(shape) != 1 or not shape[0] for shape in shapes):
        raise InputError(
            f"give one value a reading in each array; the shapes are {sorted(shapes)}."
        )
    shape = shapes.pop() if shapes else (1,)
    x, intensity, temperature, superheat = (
        linearised(np.broadcast_to(q.value, shape), (q, None)) for q in quantities
    )
    days, mixtures = (
        None if text is None else labels_of(text, shape[0]) for text in (day, mixture)
    )
    readings = WallReadings(x, intensity, temperature, superheat, days, mixtures)
    refuse(
        np.abs(readings.superheat.value) > _LARGEST_SUPERHEAT_K,
        readings.superheat.value,
        lambda v: (
            f"a superheat of {v:g} K is beyond nucleate boiling. Give the wall's "
            "temperature minus the liquid's."
        ),
    )
    return readings


def checked_gap(gap_m: Quantity | None, calibration: Calibration, warnings: Notices) -> Uncertain:
    calibrated = calibration.optics.gap
    given = calibrated if gap_m is None else gap_m
    if given is None:
        raise needs(
            "Γ is proportional to the gap between the probe and the wall, and the calibration "
            "does not record it. Give the gap.",
            "gap_mm",
        )
    gap = as_uncertain(given)
    require_positive(gap.value, "the gap")
    refuse(
        (gap.value < _NARROWEST_GAP_M) | (gap.value > _WIDEST_GAP_M),
        gap.value,
        lambda v: f"a gap of {1e3 * v:g} mm is not within 0.01 to 100 mm. Check its unit.",
    )
    if calibrated is not None and not np.allclose(gap.value, calibrated, rtol=0.01):
        warnings.add(
            "gap_differs",
            f"The calibration was made at a gap of {1e3 * calibrated:g} mm. It is used unchanged, "
            "which is right only if the reference jar was read at the new gap too.",
        )
    return gap


def chosen_absorption(
    absorption: Absorbance | Quantity | None,
    calibration: Calibration,
    fluids: FluidPair,
    warnings: Notices,
) -> Absorbance | Uncertain | None:
    excitation = calibration.optics.excitation_nm
    if isinstance(absorption, Absorbance):
        if not same_wavelength(absorption.wavelength_nm, excitation):
            raise InputError(
                f"the absorbance is at {absorption.wavelength_nm:g} nm and the calibration's "
                f"excitation at {excitation:g} nm. Take it at the excitation wavelength."
            )
        return absorption
    if absorption is not None:
        ratio = as_uncertain(absorption)
        refuse(
            ~((ratio.value > 0) & (ratio.value <= 1)),
            ratio.value,
            lambda v: f"I_oe/I_ob is {v:g}; it must be above 0 and at most 1.",
        )
        return ratio
    recorded = fluids.lubricant.absorbance
    if recorded is not None and same_wavelength(recorded.wavelength_nm, excitation):
        return recorded
    warnings.note(
        "absorption_assumed",
        "With no absorbance given, I_oe/I_ob is taken from the calibration as 10^(−k c).",
        Setting("absorption"),
    )
    return None


def refuse_percent(x: FloatArray, column: Column) -> None:
    """0.5 for 0.5 % is a valid fraction, but the wall then seems far darker than the bulk alone."""
    rich = x >= 0.1
    if not rich.any():
        return
    bulk = emission(column.concentration.value, column.initial_slope.value, column.k.value)
    if np.median(np.nan_to_num(column.intensity.value / bulk.value)[rich]) < 0.5:
        refuse(
            rich,
            x,
            lambda v: (
                f"at a mass fraction of {v:g} the bulk liquid alone would be far brighter "
                f"than the readings. If that is in percent, write {v / 100:g}."
            ),
        )
