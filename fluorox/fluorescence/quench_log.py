"""Every quench in one logger's trace."""

from dataclasses import dataclass, replace
from typing import Annotated, Any

import numpy as np
from numpy.typing import ArrayLike

from fluorox.core.errors import InputError
from fluorox.core.notices import Notices, Setting, about, merged
from fluorox.core.result import Result
from fluorox.fluorescence.calm import WINDOW, calm_parts, dimmed_before, length, steps_down
from fluorox.fluorescence.quench import Quench, QuenchModel, fit_window
from fluorox.stats.arrays import FloatArray, columns_of, complete_rows, require_positive
from fluorox.stats.uncertain import Uncertain, stack


@dataclass(frozen=True, eq=False, repr=False)
class QuenchLog(Result):
    """Each of `quenches` holds only its own part of the trace."""

    time: Annotated[FloatArray, "s"]
    trace: FloatArray
    quenches: tuple[Quench, ...]
    warnings: tuple[str, ...]

    def summary(self) -> dict[str, Any]:
        return {f"intensity at {q.quench_time:g} s": q.intensity for q in self.quenches}

    def _columns(self) -> dict[str, Any]:
        return {
            "quench_time_s": np.array([quench.quench_time for quench in self.quenches]),
            "end_time_s": np.array([quench.end_time for quench in self.quenches]),
            "intensity": stack(quench.intensity for quench in self.quenches),
            "model": [quench.model for quench in self.quenches],
        }


def find_quenches(
    time_s: ArrayLike,
    intensity: ArrayLike,
    *,
    clearing_s: float | None = None,
    model: QuenchModel = "auto",
) -> QuenchLog:
    """Find each calm part of a long log, and extrapolate it back to its quench.

    Parameters
    ----------
    time_s : array_like
        In s, in any order.
    intensity : array_like
        In the instrument's unit.
    clearing_s : float, optional
        From the quench to the first clear sample, in s. A trace shows only when the view cleared,
        so without this each quench is put there, with a warning.
    model : {"auto", "constant", "linear", "decay"}, default "auto"
        As in `extrapolate_quench`.

    Returns
    -------
    QuenchLog
        Its ``quenches`` are in order of time, each as `extrapolate_quench` returns it.

    Examples
    --------
    A synthetic log that is calm, at 5, from 40 to 70 s and from 110 to 140 s:

    >>> import numpy as np
    >>> from fluorox.fluorescence import find_quenches
    >>> time = np.arange(0, 170, 0.25)
    >>> noise = np.where(time % 70 >= 40, 0.01, 1.0)
    >>> log = find_quenches(time, np.random.default_rng(0).normal(5, noise), clearing_s=1)
    >>> for quench in log.quenches:
    ...     print(f"{quench.quench_time:.0f} s: {quench.intensity.value:.1f}")
    39 s: 5.0
    109 s: 5.0
    """
    require_positive(clearing_s or 0, "the time that the view takes to clear", allow_zero=True)
    time, trace = columns_of(time_s=time_s, intensity=intensity)
    complete, warnings = complete_rows(time, trace)
    order = np.flatnonzero(complete)[np.argsort(time[complete], kind="stable")]
    time, trace = time[order], trace[order]
    parts = _quenched(trace, calm_parts(trace))
    if not parts:
        raise InputError(
            "no calm part stands out from boiling: the trace is alike throughout. If it is that of "
            "one quench, give its time.",
            code="no_calm_part",
            remedy=Setting("quench_time_s"),
        )
    quenches = [_fitted(time, trace, part, clearing_s or 0.0, model) for part in parts]
    for quench in quenches:
        warnings += about(f"Quench at {quench.quench_time:g} s", quench.warnings)
    if clearing_s is None:
        warnings.add(
            "clearing_unknown",
            "Each quench is put at the first clear sample. Boiling stopped earlier, so an "
            "intensity that decays is too low. Say how long the view takes to clear.",
            Setting("clearing_s"),
        )
    return QuenchLog(time, trace, tuple(quenches), merged(warnings, most=4))


def _quenched(y: FloatArray, parts: list[slice]) -> list[slice]:
    """Without the parts that are steady but dim, as boiling is to a slow detector."""
    if parts == [slice(0, y.size)]:
        return []
    return [
        part
        for index, part in enumerate(parts)
        if not (
            steps_down(y, parts[index - 1], part)
            if index
            else len(parts) > 1 and dimmed_before(y, part, parts[1])
        )
    ]


def _fitted(
    time: FloatArray, trace: FloatArray, part: slice, clearing_s: float, model: QuenchModel
) -> Quench:
    own = slice(
        max(part.start - min(WINDOW // 2, length(part) // 6), 0),
        part.stop if part.stop == time.size else part.stop - 2,
    )
    t, y = time[own], trace[own]
    trial = fit_window(t, y, np.arange(t.size), Uncertain(t[0]), model, Notices())
    # A sample of boiling may lie on the curve by chance, but hardly three in a row.
    clear = int(np.argmax(np.convolve(trial.used, np.ones(3), "valid") == 3))
    origin = Uncertain(t[clear] - clearing_s)
    quench = fit_window(t, y, np.arange(clear, t.size), origin, model, Notices())
    # Its rows are not those of the log, so they cannot be named.
    kept = tuple(w for w in quench.warnings if getattr(w, "code", "") != "spikes_left_out")
    return replace(quench, warnings=kept)
