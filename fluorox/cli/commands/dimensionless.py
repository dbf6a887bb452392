from pathlib import Path
from typing import Annotated

import typer

import fluorox
from fluorox.cli import options
from fluorox.cli.output import Drawn


def command(
    results: Annotated[list[Path], typer.Argument(metavar="RESULTS.h5...", show_default=False)],
    equation: Annotated[int, typer.Option(min=4, max=5, help="Of NISTIR 7051.")] = 5,
    fit_exponents: Annotated[
        bool, typer.Option("--fit-exponents", help="Of the mass fraction and the pressure.")
    ] = False,
    drop_outliers: Annotated[
        bool, typer.Option("--drop-outliers", help="Leave each study's outliers out.")
    ] = False,
    csv: options.Csv = None,
) -> Drawn:
    """Fit one dimensionless Γ to several studies, and compare measured with predicted.

    Each file is the results.h5 that `run` wrote for one pair of fluids.

    \b
    Example:
      fluorox dimensionless r134a/results.h5 r123/results.h5 --plot fluids.png
    """
    joint = fluorox.study.dimensionless_from_results(
        results, equation=equation, fit_exponents=fit_exponents, drop_outliers=drop_outliers
    )
    return Drawn(joint, csv=csv)
