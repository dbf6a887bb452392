from pathlib import Path
from typing import Annotated

import typer

from fluorox.cli import options
from fluorox.cli.options import number

_MOST_SHOWN = 40


def command(
    file: options.File,
    conductivity: Annotated[
        str,
        typer.Option(
            "--conductivity",
            metavar="K",
            help="The block's, in W/m K; or a table of temperature_K and conductivity_W_m_K.",
        ),
    ],
    conductivity_u: Annotated[
        float, number("--conductivity-u-percent", "Its standard uncertainty.")
    ] = 0.0,
    positions: Annotated[
        Path | None,
        typer.Option(metavar="FILE", help="For a wide FILE: thermocouple, x_mm and y_mm."),
    ] = None,
    width: Annotated[
        float | None, number("--width-mm", "The surface's extent along y, to average over.")
    ] = None,
    unit: Annotated[
        str | None,
        typer.Option("--temperature-unit", metavar="K|C|F", help="For headers that state none."),
    ] = None,
    column: options.Columns = None,
    csv: options.Csv = None,
    plot: options.Plot = None,
    as_json: options.Json = False,
) -> None:
    """Find heat flux and wall temperature from thermocouples in a block.

    FILE has x_mm (depth), y_mm (from the centre) and temperature_K, and may have scan. With
    --positions it has a row a scan and a column a thermocouple. If it also has
    saturation_temperature_K and mass_fraction, `fluorox boiling` reads what --csv writes.

    \b
    Examples:
      fluorox wall samples/wall_long.csv --conductivity 400
      fluorox wall samples/wall_logger.csv --positions samples/wall_positions.csv
        --conductivity samples/wall_conductivity.csv --width-mm 100 --csv scans.csv
    """
    from fluorox.cli.assembled import finish
    from fluorox.study.steps.wall import wall_from_file
    from fluorox.views.wall import wall_document

    result = wall_from_file(
        file,
        conductivity,
        positions=positions,
        conductivity_u_percent=conductivity_u,
        width_mm=width,
        temperature_unit=unit,
        columns=options.column_names(column),
    )
    fit = result.fit
    header = "Scan", "Heat flux (kW/m²)", "Wall temperature (K)", "Residual s.d. (K)"
    rows = [
        (label, fit.heat_flux[i] / 1e3, fit.wall_temperature[i], float(f"{fit.residual_sd[i]:.2g}"))
        for i, label in enumerate(fit.scan[:_MOST_SHOWN])
    ]
    more = fit.scan.size - _MOST_SHOWN
    rest = [(f"{more} more: use --csv", "", "", "")] if more > 0 else []
    document = wall_document(result) if as_json else {}
    finish(result, document, as_json=as_json, plot=plot, csv=csv, tables=[(header, [*rows, *rest])])
