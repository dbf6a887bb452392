from typing import Annotated, Literal

import typer

from fluorox.cli import options, spectrum_options
from fluorox.cli.options import number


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
    plot: options.Plot = None,
    as_json: options.Json = False,
) -> None:
    """Extrapolate a trace back to the moment of the quench.

    FILE is an instrument's export of a trace, or a table of time_s and intensity. Clock times are
    counted from the first row.

    \b
    Example:
      fluorox quench synthetic/traces/quench_03.csv --quench-time-s 0
    """
    from fluorox.cli.assembled import finish
    from fluorox.io.tables.clocks import seconds_of
    from fluorox.stats.inputs import measured
    from fluorox.study.steps.quench import quench_from_file

    moment = measured(seconds_of(quench_time), quench_time_u, "quench time")
    quench = quench_from_file(
        file,
        moment,
        model=model,
        series=series,
        time_of_day=":" in quench_time,
        columns=options.column_names(column),
    )
    document = {
        "intensity": quench.intensity,
        "mean_intensity": quench.mean_intensity,
        "model": quench.model,
        "n_used": quench.used.sum(),
    }
    finish(quench, document, as_json=as_json, plot=plot)
