from pathlib import Path
from typing import Annotated

import typer

import fluorox
from fluorox.cli import options, spectrum_options
from fluorox.cli.options import number
from fluorox.cli.output import Drawn


def command(
    file: options.File,
    refrigerant: options.Refrigerant,
    lubricant: options.Lubricant,
    mass_fraction: Annotated[float, number("--mass-fraction", "Lubricant in the sample.")],
    temperature: Annotated[float, number("--temperature-K", "Temperature of the sample.")],
    to_mass_fraction: Annotated[
        float, number("--to-mass-fraction", "Lubricant in the test mixture.")
    ],
    to_temperature: Annotated[float, number("--to-temperature-K", "Temperature of the test.")],
    wavelength: Annotated[float, number("--wavelength-nm", "The excitation wavelength.")],
    path: Annotated[float, number("--path-mm", "The cuvette's path.")],
    gap: Annotated[float, number("--gap-mm", "Gap from the probe to the wall.")],
    gap_u: options.GapU = 0.0,
    reference: Annotated[
        Path | None,
        typer.Option(
            "--reference-file", metavar="FILE", help="A reference cell's spectrum, to subtract."
        ),
    ] = None,
    reference_series: Annotated[
        str | None,
        typer.Option(metavar="NAME", help="Which series is the reference cell, by name or number."),
    ] = None,
    series: spectrum_options.Series = None,
    baseline: spectrum_options.Baseline = None,
    bandwidth: spectrum_options.Bandwidth = None,
    absorbance_u: Annotated[
        float, number("--absorbance-u", "The instrument's standard uncertainty.")
    ] = 0.0,
    beta: options.Beta = None,
    beta_u: options.BetaU = 0.0,
    properties: options.Properties = None,
    column: options.Columns = None,
) -> Drawn:
    """Find I_oe/I_ob, the share of the light that reaches the wall.

    FILE is an instrument's export of absorbance or transmittance, or a table of wavelength_nm and
    absorbance.

    \b
    Example:
      fluorox absorption synthetic/absorbance.csv --refrigerant R134a --lubricant DE589
        --mass-fraction 0.071 --temperature-K 297.6 --path-mm 10 --wavelength-nm 394
        --to-mass-fraction 0.02 --to-temperature-K 277.6 --gap-mm 1.46
    """
    result = fluorox.study.absorption_from_file(
        file,
        fluorox.io.load_fluids(refrigerant, lubricant, options.properties_of(properties)),
        mass_fraction=mass_fraction,
        temperature_K=temperature,
        to_mass_fraction=to_mass_fraction,
        to_temperature_K=to_temperature,
        wavelength_nm=wavelength,
        path_mm=path,
        gap_mm=fluorox.stats.measured(gap, gap_u, "gap"),
        reference=reference,
        reference_series=reference_series,
        spectrum=spectrum_options.settings(baseline, series=series, bandwidth_nm=bandwidth),
        absorbance_u=absorbance_u,
        beta_per_K=options.optional_beta(beta, beta_u),
        columns=options.column_names(column),
    )
    return Drawn(result)
