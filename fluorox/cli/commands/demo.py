from pathlib import Path
from typing import Annotated

import typer

from fluorox.cli import options


def command(
    out: Annotated[Path, typer.Option(metavar="DIR", help="Folder for the results.")] = Path(
        "fluorox-demo"
    ),
    plot: options.Plot = None,
    as_json: options.Json = False,
) -> None:
    """Run the NISTIR 7051 study, on its real readings.

    \b
    Example:
      fluorox demo --out demo
    """
    from fluorox.cli.studies import run_and_report
    from fluorox.study.campaign.examples import example_folder

    run_and_report(example_folder() / "campaign.toml", out, as_json, plot)
