from pathlib import Path
from typing import Annotated, Any

import typer

import fluorox
from fluorox.cli import options, spectrum_options
from fluorox.cli.options import number
from fluorox.cli.output import Drawn


def _range(flag: str) -> Any:
    return typer.Option(flag, metavar="FROM-TO", help="Look only within this range.")


def command(
    files: Annotated[list[Path], typer.Argument(metavar="FILE...", show_default=False)],
    excitation: Annotated[
        list[float] | None,
        number(
            "--excitation-nm",
            "For emission scans that do not state it: one each, or the first and the last.",
        ),
    ] = None,
    emission: Annotated[
        float | None, number("--emission-nm", "For an excitation scan that does not state it.")
    ] = None,
    excitation_range: Annotated[str | None, _range("--excitation-range-nm")] = None,
    emission_range: Annotated[str | None, _range("--emission-range-nm")] = None,
    scatter: Annotated[
        float | None,
        number("--scatter-nm", "Half-width of the masks. By default both slits, or at least 15."),
    ] = None,
    raman: Annotated[
        list[float] | None,
        number("--raman-shift-per-cm", "The solvent's; repeats. By default 2950 and 3400."),
    ] = None,
    blank: spectrum_options.Blank = None,
    inner_filter: spectrum_options.InnerFilter = None,
    cell: spectrum_options.Cell = 10,
    absorbance_path: spectrum_options.AbsorbancePath = 10,
    column: options.Columns = None,
) -> Drawn:
    """Find the best excitation and emission wavelengths, with the scatter masked.

    Give an excitation-emission matrix, or emission scans, or one excitation and one emission scan.

    \b
    Example:
      fluorox wavelengths samples/synthetic_matrix.txt --plot wavelengths.png
    """
    from fluorox.fluorescence.spectra.wavelengths import RAMAN_SHIFTS_PER_CM

    settings = spectrum_options.settings(
        None,
        blank_file=blank,
        inner_filter_file=inner_filter,
        cell_mm=cell,
        absorbance_path_mm=absorbance_path,
    )
    choice = fluorox.study.wavelengths_from_files(
        files,
        settings,
        excitation_nm=excitation or (),
        emission_nm=emission,
        columns=options.column_names(column),
        scatter_nm=scatter,
        raman_shifts_per_cm=raman or RAMAN_SHIFTS_PER_CM,
        excitation_range_nm=spectrum_options.span(excitation_range) if excitation_range else None,
        emission_range_nm=spectrum_options.span(emission_range) if emission_range else None,
    )
    return Drawn(choice)
