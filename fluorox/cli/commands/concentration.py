from pathlib import Path
from typing import Annotated

import typer

from fluorox.cli import options
from fluorox.cli.options import number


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
    plot: options.Plot = None,
    as_json: options.Json = False,
) -> None:
    """Read a sample's concentration off a calibration, with its interval.

    CAL.json is from `calibrate` or `session finish`, or is nistir7051 for the published curve.

    \b
    Example:
      fluorox concentration nistir7051 --intensity 35
    """
    from fluorox.cli.assembled import finish
    from fluorox.core.errors import InputError
    from fluorox.core.ranges import collected_warnings
    from fluorox.fluorescence.calibration.curve import Optics
    from fluorox.fluorescence.calibration.inverse import concentration_from_intensity
    from fluorox.fluorescence.temperature import BETA
    from fluorox.io.stores.calibration import load_calibration
    from fluorox.study.steps.common import with_warnings

    if bool(intensity) == (file is not None):
        raise InputError("give the sample's reading, as either --intensity or --file.")
    if not 0 < level < 1:
        raise InputError(f"--level is {level:g}; it must lie between 0 and 1, as 0.99 does.")
    curve, readings = load_calibration(calibration), intensity or []
    notes: list[str] = []
    if file is not None:
        from fluorox.study.steps.spectra import intensity_from_file

        with collected_warnings() as notes:
            read = intensity_from_file(
                file,
                wavelength_nm=emission or curve.optics.emission_nm,
                bandwidth_nm=bandwidth or curve.optics.bandwidth_nm,
                series=series,
                excitation_nm=excitation or curve.optics.excitation_nm,
            )
        readings = [float(read.value)]  # its noise is part of the scatter about the curve
    result = concentration_from_intensity(
        curve,
        sum(readings) / len(readings),
        replicates=len(readings),
        temperature_K=temperature,
        beta_per_K=options.optional_measured(beta, beta_u, BETA),
        optics=Optics(excitation, emission, reference, bandwidth_nm=bandwidth),
    )
    result = with_warnings(result, notes)
    found, rows = result.concentration, result.summary()
    low, high = found.value - found.expanded(level), found.value + found.expanded(level)
    answered = "saturated" not in result.flags[0]
    if answered:
        rows[f"{100 * level:g} % interval of the concentration"] = f"{low:.4g} to {high:.4g}"
    document = {
        "concentration": found,
        **({} if result.mass_fraction is None else {"mass_fraction": result.mass_fraction}),
        "concentration_unit": curve.concentration_unit,
        "interval": [low, high] if answered else None,
        "level": level,
        "detected": result.detected,
        "quantified": result.quantified,
        "flags": result.flags[0],
    }
    finish(result, document, as_json=as_json, plot=plot, tables=[((), rows.items())])
