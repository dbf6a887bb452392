"""The intensity at the moment of the quench, from a trace that starts once the view is clear."""

from dataclasses import dataclass
from typing import Annotated, Any, Literal

import numpy as np
from numpy.typing import ArrayLike

from fluorox.core.errors import InputError, TooFewRows
from fluorox.core.notices import Notices, Setting
from fluorox.core.result import Result
from fluorox.fluorescence.calibration.beer_lambert import shading
from fluorox.fluorescence.quench_models import (
    Shape,
    decay_design,
    decay_rates,
    fit_shape,
    plausible,
    unspoiled,
)
from fluorox.fluorescence.quench_window import calm_window
from fluorox.stats.arrays import (
    BoolArray,
    FloatArray,
    IntArray,
    columns_of,
    complete_rows,
    name_rows,
)
from fluorox.stats.inputs import measured
from fluorox.stats.uncertain import Quantity, Uncertain, as_uncertain, coverage_factor

QuenchModel = Literal["auto", "constant", "linear", "decay"]
EXTRAPOLATION = "quench extrapolation"
_PARAMETERS = {"constant": 1, "linear": 2, "decay": 3}
_EVIDENCE = 0.99  # confidence at which the data must call for one more parameter
_HINT = 0.7  # and that at which a slope may hide a curve
# The share of a slope's variance that counts where it gives no such hint. By simulation, a flat
# trace is then covered about as far above 95 % as the worst hidden drift is below it.
_UNHINTED = 0.7
_LEANS_ON_THE_FIRST = 1.5
_QUICK_RISE = 4.0  # time constants in the trace
_BY_CHANCE = 4.0  # squared standard deviations
_BOILING_NOISE = 0.2  # of the signal
_LONGEST_WAIT = 20.0  # from the quench to the first sample, in lengths of the trace


@dataclass(frozen=True, eq=False, repr=False)
class Quench(Result):
    intensity: Uncertain  # at the quench
    mean_intensity: Uncertain
    model: str
    quench_time: Annotated[float, "s"]
    initial_rate: Annotated[float, "1/s"]
    decay_rate: Annotated[float, "1/s"]  # of the fitted curve; 0 if that is a line
    time: Annotated[FloatArray, "s"]
    trace: FloatArray
    used: BoolArray
    warnings: tuple[str, ...]
    curvature: Annotated[float, "1/s2"] = 0.0  # the coefficient of t², if the fit is a parabola

    @property
    def end_time(self) -> float:
        """The time of the last sample used, in s."""
        return float(self.time[self.used].max())

    def curve(self, time_s: ArrayLike) -> FloatArray:
        """The fitted intensity at any time after the quench."""
        elapsed = np.atleast_1d(time_s) - self.quench_time
        line = decay_design(elapsed, self.decay_rate) @ [self.intensity.value, self.initial_rate]
        return line + self.curvature * elapsed**2

    def summary(self) -> dict[str, Any]:
        decay = {"time constant (s)": 1 / self.decay_rate} if self.model == "decay" else {}
        return {
            "intensity at the quench": self.intensity,
            "mean of the trace": self.mean_intensity,
            "model": self.model,
            **decay,
            "calm part (s)": f"{self.time[self.used].min():g} to {self.end_time:g}",
            "samples used": f"{self.used.sum()} of {self.used.size}",
        }

    def _columns(self) -> dict[str, Any]:
        calm = (self.time >= self.quench_time) & (self.time <= self.end_time)
        fitted = self.curve(np.where(calm, self.time, np.nan))
        return {"time_s": self.time, "intensity": self.trace, "fitted": fitted, "used": self.used}


def extrapolate_quench(
    time_s: ArrayLike,
    intensity: ArrayLike,
    quench_time_s: Quantity,
    *,
    model: QuenchModel = "auto",
    end_time_s: float | None = None,
) -> Quench:
    """The intensity at the moment that boiling was stopped, from the trace that follows.

    Only the calm part after the quench is fitted. Samples that bubbles spoil are left out and
    named.

    Parameters
    ----------
    time_s : array_like
        In s, in any order.
    intensity : array_like
        In the instrument's unit.
    quench_time_s : float or Uncertain
        When boiling was stopped, on the trace's clock, in s.
    model : {"auto", "constant", "linear", "decay"}, default "auto"
        ``auto`` names the simplest that the data do not reject at 99 %. As a change too weak to
        detect may still be there, the value and its uncertainty are from a richer one. A model that
        you choose is taken to be true, but a flat trace has no decay.
    end_time_s : float, optional
        Where the calm part ends, in s. By default, where boiling is seen to resume.

    Returns
    -------
    Quench
        The ``intensity`` at the quench, the ``mean_intensity`` of the calm part, the ``model``,
        which samples were ``used``, and the fitted ``curve(time_s)``.

    Notes
    -----
    The decay is F = a + b exp(−t/τ). NISTIR 7051 extrapolates too, but gives no form for it.

    Examples
    --------
    A synthetic trace that was 5 at the quench, and is seen from one second later:

    >>> import numpy as np
    >>> from fluorox.fluorescence import extrapolate_quench
    >>> time = np.arange(1, 30, 0.25)
    >>> trace = 3 + 2 * np.exp(-time / 6) + np.random.default_rng(0).normal(0, 0.01, time.size)
    >>> quench = extrapolate_quench(time, trace, quench_time_s=0)
    >>> print(quench.model, quench.intensity.value.round(1))
    decay 5.0
    """
    time, trace = columns_of(time_s=time_s, intensity=intensity)
    quench_time = as_uncertain(quench_time_s)
    origin = float(quench_time.value)
    if end_time_s is not None and not end_time_s > origin:
        raise InputError(
            f"the calm part ends at {end_time_s:g} s, which is not after the quench at "
            f"{origin:g} s. Give both on the trace's clock.",
            code="end_before_quench",
            remedy=Setting("end_time_s"),
        )
    complete, warnings = complete_rows(time, trace)
    rows = np.flatnonzero(complete)
    rows = rows[np.argsort(time[rows], kind="stable")]
    if np.any(time < origin):
        warnings.note(
            "before_quench", f"Left out, being before the quench: {name_rows(time < origin)}."
        )
    rows = rows[calm_window(time[rows], trace[rows], origin, end_time_s, warnings)]
    return fit_window(time, trace, rows, quench_time, model, warnings)


