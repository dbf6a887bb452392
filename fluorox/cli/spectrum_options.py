"""The options that say how a spectrum is prepared."""

from __future__ import annotations

import re
from pathlib import Path
from typing import TYPE_CHECKING, Annotated, Any

import typer

from fluorox.cli.options import file_option, number
from fluorox.core.errors import InputError

if TYPE_CHECKING:
    from fluorox.study.steps.preparation import SpectrumSettings


def _series(flag: str, whose: str) -> Any:
    return typer.Option(flag, metavar="NAME", help=f"Which of {whose} series, by name or number.")


Series = Annotated[str | None, _series("--series", "the file's")]
Blank = Annotated[Path | None, file_option("--blank-file", "A blank's spectrum, to subtract.")]
BlankSeries = Annotated[str | None, _series("--blank-series", "the blank's")]
Baseline = Annotated[
    list[str] | None,
    typer.Option(
        "--baseline-nm",
        metavar="FROM-TO",
        help="A window without signal, to subtract its level. Repeat it for a sloping line.",
    ),
]
InnerFilter = Annotated[
    Path | None, file_option("--inner-filter-file", "The sample's absorbance, to correct for it.")
]
Cell = Annotated[float, number("--cell-mm", "Width of the fluorescence cell.")]
AbsorbancePath = Annotated[float, number("--absorbance-path-mm", "Path of that absorbance.")]
Bandwidth = Annotated[
    float | None, number("--bandwidth-nm", "Take a spectrum's mean over a band this wide.")
]
Filter = Annotated[
    Path | None, file_option("--filter-file", "A filter's curve, to read through it.")
]
FilterSeries = Annotated[str | None, _series("--filter-series", "the filter's")]


def span(text: str) -> tuple[float, float]:
    found = re.fullmatch(r"\s*(\d+\.?\d*)\s*[-–:]\s*(\d+\.?\d*)\s*", text)
    if not found:
        raise InputError(f"{text!r} is not a range of wavelengths. Write it as 600-700.")
    return float(found[1]), float(found[2])


def settings(baseline: list[str] | None, **given: Any) -> SpectrumSettings:
    from fluorox.study.steps.preparation import SpectrumSettings

    return SpectrumSettings.of(baseline_nm=tuple(map(span, baseline or [])), **given)
