"""The columns of a table of wall readings, in any of the forms that rigs log them in."""

import re
from dataclasses import dataclass, replace

import numpy as np
from numpy.typing import NDArray

from fluorox.core.errors import InputError
from fluorox.core.notices import about
from fluorox.fluids.mixtures import FluidPair
from fluorox.fluorescence.quench import Quench, QuenchModel
from fluorox.io.files import beside
from fluorox.io.tables import columns as known
from fluorox.io.tables import rig_columns as rig
from fluorox.io.tables.clocks import clock_seconds, is_clock
from fluorox.io.tables.pool_columns import WALL_TEMPERATURE
from fluorox.io.tables.reader import Table
from fluorox.stats.arrays import FloatArray, IntArray, name_rows, require_positive
from fluorox.stats.inputs import measured
from fluorox.stats.uncertain import Uncertain, stack
from fluorox.study.steps.common import group_labels, run_labels
from fluorox.study.steps.quench import read_trace

_TIME_OF_DAY = re.compile(r"(?<=\d)(?:T|,? +)\d\d?:\d\d.*")
_PART_OF_A_DAY = re.compile(r"(\d+)\.\d+")


@dataclass(frozen=True, eq=False)
class TracedReading:
    row: int  # from 0
    file: str  # as the table names it
    quench: Quench  # where rows share a file, each holds its own part of the trace


def temperatures(table: Table, fluids: FluidPair | None) -> tuple[FloatArray, FloatArray]:
    """The saturation temperature, or that of the pressure; and the superheat, or the wall's."""
    if (
        fluids
        and table.has(rig.SATURATION_PRESSURE)
        and not table.has(known.SATURATION_TEMPERATURE)
    ):
        pressure = table.numbers(rig.SATURATION_PRESSURE)
        with table.blame():
            saturation = fluids.refrigerant.saturation_temperature(pressure).value
        table.warnings.note(
            "temperature_from_pressure",
            "The saturation temperature is the pure refrigerant's at the pressure, which is taken "
            "to be absolute.",
        )
    else:
        saturation = table.numbers(known.SATURATION_TEMPERATURE)
    if table.has(known.SUPERHEAT) or not table.has(WALL_TEMPERATURE):
        return saturation, table.numbers(known.SUPERHEAT)
    superheat = table.numbers(WALL_TEMPERATURE) - saturation
    if np.any(superheat < 0):
        table.warnings.add(
            "wall_below_saturation",
            f"The wall is colder than saturation, so nothing boils: {name_rows(superheat < 0)}.",
        )
    return saturation, superheat


def days(table: Table) -> NDArray[np.str_] | None:
    """The `day` or `date` column without its times of day, or else the `run`."""
    labels = group_labels(table, rig.DAY)
    if labels is None:
        return run_labels(table)
    written, places = np.unique(labels, return_inverse=True)
    whole = np.array([_day_of(label) for label in written])
    if np.unique(whole).size < written.size:
        table.warnings.note("days_joined", "Readings at different times of a day are of one day.")
    return whole[places]


def _day_of(label: str) -> str:
    number = _PART_OF_A_DAY.fullmatch(label)
    # A spreadsheet counts days from 1900. 12.03 is a date, and no part of day 12.
    return number[1] if number and len(number[1]) == 5 else _TIME_OF_DAY.sub("", label)


def intensities(table: Table, model: QuenchModel) -> tuple[Uncertain, tuple[TracedReading, ...]]:
    """Each row's intensity, typed or extrapolated from its trace."""
    files = table.labels(known.TRACE) if table.has(known.TRACE) else np.full(len(table), "")
    traced = np.flatnonzero(files != "")
    values = np.full(len(table), np.nan)
    if table.has(known.INTENSITY) or not traced.size:
        values = table.numbers(known.INTENSITY)
    sd = (
        table.numbers(known.INTENSITY_SD) if table.has(known.INTENSITY_SD) else np.zeros(len(table))
    )
    require_positive(sd, "the intensity's s.d.", allow_zero=True)
    unstated = np.isnan(sd) & np.isfinite(values)
    if unstated.any():
        table.warnings.note(
            "not_counted", f"No intensity_sd, so none is counted: {name_rows(unstated)}."
        )
    typed = measured(values, np.nan_to_num(sd), "intensity")
    if not traced.size:
        return typed, ()

    times, ends = table.numbers(known.QUENCH_TIME), _end_times(table)
    for row in traced.tolist():
        if np.isfinite(values[row]):
            raise InputError("there is both an intensity and a trace. Keep one.", row=row)
        if np.isnan(times[row]):
            raise InputError("the trace has no quench_time_s. Add it.", row=row)
    traces = [
        reading
        for file in dict.fromkeys(files[traced].tolist())
        for reading in _from_one_file(
            table, file, np.flatnonzero(files == file), times, ends, model
        )
    ]
    traces.sort(key=lambda reading: reading.row)
    order = np.arange(len(table))
    order[traced] = len(table) + np.arange(traced.size)
    return stack([typed, *(trace.quench.intensity for trace in traces)])[order], tuple(traces)


def _end_times(table: Table) -> FloatArray:
    if not table.has(rig.END_TIME):
        return np.full(len(table), np.nan)
    cells = table.labels(rig.END_TIME).tolist()
    # Clock times are matched with the trace's own clock, and so not counted from the first row.
    return clock_seconds(cells) if any(map(is_clock, cells)) else table.numbers(rig.END_TIME)


def _from_one_file(
    table: Table, file: str, rows: IntArray, times: FloatArray, ends: FloatArray, model: QuenchModel
) -> list[TracedReading]:
    row, readings = int(rows[0]), []
    try:
        trace = read_trace(beside(table.path, file))
        moments = {}
        for row in rows.tolist():
            moments[row] = trace.on_its_clock(times[row])
        starts = np.unique(list(moments.values()))
        for row, moment in moments.items():
            until = starts[starts > moment].min(initial=np.inf)
            end = None if np.isnan(ends[row]) else float(ends[row])
            quench = trace.quench(times[row], end_time_s=end, model=model, next_quench_s=until)
            subject = f"Trace {file}" + f" at {moment:g} s" * (starts.size > 1)
            table.warnings += about(subject, quench.warnings)
            if starts.size > 1:
                own = ((quench.time >= moment) | (moment == starts[0])) & (quench.time < until)
                own |= quench.used
                quench = replace(
                    quench, time=quench.time[own], trace=quench.trace[own], used=quench.used[own]
                )
            readings.append(TracedReading(row, file, quench))
    except InputError as error:
        raise error.reworded(error.text, row) from None
    if starts.size < rows.size:
        table.warnings.add(
            "quench_repeated",
            f"Rows name the same quench of {file}, and count as separate readings.",
        )
    return readings
