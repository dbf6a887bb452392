from pathlib import Path
from typing import Annotated, Literal

import typer

import fluorox
from fluorox.cli.output import Shown


def command(
    folder: Annotated[Path, typer.Argument(metavar="DIR")],
    example: Annotated[
        Literal["nistir7051", "synthetic", "samples"],
        typer.Option(
            help="The real study; a synthetic one from raw files; or inputs for other commands."
        ),
    ] = "nistir7051",
) -> Shown:
    """Write an example campaign and its tables, to be edited.

    \b
    Example:
      fluorox init study
    """
    campaign = fluorox.study.init_campaign(folder, example)
    told = f'Wrote {campaign} and its tables. Edit them, then: fluorox run "{campaign}"'
    samples = f"Wrote synthetic sample files to {folder}."
    return Shown(campaign, closing=[samples if example == "samples" else told])
