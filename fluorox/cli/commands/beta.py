from typing import Annotated, Any, Literal

import typer

from fluorox.cli import options, spectrum_options
from fluorox.cli.options import number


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
    excitation: options.Excitation = None,
    emission: options.Emission = None,
    bandwidth: spectrum_options.Bandwidth = None,
    blank: spectrum_options.Blank = None,
    baseline: spectrum_options.Baseline = None,
    column: options.Columns = None,
    plot: options.Plot = None,
    as_json: options.Json = False,
) -> None:
    """Find β, the fluorescence's temperature coefficient.

    FILE has temperature_K, intensity and, for several cuvettes, run. Or it has fitted values:
    beta_per_K, with beta_u_per_K, relative_sd_percent or t_value. In place of an intensity, a row
    may name a file in the column spectrum.

    \b
    Example:
      fluorox beta study/temperature_coefficients.csv
    """
    from fluorox.cli.assembled import finish
    from fluorox.core.errors import InputError
    from fluorox.fluorescence.calibration.curve import Optics
    from fluorox.fluorescence.temperature import correct_intensity
    from fluorox.study.steps.beta import beta_from_file

    fit = beta_from_file(
        file,
        method=method,
        best=best,
        optics=Optics(excitation, emission),
        spectrum=spectrum_options.settings(baseline, blank_file=blank, bandwidth_nm=bandwidth),
        columns=options.column_names(column),
    )
    document: dict[str, Any] = {
        "beta": fit.beta,
        "internal_u": fit.internal_u,
        "method": fit.method,
    }
    summary = fit.summary()
    if intensity is not None and temperature is not None and to_temperature is not None:
        corrected = correct_intensity(intensity, temperature, to_temperature, fit.beta)
        document["intensity"] = summary[f"intensity at {to_temperature:g} K"] = corrected
    elif (intensity, temperature, to_temperature) != (None, None, None):
        raise InputError(
            "to correct a reading, give --intensity, --temperature-K and --to-temperature-K."
        )
    finish(fit, document, as_json=as_json, plot=plot, tables=[((), summary.items())])
