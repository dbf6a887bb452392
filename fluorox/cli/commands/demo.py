from pathlib import Path
from typing import Annotated

import typer

import fluorox
from fluorox.cli import options
from fluorox.cli.commands import run
from fluorox.cli.output import Drawn


def command(
    out: Annotated[Path, typer.Option(metavar="DIR", help="Folder for the results.")] = Path(
        "fluorox-demo"
    ),
    plot: options.Plot = None,
) -> Drawn:
    """Run the NISTIR 7051 study, on its real readings.

    \b
    Example:
      fluorox demo --out demo
    """
    return run.command(fluorox.study.example_folder(), out, plot)
