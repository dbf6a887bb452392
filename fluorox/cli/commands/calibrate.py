from pathlib import Path
from typing import Annotated, Literal

import typer

import fluorox
from fluorox.cli import options, series_options, spectrum_options
from fluorox.cli.options import number
from fluorox.cli.output import Drawn
from fluorox.io.file_kinds import Kind


def command(
    file: options.File,
    refrigerant: options.OptionalRefrigerant = None,
    lubricant: options.OptionalLubricant = None,
    jar_volume: Annotated[
        float | None, number("--jar-volume-mL", "The jar's volume, to use the two masses.")
    ] = None,
    out: Annotated[
        Path | None,
        typer.Option(metavar="CAL.json", help="Save the calibration."),
        Kind.CALIBRATION,
    ] = None,
    model: Annotated[Literal["curve", "line"], typer.Option(help="line holds k at 0.")] = "curve",
    offset: Annotated[bool, typer.Option("--offset", help="Also fit what a blank reads.")] = False,
    alpha: Annotated[
        float, number("--alpha", "Error probability of the detection limits (DIN 32645).")
    ] = 0.01,
    weighted: Annotated[
        bool, typer.Option("--weighted", help="Weight by intensity_sd, or by the fitted scatter.")
    ] = False,
    cluster_by_run: Annotated[
        bool, typer.Option(help="Let the readings of a run share an error.")
    ] = True,
    drop_outliers: Annotated[
        bool, typer.Option("--drop-outliers", help="Leave flagged outliers out.")
    ] = False,
    correct_to: Annotated[
        float | None, number("--correct-to-K", "Bring all readings to this temperature by β.")
    ] = None,
    beta: options.Beta = None,
    beta_u: options.BetaU = 0.0,
    concentrations: Annotated[
        str | None, series_options.listed("--concentrations", "Concentrations")
    ] = None,
    concentration_unit: Annotated[
        str | None, typer.Option(metavar="TEXT", help="The unit of those concentrations.")
    ] = None,
    mass_fractions: Annotated[
        str | None, series_options.listed("--mass-fractions", "Mass fractions")
    ] = None,
    temperature: Annotated[
        float | None, number("--temperature-K", "Temperature of an export's samples.")
    ] = None,
    excitation: options.Excitation = None,
    emission: options.Emission = None,
    reference: options.Reference = None,
    gap: Annotated[
        float | None, number("--gap-mm", "Gap from the probe to the wall, to be recorded.")
    ] = None,
    bandwidth: spectrum_options.Bandwidth = None,
    blank: spectrum_options.Blank = None,
    baseline: spectrum_options.Baseline = None,
    properties: options.Properties = None,
    column: options.Columns = None,
) -> Drawn:
    """Fit intensity against concentration (Beer-Lambert).

    FILE has intensity, and one of: concentration; mass_fraction and temperature_K; or
    lubricant_mass_kg, refrigerant_mass_kg and temperature_K. It may have run. Or it is an
    instrument's export of many spectra, with the concentrations listed or in the series' names.

    \b
    Example:
      fluorox calibrate study/calibration.csv --refrigerant R134a --lubricant DE589 --out cal.json
    """
    from fluorox.io.stores.calibration import calibration_json

    calibration = fluorox.study.calibration_from_file(
        file,
        options.optional_fluids(refrigerant, lubricant, properties),
        jar_volume_mL=jar_volume,
        model=model,
        offset=offset,
        weighted=weighted,
        cluster_by_run=cluster_by_run,
        drop_outliers=drop_outliers,
        correct_to_K=correct_to,
        beta_per_K=options.optional_beta(beta, beta_u),
        optics=fluorox.fluorescence.Optics(excitation, emission, reference, gap and gap / 1e3),
        spectrum=spectrum_options.settings(baseline, blank_file=blank, bandwidth_nm=bandwidth),
        concentrations=series_options.levels(concentrations, "--concentrations"),
        concentration_unit=concentration_unit,
        mass_fractions=series_options.levels(mass_fractions, "--mass-fractions"),
        temperature_K=temperature,
        columns=options.column_names(column),
    )
    files = {out: calibration_json(calibration)} if out else {}
    return Drawn(calibration, {"alpha": alpha}, files=files)
