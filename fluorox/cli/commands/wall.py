from pathlib import Path
from typing import Annotated

import typer

import fluorox
from fluorox.cli import options
from fluorox.cli.options import number
from fluorox.cli.output import Drawn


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
) -> Drawn:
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
    result = fluorox.study.wall_from_file(
        file,
        conductivity,
        positions=positions,
        conductivity_u_percent=conductivity_u,
        width_mm=width,
        temperature_unit=unit,
        columns=options.column_names(column),
    )
    return Drawn(result, csv=csv)
