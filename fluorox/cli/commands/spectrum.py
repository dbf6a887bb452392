from typing import Annotated

import typer

import fluorox
from fluorox.cli import options, spectrum_options
from fluorox.cli.options import number
from fluorox.cli.output import Drawn


def command(
    file: options.File,
    series: spectrum_options.Series = None,
    excitation: options.Excitation = None,
    as_absorbance: Annotated[
        bool, typer.Option("--to-absorbance", help="Convert a transmittance.")
    ] = False,
    blank: spectrum_options.Blank = None,
    blank_series: spectrum_options.BlankSeries = None,
    baseline: spectrum_options.Baseline = None,
    inner_filter: spectrum_options.InnerFilter = None,
    cell: spectrum_options.Cell = 10,
    absorbance_path: spectrum_options.AbsorbancePath = 10,
    wavelength: Annotated[float | None, number("--wavelength-nm", "Where to read it.")] = None,
    bandwidth: spectrum_options.Bandwidth = None,
    filter_file: spectrum_options.Filter = None,
    filter_series: spectrum_options.FilterSeries = None,
    prominence: Annotated[
        float, number("--prominence", "The least peak, as a share of the spectrum's range.")
    ] = 0.05,
    column: options.Columns = None,
    csv: options.Csv = None,
) -> Drawn:
    """Prepare a spectrum, find its peaks and read it off.

    The steps are taken in the order of their options below.

    \b
    Example:
      fluorox spectrum samples/synthetic_matrix.txt --excitation-nm 390 --baseline-nm 620-650
        --wavelength-nm 467 --bandwidth-nm 10
    """
    from fluorox.io.spectra_tables import spectra_csv

    settings = spectrum_options.settings(
        baseline,
        series=series,
        blank_file=blank,
        blank_series=blank_series,
        inner_filter_file=inner_filter,
        cell_mm=cell,
        absorbance_path_mm=absorbance_path,
        bandwidth_nm=bandwidth,
        filter_file=filter_file,
        filter_series=filter_series,
    )
    result = fluorox.study.spectrum_from_file(
        file,
        settings,
        wavelength_nm=wavelength,
        excitation_nm=excitation,
        as_absorbance=as_absorbance,
        prominence=prominence,
        columns=options.column_names(column),
    )
    return Drawn(result, files={csv: spectra_csv([result.prepared])} if csv else {})