def fit_window(
    time: FloatArray,
    trace: FloatArray,
    rows: IntArray,
    quench_time: Uncertain,
    model: QuenchModel,
    warnings: Notices,
) -> Quench:
    """The fit to some `rows` of a trace, which are in the order of their times."""
    if model != "auto" and model not in _PARAMETERS:
        raise InputError(
            f"there is no quench model {model!r}. Use auto, constant, linear or decay."
        )
    origin = float(quench_time.value)
    _check_trace(time[rows] - origin, _PARAMETERS.get(model, 2) + 1, origin, warnings)
    duration = time[rows[-1]] - origin
    clear = unspoiled((time[rows] - origin) / duration, trace[rows])
    used = np.isin(np.arange(time.size), rows[clear])
    if not clear.all():
        spoiled = np.isin(np.arange(time.size), rows[~clear])
        warnings.note("spikes_left_out", f"Left out as bubbles or spikes: {name_rows(spoiled)}.")
    t, y = (time[rows[clear]] - origin) / duration, trace[rows[clear]]

    chosen, shape, variance, dof = _choose(t, y, model)
    if chosen == "decay" and y.size > 7:
        # A bubble in the very first samples can pass for a steeper or a gentler decay.
        bubbles = np.flatnonzero(~clear[: clear.size // 6])
        doubtful = max(int(clear[: bubbles.max(initial=0)].sum()), 1)
        without, variance_without = _fit_decay(t[doubtful:], y[doubtful:])
        shift = (without.start - shape.start) ** 2
        if variance_without < _LEANS_ON_THE_FIRST * variance:  # else a bubble there cannot show
            shift = max(shift - _BY_CHANCE * max(variance_without - variance, 0), 0)
        variance += shift
    residuals = y - shape.fitted
    inflation = _serial_inflation(residuals, y)
    if inflation > 1:
        dof = min(dof, max(dof / inflation, 2))
        warnings.add(
            "serial_correlation",
            f"Successive residuals are alike, so the uncertainty is widened {inflation**0.5:.2g} "
            "times. The signal is smoothed, or the model does not follow it: look at the plot.",
        )
    if shape.rate > 0.95 * decay_rates(t, 2)[-1]:
        warnings.add(
            "fast_decay",
            "The decay is too fast for these samples, so the value at the quench may be far too "
            "low. Start logging sooner, or sample faster.",
        )
    if residuals.std() > _BOILING_NOISE * np.abs(shape.fitted).max() > 0:
        warnings.add(
            "no_calm_part",
            f"The samples scatter by {100 * residuals.std() / np.abs(shape.fitted).max():.0f} % of "
            "the signal, as they do while the liquid boils. The trace may have no calm part.",
        )
    if not np.ptp(y):
        warnings.add(
            "no_scatter", "All the samples are equal, so their scatter gives no uncertainty."
        )

    initial_rate = float(shape.coefficients[1:2].sum() / duration)
    at_quench = measured(shape.start, np.sqrt(variance * inflation), EXTRAPOLATION, dof=dof)
    mean_u = np.sqrt(
        shape.rss
        / (y.size - max(_PARAMETERS[chosen], shape.coefficients.size))
        * inflation
        / y.size
    )
    return Quench(
        intensity=at_quench + initial_rate * (quench_time - origin),
        mean_intensity=measured(y.mean(), mean_u, "noise of the trace", dof=dof),
        model=chosen,
        quench_time=origin,
        initial_rate=initial_rate,
        decay_rate=shape.rate / duration,
        time=time,
        trace=trace,
        used=used,
        warnings=tuple(warnings),
        curvature=float(shape.coefficients[2:].sum() / duration**2),
    )


def _check_trace(elapsed: FloatArray, needed: int, origin: float, warnings: Notices) -> None:
    distinct = np.unique(elapsed).size
    if distinct < needed:
        raise TooFewRows(
            f"too few points: {distinct} sample times at or after the quench at {origin:g} s, and "
            f"{needed} are needed. Check the quench time against the trace's clock."
        )
    wait = f"the trace starts {elapsed[0]:g} s after the quench and lasts {np.ptp(elapsed):g} s"
    if elapsed[0] > _LONGEST_WAIT * np.ptp(elapsed):
        raise InputError(
            f"{wait}: too far to extrapolate. Give the quench time on the trace's clock."
        )
    if elapsed[0] > np.ptp(elapsed):
        warnings.add("long_extrapolation", f"A long extrapolation: {wait}.")


def _choose(t: FloatArray, y: FloatArray, model: str) -> tuple[str, Shape, float, float]:
    """The model, its fit, the variance of its value at the quench, and the degrees of freedom."""
    n = y.size
    constant, linear, parabola = (fit_shape(np.vander(t, k, increasing=True), y) for k in (1, 2, 3))

    def noise(shape: Shape, count: int) -> float:
        return _noise_variance(shape, y, count)

    def rejects(simple: Shape, rich: Shape, count: int, added: int = 1) -> bool:
        limit = coverage_factor(n - count, _EVIDENCE) ** 2 + 3 * (added - 1)
        return bool(simple.rss - rich.rss > limit * noise(rich, count))

    if model in ("constant", "linear"):
        shape, count = {"constant": constant, "linear": linear}[model], _PARAMETERS[model]
        return model, shape, shape.leverage * noise(shape, count), n - count

    sloped = rejects(constant, linear, 2)
    if model == "auto" and n <= 5:
        decay, decay_variance, count = linear, linear.leverage * noise(linear, 2), 2
    else:
        (decay, decay_variance), count = _fit_decay(t, y), 3
        changing = sloped or rejects(constant, decay, 3, added=2)
        if changing and (model == "decay" or rejects(linear, decay, 3)):
            return "decay", decay, decay_variance, n - 3
    name = "linear" if sloped else "constant"
    hint = coverage_factor(n - 2, _HINT) ** 2 * noise(linear, 2)
    if count == 2:
        return name, linear, linear.leverage * noise(linear, 2), n - 2
    if constant.rss - linear.rss <= hint:
        leverage = constant.leverage + _UNHINTED * (linear.leverage - constant.leverage)
        return name, linear, leverage * noise(linear, 2), n - 2
    if linear.coefficients[1] * parabola.coefficients[2] < 0:  # it levels off, as a decay does
        if decay.coefficients[1] > 0 and decay.rate > _QUICK_RISE:  # the last of the view clearing
            return name, linear, decay_variance, n - 3
        return name, decay, decay_variance, n - 3
    return name, parabola, parabola.leverage * noise(parabola, 3), n - 3


def _fit_decay(t: FloatArray, y: FloatArray) -> tuple[Shape, float]:
    """The best decay, and the variance of its start over all rates, weighted by likelihood.

    A weak decay leaves the rate far from normally distributed, so a covariance would mislead.
    """
    from scipy.optimize import minimize_scalar

    def at(rate: float) -> Shape:
        return fit_shape(decay_design(t, rate), y, rate)

    rates = decay_rates(t, 48)
    scan = [s for s in map(at, rates) if plausible(s.rate, s.coefficients[1], t)]
    nearest, step = min(scan, key=lambda shape: shape.rss).rate, rates[1] / rates[0]
    bounds = nearest / step if nearest > rates[0] else 1e-6, min(nearest * step, rates[-1])
    best = at(minimize_scalar(lambda r: at(r).rss, bounds=bounds, options={"xatol": 1e-9}).x)

    noise = _noise_variance(best, y, 3)
    by_rate = best.coefficients[1] * t**2 * shading(best.rate * t)[1]
    local = fit_shape(
        np.column_stack([decay_design(t, best.rate), by_rate / (np.abs(by_rate).max() or 1)]), y
    )
    weights = np.exp([-max(shape.rss - best.rss, 0) / (2 * noise) for shape in [best, *scan]])
    spreads = [s.leverage * noise + (s.start - best.start) ** 2 for s in [best, *scan]]
    return best, max(local.leverage * noise, float(np.average(spreads, weights=weights)))


def _noise_variance(shape: Shape, y: FloatArray, parameters: int) -> float:
    """Never below rounding error, so that a noiseless trace still gets its simplest model."""
    return max(shape.rss / (y.size - parameters), (1e-12 * np.abs(y).max()) ** 2, 1e-300)


def _serial_inflation(residuals: FloatArray, y: FloatArray) -> float:
    """By how much correlation between successive samples multiplies a variance, if it is clear."""
    power = residuals @ residuals
    if power <= y.size * (1e-8 * np.abs(y).max()) ** 2:
        return 1.0
    lag_one = float(residuals[1:] @ residuals[:-1] / power)
    if lag_one < 2.5 / np.sqrt(y.size):
        return 1.0
    # Fitting removes the slowest part of the noise, which biases the correlation low.
    lag_one = min(lag_one + (2 + 4 * lag_one) / y.size, 0.99)
    return float(min((1 + lag_one) / (1 - lag_one), y.size))
