"""The least concentrations that a calibration can detect and measure (DIN 32645)."""

from dataclasses import dataclass
from typing import Any

import numpy as np

from fluorox.core.errors import InputError
from fluorox.core.result import Result
from fluorox.fluorescence.calibration.beer_lambert import concentration_at
from fluorox.fluorescence.calibration.curve import Calibration
from fluorox.stats.arrays import FloatArray, floats, require_positive


@dataclass(frozen=True, eq=False, repr=False)
class DetectionLimits(Result):
    """Concentrations, in the calibration's unit. None where the scatter is too large for one."""

    decision: float | None
    detection: float | None
    quantification: float | None
    decision_intensity: float
    concentration_unit: str
    warnings: tuple[str, ...] = ()

    def summary(self) -> dict[str, Any]:
        return {
            f"{name} limit": "not reached"
            if (limit := getattr(self, name)) is None
            else f"{limit:.3g} {self.concentration_unit}".strip()
            for name in ("decision", "detection", "quantification")
        }


def detection_limits(
    calibration: Calibration,
    *,
    alpha: float = 0.01,
    beta: float | None = None,
    k: float = 3.0,
    replicates: int = 1,
) -> DetectionLimits:
    """The least concentrations that a calibration can detect and measure, by DIN 32645.

    Parameters
    ----------
    calibration : Calibration
        Best with an offset, and with standards near the limits.
    alpha : float, default 0.01
        The probability that a blank exceeds the decision limit.
    beta : float, optional
        The probability that a sample at the detection limit reads below the decision limit. The
        default is `alpha`.
    k : float, default 3
        At the quantification limit, the two-sided interval at 1 − `alpha` has a half-width of 1/k
        of the result.
    replicates : int, default 1
        Of how many readings an unknown is the mean.

    Returns
    -------
    DetectionLimits
        ``decision``, ``detection`` and ``quantification``, in the calibration's unit, each None
        where the scatter is too large for one; and the ``decision_intensity``.

    Examples
    --------
    A slope of 10 and a residual s.d. of 0.183, so with Student's t of 4.54 the decision limit is
    4.54 × 0.0183 × √(1 + 1/5 + 2²/10):

    >>> from fluorox.fluorescence import calibrate, detection_limits
    >>> intensity = [2.1, 11.8, 22.0, 32.2, 41.9]
    >>> limits = detection_limits(calibrate([0, 1, 2, 3, 4], intensity, model="line", offset=True))
    >>> print(f"{limits.decision:.3f} {limits.detection:.3f}")
    0.105 0.210
    """
    beta = alpha if beta is None else beta
    if not (0 < alpha < 0.5 and 0 < beta <= 0.5):
        raise InputError("an error probability must lie between 0 and 0.5, as 0.01 does.")
    require_positive(k, "k")
    require_positive(replicates, "the number of replicates")

    blank = calibration.new_reading(0.0, replicates)
    signal = _unfitted_blank(calibration) + blank.expanded(1 - 2 * alpha)
    miss = blank.expanded(1 - 2 * beta)
    if calibration.scatter is not None:
        miss = _miss_at_the_limit(calibration, signal, 1 - 2 * beta, replicates)
    limits = concentration_at(floats([signal, signal + miss]), *calibration.parameters.value[:2])
    decision, detection = (float(limit) if np.isfinite(limit) else None for limit in limits)
    return DetectionLimits(
        decision,
        detection,
        _quantification_limit(calibration, 1 - alpha, k, replicates),
        float(calibration.offset.value + signal),
        calibration.concentration_unit,
    )


def _miss_at_the_limit(
    calibration: Calibration, decision: FloatArray, level: float, replicates: int
) -> FloatArray:
    """A sample at the detection limit scatters more than a blank. NaN if that never ends."""
    miss = floats(0.0)
    for _ in range(40):
        c = concentration_at(decision + miss, *calibration.parameters.value[:2])
        if not c <= 2 * calibration.concentration_range[1]:
            return floats(np.nan)
        miss, before = calibration.new_reading(c, replicates).expanded(level), miss
        if abs(miss - before) <= 1e-5 * miss:
            break
    return miss


def _unfitted_blank(calibration: Calibration) -> float:
    """What blanks read above a curve that is held to 0: a sample must rise above that too."""
    readings = calibration.readings
    if calibration.has_offset or readings is None:
        return 0.0
    blanks = readings.intensity[readings.used & (readings.concentration == 0)]
    return max(float(blanks.mean()), 0.0) if blanks.size else 0.0


def _quantification_limit(
    calibration: Calibration, level: float, k: float, replicates: int
) -> float | None:
    """The least concentration that is precise enough, within twice the calibrated range."""
    grid = np.r_[0, np.geomspace(1e-9, 2, 200)] * calibration.concentration_range[1]
    for _ in range(4):
        half_width = calibration.new_reading(grid, replicates).expanded(level)
        precise = grid * calibration.slope(grid) >= k * half_width
        if not precise.any():
            return None
        first = int(np.argmax(precise))
        grid = np.linspace(grid[max(first - 1, 0)], grid[first], 100)
    return float(grid[-1])
