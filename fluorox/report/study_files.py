"""A study's results as files."""

from pathlib import Path

from fluorox.core.errors import InputError
from fluorox.io.csv_output import csv_bytes
from fluorox.io.file_kinds import Kind
from fluorox.io.files import PathLike, check_outputs, sha256_of, write_files
from fluorox.report.pages import Picture, render_page
from fluorox.report.plotting import figure_bytes
from fluorox.report.sections.study import study_sections
from fluorox.study.campaign.results import StudyResult, results_bytes


def check_study_folder(folder: PathLike, figure: Path | None = None) -> None:
    """Refuse, before a study is run, a folder that cannot take it, or a figure that would clash."""
    folder = Path(folder)
    if folder.is_file():
        raise InputError(f"{folder} is a file. Name a folder for the results.")
    if figure and figure.parent.resolve() == (folder / "figures").resolve():
        raise InputError(
            f"{figure} could have the same name as a figure of the study. Choose another folder.",
            code="same_output",
        )
    kinds = {"report.html": Kind.REPORT, "results.h5": Kind.STUDY, "excess.csv": Kind.TABLE}
    check_outputs((folder / name, kind) for name, kind in kinds.items())


def write_study(study: StudyResult, folder: PathLike) -> Path:
    """Write a study's report, results, table and figures, all or none.

    Parameters
    ----------
    study : StudyResult
        From `fluorox.study.run_campaign`.
    folder : str or Path
        It gets ``report.html``, ``results.h5``, ``excess.csv``, and each figure as PNG and PDF in
        ``figures``. It is made if need be.

    Returns
    -------
    Path
        That of ``report.html``.

    Examples
    --------
    >>> from fluorox.report import write_study
    >>> from fluorox.study import example_folder, run_campaign
    >>> study = run_campaign(example_folder("synthetic") / "campaign.toml")
    >>> report = write_study(study, "results")  # doctest: +SKIP
    """
    folder = Path(folder)
    check_study_folder(folder)
    # A study keeps its inputs' checksums, and not where they were.
    table = folder / "excess.csv"
    if table.is_file() and sha256_of(table) in {one.sha256 for one in study.inputs}:
        raise InputError(
            f"{table} is an input, and would be overwritten. Choose another folder.",
            code="would_overwrite",
        )
    sections = study_sections(study)
    files = {
        folder / "report.html": render_page(study.title, study.note, sections),
        folder / "results.h5": results_bytes(study),
        table: csv_bytes(study.to_frame()),
    }
    for block in (block for section in sections for block in section.blocks):
        if isinstance(block, Picture):
            for path in (folder / "figures" / f"{block.name}.{kind}" for kind in ("png", "pdf")):
                files[path] = figure_bytes(block.figure, path)
    write_files(files)
    return folder / "report.html"
