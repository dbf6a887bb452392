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
        Path | None,
        typer.Option(metavar="RESULTS.h5", help="Use a study's constant, not the published one."),
    ] = None,
    properties: options.Properties = None,
) -> Drawn:
    """Predict Γ, bubble radius and oil per bubble at a new condition.

    \b
    Example:
      fluorox predict --refrigerant R1234yf --lubricant DE589 --mass-fraction 0.01
        --temperature-K 277.6 --superheat-K 6
    """
    fit = fluorox.study.load_results(results).excess.dimensionless if results else None
    if results and fit is None:
        raise InputError(
            f"{results} has no dimensionless Γ. Leave --results out to use the published one."
        )
    fluids = fluorox.io.load_fluids(refrigerant, lubricant, options.properties_of(properties))
    return Drawn(fluorox.excess.predict_excess(fluids, mass_fraction, temperature, superheat, fit))
