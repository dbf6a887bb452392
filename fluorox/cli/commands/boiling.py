from typing import Annotated

import typer

import fluorox
from fluorox.cli import options
from fluorox.cli.options import number
from fluorox.cli.output import Drawn
from fluorox.core.errors import InputError


def command(
    file: options.File,
    reference: Annotated[
        str | None,
        typer.Option(
            "--reference-fluid",
            metavar="FLUID",
            help="In place of the pure fluid: 2%, a lubricant's name, or NAME:2%.",
        ),
    ] = None,
    between: Annotated[
        tuple[float, float] | None,
        number("--between-kW-m2", "Compare in this range of the reference.", metavar="LOW HIGH"),
    ] = None,
    pieces: Annotated[
        int | None, typer.Option(min=1, max=2, help="Cubics to a curve. The data choose if not.")
    ] = None,
    breaks: Annotated[
        list[str] | None,
        typer.Option(
            "--break-K", metavar="[FLUID=]K", help="The superheat where pieces meet. Repeats."
        ),
    ] = None,
    drop_outliers: Annotated[
        bool, typer.Option("--drop-outliers", help="Fit again without the outliers.")
    ] = False,
    break_in_days: Annotated[int, typer.Option(min=0, help="Leave out the first days.")] = 0,
    skip_day: Annotated[
        list[str] | None, typer.Option(metavar="DAY", help="Leave out this day. Repeats.")
    ] = None,
    refrigerant: options.OptionalRefrigerant = None,
    temperature: Annotated[
        float | None, number("--temperature-K", "Of saturation; adds the correlations.")
    ] = None,
    roughness: Annotated[
        float | None, number("--roughness-um", "Rp, for Cooper's correlation; 1 if not given.")
    ] = None,
    length: Annotated[
        float | None, number("--plate-length-mm", "Area over perimeter; adds natural convection.")
    ] = None,
    properties: options.Properties = None,
    column: options.Columns = None,
    csv: options.Csv = None,
) -> Drawn:
    """Fit pool boiling curves, and say where the oil helps or hurts.

    FILE has mass_fraction, superheat_K and heat_flux_W_m2, and may have day and lubricant. Or it
    has published cubics: mass_fraction, superheat_min_K, superheat_max_K and a0 to a3.

    \b
    Examples:
      fluorox boiling study/boiling.csv --plot boiling.png
      fluorox boiling study/boiling.csv --refrigerant R134a --temperature-K 277.6
      fluorox boiling study/boiling_curves.csv --between-kW-m2 15 82
    """
    wanted = any(given is not None for given in (refrigerant, temperature, roughness, length))
    wanted = wanted or bool(properties)
    if wanted and (refrigerant is None or temperature is None):
        raise InputError("the correlations need both --refrigerant and --temperature-K.")
    result = fluorox.study.boiling_from_file(
        file,
        fluorox.study.CurveOptions(
            pieces, _breaks(breaks), drop_outliers, break_in_days, tuple(skip_day or ())
        ),
        reference=reference,
        between_W_m2=between and (1e3 * between[0], 1e3 * between[1]),
        columns=options.column_names(column),
    )
    if refrigerant is not None and temperature is not None:
        result = fluorox.study.with_correlations(
            result,
            fluorox.fluids.saturation(options.refrigerant_of(refrigerant, properties), temperature),
            roughness_m=1e-6 if roughness is None else roughness / 1e6,
            plate_length_m=length and length / 1e3,
        )
    return Drawn(result, csv=csv)


def _breaks(texts: list[str] | None) -> float | dict[str, float] | None:
    pairs = [text.rpartition("=") for text in texts or []]
    try:
        breaks = {fluid: float(superheat) for fluid, _, superheat in pairs}
        if "" in breaks and len(pairs) > 1:
            raise ValueError
    except ValueError:
        raise InputError(
            "--break-K takes one superheat for all curves, as 6, or one for each fluid, as 2%=7."
        ) from None
    return breaks.get("", breaks or None)
