from pathlib import Path
from typing import Annotated

import typer

import fluorox
from fluorox.cli import options
from fluorox.cli.options import number
from fluorox.cli.output import Drawn
from fluorox.core.errors import InputError


def command(
    file: options.File,
    volume: Annotated[
        float | None, number("--volume-mL", "The pycnometer's volume, to use a column of masses.")
    ] = None,
    volume_u: Annotated[float, number("--volume-u-mL", "Its standard uncertainty.")] = 0.0,
    skip: Annotated[
        tuple[float, float] | None,
        number(
            "--skip-between-C", "Leave out readings between two temperatures.", metavar="LOW HIGH"
        ),
    ] = None,
    out: Annotated[
        Path | None,
        typer.Option(metavar="OIL.toml", help="Write a new lubricant record, named as the file."),
    ] = None,
    column: options.Columns = None,
) -> Drawn:
    """Fit a lubricant's density to pycnometer readings.

    FILE has temperature_C and density_kg_m3 (or mass_g), and may have run.

    \b
    Example:
      fluorox density study/density.csv --out my-oil.toml
    """
    from fluorox.io.stores.lubricant import lubricant_toml

    if out and out.exists():
        raise InputError(f"{out} exists, and may hold more than a density. Choose another name.")
    fit = fluorox.study.density_from_file(
        file,
        volume_mL=volume,
        volume_u_mL=volume_u,
        skip_between_C=skip,
        columns=options.column_names(column),
    )
    return Drawn(fit, files={out: lubricant_toml(out.stem, fit.line)} if out else {})
