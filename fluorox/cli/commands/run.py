from pathlib import Path
from typing import Annotated

import typer

import fluorox
from fluorox.cli import options
from fluorox.cli.output import Drawn


def command(
    campaign: Annotated[Path, typer.Argument(metavar="CAMPAIGN.toml")],
    out: Annotated[
        Path | None,
        typer.Option(
            metavar="DIR", help="Folder for the results. Default: results, beside the campaign."
        ),
    ] = None,
    plot: options.Plot = None,
) -> Drawn:
    """Run a campaign, from its raw files to a report.

    \b
    Example:
      fluorox run study/campaign.toml --out results
    """
    from fluorox.report.study_files import check_study_folder

    if (campaign / "campaign.toml").is_file():
        campaign /= "campaign.toml"
    out = out or campaign.parent / "results"
    check_study_folder(out, plot)
    study = fluorox.study.run_campaign(campaign)
    report = fluorox.report.write_study(study, out)
    told = f"Open {report} in a browser. Beside it are excess.csv, results.h5 and the figures."
    return Drawn(study, {"report": report}, closing=[told])
