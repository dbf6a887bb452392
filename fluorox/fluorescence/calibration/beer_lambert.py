"""The Beer-Lambert-Bougher curve F = A (1 − 10^(−k c)), and its fit without start values.

It is written in the initial slope s = A k ln 10 and k. A and k are almost perfectly correlated and
A is infinite for a straight line, whereas s and k stay finite and close to normally distributed.
"""

from dataclasses import dataclass

import numpy as np

from fluorox.core.errors import InputError
from fluorox.stats.arrays import FloatArray
from fluorox.stats.uncertain import Quantity, Uncertain, linearised, value_of

LN10 = float(np.log(10))

UNDETERMINED = (
    "the data do not determine the curve: the intensity does not rise clearly with concentration. "
    "Add readings at lower concentrations, and check that the detector is not saturated."
)


def shading(depth: FloatArray) -> tuple[FloatArray, FloatArray]:
    """(1 − e^−z)/z, the light that a layer of optical depth z emits over a thin one's; and d/dz."""
    thin = np.abs(depth) < 1e-4
    z = np.where(thin, 1.0, depth)
    lost = np.expm1(-z)
    value = -lost / z
    slope = (lost + 1 - value) / z
    if thin.any():
        value = np.where(thin, 1 - depth / 2 + depth**2 / 6 - depth**3 / 24, value)
        slope = np.where(thin, -1 / 2 + depth / 3 - depth**2 / 8, slope)
    return value, slope


def emission(concentration: Quantity, initial_slope: Quantity, k: Quantity) -> Uncertain:
    """Intensity at a concentration."""
    c, slope, k_value = value_of(concentration), value_of(initial_slope), value_of(k)
    depth = LN10 * k_value * c
    shade, shade_slope = shading(depth)
    return linearised(
        slope * c * shade,
        (concentration, slope * (shade + depth * shade_slope)),
        (initial_slope, c * shade),
        (k, slope * c * c * LN10 * shade_slope),
    )


def concentration_at(signal: FloatArray, initial_slope: float, k: float) -> FloatArray:
    """The inverse of `emission`. NaN for a signal that the curve never reaches."""
    straight = signal / initial_slope
    share = LN10 * k * straight  # of the amplitude
    z = np.where((share < 1) & (share != 0), share, np.nan)
    return straight * np.where(share == 0, 1.0, -np.log1p(-z) / z)


def jacobian(concentration: FloatArray, initial_slope: float, k: float) -> FloatArray:
    """Derivatives of the intensity by the initial slope, k and an offset; a row a concentration."""
    shade, shade_slope = shading(LN10 * k * concentration)
    by_k = initial_slope * concentration**2 * LN10 * shade_slope
    return np.column_stack([concentration * shade, by_k, np.ones(concentration.size)])


def free_parameters(model: str, offset: bool) -> list[int]:
    """Which of the initial slope, k and the offset a fit varies."""
    return [0, *([1] if model == "curve" else []), *([2] if offset else [])]


def best_parameters(
    concentration: FloatArray, intensity: FloatArray, sd: FloatArray, free: list[int], solver: str
) -> FloatArray:
    """Least-squares (initial slope, k, offset): scan k with the rest solved, then polish."""
    c_scale, f_scale = concentration.max(), np.abs(intensity).max()
    problem = _Problem(concentration / c_scale, intensity / f_scale, sd, free)
    with np.errstate(all="ignore"):
        if 1 in free:
            # Past this k, all that the curve could show of itself lies below the readings.
            levels = np.unique(problem.c)
            saturating = 8 / levels[1] if 2 in free else 20 / levels[levels > 0][0]
            bends = np.geomspace(1e-3, saturating, 100)
            scan = np.concatenate([-np.geomspace(2, 1e-3, 20), [0], bends])
            place = int(np.nanargmin([np.sum(problem.misfit(problem.at(k)) ** 2) for k in scan]))
            if solver == "lmfit":
                best = problem.polished(problem.at(scan[place]))
            else:
                best = problem.bisected(*np.r_[-20, scan, 2 * saturating][[place, place + 2]])
        else:
            best = problem.at(0.0)
    if not np.isfinite(best).all():
        raise InputError(UNDETERMINED)
    return best * [f_scale / c_scale, 1 / c_scale, f_scale]


@dataclass(frozen=True, eq=False)
class _Problem:
    c: FloatArray
    f: FloatArray
    sd: FloatArray
    free: list[int]

    def shape(self, k: float) -> FloatArray:
        return -np.expm1(-LN10 * k * self.c) / (LN10 * k) if k else self.c

    def misfit(self, parameters: FloatArray) -> FloatArray:
        slope, k, offset = parameters
        return (slope * self.shape(k) + offset - self.f) / self.sd

    def at(self, k: float) -> FloatArray:
        """The best parameters that have this k."""
        shape, weight = self.shape(k), self.sd**-2
        centring = weight / weight.sum() * (2 in self.free)
        spread = shape - centring @ shape
        slope = (weight * spread) @ (self.f - centring @ self.f) / ((weight * spread) @ spread)
        return np.array([slope, k, centring @ (self.f - slope * shape)])

    def polished(self, start: FloatArray) -> FloatArray:
        import lmfit

        def values(parameters: lmfit.Parameters) -> FloatArray:
            return np.array([parameter.value for parameter in parameters.values()])

        slope, k, offset = start
        fit = lmfit.minimize(
            lambda p: self.misfit(values(p)),
            lmfit.create_params(slope=slope, k=k, offset={"value": offset, "vary": 2 in self.free}),
            Dfun=lambda p: jacobian(self.c, *values(p)[:2])[:, self.free] / self.sd[:, None],
            ftol=1e-15,
            xtol=1e-15,
            nan_policy="propagate",
            calc_covar=False,
        )
        return values(fit.params)

    def bisected(self, low: float, high: float) -> FloatArray:
        """The same minimum, as the k between two at which the misfit stops falling."""
        for _ in range(52):
            best = self.at((low + high) / 2)
            rising = self.misfit(best) @ (jacobian(self.c, *best[:2])[:, 1] / self.sd) > 0
            low, high = (low, best[1]) if rising else (best[1], high)
        return best
