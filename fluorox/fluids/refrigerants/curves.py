"""Saturation curves as piecewise cubics that stay within 1e-6 of CoolProp."""

from dataclasses import dataclass
from functools import cache

import numpy as np

from fluorox.fluids.refrigerants import coolprop
from fluorox.fluids.refrigerants.cache import cached
from fluorox.stats.arrays import FloatArray, floats

_PIECES = 1000
_TOLERANCE = 1e-7  # at a piece's middle, where a cubic is furthest off
_STEP_K = 1e-4
_NEWTON_STEPS = 8
# From the values at −1, 0, 1 and 2 to the coefficients of the cubic through them.
_TO_CUBIC = np.linalg.inv(np.vander([-1.0, 0.0, 1.0, 2.0], increasing=True))


@dataclass(frozen=True, eq=False)
class Curve:
    fluid: str
    quantity: str
    start: float
    step: float
    cubics: FloatArray  # (4, pieces); NaN for a piece that must be asked of CoolProp

    def __call__(self, temperature: FloatArray, *, slope: bool = False) -> FloatArray:
        """The property, or its derivative by temperature. NaN where CoolProp has none."""
        flat = temperature.ravel()
        position = (flat - self.start) / self.step
        piece = np.fmin(np.fmax(position, 0), _PIECES - 1).astype(np.intp)
        t = position - piece
        a, b, c, d = (coefficients[piece] for coefficients in self.cubics)
        values = (
            (b + t * (2 * c + 3 * t * d)) / self.step if slope else a + t * (b + t * (c + t * d))
        )

        untabled = np.isnan(values) & ~np.isnan(flat)
        if untabled.any():
            values[untabled] = self._directly(flat[untabled], slope)
        return values.reshape(temperature.shape)

    def inverse(self, pressure: FloatArray) -> FloatArray:
        """The temperature at which a pressure curve has this value. NaN where it has not."""
        nodes = self.start + self.step * np.arange(_PIECES)
        tabled = self.cubics[0] > 0
        if not tabled.any():
            return np.full(pressure.shape, np.nan)
        highest = self.start + self.step * _PIECES - _STEP_K
        with np.errstate(all="ignore"):
            wanted = np.log(pressure)
            temperature = floats(np.interp(wanted, np.log(self.cubics[0, tabled]), nodes[tabled]))
            for _ in range(_NEWTON_STEPS):
                found = self(temperature)
                miss = wanted - np.log(found)
                if not np.any(np.abs(miss) > 1e-12):
                    break
                moved = temperature + miss * found / self(temperature, slope=True)
                temperature = floats(np.clip(moved, self.start, highest))
        return np.where(np.abs(miss) < 1e-6, temperature, np.nan)

    def _directly(self, temperature: FloatArray, slope: bool) -> FloatArray:
        distinct, index = np.unique(temperature, return_inverse=True)
        values = coolprop.saturated(self.fluid, self.quantity, distinct)
        if slope:
            # Step toward the middle of the range: either end may be the last point that exists.
            step = np.where(distinct > self.start + self.step * _PIECES / 2, -_STEP_K, _STEP_K)
            values = (
                coolprop.saturated(self.fluid, self.quantity, distinct + step) - values
            ) / step
        return values[index]


@cache
def curve(fluid: str, quantity: str, lowest: float, critical: float) -> Curve:
    def sample() -> list[float]:
        temperature = np.linspace(lowest, critical, 2 * _PIECES + 1)
        return coolprop.saturated(fluid, quantity, temperature).tolist()

    samples = floats(cached(f"{fluid} {quantity} {lowest} {critical} {_PIECES}", sample))
    nodes, middles = np.pad(samples[::2], 1, constant_values=np.nan), samples[1::2]
    cubics = _TO_CUBIC @ np.lib.stride_tricks.sliding_window_view(nodes, 4).T
    good = np.abs(0.5 ** np.arange(4) @ cubics - middles) <= _TOLERANCE * np.abs(middles)
    # A kink can pass the test by luck, so the neighbours of a bad piece are not trusted either.
    good = np.convolve(~good, np.ones(3), mode="same") == 0
    step = (critical - lowest) / _PIECES
    return Curve(fluid, quantity, lowest, step, np.where(good, cubics, np.nan))
