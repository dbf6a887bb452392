from pathlib import Path
from typing import Annotated, Literal

import typer

from fluorox.cli import options
from fluorox.cli.terminal import say


def command(
    folder: Annotated[Path, typer.Argument(metavar="DIR")],
    example: Annotated[
        Literal["nistir7051", "synthetic", "samples"],
        typer.Option(
            help="The real study; a synthetic one from raw files; or inputs for other commands."
        ),
    ] = "nistir7051",
    as_json: options.Json = False,
) -> None:
    """Write an example campaign and its tables, to be edited.

    \b
    Example:
      fluorox init study
    """
    from fluorox.cli.assembled import print_json
    from fluorox.study.campaign.examples import init_campaign

    campaign = init_campaign(folder, example)
    if as_json:
        print_json({"campaign": str(campaign), "warnings": []})
    elif example == "samples":
        say(f"Wrote synthetic sample files to {folder}.")
    else:
        say(f'Wrote {campaign} and its tables. Edit them, then: fluorox run "{campaign}"')
