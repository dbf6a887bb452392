"""The two ways from an intensity to the thickness of the oil layer. No checks and no flags."""

from dataclasses import dataclass

import numpy as np

from fluorox.fluorescence.calibration.beer_lambert import LN10, emission
from fluorox.stats.arrays import FloatArray
from fluorox.stats.uncertain import Uncertain, linearised

_SERIES_CONSTANT = 1.165  # of the report's correction for solutions that are not dilute


@dataclass(frozen=True, eq=False)
class Column:
    """The liquid under the probe: bulk mixture above, pure oil on the wall."""

    intensity: Uncertain
    initial_slope: Uncertain
    k: Uncertain
    gap: Uncertain
    concentration: Uncertain  # of oil in the bulk
    bulk_oil_density: Uncertain  # of pure oil at the bulk's temperature
    layer_density: Uncertain
    layer_brightness: Uncertain  # e^(β (T_e − T_b))

    def thickness_by_eq3(self, absorption_ratio: Uncertain) -> Uncertain:
        """NISTIR 7051, Eq. 3, divided by ρ_L − c. NaN where its denominator is not positive."""
        c = self.concentration
        surplus = self.intensity / emission(c, self.initial_slope, self.k) - 1
        depth = c * (_SERIES_CONSTANT * self.k)  # 1.165 e c l_b, as e = k / l_b
        denominator = absorption_ratio * self.layer_brightness * (1 + depth) - depth * surplus
        share = c / self.bulk_oil_density * surplus / denominator
        return (share * self.gap).where(denominator.value > 0)

    def thickness_by_balance(self) -> Uncertain:
        """The exact two-layer Beer-Lambert balance. NaN if no layer within the gap explains F."""
        share = self._solve()
        bulk = self.concentration * (1 - share)
        layer = emission(self.layer_density * share, self.initial_slope, self.k)
        layer = layer * self.layer_brightness * np.exp(bulk * (self.k * -LN10))
        imbalance = self.intensity - emission(bulk, self.initial_slope, self.k) - layer
        # The implicit function theorem: an error in the balance moves the root by error / slope.
        return linearised(share, (imbalance, 1 / self._balance(share)[1])) * self.gap

    def _balance(self, share: FloatArray) -> tuple[FloatArray, FloatArray]:
        """Intensity for a layer that takes `share` of the gap, and its derivative by the share."""
        slope, k = self.initial_slope.value, self.k.value
        c, oil, brightness = (
            self.concentration.value,
            self.layer_density.value,
            self.layer_brightness.value,
        )
        through = np.exp(-LN10 * k * c * (1 - share))
        layer = emission(oil * share, slope, k).value
        value = emission(c * (1 - share), slope, k).value + through * brightness * layer
        fading = LN10 * k * layer
        return value, through * (brightness * (oil * (slope - fading) + c * fading) - slope * c)

    def _solve(self) -> FloatArray:
        # The balance is concave for k > 0, so Newton's steps from 0 do not jump past the root.
        share = np.zeros(self.intensity.shape)
        for _ in range(50):
            value, slope = self._balance(share)
            step = (self.intensity.value - value) / np.where(slope > 0, slope, np.nan)
            share = np.where(share + step > 1 + 1e-9, np.nan, share + step)
            if not np.any(np.abs(step) > 1e-10):
                break
        return np.where(np.abs(step) <= 1e-10, share, np.nan)
