from pathlib import Path
from typing import Annotated

import typer

import fluorox
from fluorox.cli import options
from fluorox.cli.options import number
from fluorox.cli.output import Drawn
from fluorox.core.errors import InputError


def command(
    refrigerant: options.Refrigerant,
    lubricant: options.Lubricant,
    mass_fraction: Annotated[float, number("--mass-fraction", "Lubricant in the liquid.")],
    temperature: Annotated[float, number("--temperature-K", "Saturation temperature.")],
    superheat: Annotated[float, number("--superheat-K", "Wall superheat.")],
    results: Annotated[
        list[Path] | None,
        typer.Option(
            metavar="RESULTS.h5",
            help="Use a study's constant, not the published one. Repeat it to fit one to several.",
        ),
    ] = None,
    properties: options.Properties = None,
) -> Drawn:
    """Predict Γ, bubble radius and oil per bubble at a new condition.

    \b
    Example:
      fluorox predict --refrigerant R1234yf --lubricant DE589 --mass-fraction 0.01
        --temperature-K 277.6 --superheat-K 6
    """
    fit = None
    if results and len(results) > 1:
        fit = fluorox.study.dimensionless_from_results(results).fit
    elif results and not (fit := fluorox.study.load_results(results[0]).excess.dimensionless):
        raise InputError(
            f"{results[0]} has no dimensionless Γ. Leave --results out to use the published one."
        )
    fluids = fluorox.io.load_fluids(refrigerant, lubricant, options.properties_of(properties))
    return Drawn(fluorox.excess.predict_excess(fluids, mass_fraction, temperature, superheat, fit))
