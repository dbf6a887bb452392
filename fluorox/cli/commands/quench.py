from typing import Annotated, Literal

import typer

import fluorox
from fluorox.cli import options, spectrum_options
from fluorox.cli.options import number
from fluorox.cli.output import Drawn


def command(
    file: options.File,
    quench_time: Annotated[
        str,
        typer.Option(
            "--quench-time-s",
            metavar="TIME",
            help="When boiling was stopped, on the trace's clock: seconds, or hh:mm:ss.",
        ),
    ],
    quench_time_u: Annotated[float, number("--quench-time-u-s", "Its standard uncertainty.")] = 0.0,
    model: Annotated[
        Literal["auto", "constant", "linear", "decay"],
        typer.Option(help="auto lets the data choose."),
    ] = "auto",
    series: spectrum_options.Series = None,
    column: options.Columns = None,
) -> Drawn:
    """Extrapolate a trace back to the moment of the quench.

    FILE is an instrument's export of a trace, or a table of time_s and intensity. Clock times are
    counted from the first row.

    \b
    Example:
      fluorox quench synthetic/traces/quench_03.csv --quench-time-s 0
    """
    from fluorox.io.tables.clocks import seconds_of

    moment = fluorox.stats.measured(seconds_of(quench_time), quench_time_u, "quench time")
    quench = fluorox.study.quench_from_file(
        file,
        moment,
        model=model,
        series=series,
        time_of_day=":" in quench_time,
        columns=options.column_names(column),
    )
    return Drawn(quench)
