"""A trace's file to the intensity at a quench, or at every quench that it holds."""

from dataclasses import dataclass

import numpy as np

from fluorox.core.errors import InputError, needs
from fluorox.core.notices import Setting, note
from fluorox.fluorescence.quench import Quench, QuenchModel, extrapolate_quench
from fluorox.fluorescence.quench_log import QuenchLog, find_quenches
from fluorox.io.files import PathLike, naming
from fluorox.io.tables import columns as known
from fluorox.io.tables.clocks import DAY_S
from fluorox.io.tables.reader import Table
from fluorox.io.tables.recording import reads_tables
from fluorox.stats.arrays import FloatArray
from fluorox.stats.uncertain import Quantity, as_uncertain, value_of
from fluorox.study.steps.common import ColumnNames, with_warnings

_LONGEST_WAIT_S = 3600  # between the quench and the first sample


@dataclass(frozen=True, eq=False)
class Trace:
    """`clock_start_s` is the time of day that became 0, if the file has clock times."""

    path: PathLike
    time: FloatArray
    intensity: FloatArray
    clock_start_s: float | None
    warnings: tuple[str, ...]

    def on_its_clock(self, stated: float, time_of_day: bool = False) -> float:
        """A time that lies beyond a trace of clock times can only be a time of day."""
        if self.clock_start_s is None or not (time_of_day or stated > np.nanmax(self.time)):
            return float(stated)
        elapsed = (stated - self.clock_start_s) % DAY_S
        if elapsed <= np.nanmax(self.time):
            return float(elapsed)
        if elapsed < DAY_S - _LONGEST_WAIT_S:
            raise InputError(
                f"{self.path}: the quench is neither within the trace nor in the hour before it. "
                "Check its time."
            )
        return float(elapsed - DAY_S)

    def quench(
        self,
        quench_time_s: Quantity,
        *,
        model: QuenchModel,
        end_time_s: float | None = None,
        time_of_day: bool = False,
        next_quench_s: float = np.inf,
    ) -> Quench:
        """`end_time_s` is on the same clock as the quench, and `next_quench_s` on the trace's."""
        stated, said = float(value_of(quench_time_s)), list(self.warnings)
        moment = self.on_its_clock(stated, time_of_day)
        if moment != stated:
            text = f"The quench's time is a time of day, at {moment:g} s of the trace."
            said.append(note("clock_times", text))
            if end_time_s is not None:
                end_time_s = moment + (end_time_s - stated + DAY_S / 2) % DAY_S - DAY_S / 2
        stop = np.flatnonzero(~(self.time >= next_quench_s)).max(initial=-1) + 1
        time, intensity = self.time[:stop], self.intensity[:stop]
        with naming(self.path):
            if end_time_s is not None and end_time_s > next_quench_s:
                raise InputError(
                    f"the calm part ends at {end_time_s:g} s, after the next quench at "
                    f"{next_quench_s:g} s. Check both times."
                )
            origin = as_uncertain(quench_time_s) + (moment - stated)
            quench = extrapolate_quench(time, intensity, origin, model=model, end_time_s=end_time_s)
        return with_warnings(quench, said)


def read_trace(
    path: PathLike, series: str | int | None = None, columns: ColumnNames = None
) -> Trace:
    from fluorox.io.spectra import export_or_table

    opened = export_or_table(path, columns)
    if not isinstance(opened, Table):
        trace = opened.pick(series)
        if not trace.x_unit:
            raise needs(
                f"{path} does not say what its columns are. Name them.",
                Setting("columns", {"time_s": 1, "intensity": 2}),
            )
        with naming(path):
            return Trace(path, trace.time_s, trace.usable, None, trace.warnings)
    if series is not None:
        raise needs(
            f"{path} is a table. Name its column of intensity.",
            Setting("columns", {"intensity": series}),
        )
    time, intensity = opened.numbers(known.TIME), opened.numbers(known.INTENSITY)
    return Trace(path, time, intensity, opened.clock_start_s, tuple(opened.warnings))


@reads_tables
def quench_from_file(
    path: PathLike,
    quench_time_s: Quantity,
    *,
    model: QuenchModel = "auto",
    series: str | int | None = None,
    time_of_day: bool = False,
    end_time_s: float | None = None,
    columns: ColumnNames = None,
) -> Quench:
    """Extrapolate a trace in a file back to the moment that boiling was stopped.

    Parameters
    ----------
    path : str or Path
        An instrument's trace, or a table with ``time_s`` and ``intensity``. Clock times are counted
        from the first row.
    quench_time_s : float or Uncertain
        On the trace's clock, in s. Beyond a trace of clock times, it can only be a time of day.
    model : {"auto", "constant", "linear", "decay"}, default "auto"
        As in `fluorox.fluorescence.extrapolate_quench`, which gives the method.
    series : str or int, optional
        Which trace of an instrument's file, by name or number from 1.
    time_of_day : bool, default False
        Whether the times given are seconds since midnight, for a trace of clock times.
    end_time_s : float, optional
        Where the calm part ends, on the same clock as the quench. By default it is found.
    columns : dict, optional
        The headers to read where fluorox would not find them, as ``{"intensity": "Signal"}``.

    Returns
    -------
    Quench
        With the ``intensity`` at the quench.

    Examples
    --------
    A synthetic trace, which begins with two late bubbles:

    >>> from fluorox.study import example_folder, quench_from_file
    >>> quench = quench_from_file(example_folder("synthetic") / "traces/quench_03.csv", 0)
    >>> print(quench.model, (~quench.used).sum())
    decay 2
    """
    return read_trace(path, series, columns).quench(
        quench_time_s, model=model, end_time_s=end_time_s, time_of_day=time_of_day
    )


@reads_tables
def quenches_from_file(
    path: PathLike,
    *,
    clearing_s: float | None = None,
    model: QuenchModel = "auto",
    series: str | int | None = None,
    columns: ColumnNames = None,
) -> QuenchLog:
    """Find every quench in a logger's file, and extrapolate each.

    Parameters
    ----------
    path : str or Path
        An instrument's trace, or a table with ``time_s`` and ``intensity``.
    clearing_s : float, optional
        From the quench to the first clear sample, in s. Without it there is a warning.
    model : {"auto", "constant", "linear", "decay"}, default "auto"
        As in `fluorox.fluorescence.extrapolate_quench`.
    series : str or int, optional
        Which trace of an instrument's file, by name or number from 1.
    columns : dict, optional
        The headers to read where fluorox would not find them, as ``{"intensity": "Signal"}``.

    Returns
    -------
    QuenchLog
        As from `fluorox.fluorescence.find_quenches`.

    Examples
    --------
    A synthetic log that is calm from 40 to 70 s and from 110 to 140 s:

    >>> import numpy as np
    >>> from fluorox.study import quenches_from_file
    >>> time = np.arange(0, 170, 0.25)
    >>> trace = np.random.default_rng(0).normal(5, np.where(time % 70 >= 40, 0.01, 1.0))
    >>> np.savetxt("log.csv", np.c_[time, trace], "%g", ",", header="time_s,intensity", comments="")
    >>> [round(q.quench_time) for q in quenches_from_file("log.csv", clearing_s=1).quenches]
    [39, 109]
    """
    trace = read_trace(path, series, columns)
    with naming(path):
        log = find_quenches(trace.time, trace.intensity, clearing_s=clearing_s, model=model)
    return with_warnings(log, trace.warnings)
