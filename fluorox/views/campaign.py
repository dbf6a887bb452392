"""A whole study."""

from __future__ import annotations

from typing import TYPE_CHECKING, Any

from fluorox.views.base import Table, document, tables, tables_of
from fluorox.views.boiling import boiling_document, verdict
from fluorox.views.excess import excess_document, mixture_table

if TYPE_CHECKING:
    from pathlib import Path

    from fluorox.study.campaign.results import StudyResult


@document
def study_document(study: StudyResult, report: Path | None = None) -> dict[str, Any]:
    return {
        **excess_document(study.excess),
        **({"boiling": boiling_document(study.boiling.pool)} if study.boiling else {}),
        **({"report": report} if report else {}),
    }


@tables
def study_tables(study: StudyResult, **_: Any) -> list[Table]:
    fit, shown = study.excess.dimensionless, [mixture_table(study.excess.layer)]
    shown += tables_of(fit) if fit else []
    if study.boiling and study.boiling.pool.comparisons:
        shown.append(Table((), [(verdict(one),) for one in study.boiling.pool.comparisons]))
    return shown


@document
def example_document(campaign: Path) -> dict[str, Any]:
    """What `init_campaign` returns."""
    return {"campaign": campaign}


@tables
def example_tables(campaign: Path) -> list[Table]:
    return []
