from typing import Annotated, Literal

import typer

import fluorox
from fluorox.cli import options, spectrum_options
from fluorox.cli.options import number
from fluorox.cli.output import Drawn
from fluorox.core.errors import InputError


def command(
    file: options.File,
    quench_time: Annotated[
        str | None,
        typer.Option(
            "--quench-time-s",
            metavar="TIME",
            help="When boiling was stopped, on the trace's clock: seconds, or hh:mm:ss.",
        ),
    ] = None,
    quench_time_u: Annotated[float, number("--quench-time-u-s", "Its standard uncertainty.")] = 0.0,
    end_time: Annotated[
        str | None,
        typer.Option(
            "--end-time-s", metavar="TIME", help="Where the calm part ends. Found if not given."
        ),
    ] = None,
    find: Annotated[bool, typer.Option("--find", help="Find every quench in a log.")] = False,
    clearing: Annotated[
        float | None, number("--clearing-s", "With --find: from a quench to a clear view.")
    ] = None,
    model: Annotated[
        Literal["auto", "constant", "linear", "decay"],
        typer.Option(help="auto lets the data choose."),
    ] = "auto",
    series: spectrum_options.Series = None,
    column: options.Columns = None,
    csv: options.Csv = None,
) -> Drawn:
    """Extrapolate a trace back to the moment of the quench.

    FILE is an instrument's export of a trace, or a table of time_s and intensity. Clock times are
    counted from the first row. A log may hold many quenches: only the calm part is fitted.

    \b
    Example:
      fluorox quench synthetic/traces/quench_03.csv --quench-time-s 0
    """
    from fluorox.io.tables.clocks import seconds_of

    columns = options.column_names(column)
    if find:
        if quench_time or end_time or quench_time_u:
            raise InputError("--find finds the times itself. Leave them out, or leave it out.")
        log = fluorox.study.quenches_from_file(
            file, clearing_s=clearing, model=model, series=series, columns=columns
        )
        return Drawn(log, csv=csv)
    if quench_time is None or clearing is not None:
        raise InputError("give --quench-time-s, or else --find, which alone takes --clearing-s.")
    if end_time and (":" in end_time) != (":" in quench_time):
        raise InputError("give --quench-time-s and --end-time-s both in seconds, or as hh:mm:ss.")
    moment = fluorox.stats.measured(seconds_of(quench_time), quench_time_u, "quench time")
    quench = fluorox.study.quench_from_file(
        file,
        moment,
        model=model,
        series=series,
        time_of_day=":" in quench_time,
        end_time_s=None if end_time is None else seconds_of(end_time),
        columns=columns,
    )
    return Drawn(quench, csv=csv)
