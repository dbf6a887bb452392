"""Readings brought to one scale, by checks of the zero and of a reference."""

from dataclasses import dataclass

import numpy as np

from fluorox.stats.arrays import BoolArray, FloatArray, refuse

USUAL_REFERENCE = 100.0
_NEAR_USUAL = 0.2


@dataclass(frozen=True, eq=False)
class Drift:
    """At each row: what the zero reads, and the signal's gain. `reference` has a gain of 1."""

    zero: FloatArray
    gain: FloatArray
    reference: float | None

    def rescaled(self, intensity: FloatArray) -> FloatArray:
        return (intensity - self.zero) / self.gain


def drift_between_checks(
    time_s: FloatArray,
    intensity: FloatArray,
    is_zero: BoolArray,
    is_reference: BoolArray,
    reference: float | None = None,
) -> Drift:
    """Zero and gain, linear in time between checks and constant beyond them.

    `reference` is what the reference should read above the zero. Unless given, it is 100 if the
    first check is within 20 % of that, and else the first check. A row with no time is left alone.
    """

    def between(checks: BoolArray, values: FloatArray, default: float) -> FloatArray:
        if not checks.any():
            return np.full(time_s.shape, default)
        order = np.argsort(time_s[checks])
        line = np.interp(time_s, time_s[checks][order], values[checks][order])
        return np.where(np.isnan(time_s), default, line)

    zero = between(is_zero, intensity, 0.0)
    span = intensity - zero
    refuse(
        is_reference & (span <= 0),
        intensity,
        lambda v: (
            f"the reference, at {v:g}, would read no more than the zero. Check that the two are "
            "not swapped."
        ),
    )
    if reference is None and is_reference.any():
        first = float(span[is_reference][np.argmin(time_s[is_reference])])
        reference = USUAL_REFERENCE if abs(first / USUAL_REFERENCE - 1) <= _NEAR_USUAL else first
    return Drift(zero, between(is_reference, span / (reference or 1.0), 1.0), reference)
