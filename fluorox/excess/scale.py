"""The scale of the wall's intensities: set by a chilled reference jar, or fixed, as raw counts."""

from typing import Literal, get_args

import numpy as np

from fluorox.core.errors import InputError, needs
from fluorox.core.notices import Notices, Setting
from fluorox.excess.inputs import WallReadings
from fluorox.fluorescence.calibration.curve import Calibration
from fluorox.fluorescence.calibration.fit import TEMPERATURE_SPREAD_K
from fluorox.stats.uncertain import Uncertain

IntensityScale = Literal["reference", "fixed"]
# Where a jar of 20 to 100 % oil reads 100, the initial slope is within these, per kg/m³.
_SLOPES_OF_A_REFERENCE = 0.05, 0.6


def signal_as_calibrated(
    readings: WallReadings,
    calibration: Calibration,
    beta: Uncertain,
    scale: IntensityScale | None,
    warnings: Notices,
) -> Uncertain:
    """The intensity above the blank, on the scale that the calibration's curve has.

    A reference jar at the test temperature brightens as the bulk does, which cancels β. On a fixed
    scale nothing cancels it.
    """
    if scale not in (None, *get_args(IntensityScale)):
        raise InputError(f"the intensity scale is reference or fixed, not {scale!r}.")
    signal: Uncertain = readings.intensity - calibration.offset
    if scale != "fixed":
        if scale is None:
            _say_what_is_assumed(readings, calibration, beta, warnings)
        return signal
    if calibration.temperature is None:
        raise needs(
            "on a fixed scale the calibration must be carried to the bulk temperature, and it "
            "states none of its own. Make it again, with the jars' temperatures.",
            "calibration",
        )
    return signal * np.exp(beta * (calibration.temperature - readings.temperature))


def _say_what_is_assumed(
    readings: WallReadings, calibration: Calibration, beta: Uncertain, warnings: Notices
) -> None:
    known = readings.temperature.value[np.isfinite(readings.temperature.value)]
    if calibration.temperature is None or calibration.optics.reference or not known.size:
        return
    cooling = max(
        calibration.temperature - known.min(), calibration.temperature - known.max(), key=abs
    )
    if abs(cooling) <= TEMPERATURE_SPREAD_K or not np.any(beta.value):
        return
    change = 100 * np.expm1(-np.mean(beta.value) * cooling)
    assumed = (
        "The scale is taken to be set by a reference jar at the test temperature. On a fixed "
        f"scale, the bulk reads {change:+.0f} % against the calibration at "
        f"{calibration.temperature:.1f} K, and Γ is off by as much or more. State the scale."
    )
    low, high = _SLOPES_OF_A_REFERENCE
    remedy = Setting("intensity_scale", "fixed")
    if low <= calibration.initial_slope.value <= high:
        warnings.note("scale_assumed", assumed, remedy)
    else:
        lead = "The intensities look like raw counts, as no jar would read 100."
        warnings.add("raw_counts", f"{lead} {assumed}", remedy)
