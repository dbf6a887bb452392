from pathlib import Path
from typing import Annotated

import typer

from fluorox.cli import options
from fluorox.cli.options import number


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
    plot: options.Plot = None,
    as_json: options.Json = False,
) -> None:
    """Fit a lubricant's density to pycnometer readings.

    FILE has temperature_C and density_kg_m3 (or mass_g), and may have run.

    \b
    Example:
      fluorox density study/density.csv --out my-oil.toml
    """
    from fluorox.cli.assembled import finish
    from fluorox.core.errors import InputError
    from fluorox.io.stores.lubricant import lubricant_toml
    from fluorox.study.steps.density import density_from_file

    if out and out.exists():
        raise InputError(f"{out} exists, and may hold more than a density. Choose another name.")
    fit = density_from_file(
        file,
        volume_mL=volume,
        volume_u_mL=volume_u,
        skip_between_C=skip,
        columns=options.column_names(column),
    )
    document = {
        "intercept": fit.line.intercept,
        "slope": fit.line.slope,
        "residual_sd": fit.residual_sd,
        "n_used": fit.used.sum(),
        "covariance_kind": fit.covariance_kind,
    }
    files = {out: lubricant_toml(out.stem, fit.line)} if out else {}
    finish(fit, document, as_json=as_json, plot=plot, files=files)
