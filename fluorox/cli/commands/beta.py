from typing import Annotated, Literal

import typer

import fluorox
from fluorox.cli import options, series_options, spectrum_options
from fluorox.cli.options import number
from fluorox.cli.output import Drawn
from fluorox.core.errors import InputError


def command(
    file: options.File,
    method: Annotated[
        Literal["inverse-variance", "mean", "t-value"] | None,
        typer.Option(help="How to pool fitted values."),
    ] = None,
    best: Annotated[
        int | None, typer.Option(metavar="N", help="Pool only the N most precise.")
    ] = None,
    intensity: Annotated[
        float | None, number("--intensity", "An intensity to correct with this β.")
    ] = None,
    temperature: Annotated[
        float | None, number("--temperature-K", "The temperature it was read at.")
    ] = None,
    to_temperature: Annotated[
        float | None, number("--to-temperature-K", "The temperature to bring it to.")
    ] = None,
    kelvin: Annotated[str | None, series_options.listed("--temperatures-K", "Temperatures")] = None,
    celsius: Annotated[
        str | None, typer.Option("--temperatures-C", metavar="LIST", help="The same list, in °C.")
    ] = None,
    excitation: options.Excitation = None,
    emission: options.Emission = None,
    bandwidth: spectrum_options.Bandwidth = None,
    blank: spectrum_options.Blank = None,
    baseline: spectrum_options.Baseline = None,
    column: options.Columns = None,
) -> Drawn:
    """Find β, the fluorescence's temperature coefficient.

    FILE has temperature_K, intensity and, for several cuvettes, run. Or it has fitted values:
    beta_per_K, with beta_u_per_K, relative_sd_percent or t_value. In place of an intensity, a row
    may name a file in the column spectrum. Or FILE is an instrument's export of one cuvette's
    spectra, with the temperatures listed or in the series' names.

    \b
    Example:
      fluorox beta study/temperature_coefficients.csv
    """
    reading = {
        "intensity": intensity,
        "temperature_K": temperature,
        "to_temperature_K": to_temperature,
    }
    given = {name: value for name, value in reading.items() if value is not None}
    if given and given != reading:
        raise InputError(
            "to correct a reading, give --intensity, --temperature-K and --to-temperature-K."
        )
    if celsius and (kelvin or celsius.strip() == "names"):
        raise InputError("--temperatures-C takes a list of numbers, in place of --temperatures-K.")
    fit = fluorox.study.beta_from_file(
        file,
        method=method,
        best=best,
        optics=fluorox.fluorescence.Optics(excitation, emission),
        spectrum=spectrum_options.settings(baseline, blank_file=blank, bandwidth_nm=bandwidth),
        temperatures_K=series_options.levels(kelvin, "--temperatures-K")
        or series_options.levels(celsius, "--temperatures-C", 273.15),
        columns=options.column_names(column),
    )
    return Drawn(fit, given)
