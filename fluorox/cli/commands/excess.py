from typing import Annotated, Literal

import typer

import fluorox
from fluorox.cli import options
from fluorox.cli.options import number
from fluorox.cli.output import Drawn


def command(
    file: options.File,
    calibration: Annotated[
        str,
        typer.Option(
            metavar="CAL.json", help="A saved calibration, or nistir7051 for the published one."
        ),
    ],
    gap: Annotated[
        float | None,
        number("--gap-mm", "Gap from the probe to the wall. Default: the calibration's."),
    ] = None,
    gap_u: options.GapU = 0.0,
    mass_fraction_u: Annotated[
        float, number("--mass-fraction-u", "Standard uncertainty of each mixture.")
    ] = 0.0,
    temperature_u: Annotated[
        float, number("--temperature-u-K", "That of the bulk temperature.")
    ] = 0.0,
    superheat_u: Annotated[float, number("--superheat-u-K", "That of the superheat.")] = 0.0,
    beta: options.Beta = None,
    beta_u: options.BetaU = 0.0,
    ratio: Annotated[
        float | None, number("--absorption-ratio", "I_oe/I_ob, in place of the lubricant's.")
    ] = None,
    ratio_u: Annotated[float, number("--absorption-ratio-u", "Its standard uncertainty.")] = 0.0,
    excitation: options.Excitation = None,
    emission: options.Emission = None,
    reference: options.Reference = None,
    bulk_temperature: Annotated[
        Literal["saturation", "bubble-point"],
        typer.Option(help="Whether the oil's rise in boiling point counts."),
    ] = "saturation",
    intensity_scale: Annotated[
        Literal["reference", "fixed"] | None,
        typer.Option(
            help="reference, the default: a jar at the test temperature set it. fixed: raw counts."
        ),
    ] = None,
    equation: Annotated[int, typer.Option(min=4, max=5, help="Form of the dimensionless Γ.")] = 5,
    fit_exponents: Annotated[
        bool, typer.Option("--fit-exponents", help="Fit its exponents too.")
    ] = False,
    drop_outliers: Annotated[
        bool, typer.Option("--drop-outliers", help="Leave outliers out of that fit.")
    ] = False,
    properties: options.Properties = None,
    column: options.Columns = None,
    csv: options.Csv = None,
) -> Drawn:
    """Find the excess surface density Γ from readings at the wall.

    FILE has mass_fraction; saturation_temperature_K or saturation_pressure_kPa; superheat_K or
    wall_temperature_K; and in each row either intensity (with intensity_sd, if known) or trace and
    quench_time_s (with end_time_s, if known). It may have day, date or run, and mixture.

    \b
    Example:
      fluorox excess study/excess_readings.csv --calibration nistir7051
    """
    analysis = fluorox.study.excess_from_file(
        file,
        calibration,
        gap_mm=gap,
        gap_u_mm=gap_u,
        mass_fraction_u=mass_fraction_u,
        temperature_u_K=temperature_u,
        superheat_u_K=superheat_u,
        beta_per_K=options.optional_beta(beta, beta_u),
        absorption=options.optional_measured(ratio, ratio_u, "absorption ratio"),
        optics=fluorox.fluorescence.Optics(excitation, emission, reference),
        bulk_temperature=bulk_temperature,
        intensity_scale=intensity_scale,
        equation=equation,
        fit_exponents=fit_exponents,
        drop_outliers=drop_outliers,
        properties=options.properties_of(properties),
        columns=options.column_names(column),
    )
    return Drawn(analysis, csv=csv)
