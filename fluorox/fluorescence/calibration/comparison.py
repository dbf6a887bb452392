"""Whether two calibrations differ by more than their uncertainty."""

from dataclasses import dataclass
from typing import Any

import numpy as np

from fluorox.core.errors import BadUnit, InputError
from fluorox.core.notices import Notices
from fluorox.core.result import Result
from fluorox.fluorescence.calibration.beer_lambert import free_parameters
from fluorox.fluorescence.calibration.curve import Calibration
from fluorox.stats.arrays import FloatArray
from fluorox.stats.uncertain import Uncertain

_LEVEL = 0.05
_SAME_TEMPERATURE_K = 1.0


@dataclass(frozen=True, eq=False, repr=False)
class Comparison(Result):
    """`difference` is the second curve less the first, over the range that both cover."""

    differ: bool
    p_value: float
    slope_ratio: Uncertain
    concentration: FloatArray
    difference: Uncertain
    concentration_unit: str
    warnings: tuple[str, ...]

    @property
    def largest_difference(self) -> Uncertain:
        return self.difference[np.argmax(np.abs(self.difference.value))]

    def summary(self) -> dict[str, Any]:
        low, high = self.concentration[[0, -1]]
        verdict = "differ by more than" if self.differ else "agree within"
        return {
            "verdict": f"the curves {verdict} their uncertainty (p = {self.p_value:.2g})",
            "initial slope, second over first": self.slope_ratio,
            "largest difference in intensity": self.largest_difference,
            "range compared": f"{low:.4g} to {high:.4g} {self.concentration_unit}".strip(),
        }

    def _columns(self) -> dict[str, Any]:
        return {"concentration": self.concentration, "difference": self.difference}


def compare_calibrations(first: Calibration, second: Calibration) -> Comparison:
    """Whether two calibrations differ by more than their uncertainty.

    It is a Wald test, at the 5 % level, that the curves are the same where both have readings.

    Parameters
    ----------
    first, second : Calibration
        Of the same wavelengths, reference and unit of concentration.

    Returns
    -------
    Comparison
        The verdict ``differ``, its ``p_value``, the ``slope_ratio`` of the second over the first,
        and the ``difference`` in intensity, second less first, at each ``concentration`` of a grid.

    Examples
    --------
    A lamp that has dimmed by a tenth:

    >>> from fluorox.fluorescence import calibrate, compare_calibrations
    >>> before = calibrate([1, 2, 3, 4], [10.1, 19.8, 30.1, 40.0], model="line")
    >>> after = calibrate([1, 2, 3, 4], [8.9, 18.1, 26.9, 36.0], model="line")
    >>> comparison = compare_calibrations(before, after)
    >>> print(comparison.differ, comparison.slope_ratio.value.round(2))
    True 0.9
    """
    first.optics.require_match(second.optics)
    units = [c.concentration_unit.replace("³", "3").replace("μ", "µ") for c in (first, second)]
    if units[0] != units[1]:
        raise BadUnit(
            f"the concentrations are in {units[0] or 'no stated unit'} and in "
            f"{units[1] or 'no stated unit'}. Calibrate both in one unit."
        )
    lows, highs = zip(first.concentration_range, second.concentration_range, strict=True)
    low, high = max(lows), min(highs)
    if low > high:
        raise InputError("the two calibrations share no concentration, so they cannot be compared.")

    # A curve is fixed by as many points as it has parameters.
    count = len({p for c in (first, second) for p in free_parameters(c.model, c.has_offset)})
    nodes = low + (high - low) * np.linspace(1, 0.1, count if high > low else 1)
    p_value = _p_value(
        second.intensity(nodes) - first.intensity(nodes),
        negligible=1e-9 * np.abs(first.intensity(high).value),
        clustered="clustered" in (first.covariance_kind, second.covariance_kind),
    )
    grid = np.linspace(low, high, 101)
    return Comparison(
        differ=p_value < _LEVEL,
        p_value=p_value,
        slope_ratio=second.initial_slope / first.initial_slope,
        concentration=grid,
        difference=second.intensity(grid) - first.intensity(grid),
        concentration_unit=first.concentration_unit,
        warnings=tuple(_caveats(first, second)),
    )


def _p_value(difference: Uncertain, negligible: FloatArray, clustered: bool) -> float:
    from scipy.special import fdtrc

    if np.all(np.abs(difference.value) <= negligible):
        return 1.0
    if np.all(difference.u <= negligible):
        return 0.0
    z, count = difference.value / difference.u, len(difference)
    wald = z @ np.linalg.pinv(difference.correlation(), hermitian=True) @ z
    dof = min(float(difference.dof.min()), 1e9)
    if clustered:  # the whole matrix is estimated from the runs, as in Hotelling's T²
        left = max(dof - count + 1, 1)
        wald, dof = wald * left / dof, left
    return float(fdtrc(count, dof, wald / count))


def _caveats(first: Calibration, second: Calibration) -> list[str]:
    warnings = Notices()
    for which, calibration in (("first", first), ("second", second)):
        passed = calibration.passed_on(f"Of the {which} calibration")
        warnings += [notice for notice in passed if notice.level == "warning"]
    if str(first.fluids) != str(second.fluids):
        warnings.add("fluids_differ", f"The fluids differ: {first.fluids} and {second.fluids}.")
    one, other = first.temperature, second.temperature
    if one and other and abs(one - other) > _SAME_TEMPERATURE_K:
        warnings.add(
            "temperatures_differ",
            f"The temperatures differ, {one:.1f} and {other:.1f} K, which alone shifts the curve.",
        )
    kinds = (first.covariance_kind, second.covariance_kind)
    if "none" in kinds:
        warnings.note(
            "published_curve", "A published curve has no covariance, and counts here as exact."
        )
    if "independent" in kinds:
        warnings.note(
            "runs_not_counted",
            "Without several runs in each, an error that a run shares counts as a difference.",
        )
    if first.readings and second.readings:
        ours, theirs = (
            set(zip(r.concentration[r.used], r.intensity[r.used], strict=True))
            for r in (first.readings, second.readings)
        )
        if 2 * len(ours & theirs) > min(len(ours), len(theirs)):
            warnings.add(
                "shared_readings",
                "The two share readings, so their agreement is no independent check.",
            )
    return warnings
