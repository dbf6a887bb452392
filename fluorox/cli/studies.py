"""Running a campaign, for `run` and `demo`."""

from pathlib import Path

from fluorox.cli.assembled import finish
from fluorox.cli.terminal import say
from fluorox.report import excess_tables
from fluorox.report.sections.boiling import boiling_verdicts
from fluorox.report.study_files import write_study
from fluorox.study.campaign.runner import run_campaign
from fluorox.views.boiling import boiling_document
from fluorox.views.excess import excess_document


def run_and_report(campaign: Path, out: Path, as_json: bool, plot: Path | None) -> None:
    study = run_campaign(campaign)
    report = write_study(study, out)
    tables = excess_tables.summary_tables(study.excess)
    document = (excess_document(study.excess) | {"report": str(report)}) if as_json else {}
    if study.boiling and as_json:
        document["boiling"] = boiling_document(study.boiling.pool)
    elif study.boiling:
        tables.append(((), [(verdict,) for verdict in boiling_verdicts(study.boiling)]))
    finish(study, document, as_json=as_json, plot=plot, tables=tables)
    if not as_json:
        say(f"Open {report} in a browser. Beside it are excess.csv, results.h5 and the figures.")
