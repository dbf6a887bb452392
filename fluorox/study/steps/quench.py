"""A trace's file to the intensity at the quench."""

import numpy as np

from fluorox.core.errors import InputError, needs
from fluorox.core.notices import Setting
from fluorox.fluorescence.quench import Quench, QuenchModel, extrapolate_quench
from fluorox.io.files import PathLike, naming
from fluorox.io.tables import columns as known
from fluorox.io.tables.clocks import DAY_S
from fluorox.io.tables.reader import Table
from fluorox.stats.uncertain import Quantity, as_uncertain, value_of
from fluorox.study.steps.common import ColumnNames, with_warnings

_LONGEST_WAIT_S = 3600  # between the quench and the first sample


def quench_from_file(
    path: PathLike,
    quench_time_s: Quantity,
    *,
    model: QuenchModel = "auto",
    series: str | int | None = None,
    time_of_day: bool = False,
    columns: ColumnNames = None,
) -> Quench:
    """Extrapolate an instrument's trace, or a table of time and intensity, back to the quench.

    Clock times are counted from the first row. The quench's time is too, unless it is a
    `time_of_day`, in seconds since midnight, or lies beyond the trace and can only be one.
    """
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
            quench = extrapolate_quench(trace.time_s, trace.usable, quench_time_s, model=model)
        return with_warnings(quench, trace.warnings)

    if series is not None:
        raise needs(
            f"{path} is a table. Name its column of intensity.",
            Setting("columns", {"intensity": series}),
        )
    time, intensity = opened.numbers(known.TIME), opened.numbers(known.INTENSITY)
    start, stated = opened.clock_start_s, float(value_of(quench_time_s))
    with opened.blame():
        if start is not None and (time_of_day or stated > np.nanmax(time)):
            elapsed = (stated - start + DAY_S / 2) % DAY_S - DAY_S / 2
            if elapsed < -_LONGEST_WAIT_S:
                raise InputError(
                    "the quench is neither within the trace nor in the hour before it. "
                    "Check its time."
                )
            quench_time_s = as_uncertain(quench_time_s) + (elapsed - stated)
            opened.warnings.note(
                "clock_times", f"The quench's time is a time of day, at {elapsed:g} s of the trace."
            )
        quench = extrapolate_quench(time, intensity, quench_time_s, model=model)
    return with_warnings(quench, opened.warnings)
