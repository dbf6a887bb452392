from pathlib import Path
from typing import Annotated

import typer

import fluorox
from fluorox.cli import options
from fluorox.cli.options import number
from fluorox.cli.output import Drawn


def command(
    calibration: Annotated[str, typer.Argument(metavar="CAL.json", show_default=False)],
    intensity: Annotated[
        list[float] | None, number("--intensity", "The sample's reading. Repeats are averaged.")
    ] = None,
    file: Annotated[
        Path | None,
        typer.Option("--file", metavar="FILE", help="Take it from an instrument's file."),
    ] = None,
    series: Annotated[
        str | None, typer.Option(metavar="NAME", help="Which series of that file.")
    ] = None,
    bandwidth: Annotated[
        float | None, number("--bandwidth-nm", "Average that file's spectrum over this band.")
    ] = None,
    temperature: Annotated[
        float | None, number("--temperature-K", "The sample's, if it is not the calibration's.")
    ] = None,
    beta: options.Beta = None,
    beta_u: options.BetaU = 0.0,
    level: Annotated[float, number("--level", "Coverage of the interval.")] = 0.95,
    excitation: options.Excitation = None,
    emission: options.Emission = None,
    reference: options.Reference = None,
    properties: options.Properties = None,
) -> Drawn:
    """Read a sample's concentration off a calibration, with its interval.

    CAL.json is from `calibrate` or `session finish`, or is nistir7051 for the published curve.

    \b
    Example:
      fluorox concentration nistir7051 --intensity 35
    """
    result = fluorox.study.concentration_from_readings(
        calibration,
        intensity or (),
        file=file,
        series=series,
        temperature_K=temperature,
        properties=options.properties_of(properties),
        beta_per_K=options.optional_beta(beta, beta_u),
        optics=fluorox.fluorescence.Optics(excitation, emission, reference, bandwidth_nm=bandwidth),
    )
    return Drawn(result, {"level": level})
